"""`kapma watch`."""

import signal
import time
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.ingest import Ingested
from kapma.archive.store import Store
from kapma.cli.options import DbOption, JobsOption, PhrasebookOption, TimeoutOption, text_option
from kapma.cli.output import tell
from kapma.jobs import ingest as job
from kapma.jobs.parse import Reading
from kapma.models import KapmaError

from .ingest import tell_phrasebook


def watch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The inbox. Its files are only ever read.")],
    db: DbOption,
    outbox: Annotated[Path | None, text_option("Write each ok notice here as JSON, once.", "DIR")] = None,
    interval: Annotated[float, typer.Option(min=0.05, metavar="SECONDS", help="Time between two looks.")] = 1.0,
    settle: Annotated[
        float, typer.Option(min=0.05, metavar="SECONDS", help="How long a file must stay unchanged.")
    ] = 2.0,
    once: Annotated[bool, typer.Option("--once", help="Catch up, then stop.")] = False,
    jobs: JobsOption = None,
    timeout: TimeoutOption = None,
    phrasebook: PhrasebookOption = None,
) -> None:
    """Ingest what is in a folder and what arrives in it, until Ctrl-C.

    kapma watch inbox/ --db archive.db --outbox outbox/
    """

    if not folder.is_dir():
        raise KapmaError("path_missing", f"{folder} is not a folder.")
    if outbox:
        if folder.resolve().is_relative_to(outbox.resolve()):
            raise KapmaError("bad_option", "--outbox must not be the watched folder or hold it.")
        outbox.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    watching, trouble = job.Watching(folder, outbox, interval, settle, once), None
    on_wait = partial(_log, f"waiting for another program that is writing to {db}")
    with job.open_intake(db, Reading(jobs, timeout, phrasebook or ()), on_wait=on_wait) as intake:
        tell_phrasebook(intake)
        _log(f"watching {folder}")
        try:
            for look in job.watch(intake, watching, partial(_log_outcome, intake.store)):
                for path in look.delivered:
                    _log(f"{'delivered':<12}  {path}")
                if look.trouble != trouble:
                    _log(f"{look.trouble}; trying again" if look.trouble else "working again")
                trouble = look.trouble
            raise typer.Exit(2 if trouble else not look.all_ok)
        except KeyboardInterrupt:
            _log("stopped")


def _log(message: str) -> None:

    tell(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {message}")


def _log_outcome(store: Store, outcome: Ingested) -> None:
    result = store.get(outcome.document).result
    about = [
        result.notice and result.notice.company,
        result.cause and result.cause.message,
        not outcome.record and "(already stored)",
    ]
    _log("  ".join([f"{outcome.status:<12}", outcome.source, *(part for part in about if part)]))
