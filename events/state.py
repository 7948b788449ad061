"""An event's state, from its circulars, what people have ruled, and the log."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from kapma.archive.damage import RECORD_DAMAGED, damage_in
from kapma.archive.store import Store
from kapma.engine.plausibility import ABOUT_CLOSE
from kapma.models import Event, Notice, Published
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.evening.log import LogEntry
from kapma.models.result import Standing, State, doubts
from kapma.models.rules.adjustable import why_not_adjustable
from kapma.models.text.wording import field_in_words

from . import log
from .grouping.circulars import Circular, circulars_of
from .grouping.groups import Group, groups_of
from .grouping.issuers import Issuers
from .grouping.same_event import of_one_schedule
from .grouping.standing import Validity, validity_of
from .grouping.terms import copy_key, disagreements, lead_of, merged
from .ruling_table import Ruling, bulk_settlements, rulings_about

ObstacleCode = Literal[
    "review", "formula", "procedure", "reparse", "agreement", "confirmation", "placement", "circular", "ex_date",
    "products", "reversal", "settlement", "warning", "twin", "damage",
]  # fmt: skip
OPEN = ("announced", "in_review", "contradicted")
LISTED_SINCE = "listed_since"
# These warnings keep an adjustment in doubt until a person has answered, since its rows may be wrong for good.
_TO_ANSWER = ABOUT_CLOSE | {LISTED_SINCE}
_MAY_BE_TWO = {"actions", "effective_date", "products"}


class Obstacle(NamedTuple):
    """What a person must supply before the event can be adjusted, or put to rest."""

    code: ObstacleCode
    message: str


@dataclass(frozen=True)
class EventState:
    """One event, with all that is known about it. Its `id` is that of its first circular.

    `document` is the circular that leads its terms, and `instalment` is set where that only lists the event. `days`
    are all the ex-dates that it may have, and `entries` its whole log.
    """

    id: str
    document: int
    instalment: date | None
    summary: Event
    terms: Notice
    circulars: tuple[Circular, ...]
    current: tuple[Circular, ...]
    standings: dict[int, Standing]
    obstacles: tuple[Obstacle, ...]
    days: frozenset[date]
    rulings: tuple[Ruling, ...]
    entries: tuple[LogEntry, ...]

    @property
    def state(self) -> State:
        return self.summary.state

    def lacks(self, *codes: ObstacleCode) -> bool:
        return any(obstacle.code in codes for obstacle in self.obstacles)

    @property
    def is_settled(self) -> bool:
        """Whether a person said that it was dealt with outside kapma."""
        return self.state == "adjusted" and not self.logged

    @property
    def is_pending(self) -> bool:
        """Whether it may change contracts, and has not been dealt with."""
        if self.state == "announced" and not self.obstacles:
            return any(action.type not in ("isin_change", "name_change") for action in self.terms.actions)
        return bool(self.obstacles) and not self.logged and not self.is_settled

    @property
    def answered_up_to(self) -> int:
        """The last log entry whose warnings a person has answered."""
        return _answered_up_to(self.rulings)

    @property
    def logged(self) -> LogEntry | None:
        """The latest adjustment that is not reversed."""
        return _last_standing(self.entries)


class Events:
    """Works out each issuer's events once. An issuer with more than `most` documents gets none, to save the time."""

    def __init__(self, store: Store, most: int | None = None) -> None:
        self._store = store
        self._most = most
        self._issuers = Issuers(store)
        self._of_issuer: dict[int, tuple[EventState, ...]] = {}
        self._own: dict[int, EventState] = {}
        self.known: list[EventState] = []
        """All that were worked out so far."""
        self.settled_before = max((one.day for one in bulk_settlements(store) if one.day), default=date.min)

    def around(self, document: int) -> tuple[EventState, ...]:
        """All events of the document's issuer."""
        if document not in self._of_issuer:
            documents = self._issuers.around(document, self._most) or []
            placed = _events_of(
                circulars_of(self._store, documents),
                rulings_about(self._store, documents),
                log.of_documents(self._store, documents),
                self.settled_before,
            )
            self.known += (event for event, _ in placed)
            self._of_issuer |= dict.fromkeys((document, *documents), tuple(event for event, _ in placed))
            self._own |= {member: event for event, members in placed for member in members}
        return self._of_issuer[document]

    def event_of(self, document: int, instalment: date | None = None) -> EventState | None:
        """The document's own event, or that of an instalment that it lists."""
        events, own = self.around(document), self._own.get(document)
        if instalment is None or own is None or instalment in own.days:
            return own
        return next((event for event in events if instalment in event.days and _is_dividend_of(event, own)), None)

    def of(self, document: int) -> tuple[Event, list[int]] | None:
        """The event, and the documents in it. Instalments without listed dates count as one here."""
        if (own := self.event_of(document)) is None:
            return None
        family = (
            event for event in self.around(document) if event.summary.id == own.summary.id and not event.instalment
        )
        return own.summary, list(dict.fromkeys(one.id for event in family for one in event.circulars))


