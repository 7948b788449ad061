"""What is due on an evening, and what was left undone before it."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from kapma.archive.query import Query, count
from kapma.archive.store import Store
from kapma.engine.market.calendar import last_cum_day
from kapma.events.grouping.circulars import rulings_where
from kapma.events.grouping.terms import terms_key
from kapma.events.state import Events, EventState
from kapma.models import AdjustmentRequest, RefusedError
from kapma.models.isin import is_valid

# From a last cum day to its ex-date, short of a market's suspension.
_LONGEST_GAP = timedelta(days=10)
_STRAY_DAYS = timedelta(days=30)
MOST_NAMED = 25
STRAY = "It may be about any event. Join it to the one that it means, or decide on it in review."
_MAY_MEAN_MORE = frozenset({"letter_unknown", "several_shares"})
_NOTICES = "SELECT id FROM documents WHERE status IN ('ok', 'needs_review')"
_LISTING = f"""
{_NOTICES} AND instr(actions, ' special_dividend ') AND coalesce(effective_date, '') <= ?
AND EXISTS (SELECT 1 FROM results WHERE document = id AND instr(coalesce(decided, parsed), '"ex_date":'))
"""


class Evening(NamedTuple):
    """`overdue` and `undated` hold the latest few; `more` says that there are older ones.

    `strays` are recent revisions that name no ISIN and fit no event, and letters whose reach is not understood.
    `unreadable` counts the files that nobody has looked into, and that may be anything.
    """

    day: date
    due: list[EventState]
    overdue: list[EventState]
    more: bool
    undated: list[EventState]
    strays: list[EventState]
    unreadable: int


@lru_cache(maxsize=4096)
def cum_day(ex_date: date, isin: str | None) -> date:
    """Where the calendars end, the weekday before."""
    try:
        found = last_cum_day(AdjustmentRequest.model_construct(isin=isin, ex_date=ex_date))
    except RefusedError:
        found = None
    return found.day if found else ex_date - timedelta({0: 3, 6: 2}.get(ex_date.weekday(), 1))


def ex_date_after(case: EventState, day: date) -> date | None:
    """The ex-date whose last cum day this is. An event in doubt may have several."""
    near = (one for one in sorted(case.days) if timedelta(0) < one - day <= _LONGEST_GAP)
    return next((one for one in near if cum_day(one, case.terms.isin) == day), None)


def _cases(store: Store, events: Events, sql: str, *values: object) -> Iterator[EventState]:
    for (document,) in store.connection.execute(sql, [str(value) for value in values]).fetchall():
        yield from filter(None, [events.case(document)])


def _distinct(cases: Iterator[EventState]) -> Iterator[EventState]:
    seen = set()
    for case in cases:
        if case.id not in seen:
            seen.add(case.id)
            yield case


def _in_order(case: EventState) -> tuple[date, str, str]:
    return min(case.days, default=date.max), case.terms.company or "", case.id


def between(store: Store, events: Events, first: date, last: date) -> Iterator[EventState]:
    """The events that may go ex on these days, with the latest circulars first."""
    dated = f"{_NOTICES} AND effective_date BETWEEN ? AND ? ORDER BY effective_date DESC"
    listing = [row[0] for row in store.connection.execute(_LISTING, (str(last),))]
    listed = (case for document in listing for case in events.around(document) if case.circulars[0].schedule)
    cases = _distinct(chain(listed, _cases(store, events, dated, first, last)))
    return (case for case in cases if any(first <= day <= last for day in case.days))


def upcoming(store: Store, after: date, days: int) -> list[EventState]:
    """Events whose last cum day is still to come, within so many days."""
    found = between(store, Events(store), _plus(after, timedelta(2)), _plus(after, timedelta(days)))
    coming = (case for case in found if cum_day(max(case.days), case.terms.isin) > after)
    return sorted((case for case in coming if case.state != "rejected"), key=_in_order)


def _plus(day: date, span: timedelta) -> date:
    return min(day, date.max - span) + span


def evening_of(store: Store, day: date) -> Evening:
    events, last = Events(store), _plus(day, _LONGEST_GAP)
    due = [case for case in between(store, events, day, last) if ex_date_after(case, day)]
    settled = rulings_where(store, "document IS NULL")
    start = max((ruling.day for ruling in settled if ruling.day), default=date.min)
    past = (case for case in between(store, events, start, last) if _is_overdue(store, case, day))
    overdue = list(islice((case for case in past if case not in due), MOST_NAMED + 1))
    recent = max(day, date.min + _STRAY_DAYS) - _STRAY_DAYS
    dateless = f"{_NOTICES} AND effective_date IS NULL AND coalesce(issue_date, ?1) >= ?1 ORDER BY id DESC"
    undated = (case for case in _distinct(_cases(store, events, dateless, max(start, recent))) if not case.days)
    loose = f"{_NOTICES} AND revises NOT NULL AND decision IS NULL AND coalesce(issue_date, ?1) >= ?1"
    letters = _distinct(chain(_cases(store, events, loose, recent), _cases(store, events, dateless, recent)))
    strays = [case for case in letters if _is_stray(case) and case not in due]
    return Evening(
        day,
        sorted(due, key=_in_order),
        sorted(overdue[:MOST_NAMED], key=_in_order),
        len(overdue) > MOST_NAMED,
        list(islice((case for case in undated if case.lacks and case not in strays), MOST_NAMED)),
        strays,
        count(store, Query(status="unreadable", decision="none")),
    )


def _is_stray(case: EventState) -> bool:
    unplaced = all(one.notice.revision and not any(map(is_valid, one.classes)) for one in case.circulars)
    return bool(case.lacks) and (
        unplaced or any(one.codes & _MAY_MEAN_MORE and not one.decision for one in case.circulars)
    )


def _is_overdue(store: Store, case: EventState, day: date) -> bool:
    if not case.lacks and case.state != "announced":
        return False
    # A withdrawal of something that the archive never had leaves nothing undone.
    if not case.logged and all(one.withdraws and not one.revised_by_mail for one in case.circulars):
        return False
    # One that was moved after it was adjusted needs attention now, and not on its new day.
    ex_date = case.logged.ex_date if case.logged else max(case.days)
    if ex_date > day and (ex_date - day > _LONGEST_GAP or cum_day(ex_date, case.terms.isin) >= day):
        return False
    return bool(case.lacks) or not was_passed(store, case)


def _pass_of(case: EventState) -> tuple[str, str]:
    return str(case.terms.effective_date), terms_key(case.terms)


def was_passed(store: Store, case: EventState) -> bool:
    sql = "SELECT 1 FROM passes WHERE document = ? AND ex_date = ? AND terms = ?"
    return any(store.connection.execute(sql, (one.id, *_pass_of(case))).fetchone() for one in case.circulars)


def mark_passed(store: Store, case: EventState) -> None:
    """A run found nothing to do for it. If its terms change, it is overdue after all."""
    store.connection.execute("INSERT OR IGNORE INTO passes VALUES (?, ?, ?)", (case.document, *_pass_of(case)))
