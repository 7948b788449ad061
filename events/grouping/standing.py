"""Which of an event's circulars still hold. Only a person's ruling undoes a withdrawal or a replacement."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from kapma.events.ruling_table import Ruling
from kapma.models.result import Standing

from .circulars import Circular
from .groups import Group
from .terms import copy_key, disagreements

Question = tuple[Literal["confirmation", "placement"], str]


class Validity(NamedTuple):
    """Which of an event's circulars hold, and what a person has yet to say about that.

    `in_force` are the current circulars, and those whose replacement a person has yet to check.
    """

    current: list[Circular]
    replaced: list[Circular]
    in_force: list[Circular]
    ended: Standing | None
    standings: dict[int, Standing]
    questions: list[Question]


def validity_of(
    group: Group, rulings: Sequence[Ruling], by_id: Mapping[int, Circular], source: Validity | None
) -> Validity:
    """Sorts the group's circulars. For a listed instalment, `source` is that of the circular that lists it."""
    everyone = list(dict.fromkeys((*group.members, *group.revisions)))
    live = [one for one in everyone if not one.rejected and not one.withdraws]
    replaced, checked = _replaced(group, live, rulings, by_id)
    current = [one for one in live if one not in replaced]
    questions: list[Question] = [
        ("placement", f"It is not sure which event the {one.notice.revision} is about. Join it to one, or separate it.")
        for one in sorted(group.ambiguous, key=lambda one: one.order)
        if one in current
    ]
    ended: Standing | None = None
    if_withdrawn = _withdrawal(group, live, rulings)
    if_replaced = _replacement(group, live, rulings, by_id)
    if if_withdrawn is not None:
        ended, questions = "withdrawn", if_withdrawn
    elif if_replaced is not None:
        ended, questions = "replaced", if_replaced
    elif source and not any(ruling.what == "reinstate" for ruling in rulings):
        ended = source.standings.get(group.members[0].id)
        if ended:
            questions = source.questions
    standings = {one.id: ended or "replaced" for one in (everyone if ended else replaced)}
    in_force = [one for one in live if one not in checked]
    return Validity(current, [one for one in live if one in replaced], in_force, ended, standings, questions)


def _replaced(
    group: Group, live: list[Circular], rulings: Sequence[Ruling], by_id: Mapping[int, Circular]
) -> tuple[set[Circular], set[Circular]]:
    """All that are replaced, and those of them about which no doubt is left."""
    checked: set[Circular] = set()
    for ruling in rulings:
        old, new = by_id.get(ruling.document or 0), by_id.get(ruling.other or 0)
        if ruling.what == "replace" and old and new in group.members and new:
            values = copy_key(old) if copy_key(old) != copy_key(new) else None
            checked = (checked | {one for one in live if one is old or copy_key(one) == values}) - {new}
    chosen = {ruling.other: ruling.seen for ruling in rulings if ruling.what == "replace"}
    replaced = set(checked)
    for update in (one for one in live if one.updates):
        # A person who chose a circular did so in view of the updates that had come.
        older = {one for one in live if _is_later(update, one) and chosen.get(one.id, 0) < update.id}
        replaced |= older
        if (update.status == "ok" and update not in group.ambiguous) or update in checked:
            checked |= older
        elif any(_restates(one, update, older) for one in live):
            checked |= {update, *older}
    return replaced | checked, checked


def _is_later(update: Circular, other: Circular) -> bool:
    if update.issued and other.issued:
        return update.issued > other.issued or (update.issued == other.issued and not other.updates)
    return not other.updates


def _restates(new: Circular, update: Circular, older: set[Circular]) -> bool:
    """Whether a whole circular follows the update and bears it out, which leaves nothing in that to review."""
    if new.notice.revision or new.status != "ok" or not (new.issued and update.issued and new.issued > update.issued):
        return False
    old_days = {one.ex_date for one in older}
    # After a postponement, one for the old day is no news of the new day.
    if not new.ex_date or new.ex_date in old_days or update.ex_date not in {None, new.ex_date, *old_days}:
        return False
    return disagreements([new.notice, update.notice]) <= {"effective_date"}


def _withdrawal(group: Group, live: list[Circular], rulings: Sequence[Ruling]) -> list[Question] | None:
    """What a person has yet to say about the event's withdrawal. None unless it is withdrawn."""
    ruled = [ruling for ruling in rulings if ruling.what in ("withdraw", "reinstate")]
    if ruled and ruled[-1].what == "withdraw":
        return _about_news(live, ruled[-1].seen, "withdrawn")
    dismissed = ruled[-1].seen if ruled else 0
    withdrawals = [one for one in group.revisions if one.withdraws and one.id > dismissed]
    if not withdrawals:
        return None
    # A withdrawal cannot be approved, so rejecting it is how a reviewer puts it to rest.
    confirming = [one for one in withdrawals if one.rejected and one not in group.ambiguous]
    later = any(one.issued and other.issued and one.issued > other.issued for one in live for other in confirming)
    if confirming and not later:
        return []
    if later:
        return [("confirmation", "A circular was issued after the withdrawal. Confirm it, or reinstate the event.")]
    if all(one in group.ambiguous for one in withdrawals):
        return [("confirmation", "A withdrawal fits several events of this share. Confirm it here, or reinstate.")]
    return [("confirmation", "Its withdrawal is not yet confirmed.")]


def _replacement(
    group: Group, live: list[Circular], rulings: Sequence[Ruling], by_id: Mapping[int, Circular]
) -> list[Question] | None:
    """What a person has yet to say after replacing it by another event. None unless it is so replaced."""
    last = None
    for ruling in rulings:
        if ruling.what == "replace" and by_id.get(ruling.other or 0) not in group.members:
            last = ruling
        elif ruling.what == "reinstate":
            last = None
    return last and _about_news(live, last.seen, "replaced")


def _about_news(live: list[Circular], seen: int, ended: Standing) -> list[Question]:
    known = {(one.issued, copy_key(one)) for one in live if one.id <= seen}
    if any(one.id > seen and (one.issued, copy_key(one)) not in known for one in live):
        return [("confirmation", f"A new circular came after it was {ended}. Withdraw that too, or reinstate it.")]
    return []
