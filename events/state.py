"""An event's state, from its circulars, what people have ruled, and the log."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from kapma.archive.store import Store
from kapma.models import Event, Notice, Published
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.evening.log import LogEntry
from kapma.models.result import ABOUT_FORMULA, Standing, State
from kapma.models.text.wording import field_in_words

from . import log
from .grouping.circulars import Circular, Ruling, circulars_of, rulings_about
from .grouping.groups import Group, groups_of
from .grouping.issuers import Issuers
from .grouping.same_event import of_one_schedule
from .grouping.standing import Sorted, sort_out
from .grouping.terms import copy_key, disagreements, lead_of, merged

Want = Literal[
    "review", "formula", "procedure", "reparse", "agreement", "confirmation", "placement", "circular", "ex_date",
    "products", "reversal", "settlement",
]  # fmt: skip
_MAY_BE_TWO = {"actions", "effective_date", "products"}


class Obstacle(NamedTuple):
    """What a person must supply before the event can be adjusted, or put to rest."""

    code: Want
    message: str


@dataclass(frozen=True)
class EventState:
    """One event, with all that is known about it. Its `id` is that of its first circular.

    `document` is the circular that leads its terms, and `instalment` is set where that only lists the event. `days`
    are all the ex-dates that it may have. `entries` is its whole log.
    """

    id: str
    document: int
    instalment: date | None
    event: Event
    terms: Notice
    circulars: tuple[Circular, ...]
    current: tuple[Circular, ...]
    standings: dict[int, Standing]
    lacks: tuple[Obstacle, ...]
    days: frozenset[date]
    rulings: tuple[Ruling, ...]
    entries: tuple[LogEntry, ...]

    @property
    def state(self) -> State:
        return self.event.state

    @property
    def is_unsettled(self) -> bool:
        """A person settled it, and news has come since."""
        return any(lack.code == "settlement" for lack in self.lacks)

    @property
    def logged(self) -> LogEntry | None:
        """The latest adjustment that is not reversed."""
        return next((entry for entry in reversed(self.entries) if entry.stands), None)


class Events:
    """Works out each issuer's events once. An issuer with more than `most` documents gets none, to save the time."""

    def __init__(self, store: Store, most: int | None = None) -> None:
        self._store = store
        self._most = most
        self._issuers = Issuers(store)
        self._of_issuer: dict[int, tuple[EventState, ...]] = {}
        self._own: dict[int, EventState] = {}

    def around(self, document: int) -> tuple[EventState, ...]:
        """All events of the document's issuer."""
        if document not in self._of_issuer:
            documents = self._issuers.around(document, self._most) or []
            placed = cases_of(
                circulars_of(self._store, documents),
                rulings_about(self._store, documents),
                log.of_documents(self._store, documents),
            )
            self._of_issuer |= dict.fromkeys((document, *documents), tuple(case for case, _ in placed))
            self._own |= {member: case for case, members in placed for member in members}
        return self._of_issuer[document]

    def case(self, document: int, instalment: date | None = None) -> EventState | None:
        """The document's own event, or that of an instalment that it lists."""
        cases, own = self.around(document), self._own.get(document)
        if instalment is None or own is None or instalment in own.days:
            return own
        return next((case for case in cases if instalment in case.days and _is_dividend_of(case, own)), None)

    def of(self, document: int) -> tuple[Event, list[int]] | None:
        """The event, and the documents in it. Instalments without listed dates count as one here."""
        if (own := self.case(document)) is None:
            return None
        family = (case for case in self.around(document) if case.event.id == own.event.id and not case.instalment)
        return own.event, list(dict.fromkeys(one.id for case in family for one in case.circulars))


def _is_dividend_of(case: EventState, other: EventState) -> bool:
    return "special_dividend" in case.circulars[0].types and case.circulars[0].is_of_issuer(other.circulars[0])


