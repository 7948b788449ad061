"""Label files: any part of a result. A key that is left out is not checked, and null means "must be absent"."""

import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from kapma.models import Evidence, Finding, Money, Notice, Product, Result, Schedule, Successor
from kapma.models.actions import ACTION_MODELS, Instalment, terms_of
from kapma.models.errors import NESTED_TOO_DEEPLY
from kapma.models.notice import PrintedPrice, Published
from kapma.models.text.cells import CHOICES
from kapma.models.text.decoding import decode
from kapma.models.text.label import Label, checks_something, suggestion

_PARTS: dict[str, type[BaseModel]] = {
    "notice": Notice,
    "products": Product,
    "successors": Successor,
    "findings": Finding,
    "schedule": Schedule,
    "instalments": Instalment,
    "published": Published,
    "close": PrintedPrice,
    **dict.fromkeys(("special", "regular", "amount", "price", "cash", "dividend_disadvantage"), Money),
}
_LISTS = ("products", "successors", "findings", "actions", "rulebook_clauses", "isins", "instalments")
_ANY_TERM = ["type", *(term for name in ACTION_MODELS for term in terms_of(name))]


def read_label(data: bytes) -> Label:
    """The label in a JSON file. Raises ValueError or KapmaError with the cause."""
    try:
        label: Label = json.loads(decode(data), parse_float=Decimal, object_pairs_hook=_without_repeats)
        usable = isinstance(label, dict) and checks_something({**label, "source": {}})
    except RecursionError:
        raise ValueError(NESTED_TOO_DEEPLY) from None
    if not usable:
        raise ValueError("it must be a JSON object with at least one value to check")
    return label


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if repeated := next((key for key in keys if keys.count(key) > 1), None):
        raise ValueError(f"the key {repeated!r} stands twice")
    return dict(pairs)


def mistakes(label: Label) -> list[str]:
    """Misspelt keys and values of the wrong shape, which would otherwise go unchecked."""
    return list(_mistakes(label, list(Result.model_fields), ""))


def _mistakes(part: Label, known: list[str], path: str) -> Iterator[str]:
    for key, value in part.items():
        here = f"{path}{key}"
        if key not in known:
            hint = " (it belongs under 'notice')" if key in Notice.model_fields else suggestion(key, known)
            yield f"unknown key {here!r}{hint}"
        elif value is None:
            continue
        elif key in _LISTS and not isinstance(value, list):
            yield f"{here!r} must be a list"
        elif key == "adjusted" and not isinstance(value, bool):
            yield f"{here!r} must be true, false or null"
        elif key in CHOICES and value not in CHOICES[key]:
            yield f"{here!r} cannot be {value!r}{suggestion(str(value), list(CHOICES[key]))}"
        elif key == "evidence" and isinstance(value, dict):
            for name, found in value.items():
                yield from _part_mistakes(found, list(Evidence.model_fields), f"{here}.{name}")
        elif key == "actions" or (key in _PARTS and "currency" not in known):
            for index, item in enumerate(value) if key in _LISTS else [(None, value)]:
                yield from _part_mistakes(item, _keys(key, item), here if index is None else f"{here}.{index}")


def _part_mistakes(item: object, known: list[str], path: str) -> Iterator[str]:
    if isinstance(item, dict):
        yield from _mistakes(item, known, f"{path}.")
    elif item is not None:
        yield f"{path!r} must be an object with keys such as {', '.join(known[:2])}"


def _keys(key: str, item: object) -> list[str]:
    if key != "actions":
        return list(_PARTS[key].model_fields)
    name = str(item.get("type")) if isinstance(item, dict) else ""
    return ["type", *terms_of(name)] if name in ACTION_MODELS else _ANY_TERM
