"""`kapma watch`."""

import signal
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kapma.cli.options import DbOption, JobsOption, PhrasebookOption, TimeoutOption, text_option

from .ingest import checked_phrasebook, choose_phrasebook, own_files

if TYPE_CHECKING:
    from kapma.archive.ingest import Ingested
    from kapma.archive.store import Store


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
    from kapma.archive.database import connect
    from kapma.archive.inbox import Inbox
    from kapma.archive.ingest import Ingest
    from kapma.archive.store import Store, to_record
    from kapma.models import KapmaError
    from kapma.parsers.workers import Pool

    if not folder.is_dir():
        raise KapmaError("path_missing", f"{folder} is not a folder.")
    own_words = checked_phrasebook(phrasebook)
    if outbox:
        if folder.resolve().is_relative_to(outbox.resolve()):
            raise KapmaError("bad_option", "--outbox must not be the watched folder or hold it.")
        outbox.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    inbox, trouble = Inbox(folder, settle, own_files(db, outbox, phrasebook or ())), None
    with connect(db, create=True) as connection, Pool(to_record, jobs, timeout) as pool:
        store = Store(connection)
        book = choose_phrasebook(store, own_words)
        run = Ingest(store, pool, report=lambda outcome: _log_outcome(store, outcome), phrasebook=book)
        _log(f"watching {folder}")
        try:
            while True:
                reachable = folder.is_dir()
                if reachable:
                    run.files(inbox.ready())
                problem = _deliver(store, outbox) or (None if reachable else f"{folder} cannot be reached")
                if problem != trouble:
                    _log(f"{problem}; trying again" if problem else "working again")
                trouble = problem
                if once and not (reachable and inbox.waiting):
                    raise typer.Exit(2 if trouble else not run.tally.all_ok)
                time.sleep(interval)
        except KeyboardInterrupt:
            _log("stopped")


def _log(message: str) -> None:
    from kapma.cli.output import tell

    tell(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {message}")


def _log_outcome(store: "Store", outcome: "Ingested") -> None:
    result = store.get(outcome.document).result
    about = [
        result.notice and result.notice.company,
        result.cause and result.cause.message,
        not outcome.record and "(already stored)",
    ]
    _log("  ".join([f"{outcome.status:<12}", outcome.source, *(part for part in about if part)]))


def _deliver(store: "Store", outbox: Path | None) -> str | None:
    """What went wrong, if anything. A share that is away for a moment must not end the watch."""
    from kapma.events.outbox import deliver

    try:
        for path in deliver(store, outbox) if outbox else ():
            _log(f"{'delivered':<12}  {path}")
    except OSError as error:
        return f"{outbox} cannot be written: {error.strerror}"
    return None