def cases_of(
    circulars: Sequence[Circular], rulings: Sequence[Ruling], entries: Sequence[log.Logged]
) -> list[tuple[EventState, list[int]]]:
    """Each event, with the documents that belong to it first."""
    by_id = {circular.id: circular for circular in circulars}
    found: list[tuple[EventState, list[int]]] = []
    sorted_out: dict[int, Sorted] = {}
    for group in sorted(groups_of(circulars, rulings), key=lambda group: group.members[0].listed):
        own = [one for one in rulings if _is_about(group, by_id.get(one.document or 0), one.day)]
        logged = [one.entry for one in entries if _is_about(group, by_id.get(one.document), one.instalment)]
        first = group.members[0]
        parts = sort_out(group, own, by_id, sorted_out.get(first.id) if first.listed else None)
        members = [member.id for member in group.members if not member.listed]
        sorted_out |= dict.fromkeys(members, parts)
        found.append((_case(group, parts, own, logged), members))
    return list(zip(_with_schedules([case for case, _ in found]), (members for _, members in found), strict=True))


def _is_about(group: Group, circular: Circular | None, instalment: date | None) -> bool:
    """What was said of a listed instalment still holds when its own circular comes."""
    if circular is None or instalment is None:
        return circular in group.members
    return any(
        one.ex_date == instalment and "special_dividend" in one.types and one.is_of_issuer(circular)
        for one in group.members
    )


def _case(group: Group, parts: Sorted, rulings: Sequence[Ruling], entries: Sequence[LogEntry]) -> EventState:
    circulars = sorted(dict.fromkeys((*group.members, *group.revisions)), key=lambda one: one.order)
    stating = [one for one in group.members if not one.withdraws] or group.members
    first = min(stating, key=lambda one: (bool(one.notice.revision), one.order))
    # What a withdrawn event or an update in review says of itself may be next to nothing.
    lead = lead_of([one for one in parts.current if one.notice.actions and one in stating] or stating)
    terms = merged(lead, parts.current, parts.replaced)
    ended, logged = parts.ended, next((entry for entry in reversed(entries) if entry.stands), None)
    differing = _differing(group, parts)
    lacks = list(map(Obstacle._make, parts.questions))
    state: State
    if ended:
        state = ended
        if logged:
            lacks.append(Obstacle("reversal", f"It was adjusted, and is now {ended}. Reverse log entry {logged.id}."))
    elif logged:
        state, lacks = "adjusted", lacks + _since_adjusted(logged, parts)
    elif settled := [ruling.seen for ruling in rulings if ruling.what == "settle"]:
        state, lacks = "adjusted", _since_settled(max(settled), circulars)
    elif not parts.current:
        state = "rejected"
    else:
        released = any(ruling.what == "release" for ruling in rulings)
        lacks += _doubts(parts.current)
        state = "in_review" if lacks else "contradicted" if differing else "announced"
        lacks += _gaps(terms, differing if state == "contradicted" else set(), first.listed and not released)
    day = first.ex_date if first.listed else None
    name = first.key[:12] + (f"@{day}" if day else "")
    flags = differing | ({"withdrawal"} if ended == "withdrawn" and not first.withdraws else set())
    days = {one.ex_date for one in (parts.in_force or stating) if not one.withdraws or first.withdraws}
    # One that is postponed without a new date is still held on its old one.
    days = {*days, terms.effective_date} - {None} or {one.ex_date for one in stating}
    return EventState(
        id=name,
        document=lead.id,
        instalment=day,
        event=Event(id=name, documents=len(circulars), disagreements=tuple(sorted(flags)), state=state),
        terms=terms,
        circulars=tuple(circulars),
        current=tuple(parts.current),
        standings=parts.standings,
        lacks=tuple(lacks),
        days=frozenset(filter(None, (*days, logged.ex_date if logged else None))),
        rulings=tuple(rulings),
        entries=tuple(entries),
    )


def _differing(group: Group, parts: Sorted) -> set[str]:
    found = disagreements(one.notice for one in parts.in_force)
    if rejected := {copy_key(one) for one in group.members if one.rejected and not one.withdraws}:
        # A copy of a rejected circular is in doubt too, until someone approves it.
        found |= {"rejection" for one in parts.current if not one.decision and copy_key(one) in rejected}
    return found


def _in_words(names: set[str]) -> str:
    return ", ".join(sorted(set(map(field_in_words, names))))


