"""Which circulars are about one event. The answer depends on what they say, never on when they arrived."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from kapma.events.ruling_table import Ruling
from kapma.models import SpecialDividend

from .circulars import Circular
from .same_event import (
    NEARBY_DAYS,
    UPDATE_DAYS,
    after,
    announced_anew,
    is_pending,
    may_concern,
    near,
    other_instalment,
    same_day,
    same_event,
)

# The latest events of an issuer that a circular is compared with.
_LOOK_BACK = 12
_LOOK_BACK_UNDATED = 500


@dataclass(eq=False)
class Group:
    """The circulars about one event.

    A revision that fits several events is a member of the first, and among the `revisions` of each.
    """

    members: list[Circular] = field(default_factory=list)
    revisions: list[Circular] = field(default_factory=list)
    ambiguous: set[Circular] = field(default_factory=set)
    apart_since: int | None = None
    """Where a person separated it: the last document that had arrived by then."""

    @property
    def defining(self) -> list[Circular]:
        """The circulars that say what and when the event is. Of copies, one is enough."""
        stating = [member for member in self.members if not member.notice.revision]
        stating += [update for update in self.revisions if update.updates and not update.rejected]
        distinct = {(one.issued, one.ex_date, one.classes, one.terms, one.schedule): one for one in stating}
        return list(distinct.values())


def groups_of(circulars: Sequence[Circular], rulings: Sequence[Ruling]) -> list[Group]:
    apart, joins = _placed(rulings)
    free = [circular for circular in circulars if circular.id not in apart]
    withdrawals = sorted((one for one in free if one.withdraws), key=lambda one: one.order)
    updates = sorted((one for one in free if one.updates), key=lambda one: one.order)
    groups = _originals([one for one in free if not one.notice.revision], withdrawals)
    for one in sorted((one for one in circulars if one.id in apart), key=lambda one: one.order):
        groups.append(Group([one], [one] if one.notice.revision else [], apart_since=apart[one.id]))
    # A revision that a person has placed bears on that event alone.
    placed = {document for document, _ in joins}
    for update in updates:
        targets = [] if update.id in placed else _targets(update, groups)
        # What it corrects may be the very kind of action.
        guessed = [] if targets or update.id in placed else _targets(update, groups, any_action=True)
        for group in guessed:
            group.ambiguous.add(update)
        groups = _with_revision(groups, update, targets or guessed)
    groups = _joined(groups, joins)
    groups += _listed_instalments(groups)
    for withdrawal in withdrawals:
        groups = _with_revision(groups, withdrawal, [] if withdrawal.id in placed else _targets(withdrawal, groups))
    return _joined(groups, joins)


def _placed(rulings: Sequence[Ruling]) -> tuple[dict[int | None, int], list[tuple[int | None, int | None]]]:
    apart: dict[int | None, int] = {}
    joins: list[tuple[int | None, int | None]] = []
    for ruling in rulings:
        if ruling.what == "separate":
            apart[ruling.document] = ruling.seen
            joins = [pair for pair in joins if ruling.document not in pair]
        elif ruling.what == "join":
            joins.append((ruling.document, ruling.other))
    return apart, joins


def _joined(groups: list[Group], joins: Iterable[tuple[int | None, int | None]]) -> list[Group]:
    for pair in joins:
        both = [group for group in groups if any(one.id in pair and not one.listed for one in group.members)]
        if len(both) > 1:
            groups = _merged(groups, both)
    return groups


def _merged(groups: list[Group], parts: list[Group]) -> list[Group]:
    whole = Group(
        [member for part in parts for member in part.members],
        list(dict.fromkeys(revision for part in parts for revision in part.revisions)),
        {revision for part in parts for revision in part.ambiguous},
    )
    return [whole if group is parts[0] else group for group in groups if group not in parts[1:]]


def _originals(originals: list[Circular], withdrawals: list[Circular]) -> list[Group]:
    groups: list[Group] = []
    # In the order of their dates. One for several classes gathers the rest.
    for one in sorted(originals, key=lambda one: (one.day or date.max, -max(1, len(one.classes)), one.order)):
        look_back = _LOOK_BACK if one.day else _LOOK_BACK_UNDATED
        for group in reversed(groups[-look_back:]):
            ends = (group.members[0], group.members[-1])
            # An undated page must not bridge two instalments.
            kept_apart = (other_instalment(end, one) or announced_anew(end, one, withdrawals) for end in ends)
            if any(same_event(end, one) for end in ends) and not any(kept_apart):
                group.members.append(one)
                break
        else:
            groups.append(Group([one]))
    return groups


def _targets(revision: Circular, groups: list[Group], any_action: bool = False) -> list[Group]:
    """The events that a revision may be about: those with the ex-date that it states, else all that were pending."""
    fitting: dict[Group, list[Circular]] = {}
    for group in groups:
        if group.apart_since is None or revision.id > group.apart_since:
            concerned = [one for one in group.defining if may_concern(revision, one, any_action)]
            if concerned:
                fitting[group] = concerned
    exact = [group for group, found in fitting.items() if any(same_day(revision, one) for one in found)]

    def pending(grace: int) -> list[Group]:
        others = (group for group in fitting if group not in exact)
        return [group for group in others if any(is_pending(revision, one, grace) for one in fitting[group])]

    if revision.revised_by_mail and revision.ex_date:
        return exact
    if not exact:
        return pending(NEARBY_DAYS) or pending(UPDATE_DAYS)[-1:]
    if _is_announced_later(revision, exact):
        return pending(NEARBY_DAYS) + exact
    if revision.withdraws or any(after(revision.issued, one.issued) for group in exact for one in fitting[group]):
        return exact
    # It may have moved another event to this day.
    alike = (group for group in pending(0) if any(revision.terms <= one.terms for one in fitting[group]))
    return [*exact, *alike]


def _is_announced_later(revision: Circular, groups: list[Group]) -> bool:
    return all(after(one.issued, revision.issued) for group in groups for one in group.defining)


def _with_revision(groups: list[Group], revision: Circular, targets: list[Group]) -> list[Group]:
    if not targets:
        return [*groups, Group([revision], [revision])]
    if revision.rejected and revision.updates:
        targets = targets[:1]
    targets[0].members.append(revision)
    for group in targets:
        group.revisions.append(revision)
    if len(targets) == 2 and revision.updates and _is_announced_later(revision, targets[1:]):
        # A postponement, and the circular that was then issued for the new day
        return _merged(groups, targets)
    if len(targets) > 1:
        for group in targets:
            group.ambiguous.add(revision)
    return groups


def _listed_instalments(groups: list[Group]) -> list[Group]:
    """An event for each instalment that a circular lists and that has no circular of its own."""
    found: list[Group] = []
    sources = (one for group in groups for one in group.defining if one.schedule and not one.rejected)
    # The latest list counts, so an instalment that was moved is not expected twice.
    for source in sorted(sources, key=lambda one: one.order, reverse=True):
        assert source.schedule
        for number, instalment in enumerate(source.schedule.instalments, 1):
            if instalment.ex_date and after(instalment.ex_date, source.ex_date or date.min):
                expected = _as_instalment(source, number)
                known = (one for group in (*groups, *found) for one in group.defining if not one.rejected)
                # An earlier dividend can have had an instalment with the same number.
                later = (one for one in known if not after(source.ex_date, one.ex_date))
                if not any(_is_instalment(one, expected) for one in later):
                    found.append(Group([expected]))
    return found


def _is_instalment(known: Circular, expected: Circular) -> bool:
    """Whether a circular is about the expected instalment: by its day, its number, or as the nearest one listed."""
    day = known.ex_date
    if not day or not known.is_of_issuer(expected) or "special_dividend" not in known.types:
        return False
    if same_day(known, expected):
        return True
    own, other = known.schedule, expected.schedule
    if own and other and own.current and own.count == other.count:
        return own.current == other.current and near(day, expected.ex_date, UPDATE_DAYS)
    nearest = min(expected.listed_days, key=lambda listed: abs(listed - day))
    return nearest == expected.ex_date and near(day, nearest)


def _as_instalment(source: Circular, number: int) -> Circular:
    actions, day = [], None
    for action in source.notice.actions:
        if isinstance(action, SpecialDividend) and action.schedule and action.schedule.instalments[number - 1 :]:
            listed = action.schedule.instalments[number - 1]
            schedule, day = action.schedule.model_copy(update={"current": number}), day or listed.ex_date
            terms = {"special": listed.special, "regular": listed.regular, "regular_ex_date": None}
            actions.append(action.model_copy(update={**terms, "schedule": schedule}))
    # Exemptions and new codes were said of the circular's own ex-date.
    products = (one.model_copy(update={"adjusted": None, "new_code": None}) for one in source.notice.products)
    own = {"actions": tuple(actions), "effective_date": day, "products": tuple(products), "successors": ()}
    notice = source.notice.model_copy(update={**own, "published": None, "revision": None})
    return replace(source, notice=notice, listed=True)
