"""Which circulars are about one event, and whether they agree."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from kapma.archive.store import Store
from kapma.models import Event, Notice, Schedule
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.further import share_classes

from .agreement import Claim, claims, main_types

# An update follows its original within weeks; an issuer's next event of the same type is about a year away.
_UPDATE_DAYS = 120
_NEARBY_DAYS = 14
_DAYS_BETWEEN = {"monthly": 30, "quarterly": 91, "semiannual": 182, "annual": 365, None: 182}
# The latest events of an issuer that a circular is compared with.
_LOOK_BACK = 12
_OF_ISSUER = """
SELECT id, key, decision, json_extract(coalesce(decided, parsed), '$.notice')
FROM documents JOIN results ON document = id
WHERE id IN (
    SELECT id FROM documents WHERE isin IN (SELECT value FROM json_each(?3)) UNION
    SELECT value FROM json_each(?4) UNION
    SELECT id FROM documents WHERE company_key = ?2 AND (isin IS NULL OR ?1 IS NULL)
)
"""


class _Member(NamedTuple):
    id: int
    key: str
    decision: str | None
    notice: Notice
    classes: frozenset[str]

    @property
    def day(self) -> date | None:
        return self.notice.effective_date or self.notice.issue_date

    @property
    def schedule(self) -> Schedule | None:
        return next(filter(None, (getattr(action, "schedule", None) for action in self.notice.actions)), None)

    @property
    def types(self) -> frozenset[str]:
        return main_types(self.notice)

    def place_in(self, schedule: Schedule) -> int | None:
        """Which of the listed instalments it is about: by its ex-date, else by its own word."""
        days = [instalment.ex_date for instalment in schedule.instalments]
        if (day := self.notice.effective_date) and day in days:
            return days.index(day) + 1
        return self.schedule.current if self.schedule else None


@dataclass
class _Group:
    members: list[_Member] = field(default_factory=list)

    def takes(self, member: _Member) -> bool:
        ends = (self.members[0], self.members[-1])
        # An undated page must not bridge two instalments.
        if any(_other_instalment(known, member) for known in ends):
            return False
        return any(_same_event(known, member) for known in ends)


class Events:
    """Works out each issuer's events once. An issuer with more than `most` documents gets none, to save the time."""

    def __init__(self, store: Store, most: int | None = None) -> None:
        self._store = store
        self._most = most
        self._known: dict[int, tuple[Event, list[int]]] = {}

    def of(self, document: int) -> tuple[Event, list[int]] | None:
        """The event, and the documents in it."""
        if document not in self._known:
            self._load(document)
        return self._known.get(document)

    def _load(self, document: int) -> None:
        execute = self._store.connection.execute
        isin, company = execute("SELECT isin, company_key FROM documents WHERE id = ?", (document,)).fetchone() or (
            None,
            None,
        )
        if isin is None:
            # A web notice has no ISIN, and joins the circulars of the same name if those have just one.
            isins = execute(
                "SELECT DISTINCT isin FROM documents WHERE company_key = ? AND isin NOT NULL", (company,)
            ).fetchall()
            isin = isins[0][0] if len(isins) == 1 else None
        many = "SELECT count(*) FROM (SELECT 1 FROM documents WHERE isin = ? OR company_key = ? LIMIT ?)"
        if self._most and execute(many, (isin, company, self._most + 1)).fetchone()[0] > self._most:
            return
        classes, joint = self._linked(isin)
        members = []
        for row in execute(_OF_ISSUER, (isin, company, json.dumps(sorted(classes)), json.dumps(sorted(joint)))):
            if row[3]:
                notice = Notice.model_validate_json(row[3])
                members.append(_Member(row[0], row[1], row[2], notice, frozenset(share_classes(notice))))
        for group in _groups(members):
            found = (_event(group.members), [member.id for member in group.members])
            for member in group.members:
                self._known.setdefault(member.id, found)

    def _linked(self, isin: str | None) -> tuple[set[str], set[int]]:
        """The share classes that circulars name together with this one, and those circulars."""
        sql = "SELECT id, classes FROM documents WHERE classes NOT NULL AND instr(classes, ?)"
        classes: set[str] = set()
        documents: set[int] = set()
        waiting = {isin} if isin else set()
        while waiting:
            classes.add(isin := waiting.pop())
            for document, named in self._store.connection.execute(sql, (f" {isin} ",)):
                documents.add(document)
                waiting |= set(named.split()) - classes
        return classes, documents


def _groups(members: list[_Member]) -> list[_Group]:
    groups: list[_Group] = []
    # Originals in the order of their dates, then what can only refer to one. One for several classes gathers the rest.
    for member in sorted(
        members,
        key=lambda member: (
            member.day is None,
            bool(member.notice.revision),
            member.day,
            -max(1, len(member.classes)),
            member.id,
        ),
    ):
        candidates = groups[::-1] if member.notice.revision or member.day is None else groups[: -_LOOK_BACK - 1 : -1]
        group = next((group for group in candidates[:500] if group.takes(member)), None)
        if group is None:
            groups.append(group := _Group())
        group.members.append(member)
    return groups