def _since_adjusted(entry: LogEntry, parts: Sorted) -> list[Obstacle]:
    published = Published(r_factor=entry.r_factor)
    used = entry.terms.model_copy(update={"actions": entry.request.actions, "published": published})
    if any(one.updates and one.status != "ok" for one in parts.current):
        return [Obstacle("review", "An update came after the adjustment, and waits for review.")]
    if not parts.current:
        return [Obstacle("reversal", f"Its circulars are now rejected. Reverse log entry {entry.id}.")]
    # The run itself has warned of a factor that differs from one already printed.
    known = disagreements([used, entry.terms])
    if changed := {name for one in parts.current for name in disagreements([used, one.notice])} - known:
        message = f"A circular differs from what was adjusted ({_in_words(changed)})."
        return [Obstacle("reversal", f"{message} If it is right, reverse log entry {entry.id} and run again.")]
    return []


def _since_settled(seen: int, circulars: Sequence[Circular]) -> list[Obstacle]:
    """kapma does not know which terms were used, so any news may matter."""
    known = [one.notice for one in circulars if one.id <= seen and not one.rejected]
    later = [one for one in circulars if one.id > seen and not one.rejected]
    if not any(one.notice.revision or all(disagreements([old, one.notice]) for old in known) for one in later):
        return []
    message = "A circular with news came after it was settled. Check what was done outside kapma, then settle it again."
    return [Obstacle("settlement", message)]


def _doubts(current: Sequence[Circular]) -> list[Obstacle]:
    lacks = []
    for one in current:
        what = f"The {one.notice.revision}" if one.notice.revision else "A circular"
        if one.status != "ok":
            lacks.append(Obstacle("review", f"{what} waits for review."))
        elif one.procedure_doubts - ABOUT_FORMULA:
            lacks.append(Obstacle("procedure", f"{what} is approved, but its procedure is in doubt."))
        elif one.procedure_doubts:
            lacks.append(Obstacle("formula", "The formula is in doubt, so it takes Eurex's R-factor."))
        elif one.outdated:
            lacks.append(Obstacle("reparse", f"{what} was read by kapma 0.1. Run `kapma ingest --reparse`."))
    return list(dict.fromkeys(lacks))


def _gaps(terms: Notice, differing: set[str], only_listed: bool) -> list[Obstacle]:
    lacks = []
    if contradicted := differing - {"rejection"}:
        remedy = "Say which one holds" + ", or separate them if both do" * bool(contradicted & _MAY_BE_TWO)
        lacks.append(Obstacle("agreement", f"Its circulars disagree on {_in_words(contradicted)}. {remedy}."))
    elif differing:
        lacks.append(Obstacle("agreement", "A copy of its circular was rejected. Approve or reject this one."))
    if only_listed:
        lacks.append(
            Obstacle("circular", "The circular for this instalment is missing. Add it, or use the listed terms.")
        )
    if not terms.effective_date:
        lacks.append(Obstacle("ex_date", "No ex-date is stated. Add it to the circular in review."))
    if not terms.products and any(action.type not in ADMINISTRATIVE for action in terms.actions):
        lacks.append(Obstacle("products", "No product is named. Add the codes to the circular in review."))
    return lacks


def _with_schedules(cases: list[EventState]) -> list[EventState]:
    """Instalments without listed dates share one `event.id`, and say how many have come."""
    families: list[list[EventState]] = []
    leads = {case.id: lead_of(case.current) for case in cases if case.current}
    scheduled = (case for case in cases if case.id in leads and leads[case.id].schedule)
    for case in sorted(scheduled, key=lambda case: (leads[case.id].day or date.max, case.id)):
        family = next((one for one in families[::-1] if of_one_schedule(leads[one[-1].id], leads[case.id])), None)
        family.append(case) if family else families.append([case])
    events: dict[str, Event] = {}
    for family in families:
        schedules = [one.schedule for case in family for one in case.current if one.schedule and one.schedule.count]
        received = {schedule.current for schedule in schedules if schedule.current}
        said = f"{len(received)} of {schedules[0].count} received" if schedules else None
        if any(schedule.instalments for schedule in schedules):
            said = f"no. {min(received)} of {schedules[0].count}" if received else None
        shared = {"id": family[0].id, "documents": sum(len(case.circulars) for case in family), "instalments": said}
        events |= {case.id: case.event.model_copy(update=shared) for case in family}
    return [replace(case, event=events.get(case.id, case.event)) for case in cases]
