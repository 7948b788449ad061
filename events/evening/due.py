"""What is due on an evening, and what was left undone before it."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import chain, islice
from typing import NamedTuple

from kapma.archive import query
from kapma.archive.store import Store
from kapma.engine.market.calendar import cum_day_before
from kapma.events import log
from kapma.events.grouping.terms import terms_key
from kapma.events.ruling_table import bulk_settlements
from kapma.events.state import Events, EventState
from kapma.models import RefusedError
from kapma.models.isin import is_valid

# From a last cum day to its ex-date, short of a market's suspension.
_LONGEST_GAP = timedelta(days=10)
_STRAY_DAYS = timedelta(days=30)
MOST_NAMED = 25
STRAY = "It may be about any event. Join it to the one that it means, or decide on it in review."
_MAY_MEAN_MORE = frozenset({"letter_unknown", "several_shares"})


class Evening(NamedTuple):
    """What is to be done on one day. `overdue` and `undated` hold the latest few; `more` says that there are others.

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


def cum_day(ex_date: date, isin: str | None) -> date:
    """The last cum day of an ex-date. Where the calendars end, it is the weekday before."""
    try:
        return cum_day_before(ex_date, isin).day
    except RefusedError:
        return ex_date - timedelta({0: 3, 6: 2}.get(ex_date.weekday(), 1))


def ex_date_after(event: EventState, day: date) -> date | None:
    """The ex-date whose last cum day this is. An event in doubt may have several."""
    near = (one for one in sorted(event.days) if timedelta(0) < one - day <= _LONGEST_GAP)
    return next((one for one in near if cum_day(one, event.terms.isin) == day), None)


def _events_of(events: Events, documents: list[int]) -> Iterator[EventState]:
    return filter(None, map(events.event_of, documents))


def _distinct(events: Iterator[EventState]) -> Iterator[EventState]:
    seen = set()
    for event in events:
        if event.id not in seen:
            seen.add(event.id)
            yield event


def _in_order(event: EventState) -> tuple[date, str, str]:
    return min(event.days, default=date.max), event.terms.company or "", event.id


def between(store: Store, events: Events, first: date, last: date) -> Iterator[EventState]:
    """The events that may go ex on these days, with the latest circulars first."""
    listing = query.listing_instalments(store, first, last)
    listed = (event for document in listing for event in events.around(document) if event.circulars[0].schedule)
    dated = _events_of(events, query.effective_between(store, first, last))
    return (event for event in _distinct(chain(listed, dated)) if any(first <= day <= last for day in event.days))


def upcoming(store: Store, after: date, days: int) -> list[EventState]:
    """Events whose last cum day is still to come, within so many days."""
    found = between(store, Events(store), _plus(after, timedelta(2)), _plus(after, timedelta(days)))
    coming = (event for event in found if cum_day(max(event.days), event.terms.isin) > after)
    return sorted((event for event in coming if event.state != "rejected"), key=_in_order)


def _plus(day: date, span: timedelta) -> date:
    return min(day, date.max - span) + span


def evening_of(store: Store, day: date) -> Evening:
    events, last = Events(store), _plus(day, _LONGEST_GAP)
    due = [event for event in between(store, events, day, last) if ex_date_after(event, day)]
    settled = bulk_settlements(store)
    start = max((ruling.day for ruling in settled if ruling.day), default=date.min)
    past = (event for event in between(store, events, start, last) if _is_overdue(store, event, day))
    overdue = list(islice((event for event in past if event not in due), MOST_NAMED + 1))
    recent = max(day, date.min + _STRAY_DAYS) - _STRAY_DAYS
    dateless = _events_of(events, query.undated_notices(store, max(start, recent)))
    undated = (event for event in _distinct(dateless) if not event.days)
    loose = query.undecided_revisions(store, recent) + query.undated_notices(store, recent)
    letters = _distinct(_events_of(events, loose))
    strays = [event for event in letters if _is_stray(event) and event not in due]
    return Evening(
        day,
        sorted(due, key=_in_order),
        sorted(overdue[:MOST_NAMED], key=_in_order),
        len(overdue) > MOST_NAMED,
        list(islice((event for event in undated if event.obstacles and event not in strays), MOST_NAMED)),
        strays,
        query.count(store, query.Query(status="unreadable", decision="none")),
    )


def _is_stray(event: EventState) -> bool:
    unplaced = all(one.notice.revision and not any(map(is_valid, one.classes)) for one in event.circulars)
    may_mean_more = any(one.codes & _MAY_MEAN_MORE and not one.decision for one in event.circulars)
    return bool(event.obstacles) and (unplaced or may_mean_more)


def _is_overdue(store: Store, event: EventState, day: date) -> bool:
    if not event.obstacles and event.state != "announced":
        return False
    # A withdrawal of something that the archive never had leaves nothing undone.
    if not event.logged and all(one.withdraws and not one.revised_by_mail for one in event.circulars):
        return False
    # One that was moved after it was adjusted needs attention now, and not on its new day.
    ex_date = event.logged.ex_date if event.logged else max(event.days)
    if ex_date > day and (ex_date - day > _LONGEST_GAP or cum_day(ex_date, event.terms.isin) >= day):
        return False
    return bool(event.obstacles) or not was_passed(store, event)


def _pass_of(event: EventState) -> tuple[str, str]:
    return str(event.terms.effective_date), terms_key(event.terms)


def was_passed(store: Store, event: EventState) -> bool:
    return any(log.has_pass(store, one.id, *_pass_of(event)) for one in event.circulars)


def mark_passed(store: Store, event: EventState) -> None:
    """Records that a run found nothing to do for it. If its terms change, it is overdue after all."""
    log.add_pass(store, event.document, *_pass_of(event))