def _is_dividend_of(event: EventState, other: EventState) -> bool:
    return "special_dividend" in event.circulars[0].types and event.circulars[0].is_of_issuer(other.circulars[0])


def _events_of(
    circulars: Sequence[Circular], rulings: Sequence[Ruling], entries: Sequence[log.Logged], settled_before: date
) -> list[tuple[EventState, list[int]]]:
    """Each event, with the documents that belong to it first."""
    by_id = {circular.id: circular for circular in circulars}
    found: list[tuple[EventState, list[int]]] = []
    validities: dict[int, Validity] = {}
    for group in sorted(groups_of(circulars, rulings), key=lambda group: group.members[0].listed):
        own = [one for one in rulings if _is_about(group, by_id.get(one.document or 0), one.day)]
        logged = [one.entry for one in entries if _is_about(group, by_id.get(one.document), one.instalment)]
        first = group.members[0]
        validity = validity_of(group, own, by_id, validities.get(first.id) if first.listed else None)
        members = [member.id for member in group.members if not member.listed]
        validities |= dict.fromkeys(members, validity)
        found.append((_settled_in_bulk(_event_of(group, validity, own, logged), settled_before), members))
    events = _with_schedules(_with_twins([event for event, _ in found]))
    return list(zip(events, (members for _, members in found), strict=True))


def _settled_in_bulk(event: EventState, before: date) -> EventState:
    """A bulk settlement covers what kapma never adjusted. It says nothing about an entry in the log."""
    if event.entries or not event.days or max(event.days) >= before:
        return event
    state = "adjusted" if event.state in OPEN else event.state
    return replace(event, summary=event.summary.model_copy(update={"state": state}), obstacles=())


def _with_twins(events: list[EventState]) -> list[EventState]:
    """Holds events that would adjust one product twice for the same kind of action on one day."""
    live = [event for event in events if event.state in (*OPEN, "adjusted")]
    slots = {event.id: _slots(event) for event in live}
    claimed = Counter(slot for own in slots.values() for slot in own)
    message = "Another event has the same action, ex-date and products. Join the two, or withdraw one."
    return [
        replace(event, obstacles=(*event.obstacles, Obstacle("twin", message)))
        if event.state in OPEN and any(claimed[slot] > 1 for slot in slots[event.id])
        else event
        for event in events
    ]


def _slots(event: EventState) -> set[tuple[date | None, str, str]]:
    terms = event.terms
    types = {action.type for action in terms.actions} - ADMINISTRATIVE
    codes = {product.code for product in terms.products if product.adjusted is not False}
    return {(terms.effective_date, kind, code) for kind in types for code in codes if terms.effective_date}


def _is_about(group: Group, circular: Circular | None, instalment: date | None) -> bool:
    """Whether a ruling or log entry is the group's. That of a listed instalment passes to its own circular."""
    if circular is None or instalment is None:
        return circular in group.members
    return any(
        one.ex_date == instalment and "special_dividend" in one.types and one.is_of_issuer(circular)
        for one in group.members
    )


