"""Results against labels, field by field."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, Literal, NamedTuple

from kapma.models import Result
from kapma.models.text.label import Label
from kapma.models.text.spelling import read_date

Outcome = Literal["right", "wrong", "missed"]
_NUMERIC = frozenset({"amount", "shares_before", "shares_after", "held", "new", "size", "count", "current", "r_factor"})
_ITEMISED = frozenset({"products", "successors", "actions", "rulebook_clauses"})


class Comparison(NamedTuple):
    """One value of a label against the result. `missed`: the result has none. `path` leads to its evidence."""

    field: str
    outcome: Outcome
    expected: Any
    found: Any
    path: str


class Difference(NamedTuple):
    source: str
    status: str
    field: str
    outcome: Outcome
    expected: str
    found: str
    page: int | None
    quote: str


@dataclass
class Score:
    documents: int = 0
    fully_right: int = 0
    wrong_under_ok: int = 0
    """Values that are wrong or missing in a result that called itself ok."""
    fields: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    differences: list[Difference] = field(default_factory=list)
    problems: list[tuple[str, str]] = field(default_factory=list)
    """Files that could not be scored, and why."""

    @property
    def ok(self) -> bool:
        return not self.differences and not self.problems

    def add(self, result: Result, label: Label) -> None:
        comparisons = list(compare(result, label))
        faults = [item for item in comparisons if item.outcome != "right"]
        self.documents += 1
        self.fully_right += not faults
        self.wrong_under_ok += len(faults) if result.status == "ok" else 0
        for item in comparisons:
            self.fields[item.field][item.outcome] += 1
        for item in faults:
            evidence = result.evidence_for(item.path)
            if evidence:
                page, quote = evidence.page, evidence.quote
            else:
                page, quote = None, result.cause.message if result.cause else ""
            shown = (_shown(item.expected), _shown(item.found))
            self.differences.append(
                Difference(result.source, result.status, item.field, item.outcome, *shown, page, quote)
            )


def compare(result: Result, label: Label) -> Iterator[Comparison]:
    found = result.model_dump(mode="json")
    for key, expected in label.items():
        if key == "notice" and isinstance(expected, dict):
            for name, value in expected.items():
                yield from _compare_field(name, value, (found["notice"] or {}).get(name))
        elif key != "source":
            # Files get moved and renamed, so a label's source is not held against the result.
            yield _compare_value(key, expected, found.get(key), key)


def _compare_field(name: str, expected: Any, found: Any) -> Iterator[Comparison]:
    if name == "published" and expected and isinstance(expected, dict):
        for figure, value in expected.items():
            yield _compare_value(f"{name}.{figure}", value, (found or {}).get(figure), f"{name}.{figure}")
        return
    if name not in _ITEMISED or not (expected or found):
        yield _compare_value(name, expected, found, name)
        return
    pairs, missed, extra = _pair(expected or [], found or [], name)
    for wanted, index in pairs:
        if name == "actions":
            for term, value in wanted.items():
                yield _compare_value(f"actions.{term}", value, found[index].get(term), f"actions.{index}.{term}")
        else:
            yield _compare_value(name, wanted, found[index], f"{name}.{index}")
    yield from (Comparison(name, "missed", wanted, None, name) for wanted in missed)
    yield from (Comparison(name, "wrong", None, found[index], f"{name}.{index}") for index in extra)


def _pair(expected: list[Any], found: list[Any], name: str) -> tuple[list[tuple[Any, int]], list[Any], list[int]]:
    """Pairs items in any order: as many equal ones as can be, then the nearest of one type, code or kind."""
    fits = [[index for index, item in enumerate(found) if _equal(wanted, item, name)] for wanted in expected]
    owners: dict[int, int] = {}

    def place(wanted: int, tried: set[int]) -> bool:
        # A label that says little must give way to one that fits only this item.
        for index in sorted(fits[wanted], key=lambda index: index in owners):
            if index not in tried:
                tried.add(index)
                if index not in owners or place(owners[index], tried):
                    owners[index] = wanted
                    return True
        return False

    by_detail = sorted(range(len(expected)), key=lambda at: -len(expected[at]) if isinstance(expected[at], dict) else 0)
    waiting = [wanted for wanted in by_detail if not place(wanted, set())]
    near = [(-_likeness(expected[wanted], item), wanted, at) for wanted in waiting for at, item in enumerate(found)]
    for likeness, wanted, index in sorted(near):
        if likeness and wanted in waiting and index not in owners:
            owners[index] = wanted
            waiting.remove(wanted)
    return (
        [(expected[wanted], index) for index, wanted in owners.items()],
        [expected[wanted] for wanted in waiting],
        [index for index in range(len(found)) if index not in owners],
    )


def _likeness(wanted: Any, found: Any) -> int:
    """How alike two items are; zero for different things. What names an item outweighs its other values."""
    if not isinstance(wanted, dict) or not isinstance(found, dict):
        return 0
    same = {key for key, value in wanted.items() if _equal(value, found.get(key), key)}
    stated = {key for key in same if wanted[key]}
    related = wanted.get("type", found["type"]) == found["type"] if "type" in found else stated & {"code", "kind"}
    return 1 + len(same) + 10 * len(stated & {"code", "isin", "company"}) if related else 0


def _compare_value(name: str, expected: Any, found: Any, path: str) -> Comparison:
    if _equal(expected, found, name.rpartition(".")[2]):
        return Comparison(name, "right", expected, found, path)
    return Comparison(name, "missed" if found is None else "wrong", expected, found, path)


def _equal(expected: Any, found: Any, key: str) -> bool:
    if isinstance(expected, dict):
        # A part that is absent has none of its values, which may be all that the label asks.
        found = {} if found is None and expected else found
        return isinstance(found, dict) and all(_equal(value, found.get(name), name) for name, value in expected.items())
    if isinstance(expected, list) or isinstance(found, list):
        if not isinstance(expected or [], list) or not isinstance(found or [], list):
            return False
        if key == "instalments":
            expected, found = expected or [], found or []
            return len(expected) == len(found) and all(map(_equal, expected, found, [key] * len(found)))
        pairs, missed, extra = _pair(expected or [], found or [], key)
        return not missed and not extra and all(_equal(wanted, found[index], key) for wanted, index in pairs)
    if key in _NUMERIC and expected is not None and found is not None:
        try:
            return Decimal(str(expected)) == Decimal(str(found))
        except InvalidOperation:
            return False
    if key == "adjusted" and expected is True:
        return found is not False
    if isinstance(expected, str):
        expected = " ".join(unicodedata.normalize("NFC", expected).split())
        if key.endswith("_date"):
            with suppress(ValueError):
                expected = read_date(expected).isoformat()
    return bool(expected == found or (key == "currency" and (expected, found) == ("GBX", "GBp")))


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        if isinstance(value.get("adjusted"), bool):
            value = {**value, "adjusted": "adjusted" if value["adjusted"] else "not adjusted"}
        parts = [value.get("currency"), value.get("amount")] if "currency" in value else value.values()
        return " ".join(_shown(part) for part in parts if part not in (None, []))
    if isinstance(value, list):
        return ", ".join(map(_shown, value)) or "none"
    return "none" if value is None else str(value)
