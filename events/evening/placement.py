"""The evening's one guard: each product of the book is placed on its chain of events, before anything is adjusted.

A product is right if its rows are after every earlier event and after no reversed one. Then tonight's events adjust it
if it is before them, and pass it if it is after. Anything else is an alarm, and the product is left as it is.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from kapma.archive.store import Store
from kapma.events import alarms
from kapma.events.state import Events
from kapma.models.evening.log import Alarm, Remedy
from kapma.models.evening.row import Row

from .chain import Link, adjusted_codes
from .due import cum_day
from .figures import Rows, has_expired
from .fit import Fit, fit, looks_adjusted
from .inputs import AdjustableBook
from .logged_rows import EntryHead, has_later_run
from .row_side import Side


class Misplaced(NamedTuple):
    link: Link
    alarm: Alarm


@dataclass
class Placement:
    """Where one product is. `passed` are the links that its rows are after, as far as they concern this run."""

    code: str
    rows: Collection[Row]
    passed: list[Link] = field(default_factory=list)
    misplaced: list[Misplaced] = field(default_factory=list)
    cleared: list[tuple[date, list[Row]]] = field(default_factory=list)
    """The ex-dates and rows of earlier alarms, which have turned out to be new series."""
    unlogged_rows: int = 0
    """How many standard rows it has beside those that an earlier run of tonight's event saw."""

    @property
    def knows_history(self) -> bool:
        """Whether each adjustment in the rows' history is one of the events that they are after."""
        marks = {mark for row in self.rows for mark in row.marks}
        return all(any(link.is_marked(mark) for link in self.passed) for mark in marks)

    def is_after(self, ex_date: date, types: frozenset[str]) -> bool:
        return any(link.is_for(ex_date, types) for link in self.passed)


