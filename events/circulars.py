"""The circulars of one issuer, with what people have ruled about them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from kapma.archive.store import EARLIER_VERSION, Store
from kapma.models import Notice, Schedule
from kapma.models.further import share_classes
from kapma.models.names import core
from kapma.models.result import ABOUT_PROCEDURE

from .agreement import main_types

Verb = Literal["withdraw", "reinstate", "replace", "join", "separate", "settle", "release", "undo"]
_AMONG = "(SELECT value FROM json_each(?))"
_CIRCULARS = f"""
SELECT id, key, status, decision, parser_version, json_extract(coalesce(decided, parsed), '$.notice'),
    (SELECT json_group_array(json_extract(value, '$.code')) FROM json_each(coalesce(decided, parsed), '$.findings'))
FROM documents JOIN results ON document = id WHERE id IN {_AMONG}
"""
_HEADS = "SELECT id, isin, classes, company_key, products, revises FROM documents WHERE"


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

    def is_of_issuer(self, other: "Circular") -> bool:
        if self.classes and other.classes:
            return bool(self.classes & other.classes)
        one, two = (_head(circular) for circular in (self, other))
        return (bool(one.company) and one.company == two.company) or _names(one, two) or _names(two, one)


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


class _Head(NamedTuple):
    """What tells whose a document is. A `loose` one revises something and gives no ISIN."""

    classes: frozenset[str]
    company: str
    products: frozenset[str]
    loose: bool


def _head(circular: Circular) -> _Head:
    notice = circular.notice
    codes = frozenset(code for product in notice.products for code in (product.code, product.new_code) if code)
    loose = bool(notice.revision) and not circular.classes
    return _Head(circular.classes, " ".join(core(notice.company or "")), codes, loose)


def _names(loose: _Head, other: _Head) -> bool:
    """A withdrawal by mail may give only a product, or the first words of the name."""
    short, long = sorted((loose.company, other.company), key=len)
    return loose.loose and (
        bool(loose.products & other.products) or (bool(short) and f"{long} ".startswith(f"{short} "))
    )


def rulings_where(store: Store, condition: str, *values: object) -> list[Ruling]:
    """Those in force, the oldest first."""
    sql = f"""SELECT {", ".join(Ruling._fields)} FROM rulings AS own WHERE ({condition}) AND what != 'undo'
        AND NOT EXISTS (SELECT 1 FROM rulings WHERE undoes = own.id) ORDER BY id"""
    found = map(Ruling._make, store.connection.execute(sql, values))
    return [ruling._replace(day=date.fromisoformat(str(ruling.day)) if ruling.day else None) for ruling in found]


def rulings_about(store: Store, documents: list[int]) -> list[Ruling]:
    return rulings_where(store, f"document IN {_AMONG} OR other IN {_AMONG}", *[json.dumps(documents)] * 2)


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


class Issuers:
    """Finds the documents that may be about the same events as a given one. Each of them leads to the same set."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def _heads(self, condition: str, *values: object) -> dict[int, _Head]:
        found = {}
        for number, isin, classes, company, products, revises in self._store.connection.execute(
            f"{_HEADS} {condition}", values
        ):
            named = frozenset((classes or isin or "").split())
            found[number] = _Head(named, company or "", frozenset(products.split()), bool(revises) and not named)
        return found

    @cached_property
    def _loose(self) -> dict[int, _Head]:
        return {number: head for number, head in self._heads("revises NOT NULL").items() if head.loose}

    def around(self, document: int, most: int | None = None) -> list[int] | None:
        """None if they are more than `most`."""
        found: dict[int, _Head] = {}
        asked: set[tuple[object, ...]] = set()
        fresh = self._heads("id = ?", document)
        while fresh:
            found |= fresh
            if most and len(found) > most:
                return None
            linked: dict[int, _Head] = {}
            for head in set(fresh.values()):
                linked |= {number: loose for number, loose in self._loose.items() if _names(loose, head)}
                for query in set(self._queries(head)) - asked:
                    asked.add(query)
                    linked |= self._heads(f"{query[0]} LIMIT {most + 1 if most else -1}", *query[1:])
            ruled = {number for one in rulings_about(self._store, list(fresh)) for number in (one.document, one.other)}
            if ruled := ruled - {None, *found}:
                linked |= self._heads(f"id IN {_AMONG}", json.dumps(list(ruled)))
            fresh = {number: head for number, head in linked.items() if number not in found}
        return sorted(found)

    @staticmethod
    def _queries(head: _Head) -> Iterator[tuple[object, ...]]:
        for isin in head.classes:
            yield "isin = ?", isin
            yield "classes NOT NULL AND instr(classes, ?)", f" {isin} "
        if head.company:
            yield f"company_key = ?{' AND isin IS NULL' * bool(head.classes)}", head.company
        if head.loose:
            yield from (("instr(products, ?)", f" {code} ") for code in head.products)
        if head.loose and head.company:
            yield (
                "company_key != '' AND 1 IN (instr(company_key, ?1), instr(?1, company_key || ' '))",
                f"{head.company} ",
            )
