"""What a person says about an event. Each ruling is kept for good, is in the audit trail, and can be undone."""

from datetime import date

from kapma.archive.audit import audit
from kapma.archive.changes import Change
from kapma.archive.store import Store
from kapma.models import KapmaError

from . import alarms, ruling_table
from .ruling_table import Ruling, Verb
from .state import Events, EventState

PAST: dict[Verb, str] = {
    "withdraw": "withdrawn",
    "reinstate": "reinstated",
    "replace": "replaced",
    "join": "joined",
    "separate": "separated",
    "settle": "settled",
    "answer": "answered",
    "release": "released",
    "undo": "undone",
}
_BETWEEN_TWO = ("replace", "join")


def event_of(store: Store, document: int, instalment: date | None = None) -> EventState:
    if event := Events(store).event_of(document, instalment):
        return event
    source = store.get(document).result.source
    message = f"lists no instalment for {instalment}" if instalment else "is not a notice, so it has no event"
    raise KapmaError("event_missing", f"{source} {message}.")


def rule(
    store: Store,
    what: Verb,
    who: str,
    document: int,
    other: int | None = None,
    instalment: date | None = None,
    comment: str = "",
) -> int:
    """Makes a ruling about the document's event, and gives its number.

    `replace` takes the circular that holds as `other`, and `join` one of the event that is meant. `settle` also
    answers the event's alarms, and does only that if the event is adjusted or has ended.
    """
    with store.transaction():
        event = event_of(store, document, instalment)
        raised = alarms_of(store, event) if what in ("settle", "answer") else []
        if what == "settle" and not can_be_settled(event) and (raised or event.lacks("warning")):
            what = "answer"
        if what == "answer":
            # Rows that are right for an event are so for the earlier ones too.
            latest = {one.alarm.products: one.ex_date for one in raised}
            raised = [
                one for one in alarms.unanswered(store) if one.ex_date <= latest.get(one.alarm.products, date.min)
            ]
        if refusal := _refusal(store, what, event, document, other):
            raise KapmaError("ruling_refused", refusal)
        day = None
        if not other and what != "separate":
            # A listed instalment has no circular of its own, so it goes by the one that lists it and its date.
            document, day = anchor(event), event.instalment
        if what in ("withdraw", "reinstate"):
            # The ruling answers this withdrawal, which then no longer waits for review.
            waiting = (one.id for one in event.circulars if one.withdraws and not one.decision and one.id != document)
            other = max(waiting, default=None)
        if raised:
            rows = f"the rows of {', '.join(dict.fromkeys(one.alarm.products[0] for one in raised))} are right"
            comment = f"{rows}: {comment}" if comment else rows
        number = _keep(store, what, who, comment, document, other, day)
        alarms.answer(store, raised, number)
        return number


def alarms_of(store: Store, event: EventState) -> list[alarms.Raised]:
    """What the last runs found wrong about this event, and nobody has answered."""
    documents, days = {one.id for one in event.circulars}, event.days | {entry.ex_date for entry in event.entries}
    return [one for one in alarms.unanswered(store) if one.document in documents and one.ex_date in days]


def can_be_settled(event: EventState) -> bool:
    return event.state not in ("adjusted", "withdrawn", "replaced") or event.lacks("settlement")


def anchor(event: EventState) -> int:
    """The document to tie a ruling to: an original if possible, since a revision may bear on several events."""
    return min(event.circulars, key=lambda one: (bool(one.notice.revision), one.rejected, one.order)).id


def _refusal(store: Store, what: Verb, event: EventState, document: int, other: int | None) -> str | None:
    """Why this ruling cannot be made."""
    takes_two = what in _BETWEEN_TWO
    if (other is None) == takes_two or other == document or what == "undo":
        return f"To {what}, name {'two different circulars' if takes_two else 'one circular'}."
    is_revision = any(one.id == document and one.notice.revision for one in event.circulars)
    if event.instalment and (what in _BETWEEN_TWO or (what == "separate" and not is_revision)):
        return "This instalment has no circular of its own yet."
    target = event_of(store, other) if other else event
    obstacles = {obstacle.code for obstacle in event.obstacles}
    ambiguous = any(one.code in ("placement", "confirmation") for one in (*event.obstacles, *target.obstacles))
    if what == "join" and target.id == event.id and not ambiguous:
        return "These circulars are in one event already."
    if what == "join" and target.id != event.id and event.logged and target.logged:
        return "Both events were adjusted. Reverse one of the log entries first."
    if what == "replace" and other and (store.get(other).result.review or target.standings.get(other)):
        new = next(one for one in target.circulars if one.id == other)
        if new.rejected or new.withdraws or target.state in ("withdrawn", "replaced"):
            return "The circular that is to hold is itself rejected, withdrawn or replaced."
    if what == "replace" and any(one.id == document and one.updates for one in event.circulars) and ambiguous:
        return "Join or separate this update first, so that it is known which event it is about."
    if what == "separate" and len(event.circulars) < 2:
        return "This circular is alone in its event already."
    if what == "reinstate" and event.state not in ("withdrawn", "replaced"):
        return "Only a withdrawn or replaced event can be reinstated."
    if what == "reinstate" and all(one.withdraws for one in event.circulars):
        return "Its only circular is marked as withdrawn. Clear that at the desk, and approve it."
    if what == "withdraw" and event.state == "withdrawn" and "confirmation" not in obstacles:
        return "This event is withdrawn already."
    if what == "answer" and not (alarms_of(store, event) or "warning" in obstacles):
        return "The last run raised no alarm about this event."
    if what == "release" and "circular" not in obstacles:
        return "Only a listed instalment whose circular is missing can be released."
    if what == "settle" and not can_be_settled(event):
        return f"This event is {event.state} already."
    return None


def settle_before(store: Store, who: str, day: date, comment: str = "") -> int:
    """Settles all events that went ex before this day, but for those that the log has."""
    if day > date.today():
        raise KapmaError("ruling_refused", f"{day} is still to come, so not all before it can be settled.")
    with store.transaction():
        return _keep(store, "settle", who, comment, None, None, day)


def undo(store: Store, who: str, number: int, comment: str = "") -> Ruling:
    with store.transaction():
        found = ruling_table.ruling_in_force(store, number)
        if found is None:
            raise KapmaError("ruling_missing", f"No ruling {number} is in force. `kapma event show` lists an event's.")
        _keep(store, "undo", who, comment, found.document, found.other, found.day, number)
        return found


def _keep(
    store: Store,
    what: Verb,
    who: str,
    comment: str,
    document: int | None,
    other: int | None,
    day: date | None,
    undoes: int | None = None,
) -> int:
    if not who.strip():
        raise KapmaError("reviewer_missing", "A ruling needs your name, for the audit trail.")
    number = ruling_table.append(store, what, who, comment, document, other, day, undoes)
    documents = [one for one in (document, other) if one]
    parts = [f"ruling {undoes or number}"]
    if other:
        names = (store.get(one).result.source.replace("\\", "/").rpartition("/")[2] for one in documents)
        parts.append({"replace": " by ", "join": " with "}.get(what, ", ").join(names))
    if day:
        parts.append(f"instalment of {day}")
    change = Change("event", "", ", ".join(filter(None, (*parts, comment))))
    for one in documents:
        audit(store, one, who, PAST[what], [change])
    return number