class Placer:
    """Places the products of one book, on the evening of `day`."""

    def __init__(self, store: Store, book: AdjustableBook, events: Events, day: date) -> None:
        self._store = store
        self._book = book
        self._events = events
        self._day = day

    def place(self, code: str, chain: Sequence[Link]) -> Placement:
        """Walks back from the latest event until one is found that the rows are after."""
        found = Placement(code, self._book.rows({code}))
        for place in reversed(range(len(chain))):
            link = chain[place]
            rows = found.rows if link.codes == {code} else self._book.rows(link.codes)
            judged = self._excused(fit(rows, link, chain[:place], self._day), link, chain[place + 1 :])
            if judged.side is Side.AFTER:
                found.passed.append(link)
                found.cleared += [(link.ex_date, rows) for rows in self._named(judged, link)]
                if link.day == self._day and link.standing:
                    found.unlogged_rows = len(judged.rows.get(Side.STANDARD, ()))
                # A history or an answer tells of this event alone.
                if link.standing:
                    self._check_order(found, judged, link, chain[:place])
                    break
            elif alarm := self._alarm(judged, link):
                found.misplaced.append(Misplaced(link, alarm))
                if judged.side in (Side.REVERSED, Side.PARTLY, Side.ODD):
                    # What came before cannot be told until this is mended.
                    found.misplaced = found.misplaced[-1:]
                    break
            elif link.day == self._day and judged.side is Side.BEFORE and self._is_late(link):
                found.unlogged_rows = _beyond_the_log(judged, link)
        return found

    def _is_late(self, link: Link) -> bool:
        """Whether the event's evening may be over, so that the book can have series that were listed since."""
        return bool(link.reversed) or has_later_run(self._store, self._day)

    def _excused(self, judged: Fit, link: Link, later: Sequence[Link]) -> Fit:
        """Rows that show no sign of an earlier event may still be after it."""
        if judged.side in (Side.AFTER, Side.REVERSED) or link.day >= self._day or link.left_figures_alone:
            return judged
        # What a later run took in had been placed by then.
        if judged.side is Side.PARTLY and any(
            all(map(one.before.has_series, judged.rows[Side.PARTLY])) for one in later
        ):
            return judged._replace(side=Side.AFTER)
        if judged.side is Side.STANDARD and self._is_newly_listed(link) and not self._named(judged, link):
            return Fit(Side.AFTER, judged.rows)
        if not link.standing:
            return judged
        shows_old_book = Side.BEFORE in judged.rows and Side.UNSEEN not in judged.rows
        if not shows_old_book and self._is_settled_since(link, self._day):
            return Fit(Side.AFTER, judged.rows)
        return judged

    def _is_newly_listed(self, link: Link) -> bool:
        """Whether the known series have all expired, or a person or other products showed that the book is right."""
        if link.standing and any(answer.by_person for answer in link.answers):
            return True
        # Each entry and each answer is about one book.
        known = [[change.before for change in link.changes(entry)] for entry in link.standing]
        known += [answer.rows for answer in link.answers]
        if any(rows and all(has_expired(name, self._day) for name in {row.name for row in rows}) for rows in known):
            return True
        for entry in filter(link.changes, link.standing):
            for code, others in link.rows_of(entry.id).changes.items():
                after = Rows(change.after for change in others)
                if code not in link.codes and any(map(after.has_series, self._book.rows({code}))):
                    return True
        return False

    def _named(self, judged: Fit, link: Link) -> list[list[Row]]:
        """The rows of earlier alarms that were about these very standard series, which no run has adjusted since."""
        named = alarms.rows_named(self._store, link.code, link.ex_date) if Side.STANDARD in judged.rows else []
        present = Rows(judged.rows[Side.STANDARD] if named else ())
        found = []
        for rows in named:
            waiting = [row for row in rows if not has_expired(row.name, self._day) and not link.before.has_series(row)]
            if waiting and all(map(present.has_series, waiting)):
                found.append(rows)
        return found

    def _is_settled_since(self, link: Link, until: date) -> bool:
        """Whether a later event was dealt with outside kapma, which leaves figures that the log cannot know."""
        for event in self._events.around(link.event.document if link.event else link.entries[0].document):
            ex_date = max(event.days, default=date.min)
            is_since = ex_date >= link.ex_date and cum_day(ex_date, event.terms.isin) <= until
            if event.is_settled and is_since and link.code in adjusted_codes(event):
                return True
        return False

    def _alarm(self, judged: Fit, link: Link) -> Alarm | None:
        """What is wrong with rows that are not after this link, if anything."""
        entry, ex = judged.entry, f"the ex-date {link.ex_date}"
        if judged.side is Side.REVERSED:
            assert entry
            return _alarm(link, f"the rows still have log entry {entry.id}, which is reversed", "restore", entry)
        if damaged := next((one for one in link.standing if link.rows_of(one.id).is_damaged), None):
            return _alarm(link, f"the rows cannot be checked, since log entry {damaged.id} is damaged", "check")
        if judged.side is Side.PARTLY:
            message = f"only some rows are adjusted for {ex}, and this one is not: {judged.rows[Side.PARTLY][0]}"
            if entry is None:
                return _alarm(link, message, "check")
            # A row that the run never had is not in its book either.
            logged = Rows(change.before for change in link.changes(entry))
            is_in_its_book = all(map(logged.has_series, judged.rows[Side.PARTLY]))
            return _alarm(link, message, "load" if is_in_its_book else "take_back", entry)
        if judged.side is Side.ODD:
            return _alarm(link, f"this row is neither before nor after {ex}: {judged.rows[Side.ODD][0]}", "check")
        if link.day == self._day:
            is_due = link.event or link.standing
            if is_due and Side.UNSEEN in judged.rows and self._is_settled_since(link, date.max):
                return _alarm(link, f"the rows may have an event after {ex} that was settled outside kapma", "check")
            unseen = judged.side is Side.UNSEEN and Side.STANDARD not in judged.rows
            if unseen and not link.standing and looks_adjusted(judged.rows[Side.UNSEEN], link):
                return _alarm(link, f"the rows look adjusted for {ex} already, but no run did that", "check")
            return None
        if link.day > self._day or not (link.event or link.standing) or link.left_figures_alone:
            return None
        if link.standing and judged.side is Side.UNSEEN and Side.STANDARD not in judged.rows:
            return _alarm(link, f"this row is neither before nor after {ex}: {judged.rows[Side.UNSEEN][0]}", "check")
        return _alarm(link, f"the rows are not adjusted for {ex}", "run")

    def _check_order(self, found: Placement, judged: Fit, link: Link, earlier: Sequence[Link]) -> None:
        """The rows are after `link`. They are after the earlier ones only if those stood when it was adjusted."""
        entry = judged.entry
        for other in earlier:
            if other.answers or not _has_changed_since(other, entry):
                found.passed.append(other)
            elif entry:
                message = f"log entry {entry.id} was made on rows that are wrong for the ex-date {other.ex_date}"
                found.misplaced.append(Misplaced(other, _alarm(other, message, "take_back", entry)))
            elif other.day < self._day:
                message = f"the rows are not adjusted for the ex-date {other.ex_date}"
                found.misplaced.append(Misplaced(other, _alarm(other, message, "run")))


def _has_changed_since(link: Link, entry: EntryHead | None) -> bool:
    """Whether the link is still to be adjusted, or was adjusted or reversed only after this later entry."""
    if link.event and not link.standing:
        return True
    if entry is None:
        return False
    came_later = bool(link.standing) and link.standing[0].id > entry.id
    went_later = any(one.id < entry.id < (one.reversed_by or 0) for one in link.entries)
    return (came_later and not link.left_figures_alone) or (went_later and bool(link.after_reversed.sizes))


def _beyond_the_log(judged: Fit, link: Link) -> int:
    logged = {change.before for change in link.changes(judged.entry)} if judged.entry else set()
    is_same_book = len(judged.rows[Side.BEFORE]) + len(judged.rows.get(Side.EITHER, ())) >= len(logged) > 0
    return len(judged.rows.get(Side.STANDARD, ())) if is_same_book else 0


def _alarm(link: Link, message: str, remedy: Remedy, entry: EntryHead | None = None) -> Alarm:
    number, run = (entry.id, entry.run) if entry else (None, None)
    return Alarm(products=(link.code,), message=message, remedy=remedy, day=link.day, entry=number, run=run)
