"""What a person says about an event, where that takes more than one ruling."""

from kapma.archive.decisions import decide
from kapma.archive.store import Store
from kapma.events import rulings
from kapma.events.grouping.circulars import Circular
from kapma.events.grouping.terms import copy_key
from kapma.events.state import OPEN, EventState
from kapma.models import KapmaError


def confirm_withdrawal(store: Store, event: EventState, who: str, comment: str) -> int | None:
    """Confirms it, and takes the withdrawals out of the queue. Gives the last of them if no ruling was needed."""
    if not event.lacks("confirmation"):
        raise KapmaError("ruling_refused", "This event has no withdrawal to confirm.")
    undecided = [one.id for one in event.circulars if one.withdraws and not one.decision]
    for document in undecided:
        decide(store, document, store.get(document).revision, who, None, comment)
    if undecided and not rulings.event_of(store, event.document, event.instalment).lacks("confirmation"):
        return undecided[-1]
    rulings.rule(store, "withdraw", who, event.document, None, event.instalment, comment)
    return None


def rivals_of(event: EventState, circular: Circular) -> list[Circular]:
    """What must give way for this one to hold. A ruling about a circular covers its copies."""
    if circular.rejected or circular.withdraws or event.state not in (*OPEN, "adjusted"):
        return []
    # A ruling about an update that fits several events would reach the others too.
    if event.lacks("placement"):
        return []
    if circular in event.current and not event.summary.disagreements:
        return []
    return list({copy_key(one): one for one in event.current if copy_key(one) != copy_key(circular)}.values())


def let_hold(store: Store, event: EventState, circular: Circular, who: str, comment: str) -> None:
    """Replaces every circular that contradicts this one."""
    if not (rivals := rivals_of(event, circular)):
        raise KapmaError("ruling_refused", "That cannot be done with this event.")
    for rival in rivals:
        rulings.rule(store, "replace", who, rival.id, circular.id, comment=comment)