def _other_instalment(one: _Member, other: _Member) -> bool:
    """Listed instalments have their own amounts and ex-dates, so each is an event of its own."""
    if one.notice.effective_date and one.notice.effective_date == other.notice.effective_date:
        return False
    listed = (schedule for schedule in (one.schedule, other.schedule) if schedule and schedule.instalments)
    return any(len({one.place_in(schedule), other.place_in(schedule)} - {None}) > 1 for schedule in listed)


def _same_event(one: _Member, other: _Member) -> bool:
    if one.classes and other.classes and not one.classes & other.classes:
        return False
    if one.types and other.types and not one.types & other.types:
        # One ex-day has one R-factor, so two circulars that each change the share's value belong together.
        same_day = one.notice.effective_date and one.notice.effective_date == other.notice.effective_date
        return bool(same_day and one.types - ADMINISTRATIVE and other.types - ADMINISTRATIVE)
    if not one.day or not other.day:
        return bool(other.notice.revision) or _terms(one.notice) == _terms(other.notice)
    days = abs((other.day - one.day).days)
    first, second = one.schedule, other.schedule
    if first and second and first.current and second.current and first.current != second.current:
        period = _DAYS_BETWEEN[first.frequency]
        expected = (second.current - first.current) * period
        return days <= _NEARBY_DAYS or (
            first.count == second.count
            and abs((other.day - one.day).days - expected) < period * (1 if first.frequency else 2) * 0.7
        )
    undated = not one.notice.effective_date or not other.notice.effective_date
    # The same terms again, before the first ex-day has come: the day may have moved.
    issued = other.notice.issue_date
    again = issued and issued <= one.day and _terms(one.notice) == _terms(other.notice)
    if one.notice.revision or other.notice.revision or undated or again:
        return days <= _UPDATE_DAYS
    same_circular = one.notice.issue_date is not None and one.notice.issue_date == other.notice.issue_date
    return days <= _NEARBY_DAYS or same_circular


def _terms(notice: Notice) -> frozenset[tuple[str, object]]:
    return frozenset(
        (f"{action.type}.{name}", value)
        for action in notice.actions
        for name, value in action
        if value is not None and name not in ("type", "company", "schedule", "isin")
    )


def _values(member: _Member, event: list[Notice]) -> frozenset[Claim]:
    stated = claims(member.notice, event)
    current = member.schedule.current if member.schedule else None
    return stated | {Claim("instalment", None, current)} if current else stated


def _disagreements(valid: list[_Member]) -> set[str]:
    """Circulars are compared within an instalment, and with one whose ex-day is near enough to be the same."""
    ex_days = {
        member.schedule.current: member.notice.effective_date
        for member in valid
        if member.schedule and member.schedule.current
    }
    stated: dict[tuple[int | None, str, object], set[object]] = defaultdict(set)
    # These are the ones that bear on what the others say, and an event may have thousands of copies.
    telling = list({(member.classes, member.notice.products): member.notice for member in valid}.values())
    for member in valid:
        own = member.notice.effective_date
        near = [number for number, day in ex_days.items() if own and day and abs((own - day).days) <= _NEARBY_DAYS]
        for name, about, value in _values(member, telling):
            for instalment in (member.schedule.current if member.schedule else None, *near):
                stated[instalment, name, about].add(value)
    return {name for (_, name, _), values in stated.items() if len(values) > 1}


def _copy_key(member: _Member) -> frozenset[tuple[str, object]]:
    """Equal for copies, also where one of them lacks the ISIN."""
    return frozenset((name, value) for name, _, value in _values(member, []))


def _instalments(valid: list[_Member]) -> str | None:
    schedules = [member.schedule for member in valid if member.schedule and member.schedule.count]
    received = {schedule.current for schedule in schedules if schedule.current}
    if any(schedule.instalments for schedule in schedules):
        return f"no. {min(received)} of {schedules[0].count}" if received else None
    return f"{len(received)} of {schedules[0].count} received" if schedules else None


def _event(members: list[_Member]) -> Event:
    valid = [member for member in members if member.decision != "rejected"]
    disagreements = _disagreements(valid) if len(valid) > 1 else set()
    if len(members) > 1 and any(member.notice.revision == "withdrawal" for member in members):
        disagreements.add("withdrawal")
    elif rejected := {_copy_key(member) for member in members if member.decision == "rejected"}:
        # A copy of a rejected circular is in doubt too, until someone approves it.
        disagreements |= {"rejection" for member in valid if not member.decision and _copy_key(member) in rejected}
    return Event(
        id=min(members, key=lambda member: member.id).key[:12],
        documents=len(members),
        instalments=_instalments(valid),
        disagreements=tuple(sorted(disagreements)),
    )
