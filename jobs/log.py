"""Reversing a log entry, and what has put a stored run in doubt."""

from typing import NamedTuple

from kapma.archive.store import Store
from kapma.events import log
from kapma.events.evening.repeats import restore
from kapma.events.state import Events
from kapma.models.evening.log import LogEntry
from kapma.models.result import doubts
from kapma.tables.formats.output import table_bytes
from kapma.tables.series.book import SeriesBook

from .files import UserFile


class Reversal(NamedTuple):
    """`number` is that of the new entry, if one was made. `book` has `rows` as they were before `entry`."""

    entry: LogEntry
    number: int | None
    book: bytes
    rows: int


class CheckedRun(NamedTuple):
    """`since` says what has happened after the run that puts its files in doubt."""

    run: log.Run
    since: list[str]

    @property
    def is_clear(self) -> bool:
        return not (self.since or doubts(self.run.findings) or any(one.problems for one in self.run.outcomes))


def reverse(store: Store, number: int, who: str, comment: str, series: UserFile | None, format: str) -> Reversal:
    """Reverses an entry, and takes it off the book. One that cannot be restored leaves the entry standing."""
    entry, restored, rows = log.logged(store, number).entry, b"", 0
    if series:
        book = SeriesBook(series.data, series.name)
        rows = restore(book, entry)
        restored = table_bytes([book.table()], format)
    # A book can still be restored after its entry was reversed.
    if series and entry.reversed_by:
        return Reversal(entry, None, restored, rows)
    return Reversal(entry, log.reverse(store, number, who, comment), restored, rows)


def checked_run(store: Store, run: log.Run) -> CheckedRun:
    events, since = Events(store), []
    for outcome in run.outcomes:
        if not outcome.entry:
            continue
        entry, event = log.logged(store, outcome.entry).entry, events.event_of(outcome.document, outcome.instalment)
        if entry.reversed_by:
            since.append(f"The adjustment of {entry.company} (log entry {entry.id}) has been reversed.")
        elif event and event.lacks("reversal"):
            since.append(f"The circulars of {entry.company} no longer bear out log entry {entry.id}.")
    return CheckedRun(run, since)