def _event_of(group: Group, validity: Validity, rulings: Sequence[Ruling], entries: Sequence[LogEntry]) -> EventState:
    circulars = sorted(dict.fromkeys((*group.members, *group.revisions)), key=lambda one: one.order)
    stating = [one for one in group.members if not one.withdraws] or group.members
    first = min(stating, key=lambda one: (bool(one.notice.revision), one.order))
    # What a withdrawn event or an update in review says of itself may be next to nothing.
    lead = lead_of([one for one in validity.current if one.notice.actions and one in stating] or stating)
    terms = merged(lead, validity.current, validity.replaced)
    logged = _last_standing(entries)
    differing = _differing(group, validity)
    obstacles = list(map(Obstacle._make, validity.questions))
    state: State
    if validity.ended:
        state = validity.ended
        if logged:
            message = f"It was adjusted, and is now {state}. Reverse log entry {logged.id}."
            obstacles.append(Obstacle("reversal", message))
    elif logged:
        state = "adjusted"
        obstacles += (
            _damage(entries, circulars)
            or _since_adjusted(logged, validity)
            or _unanswered(entries, _answered_up_to(rulings))
        )
    elif settled := [ruling.seen for ruling in rulings if ruling.what == "settle"]:
        state = "adjusted"
        obstacles = _since_settled(max(settled), circulars)
    elif not validity.current:
        state = "rejected"
    else:
        obstacles += _damage((), circulars) or _doubts(validity.current)
        if obstacles:
            state = "in_review"
        elif differing:
            state = "contradicted"
            obstacles.append(_disagreement(differing))
        else:
            state = "announced"
        released = any(ruling.what == "release" for ruling in rulings)
        obstacles += _gaps(terms, first.listed and not released)
    instalment = first.ex_date if first.listed else None
    name = f"{first.key[:12]}@{instalment}" if instalment else first.key[:12]
    if validity.ended == "withdrawn" and not first.withdraws:
        differing.add("withdrawal")
    days = {one.ex_date for one in (validity.in_force or stating) if not one.withdraws or first.withdraws}
    days.add(terms.effective_date)
    if not any(days):
        # One that is postponed without a new date is still held on its old one.
        days = {one.ex_date for one in stating}
    if logged:
        days.add(logged.ex_date)
    return EventState(
        id=name,
        document=lead.id,
        instalment=instalment,
        summary=Event(id=name, documents=len(circulars), disagreements=tuple(sorted(differing)), state=state),
        terms=terms,
        circulars=tuple(circulars),
        current=tuple(validity.current),
        standings=validity.standings,
        obstacles=tuple(obstacles),
        days=frozenset(filter(None, days)),
        rulings=tuple(rulings),
        entries=tuple(entries),
    )


def _last_standing(entries: Sequence[LogEntry]) -> LogEntry | None:
    return next((entry for entry in reversed(entries) if entry.stands), None)


def _differing(group: Group, validity: Validity) -> set[str]:
    found = disagreements(one.notice for one in validity.in_force)
    if rejected := {copy_key(one) for one in group.members if one.rejected and not one.withdraws}:
        # A copy of a rejected circular is in doubt too, until someone approves it.
        found |= {"rejection" for one in validity.current if not one.decision and copy_key(one) in rejected}
    return found


def _in_words(names: set[str]) -> str:
    return ", ".join(sorted(set(map(field_in_words, names))))


def _damage(entries: Sequence[LogEntry], circulars: Sequence[Circular]) -> list[Obstacle]:
    """Names the damaged records. Their stand-ins have no amounts, so nothing else can be said of the event."""
    findings = (damage_in(entry.findings) for entry in entries if entry.stands)
    messages = [finding.message for finding in findings if finding]
    for one in circulars:
        if RECORD_DAMAGED in one.codes:
            messages.append(f"Circular {one.key[:12]} is damaged in the archive. Run `kapma ingest --reparse`.")
    return [Obstacle("damage", message) for message in messages]


def _since_adjusted(entry: LogEntry, validity: Validity) -> list[Obstacle]:
    published = Published(r_factor=entry.r_factor)
    used = entry.terms.model_copy(update={"actions": entry.request.actions, "published": published})
    if any(one.updates and one.status != "ok" for one in validity.current):
        return [Obstacle("review", "An update came after the adjustment, and waits for review.")]
    if not validity.current:
        return [Obstacle("reversal", f"Its circulars are now rejected. Reverse log entry {entry.id}.")]
    # The run itself has warned of a factor that differs from one already printed.
    known = disagreements([used, entry.terms])
    if changed := {name for one in validity.current for name in disagreements([used, one.notice])} - known:
        message = f"A circular differs from what was adjusted ({_in_words(changed)})."
        return [Obstacle("reversal", f"{message} If it is right, reverse log entry {entry.id} and run again.")]
    return []


