"""`kapma ingest`."""

from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.ingest import IngestCounts
from kapma.archive.reparse import Reparsed
from kapma.cli.display import safe
from kapma.cli.options import DbOption, JobsOption, PhrasebookOption, TimeoutOption
from kapma.cli.output import tell
from kapma.cli.progress import progress_bar
from kapma.jobs import ingest as job
from kapma.jobs.parse import Reading
from kapma.models import KapmaError
from kapma.models.text.wording import counted
from kapma.parsers.inputs import require_existing


def tell_phrasebook(intake: job.Intake) -> None:
    if names := intake.kept_phrasebook:
        tell(f"The archive keeps a phrasebook, its copy of {', '.join(names)}.")


def ingest(
    db: DbOption,
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="PATH...", help="Files, zips, mails or folders.")
    ] = None,
    reparse: Annotated[
        bool, typer.Option("--reparse", help="Read the stored documents again and report changes.")
    ] = False,
    jobs: JobsOption = None,
    timeout: TimeoutOption = None,
    phrasebook: PhrasebookOption = None,
) -> None:
    """Read documents into the archive. It can be interrupted, and running it again finishes the rest.

    kapma ingest circulars/ mails.zip --db archive.db

    kapma ingest --reparse --db archive.db
    """

    if not paths and not reparse:
        raise KapmaError("bad_option", "Name files or folders to ingest, or give --reparse.")
    require_existing(paths or [])
    all_ok = True
    with job.open_intake(db, Reading(jobs, timeout, phrasebook or ()), create=bool(paths)) as intake:
        tell_phrasebook(intake)
        try:
            if reparse:
                all_ok = _reparse(intake)
            if paths:
                tally = job.ingest_paths(intake, paths, progress_bar)
                tell(_summary(tally, db))
                if phrasebook and not reparse and not tally.all_ok and (tally.known or tally.unchanged):
                    tell("Stored documents were not read again. Add --reparse to apply the phrasebook to them.")
                all_ok &= tally.all_ok
        except KeyboardInterrupt:
            tell("Interrupted. What was read is stored; run the command again to finish.")
            raise typer.Exit(130) from None
    raise typer.Exit(not all_ok)


def _summary(tally: IngestCounts, db: Path) -> str:
    lines = [
        f"{counted(tally.files, 'file')}: {counted(tally.new.total(), 'new document')}, {tally.known} already stored, "
        f"{counted(tally.unchanged, 'file')} unchanged."
    ]
    for (status, cause), count in sorted(tally.new.most_common(), key=lambda item: (item[0][0] != "ok", item[0][0])):
        lines.append(f"{count:>7}  {status}" + (f": {cause}" if cause and cause != status else ""))
    if not tally.all_ok:
        lines.append(f"Not every document was read as ok. See: kapma list --db {db}, or kapma review --db {db}")
    return "\n".join(lines)


def _reparse(intake: job.Intake) -> bool:
    report = job.reread(intake, progress_bar, _show_change)
    if report.found_inside:
        tell(f"Found {counted(report.found_inside, 'further document')} inside stored files.")
    tell(f"{counted(report.documents, 'document')} read again, {report.changed} changed.")
    if report.not_ok:
        tell(f"Not ok: {report.not_ok}. `kapma list` shows why.")
    return not report.not_ok


def _show_change(found: Reparsed) -> None:
    print(safe(found.source + (" (the reviewer's decision stands)" if found.decision_kept else "")))
    for change in found.changes:
        print(safe(f"  {change.field}: {change.old or 'none'} -> {change.new or 'none'}"))
