"""The circulars of one issuer, with what people have ruled about them."""

import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from kapma.archive.store import EARLIER_VERSION, Store
from kapma.models import Notice, Schedule
from kapma.models.isin import is_valid
from kapma.models.names import core
from kapma.models.notice import share_classes
from kapma.models.result import ABOUT_PROCEDURE

from .agreement import main_types

Verb = Literal["withdraw", "reinstate", "replace", "join", "separate", "settle", "release", "undo"]
AMONG = "(SELECT value FROM json_each(?))"
_CIRCULARS = f"""
SELECT id, key, status, decision, parser_version, json_extract(coalesce(decided, parsed), '$.notice'),
    (SELECT json_group_array(json_extract(value, '$.code')) FROM json_each(coalesce(decided, parsed), '$.findings'))
FROM documents JOIN results ON document = id WHERE id IN {AMONG}
"""


@dataclass(frozen=True, eq=False)
class Circular:
    """`listed` marks the stand-in for an instalment that the circular lists for another day."""

    id: int
    key: str
    status: str
    decision: str | None
    notice: Notice
    codes: frozenset[str] = frozenset()
    outdated: bool = False
    listed: bool = False

    @cached_property
    def classes(self) -> frozenset[str]:
        return frozenset(share_classes(self.notice))

    @cached_property
    def types(self) -> frozenset[str]:
        return main_types(self.notice)

    @cached_property
    def schedule(self) -> Schedule | None:
        return next(filter(None, (getattr(action, "schedule", None) for action in self.notice.actions)), None)

    @cached_property
    def terms(self) -> frozenset[tuple[str, object]]:
        return frozenset(
            (f"{action.type}.{name}", value)
            for action in self.notice.actions
            for name, value in action
            if value is not None and name not in ("type", "company", "schedule", "isin")
        )

    @cached_property
    def ex_date(self) -> date | None:
        schedule = self.schedule
        if self.notice.effective_date or not schedule or not 0 < (schedule.current or 0) <= len(schedule.instalments):
            return self.notice.effective_date
        return schedule.instalments[(schedule.current or 0) - 1].ex_date

    @property
    def issued(self) -> date | None:
        return self.notice.issue_date

    @property
    def day(self) -> date | None:
        return self.ex_date or self.issued

    @property
    def withdraws(self) -> bool:
        return self.notice.revision == "withdrawal"

    @property
    def updates(self) -> bool:
        return self.notice.revision in ("update", "correction")

    @property
    def revised_by_mail(self) -> bool:
        """It is the original, and only the mail that it came with revises it."""
        return f"cover_{self.notice.revision}" in self.codes and self.notice.revision not in self.codes

    @property
    def rejected(self) -> bool:
        return self.decision == "rejected"

    @property
    def procedure_doubts(self) -> frozenset[str]:
        return self.codes & ABOUT_PROCEDURE

    @property
    def order(self) -> tuple[date, bool, str]:
        """As they were issued. Nothing in it depends on when they arrived."""
        revises = bool(self.notice.revision)
        return self.issued or (date.max if revises else self.ex_date or date.max), revises, self.key

    @cached_property
    def head(self) -> "Head":
        notice = self.notice
        codes = frozenset(code for product in notice.products for code in (product.code, product.new_code) if code)
        return Head(self.classes, " ".join(core(notice.company or "")), codes, bool(notice.revision))

    def is_of_issuer(self, other: "Circular") -> bool:
        one, two = self.head, other.head
        if one.classes and two.classes:
            same = bool(one.classes & two.classes)
        else:
            same = bool(one.company) and one.company == two.company
        return same or one.refers_to(two) or two.refers_to(one)


class Head(NamedTuple):
    """What tells whose a document is."""

    classes: frozenset[str]
    company: str
    products: frozenset[str]
    revises: bool

    @property
    def goes_by_name(self) -> bool:
        return self.revises and bool(self.company) and not any(map(is_valid, self.classes))

    def refers_to(self, other: "Head") -> bool:
        """A revision may give only a product or the first words of the name, or may be about the ISIN itself."""
        if self.revises and self.products & other.products:
            return True
        short, long = sorted((self.company, other.company), key=len)
        return bool(short) and f"{long} ".startswith(f"{short} ") and self.goes_by_name


class Ruling(NamedTuple):
    """`seen` is the last document that had arrived. Without a document it settles all that goes ex before `day`."""

    id: int
    at: str
    who: str
    what: Verb
    comment: str
    document: int | None
    other: int | None
    day: date | None
    seen: int


def rulings_where(store: Store, condition: str, *values: object) -> list[Ruling]:
    """Those in force, the oldest first."""
    sql = f"""SELECT {", ".join(Ruling._fields)} FROM rulings AS own WHERE ({condition}) AND what != 'undo'
        AND NOT EXISTS (SELECT 1 FROM rulings WHERE undoes = own.id) ORDER BY id"""
    found = map(Ruling._make, store.connection.execute(sql, values))
    return [ruling._replace(day=date.fromisoformat(str(ruling.day)) if ruling.day else None) for ruling in found]


def rulings_about(store: Store, documents: list[int]) -> list[Ruling]:
    return rulings_where(store, f"document IN {AMONG} OR other IN {AMONG}", *[json.dumps(documents)] * 2)


def circulars_of(store: Store, documents: list[int]) -> list[Circular]:
    return [
        Circular(
            number,
            key,
            status,
            decision,
            Notice.model_validate_json(notice),
            frozenset(json.loads(codes)),
            outdated=version == EARLIER_VERSION,
        )
        for number, key, status, decision, version, notice, codes in store.connection.execute(
            _CIRCULARS, (json.dumps(documents),)
        )
        if notice
    ]
