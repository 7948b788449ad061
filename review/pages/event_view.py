"""What an event's page shows: its circulars side by side, and the rulings that make sense."""

import hashlib
from typing import NamedTuple

from kapma.archive.query import Query, find_ids, ids_by_key
from kapma.archive.store import Store, Stored
from kapma.events import alarms
from kapma.events.grouping.circulars import Circular
from kapma.events.grouping.terms import copy_key
from kapma.events.rulings import can_be_settled
from kapma.events.state import OPEN, Events, EventState
from kapma.jobs.rulings import rivals_of
from kapma.review.forms.notice import field_names, same, texts_of

_MOST_COLUMNS = 8
_MOST_FOUND = 20
_IN_THE_HEAD = ("issue_date", "revision", "language")


class Column(NamedTuple):
    """`offers` are the rulings about this one circular."""

    circular: Circular
    stored: Stored
    holds: bool
    offers: list[str]


class Row(NamedTuple):
    """`marked` says for each text whether it differs from the last one stated before it."""

    field: str
    texts: list[str]
    marked: list[bool]


def fingerprint(store: Store, states: tuple[EventState, ...]) -> str:
    """Of the issuer's events: a ruling may be about two of them."""
    documents = sorted({one.id for event in states for one in event.circulars})
    facts = [
        (event.id, event.state, [one.id for one in event.rulings], [one.id for one in event.entries])
        for event in states
    ]
    revisions = [(one, store.get(one).revision) for one in documents]
    raised = [one for one in alarms.unanswered(store) if one.document in documents]
    return hashlib.sha256(str([sorted(facts), revisions, raised]).encode()).hexdigest()


def columns_of(store: Store, event: EventState, others: list[EventState]) -> list[Column]:
    """Of many, the first of each set of copies."""
    shown = list(event.circulars)
    if len(shown) > _MOST_COLUMNS:
        kinds = {(copy_key(one), one.status, one.decision, one in event.current): one for one in shown[::-1]}
        shown = [one for one in shown if one in kinds.values()]
    elsewhere = {one.id for other in others if not other.instalment for one in other.circulars}
    columns = []
    for one in shown:
        stored = store.get(one.id)
        result = stored.result.model_copy(update={"standing": event.standings.get(one.id)})
        shared = bool(one.notice.revision) and one.id in elsewhere
        offers = {
            "holds": not shared and bool(rivals_of(event, one)),
            "belongs": shared,
            "separate": len(event.circulars) > 1,
        }
        offered = [name for name, fits in offers.items() if fits and not event.instalment]
        holds = one in event.current and one.id not in event.standings
        columns.append(Column(one, stored._replace(result=result), holds, offered))
    return columns


def rows_of(columns: list[Column]) -> list[Row]:
    """A field that a circular leaves out contradicts nothing."""
    all_texts = [texts_of(column.circular.notice) for column in columns]
    names = dict.fromkeys(name for texts in sorted(all_texts, key=len, reverse=True) for name in field_names(texts))
    rows = []
    for name in (name for name in names if name not in _IN_THE_HEAD):
        texts = ["" if same(name, one.get(name, ""), "") else one[name] for one in all_texts]
        before = [next(filter(None, texts[:place][::-1]), "") for place in range(len(texts))]
        marked = [bool(text and last) and not same(name, text, last) for text, last in zip(texts, before, strict=True)]
        rows += [Row(name, texts, marked)] if any(texts) else []
    return rows


def offers_of(event: EventState, others: list[EventState], has_alarms: bool) -> list[str]:
    ended, is_own = event.state in ("withdrawn", "replaced"), not event.instalment
    only_revisions = all(one.notice.revision for one in event.circulars)
    offers = {
        "confirm": ended and event.lacks("confirmation"),
        "release": event.state in OPEN and event.lacks("circular"),
        "reinstate": ended and not all(one.withdraws for one in event.circulars),
        "withdraw": not ended and event.state != "rejected",
        "settle": can_be_settled(event) and event.state != "rejected",
        "answer": has_alarms or event.lacks("warning"),
        "replace": is_own and event.state in (*OPEN, "adjusted") and bool(successors(others)),
        "join": is_own and (only_revisions or any(not other.instalment for other in others)),
    }
    return [name for name, fits in offers.items() if fits]


def successors(others: list[EventState]) -> list[EventState]:
    return [other for other in others if not other.instalment and other.state in (*OPEN, "adjusted")]


def searched(store: Store, events: Events, words: str) -> list[EventState]:
    """By the start of a circular's id, or as the archive's search does."""
    documents = ids_by_key(store, words.strip(), _MOST_FOUND)
    states = map(events.event_of, documents or find_ids(store, Query(words=words), _MOST_FOUND))
    return list({event.id: event for event in states if event}.values())
