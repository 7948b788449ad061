"""Files into the archive. Work is committed in small batches, so that an interrupted run loses seconds at most."""

import os
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kapma.parsers import Item, unpack
from kapma.parsers.inputs import items_of, printable, read_file
from kapma.parsers.workers import Pool

from .filesystem.stamps import Stamp, stamp_of
from .mail_findings import add_covers
from .reparse import catch_up
from .store import ReadWith, Record, Store, key_of, now
from .teaching import lessons

_COMMIT_SECONDS = 0.25
_COMMIT_BYTES = 16 * 1024 * 1024


class Ingested(NamedTuple):
    """What became of one document. `record` is None if the archive had it already."""

    source: str
    document: int
    status: str
    record: Record | None


@dataclass
class IngestCounts:
    """How many files and documents a run has seen."""

    files: int = 0
    unchanged: int = 0
    known: int = 0
    new: Counter[tuple[str, str | None]] = field(default_factory=Counter)
    """By status and cause."""
    all_ok: bool = True


@dataclass
class _File:
    path: str
    stamp: Stamp | None
    open_items: int = 1
    """Documents not yet stored, and one more until the file is unpacked to its end."""
    all_ok: bool = True
    is_container: bool = False


class Ingest:
    """Reads files with the pool and stores their documents.

    `report` hears of each document after its commit, and `progress` of each file that is done. Without `phrasebook`,
    each run takes the archive's latest.
    """

    def __init__(
        self,
        store: Store,
        pool: Pool[Record],
        report: Callable[[Ingested], None] = lambda outcome: None,
        progress: Callable[[], None] = lambda: None,
        phrasebook: int | None = None,
    ) -> None:
        self.tally = IngestCounts()
        self._store = store
        self._pool = pool
        self._report = report
        self._progress = progress
        self._phrasebook = phrasebook
        self._read_with = ReadWith()
        self._reading: deque[_File] = deque()
        self._ready: list[tuple[_File, Item | None, Record | None]] = []
        self._ready_bytes = 0
        self._committed = time.monotonic()

    def files(self, paths: Iterable[str]) -> IngestCounts:
        return self._run(item for path in paths for item in self._file(os.path.abspath(path)))

    def items(self, items: Iterable[Item]) -> IngestCounts:
        """Stores documents that are no files, such as uploads."""
        return self._run(self._unknown(_File("", None), items))

    def inside(self, documents: Iterable[int]) -> IngestCounts:
        """Stores the circulars in stored files that an earlier version took for one document, or could not open."""
        stored = ((self._store.get(document).parsed.source, self._store.content(document)) for document in documents)
        items = (item for source, data in stored if data for item in unpack(source, data))
        return self._run(self._unknown(_File("", None), items, again=True))

    def _run(self, items: Iterator[Item]) -> IngestCounts:
        additions, self._read_with = lessons.knowledge(self._store, self._phrasebook or self._store.latest_phrasebook())
        try:
            for documents in self._pool.grouped(items, additions):
                self._queue(self._reading.popleft(), documents)
        except KeyboardInterrupt:
            self._commit()
            raise
        self._commit()
        # A reviewer may have taught a passage, or taken one back, while these were being read.
        catch_up(self._store, self._pool)
        return self.tally

    def _file(self, path: str) -> Iterator[Item]:
        self.tally.files += 1
        stamp = stamp_of(path)
        finished = self._store.finished_file(printable(path))
        if finished and finished[0] == stamp:
            self.tally.unchanged += 1
            self.tally.all_ok &= finished[1]
            self._progress()
        else:
            yield from self._unknown(_File(path, stamp), items_of(path))

    def _unknown(self, file: _File, items: Iterable[Item], again: bool = False) -> Iterator[Item]:
        for item in items:
            file.open_items += 1
            if item.error and item.error.code == "cannot_open":
                # Worth another try next time.
                file.stamp = None
            # What a mail says about a stored document is judged beside that document's text.
            if not (again or item.covers) and self._store.find(key_of(item.source, item.sha256)):
                self._queue(file, [(item, None)])
            else:
                self._reading.append(file)
                yield item
        self._ready.append((file, None, None))

    def _queue(self, file: _File, documents: Sequence[tuple[Item, Record | None]]) -> None:
        """Queues the documents of one item, which are committed together."""
        file.open_items += len(documents) - 1
        file.is_container = all(item.source != printable(file.path) for item, _ in documents)
        for item, record in documents:
            self._ready.append((file, item, record))
            self._ready_bytes += len(item.data or b"")
        if self._ready_bytes > _COMMIT_BYTES or time.monotonic() - self._committed > _COMMIT_SECONDS:
            self._commit()

    def _commit(self) -> None:
        ready, self._ready, self._ready_bytes = self._ready, [], 0
        if not ready:
            return
        outcomes, at = [], now().isoformat()
        with self._store.transaction():
            for file, item, record in ready:
                if item and (outcome := self._write(file, item, record, at)):
                    outcomes.append(outcome)
                file.open_items -= 1
                if not file.open_items:
                    self._finish(file)
        self._committed = time.monotonic()
        for outcome in outcomes:
            if outcome.record:
                self.tally.new[outcome.status, outcome.record.summary.cause] += 1
            else:
                self.tally.known += 1
            self.tally.all_ok &= outcome.status == "ok"
            self._report(outcome)

    def _write(self, file: _File, item: Item, record: Record | None, at: str) -> Ingested | None:
        # Looked up again under the lock: another writer may have stored it meanwhile, or dropped it as a fragment.
        if known := self._store.find(key_of(item.source, item.sha256)):
            document, status = known
            if record and add_covers(self._store, document, record):
                status = self._store.status(document) or status
            outcome = Ingested(item.source, document, status, None)
        elif record:
            document = self._store.add(record, item.data, self._read_with)
            outcome = Ingested(item.source, document, record.summary.status, record)
        else:
            file.stamp = None
            return None
        self._store.add_path(outcome.document, item, at)
        file.all_ok &= outcome.status == "ok"
        return outcome

    def _finish(self, file: _File) -> None:
        if file.stamp:
            path = printable(file.path)
            self._store.finish_file(path, file.stamp, file.all_ok)
            for fragment in self._store.documents_at(path) if file.is_container else ():
                # A zip that was cut off has a row under its own path; whole, only its members have.
                if stamp_of(file.path) == file.stamp:
                    self._store.drop_fragment(fragment, Item(path, read_file(file.path)))
        self._progress()
