"""`kapma ingest`."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kapma.cli.options import DbOption, JobsOption, PhrasebookOption, TimeoutOption
from kapma.cli.progress import progress_bar
from kapma.models.text.counts import counted

if TYPE_CHECKING:
    from kapma.archive.ingest import Tally
    from kapma.archive.store import Record, Store
    from kapma.archive.teaching.phrasebooks import File
    from kapma.parsers.workers import Pool


def own_files(db: Path, outbox: Path | None = None, phrasebook: Iterable[Path] = ()) -> Callable[[str], bool]:
    """Tells the archive, the outbox and the phrasebook, which may lie inside a folder that is read."""
    archive = {os.path.realpath(db) + ending for ending in ("", "-wal", "-shm", "-journal")}
    archive.update(map(os.path.realpath, phrasebook))
    names = tuple(map(os.path.basename, archive))
    delivered = os.path.join(os.path.realpath(outbox), "") if outbox else None

    def is_own(path: str) -> bool:
        if path.endswith(names):
            return os.path.realpath(path) in archive
        return delivered is not None and path.endswith(".json") and os.path.realpath(path).startswith(delivered)

    return is_own


def checked_phrasebook(paths: list[Path] | None) -> "tuple[File, ...]":
    """Read before the archive is opened, so that a faulty one leaves no trace."""
    from kapma.archive.teaching.phrasebooks import additions_in, read_files

    files = read_files(paths or ())
    additions_in(files)
    return files


def choose_phrasebook(store: "Store", files: "tuple[File, ...]") -> int | None:
    """Keeps the given files in the archive. Without any, says which ones it has."""
    from kapma.archive.teaching import phrasebooks
    from kapma.cli.output import tell

    if files:
        return phrasebooks.keep(store, files)
    if kept := phrasebooks.files_of(store, phrasebooks.latest(store)):
        tell(f"The archive keeps a phrasebook, its copy of {', '.join(name for name, _ in kept)}.")
    return None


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
    from kapma.archive.database import connect
    from kapma.archive.ingest import Ingest
    from kapma.archive.store import Store, to_record
    from kapma.cli.output import tell
    from kapma.models import KapmaError
    from kapma.parsers.inputs import require_existing, walk
    from kapma.parsers.workers import Pool

    if not paths and not reparse:
        raise KapmaError("bad_option", "Name files or folders to ingest, or give --reparse.")
    require_existing(paths or [])
    own_words, all_ok = checked_phrasebook(phrasebook), True
    with connect(db, create=bool(paths)) as connection, Pool(to_record, jobs, timeout) as pool:
        store = Store(connection)
        book = choose_phrasebook(store, own_words)
        try:
            if reparse:
                all_ok = _reparse(store, pool, book)
            if paths:
                is_own = own_files(db, phrasebook=phrasebook or ())
                files = [path for path in walk(paths) if not is_own(path)]
                with progress_bar("Ingesting", len(files)) as advance:
                    tally = Ingest(store, pool, progress=advance, phrasebook=book).files(files)
                tell(_summary(tally, db))
                if book and not reparse and not tally.all_ok and (tally.known or tally.unchanged):
                    tell("Stored documents were not read again. Add --reparse to apply the phrasebook to them.")
                all_ok &= tally.all_ok
        except KeyboardInterrupt:
            tell("Interrupted. What was read is stored; run the command again to finish.")
            raise typer.Exit(130) from None
    raise typer.Exit(not all_ok)


def _summary(tally: "Tally", db: Path) -> str:
    lines = [
        f"{counted(tally.files, 'file')}: {counted(tally.new.total(), 'new document')}, {tally.known} already stored, "
        f"{counted(tally.unchanged, 'file')} unchanged."
    ]
    for (status, cause), count in sorted(
        tally.new.items(), key=lambda item: (item[0][0] != "ok", item[0][0], -item[1])
    ):
        lines.append(f"{count:>7}  {status}" + (f": {cause}" if cause and cause != status else ""))
    if not tally.all_ok:
        lines.append(f"Not every document was read as ok. See: kapma list --db {db}, or kapma review --db {db}")
    return "\n".join(lines)


def _reparse(store: "Store", pool: "Pool[Record]", phrasebook: int | None) -> bool:
    from kapma.archive.ingest import Ingest
    from kapma.archive.query import Query, count
    from kapma.archive.reparse import read_by_earlier_versions, reparse, stored_documents
    from kapma.cli.display import safe
    from kapma.cli.output import tell

    total, changed = len(stored_documents(store)), 0
    if found_inside := Ingest(store, pool, phrasebook=phrasebook).inside(read_by_earlier_versions(store)).new.total():
        tell(f"Found {counted(found_inside, 'further document')} inside stored files.")
    with progress_bar("Reading again", total) as advance:
        for found in reparse(store, pool, advance, phrasebook):
            changed += 1
            print(safe(found.source + (" (the reviewer's decision stands)" if found.decision_kept else "")))
            for change in found.changes:
                print(safe(f"  {change.field}: {change.old or 'none'} -> {change.new or 'none'}"))
    tell(f"{counted(total, 'document')} read again, {changed} changed.")
    if not_ok := count(store, Query()) - count(store, Query(status="ok")):
        tell(f"Not ok: {not_ok}. `kapma list` shows why.")
    return not not_ok
