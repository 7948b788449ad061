"""Reversing a log entry, and what has put a stored run in doubt."""

from typing import NamedTuple

from kapma.archive.store import Store
from kapma.events import log
from kapma.events.evening import reversal
from kapma.events.state import Events
from kapma.models.evening.log import LogEntry
from kapma.models.result import doubts
from kapma.tables.formats.output import table_bytes
from kapma.tables.series.book import SeriesBook

from .files import UserFile


class Reversal(NamedTuple):
    """`made` has the new entry for each one that was reversed. `book` has `rows` as they were before the event."""

    entry: LogEntry
    made: dict[int, int]
    book: bytes
    rows: int


class CheckedRun(NamedTuple):
    """`since` says what has happened after the run that puts its files in doubt."""

    run: log.Run
    since: list[str]

    @property
    def is_clear(self) -> bool:
        return not (self.since or doubts(self.run.findings) or not all(one.is_clear for one in self.run.outcomes))


def reverse(store: Store, number: int, who: str, comment: str, series: UserFile | None, format: str) -> Reversal:
    """Reverses an entry's event, and takes it off the book. One that cannot be restored leaves the log as it is."""
    entry, restored, rows = log.logged(store, number).entry, b"", 0
    if series:
        book = SeriesBook(series.data, series.name)
        rows = reversal.restore(store, book, number)
        restored = table_bytes([book.table()], format)
    # A book can still be restored after its entry was reversed.
    if series and entry.reversed_by:
        return Reversal(entry, {}, restored, rows)
    return Reversal(entry, reversal.reverse(store, number, who, comment), restored, rows)


def checked_run(store: Store, run: log.Run) -> CheckedRun:
    events, since = Events(store), []
    for outcome in run.outcomes:
        if not outcome.entry:
            continue
        entry, event = log.logged(store, outcome.entry).entry, events.event_of(outcome.document, outcome.instalment)
        if entry.reversed_by:
            since.append(f"The adjustment of {entry.company} (log entry {entry.id}) has been reversed.")
        elif event and event.obstacles:
            since.append(f"Log entry {entry.id} of {entry.company} is in doubt. {event.obstacles[0].message}")
    return CheckedRun(run, since)
