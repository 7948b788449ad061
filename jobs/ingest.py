"""Files, uploads and an inbox into the archive, and reading stored documents again."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from kapma.archive.filesystem.inbox import Inbox
from kapma.archive.ingest import Ingest, IngestCounts, Ingested
from kapma.archive.query import Query, find_ids, read_by_earlier_versions, stored_documents
from kapma.archive.reparse import Reparsed, reparse
from kapma.archive.store import Record, Store, to_record
from kapma.archive.teaching import phrasebooks
from kapma.parsers import unpack
from kapma.parsers.inputs import walk
from kapma.parsers.workers import Pool

from .files import Progress, UserFile, open_archive
from .parse import Reading


class Intake(NamedTuple):
    """An archive with workers to read for it. `phrasebook` is set where the user gave one."""

    db: Path
    store: Store
    pool: Pool[Record]
    reading: Reading
    phrasebook: int | None

    @property
    def kept_phrasebook(self) -> list[str]:
        """The names of the files that the archive reads with, where the user gave none."""
        kept = () if self.phrasebook else phrasebooks.files_of(self.store, self.store.latest_phrasebook())
        return [name for name, _ in kept]


class Reread(NamedTuple):
    documents: int
    changed: int
    found_inside: int
    not_ok: int


@dataclass(frozen=True)
class Watching:
    """A file is read once it has stayed unchanged for `settle` seconds. With `once`, the watch ends when it is done."""

    folder: Path
    outbox: Path | None
    interval: float
    settle: float
    once: bool


class Look(NamedTuple):
    """One look at the inbox. `trouble` says what could not be reached."""

    delivered: list[Path]
    trouble: str | None
    all_ok: bool


@contextmanager
def open_intake(
    db: Path, reading: Reading, create: bool = True, on_wait: Callable[[], None] | None = None
) -> Iterator[Intake]:
    """Opens the archive and its workers. With `on_wait`, it waits for other writers however long they take."""
    # The phrasebook is checked before the archive is opened, so that a faulty one leaves no trace.
    files = phrasebooks.read_files(reading.phrasebook)
    phrasebooks.additions_in(files)
    with open_archive(db, create, on_wait) as store, Pool(to_record, reading.jobs, reading.timeout) as pool:
        yield Intake(db, store, pool, reading, phrasebooks.keep(store, files) if files else None)


def ingest_paths(intake: Intake, paths: Sequence[Path], progress: Progress) -> IngestCounts:
    is_own = _own_files(intake, None)
    files = [path for path in walk(paths) if not is_own(path)]
    with progress("Ingesting", len(files)) as advance:
        return Ingest(intake.store, intake.pool, progress=advance, phrasebook=intake.phrasebook).files(files)


def ingest_uploads(store: Store, files: Iterable[UserFile], several: bool) -> list[Ingested]:
    """Reads uploads in worker processes, so that a hostile file cannot hang or crash the desk."""
    items = (item for file in files for item in unpack(f"upload:{file.name}", file.data))
    ingested: list[Ingested] = []
    with Pool(to_record, jobs=None if several else 1, threaded_parent=True) as pool:
        Ingest(store, pool, report=ingested.append).items(items)
    return ingested


def reread(intake: Intake, progress: Progress, on_change: Callable[[Reparsed], None]) -> Reread:
    store, total, changed = intake.store, len(stored_documents(intake.store)), 0
    inside = Ingest(store, intake.pool, phrasebook=intake.phrasebook).inside(read_by_earlier_versions(store))
    with progress("Reading again", total) as advance:
        for found in reparse(store, intake.pool, advance, intake.phrasebook):
            changed += 1
            on_change(found)
    # From the results themselves, since one that could not be mended still has its old status for queries.
    not_ok = sum(store.get(document).result.status != "ok" for document in find_ids(store, Query()))
    return Reread(total, changed, inside.new.total(), not_ok)


def watch(intake: Intake, watching: Watching, on_document: Callable[[Ingested], None]) -> Iterator[Look]:
    """Ingests what arrives, and delivers to the outbox. A share that is away for a moment does not end it."""
    # Only this job needs events and the engine.
    from kapma.events.outbox import deliver

    inbox = Inbox(watching.folder, watching.settle, _own_files(intake, watching.outbox))
    run = Ingest(intake.store, intake.pool, report=on_document, phrasebook=intake.phrasebook)
    while True:
        delivered, trouble = [], None
        if reachable := watching.folder.is_dir():
            run.files(inbox.ready())
        else:
            trouble = f"{watching.folder} cannot be reached"
        try:
            delivered = deliver(intake.store, watching.outbox) if watching.outbox else []
        except OSError as error:
            trouble = f"{watching.outbox} cannot be written: {error.strerror}"
        yield Look(delivered, trouble, run.tally.all_ok)
        if watching.once and not (reachable and inbox.waiting):
            return
        time.sleep(watching.interval)


def _own_files(intake: Intake, outbox: Path | None) -> Callable[[str], bool]:
    """Tells the archive, the outbox and the phrasebook, which may lie inside a folder that is read."""
    own = {os.path.realpath(intake.db) + ending for ending in ("", "-wal", "-shm", "-journal")}
    own.update(map(os.path.realpath, intake.reading.phrasebook))
    names = tuple(map(os.path.basename, own))
    delivered = os.path.join(os.path.realpath(outbox), "") if outbox else None

    def is_own(path: str) -> bool:
        if path.endswith(names):
            return os.path.realpath(path) in own
        return delivered is not None and path.endswith(".json") and os.path.realpath(path).startswith(delivered)

    return is_own
