"""What is due on an evening, and what was left undone before it."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from itertools import chain, islice
from typing import NamedTuple

from kapma.archive import query
from kapma.archive.store import Store
from kapma.engine.market.calendar import cum_day_before
from kapma.events.grouping.terms import terms_key
from kapma.events.state import Events, EventState
from kapma.models import RefusedError
from kapma.models.isin import is_valid

from . import open_documents
from .logged_rows import last_ex_date
from .open_documents import OpenDocument, Openness

# From a last cum day to its ex-date, short of a market's suspension.
_LONGEST_GAP = timedelta(days=10)
_STRAY_DAYS = timedelta(days=30)
MOST_NAMED = 25
STRAY = "It may be about any event. Join it to the one that it means, or decide on it in review."
_MAY_MEAN_MORE = frozenset({"letter_unknown", "several_shares"})


class Evening(NamedTuple):
    """What is to be done on one day. `overdue` and `undated` hold the latest few; `more` says that there are others.

    `strays` are recent revisions that name no ISIN and fit no event, and letters whose reach is not understood.
    `unreadable` counts the files that nobody has looked into, and that may be anything. `in_book` are all overdue
    events on the products of a book, also those that other books needed nothing for. `later` are those on them that
    are still to come on this day, but were skipped by a run of a later one.
    """

    day: date
    due: list[EventState]
    overdue: list[EventState]
    more: bool
    undated: list[EventState]
    strays: list[EventState]
    unreadable: int
    in_book: list[EventState]
    later: list[EventState]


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


def _events_around(events: Events, documents: Iterable[OpenDocument]) -> Iterator[EventState]:
    return (event for document in documents for event in events.around(document.id))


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


def evening_of(store: Store, day: date, events: Events | None = None, codes: Collection[str] = ()) -> Evening:
    """What is due and overdue. `codes` are the products of a book that is to be run."""
    events, last = events or Events(store), _plus(day, _LONGEST_GAP)
    due = [event for event in between(store, events, day, last) if ex_date_after(event, day)]
    tonight, start = {event.id for event in due}, events.settled_before

    def overdue_around(documents: Iterable[OpenDocument]) -> Iterator[EventState]:
        found = _distinct(_events_around(events, documents))
        return (event for event in found if event.id not in tonight and _is_overdue(event, day))

    logged_until = last_ex_date(store) if codes else date.min
    opened = open_documents.up_to(store, max(last, logged_until), start, with_passed=bool(codes))
    # A revision or a page without products may be news about any event, until a look has shown which.
    news = {one.id for one in opened if one.openness == Openness.CHANGED and (one.revises or not one.codes)}
    unmet = (one for one in opened if one.openness < Openness.PASSED and (one.is_dated or one.revises))
    past = (event for event in overdue_around(unmet) if event.obstacles or not _is_passed(store, event))
    overdue = list(islice(past, MOST_NAMED + 1))
    touching = [one for one in opened if codes and (one.id in news or any(code in codes for code in one.codes))]
    in_book = [event for event in overdue_around(touching) if any(one.code in codes for one in event.terms.products)]
    ahead = (event for event in _distinct(_events_around(events, touching)) if event.is_pending and event.days)
    later = [event for event in ahead if day < cum_day(min(event.days), event.terms.isin) < logged_until]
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
        sorted(in_book, key=_in_order),
        [event for event in later if _is_open(event)],
    )


def _is_stray(event: EventState) -> bool:
    unplaced = all(one.notice.revision and not any(map(is_valid, one.classes)) for one in event.circulars)
    may_mean_more = any(one.codes & _MAY_MEAN_MORE and not one.decision for one in event.circulars)
    return bool(event.obstacles) and (unplaced or may_mean_more)


def _is_open(event: EventState) -> bool:
    # A withdrawal of something that the archive never had leaves nothing undone.
    if not event.logged and all(one.withdraws and not one.revised_by_mail for one in event.circulars):
        return False
    return event.is_pending or bool(event.obstacles)


def _is_overdue(event: EventState, day: date) -> bool:
    if not event.days or not _is_open(event):
        return False
    # An adjustment in doubt needs attention now, whatever day the event has or is moved to.
    if event.logged:
        return True
    ex_date = max(event.days)
    return ex_date <= day or (ex_date - day <= _LONGEST_GAP and cum_day(ex_date, event.terms.isin) < day)


def _is_passed(store: Store, event: EventState) -> bool:
    documents = (one.id for one in event.circulars)
    return open_documents.is_passed(store, documents, str(event.terms.effective_date), terms_key(event.terms))


def set_passed(store: Store, event: EventState, passed: bool) -> None:
    """Records whether the last book that was run needed nothing for the event. It only keeps `due` from naming it."""
    documents = [event.document] if passed else [one.id for one in event.circulars]
    terms = terms_key(event.terms) if passed else None
    open_documents.set_passed(store, documents, str(event.terms.effective_date), terms)


def openness_of(store: Store, events: Events, logged_now: Collection[str] = ()) -> dict[int, Openness]:
    """How open each document is that `events` has looked at. Events that were `logged_now` need another look."""
    found: dict[int, Openness] = {}
    for event in events.known:
        openness = Openness.OPEN
        if event.id not in logged_now and not _is_open(event):
            openness = Openness.AT_REST
        elif event.is_pending and not event.obstacles and _is_passed(store, event):
            openness = Openness.PASSED
        found |= {one.id: min(openness, found.get(one.id, openness)) for one in event.circulars}
    return found