def _answered_up_to(rulings: Sequence[Ruling]) -> int:
    return max((ruling.entry for ruling in rulings if ruling.what == "answer"), default=0)


def _unanswered(entries: Sequence[LogEntry], answered_up_to: int) -> list[Obstacle]:
    for entry in entries:
        warning = next((one for one in doubts(entry.findings) if one.code in _TO_ANSWER), None)
        if warning and entry.stands and entry.id > answered_up_to:
            advice = f"Reverse log entry {entry.id} if it is wrong, or else answer it: `kapma event answer`."
            return [Obstacle("warning", f"{warning.message} {advice}")]
    return []


def _since_settled(seen: int, circulars: Sequence[Circular]) -> list[Obstacle]:
    """Asks for a new settlement after any news, since kapma does not know which terms were used."""
    known = [one.notice for one in circulars if one.id <= seen and not one.rejected]
    later = [one for one in circulars if one.id > seen and not one.rejected]
    if not any(one.notice.revision or all(disagreements([old, one.notice]) for old in known) for one in later):
        return []
    message = "A circular with news came after it was settled. Check what was done outside kapma, then settle it again."
    return [Obstacle("settlement", message)]


def _doubts(current: Sequence[Circular]) -> list[Obstacle]:
    found = []
    for one in current:
        what = f"The {one.notice.revision}" if one.notice.revision else "A circular"
        match why_not_adjustable(one.status, one.codes):
            case "review":
                found.append(Obstacle("review", f"{what} waits for review."))
            case "procedure":
                found.append(Obstacle("procedure", f"{what} is approved, but its procedure is in doubt."))
            case "formula":
                found.append(Obstacle("formula", "The formula is in doubt, so it takes Eurex's R-factor."))
            case None if one.outdated:
                found.append(Obstacle("reparse", f"{what} was read by kapma 0.1. Run `kapma ingest --reparse`."))
    return list(dict.fromkeys(found))


def _disagreement(differing: set[str]) -> Obstacle:
    contradicted = differing - {"rejection"}
    if not contradicted:
        return Obstacle("agreement", "A copy of its circular was rejected. Approve or reject this one.")
    remedy = "Say which one holds"
    if contradicted & _MAY_BE_TWO:
        remedy += ", or separate them if both do"
    return Obstacle("agreement", f"Its circulars disagree on {_in_words(contradicted)}. {remedy}.")


def _gaps(terms: Notice, only_listed: bool) -> list[Obstacle]:
    obstacles = []
    if only_listed:
        message = "The circular for this instalment is missing. Add it, or use the listed terms."
        obstacles.append(Obstacle("circular", message))
    if not terms.effective_date:
        obstacles.append(Obstacle("ex_date", "No ex-date is stated. Add it to the circular in review."))
    if not terms.products and any(action.type not in ADMINISTRATIVE for action in terms.actions):
        obstacles.append(Obstacle("products", "No product is named. Add the codes to the circular in review."))
    return obstacles


def _with_schedules(events: list[EventState]) -> list[EventState]:
    """Gives the instalments of a schedule without listed dates one `summary.id`, and says how many have come."""
    families: list[list[EventState]] = []
    leads = {event.id: lead_of(event.current) for event in events if event.current}
    scheduled = (event for event in events if event.id in leads and leads[event.id].schedule)
    for event in sorted(scheduled, key=lambda event: (leads[event.id].day or date.max, event.id)):
        family = next((one for one in families[::-1] if of_one_schedule(leads[one[-1].id], leads[event.id])), None)
        if family:
            family.append(event)
        else:
            families.append([event])
    summaries: dict[str, Event] = {}
    for family in families:
        documents = sum(len(event.circulars) for event in family)
        shared = {"id": family[0].id, "documents": documents, "instalments": _instalments_received(family)}
        summaries |= {event.id: event.summary.model_copy(update=shared) for event in family}
    return [replace(event, summary=summaries.get(event.id, event.summary)) for event in events]


def _instalments_received(family: list[EventState]) -> str | None:
    schedules = [one.schedule for event in family for one in event.current if one.schedule and one.schedule.count]
    if not schedules:
        return None
    received = {schedule.current for schedule in schedules if schedule.current}
    if any(schedule.instalments for schedule in schedules):
        return f"no. {min(received)} of {schedules[0].count}" if received else None
    return f"{len(received)} of {schedules[0].count} received"
