"""What a person says about an event. Each ruling is kept for good, is in the audit trail, and can be undone."""

from datetime import date

from kapma.archive.changes import Change
from kapma.archive.database import transaction
from kapma.archive.decisions import audit
from kapma.archive.store import Store, now
from kapma.models import KapmaError

from .grouping.circulars import Ruling, Verb, rulings_where
from .state import Events, EventState

PAST: dict[Verb, str] = {
    "withdraw": "withdrawn",
    "reinstate": "reinstated",
    "replace": "replaced",
    "join": "joined",
    "separate": "separated",
    "settle": "settled",
    "release": "released",
    "undo": "undone",
}
_INSERT = """
INSERT INTO rulings (at, who, what, comment, document, other, day, undoes, seen)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, (SELECT coalesce(max(id), 0) FROM documents))
"""


def case_of(store: Store, document: int, instalment: date | None = None) -> EventState:
    if case := Events(store).case(document, instalment):
        return case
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
    """`replace` takes the circular that holds as `other`, and `join` one of the event that is meant."""
    with transaction(store.connection):
        case = case_of(store, document, instalment)
        if obstacle := _obstacle(store, what, case, document, other):
            raise KapmaError("ruling_refused", obstacle)
        # A listed instalment has no circular of its own, so it goes by the one that lists it and its date.
        about = (document, None) if other or what == "separate" else (anchor(case), case.instalment)
        if what in ("withdraw", "reinstate"):
            # The ruling answers this withdrawal, which then no longer waits for review.
            waiting = (one.id for one in case.circulars if one.withdraws and not one.decision and one.id != about[0])
            other = max(waiting, default=None)
        return _keep(store, what, who, comment, about[0], other, about[1])


def anchor(case: EventState) -> int:
    """A revision may bear on several events, so a ruling is tied to an original where there is one."""
    return min(case.circulars, key=lambda one: (bool(one.notice.revision), one.rejected, one.order)).id


def _obstacle(store: Store, what: Verb, case: EventState, document: int, other: int | None) -> str | None:
    if (other is None) == (what in ("replace", "join")) or other == document or what == "undo":
        return f"To {what}, name {'two different circulars' if what in ('replace', 'join') else 'one circular'}."
    if case.instalment and what in ("replace", "join", "separate"):
        return "This instalment has no circular of its own yet."
    target = case_of(store, other) if other else case
    ambiguous = any(lack.code in ("placement", "confirmation") for lack in (*case.lacks, *target.lacks))
    if what == "join" and target.id == case.id and not ambiguous:
        return "These circulars are in one event already."
    if what == "join" and target.id != case.id and case.logged and target.logged:
        return "Both events were adjusted. Reverse one of the log entries first."
    if what == "replace" and other and (store.get(other).result.review or target.standings.get(other)):
        new = next(one for one in target.circulars if one.id == other)
        if new.rejected or new.withdraws or target.state in ("withdrawn", "replaced"):
            return "The circular that is to hold is itself rejected, withdrawn or replaced."
    if what == "replace" and any(one.id == document and one.updates for one in case.circulars) and ambiguous:
        return "Join or separate this update first, so that it is known which event it is about."
    if what == "separate" and len(case.circulars) < 2:
        return "This circular is alone in its event already."
    if what == "reinstate" and case.state not in ("withdrawn", "replaced"):
        return "Only a withdrawn or replaced event can be reinstated."
    if what == "reinstate" and all(one.withdraws for one in case.circulars):
        return "Its only circular is marked as withdrawn. Clear that at the desk, and approve it."
    if what == "withdraw" and case.state == "withdrawn" and not any(lack.code == "confirmation" for lack in case.lacks):
        return "This event is withdrawn already."
    if what == "release" and not any(lack.code == "circular" for lack in case.lacks):
        return "Only a listed instalment whose circular is missing can be released."
    if what == "settle" and case.state in ("adjusted", "withdrawn", "replaced") and not case.is_unsettled:
        return f"This event is {case.state} already."
    return None


def settle_before(store: Store, who: str, day: date, comment: str = "") -> int:
    """Events that went ex before this day are no longer named as overdue."""
    if day > date.today():
        raise KapmaError("ruling_refused", f"{day} is still to come, so not all before it can be settled.")
    with transaction(store.connection):
        return _keep(store, "settle", who, comment, None, None, day)


def bulk_settlements(store: Store) -> list[Ruling]:
    """The rulings in force that settle all events before a day, the oldest first."""
    return rulings_where(store, "document IS NULL")


def undo(store: Store, who: str, number: int, comment: str = "") -> Ruling:
    with transaction(store.connection):
        if not (found := rulings_where(store, "id = ?", str(number))):
            raise KapmaError("ruling_missing", f"No ruling {number} is in force. `kapma event show` lists an event's.")
        _keep(store, "undo", who, comment, found[0].document, found[0].other, found[0].day, number)
        return found[0]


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
    values = (now().isoformat(), who, what, comment, document, other, day and day.isoformat(), undoes)
    number = store.connection.execute(_INSERT, values).lastrowid
    assert number is not None
    names = [store.get(one).result.source.replace("\\", "/").rpartition("/")[2] for one in (document, other) if one]
    said = [f"ruling {undoes or number}", other and {"replace": " by ", "join": " with "}.get(what, ", ").join(names)]
    said += [f"instalment of {day}" if day else "", comment]
    for one in filter(None, (document, other)):
        audit(store, one, who, PAST[what], [Change("event", "", ", ".join(str(part) for part in said if part))])
    return number
