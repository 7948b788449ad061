"""A notice's values as the text of a spreadsheet cell or a form field, and back."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from kapma.models.actions import ACTION_MODELS, Instalment, Schedule
from kapma.models.choices import KINDS, Frequency, Language, Method, Revision
from kapma.models.money import Money
from kapma.models.notice import PrintedPrice, Successor
from kapma.models.result import Status

from .product_terms import Assigned
from .spelling import read_money, read_number, read_sheet_date, read_whole, read_yes_no, write_money, write_number

CHOICES: dict[str, tuple[str, ...]] = {
    "status": get_args(Status),
    "language": get_args(Language),
    "method": get_args(Method),
    "revision": get_args(Revision),
    "frequency": get_args(Frequency),
    "type": tuple(ACTION_MODELS),
    "kind": KINDS,
}
_CLAUSE = re.compile(r"([0-9]{1,2}(?:\.[0-9]{1,2}){1,4})\.?(?: ?\(([0-9]{1,2})\))?")


def write_cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Money():
            return write_money(value)
        case Decimal():
            return write_number(value)
        case date():
            return value.isoformat()
        case Successor():
            return f"{value.kind} {value.size} {value.code or ''}".strip()
        case Schedule():
            return f"{value.current or '?'} of {value.count or '?'} {value.frequency or ''}".strip()
        case PrintedPrice():
            return f"{value.currency or ''} {write_number(value.amount)}".strip()
        case Instalment():
            return " / ".join(write_cell(part) or "-" for _, part in value)
        case Assigned():
            return str(value)
        case [Instalment(), *_]:
            return "; ".join(map(write_cell, value))
        case tuple() | list():
            return ", ".join(map(write_cell, value))
    return str(value)


def read_cell(field: str, text: str) -> Any:
    """The value of the named field. Raises ValueError with the reason."""
    text = " ".join(text.split())
    if field in CHOICES:
        return _choice(text, CHOICES[field])
    return _READERS.get(field, str)(text)


def _choice(text: str, allowed: Iterable[str]) -> str:
    chosen = re.sub(r"[ -]+", "_", text.strip().lower())
    if chosen not in allowed:
        raise ValueError(f"{text!r} is not one of {', '.join(allowed)}")
    return chosen


def _codes(text: str) -> list[str]:
    codes = re.findall(r"[^\s,;/]+", text.upper())
    for code in codes:
        if not re.fullmatch(r"[A-Z0-9]{2,5}", code):
            raise ValueError(f"{code!r} is not a product code")
    return codes


def _clauses(text: str) -> list[str]:
    if _CLAUSE.sub("", text).strip(" ,;"):
        raise ValueError(f"{text!r} is not a list of clauses such as 1.6.7 (2), 2.6.10.1 (2)")
    return [f"{number} ({paragraph})" if paragraph else number for number, paragraph in _CLAUSE.findall(text)]


def _successors(text: str) -> list[dict[str, object]]:
    successors = []
    for item in re.split(r"[,;] ?(?=[^\W\d])", text):
        parts = re.fullmatch(r"([^\d]+) ([0-9.,']+)(?: (\w+))?", item.strip())
        if not parts:
            raise ValueError(f"{item!r} is not a successor such as 'future 100' or 'future 100 ABCG'")
        code = _codes(parts[3])[0] if parts[3] else None
        successors.append({"kind": _choice(parts[1], KINDS), "size": read_whole(parts[2]), "code": code})
    return successors


def _schedule(text: str) -> dict[str, object]:
    parts = re.fullmatch(r"([0-9]+|\?) ?(?:of|von|/) ?([0-9]+|\?),?(?: (\w+))?", text.lower())
    if not parts:
        raise ValueError(f"{text!r} is not a schedule such as '1 of 4 quarterly'")
    current, count = (None if part == "?" else int(part) for part in (parts[1], parts[2]))
    return {"count": count, "frequency": parts[3] and _choice(parts[3], CHOICES["frequency"]), "current": current}


def _isin(text: str) -> str:
    return text.replace(" ", "").upper()


def _isins(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"[^\s,;/]+", text.upper())))


def _assigned(text: str, value: str, example: str) -> list[Assigned]:
    pairs: dict[str, str] = {}
    for item in filter(str.strip, re.split(r"[,;]", text)):
        parts = re.fullmatch(rf"([A-Z0-9]{{2,5}})[ :=>→-]+({value})", item.strip().upper())
        if not parts:
            raise ValueError(f"{item.strip()!r} is not of the form {example!r}")
        if pairs.setdefault(parts[1], parts[2]) != parts[2]:
            raise ValueError(f"{parts[1]} is given twice")
    return list(map(Assigned._make, pairs.items()))


def _price(text: str) -> dict[str, object]:
    """A printed price. Eurex does not always print the currency."""
    if re.fullmatch(r"[0-9.,'’ ]+", text):
        return {"amount": read_number(text), "currency": None}
    return read_money(text).model_dump()


def _instalments(text: str) -> list[dict[str, object]]:
    instalments = []
    for item in filter(str.strip, text.split(";")):
        parts = [part.strip() for part in item.split("/", 2)]
        if len(parts) != len(Instalment.model_fields):
            raise ValueError(f"{item.strip()!r} is not an instalment such as 'USD 0.50 / USD 0.20 / 2022-11-11'")
        terms = zip(Instalment.model_fields, parts, strict=True)
        instalments.append({term: None if part in ("", "-", "–") else read_cell(term, part) for term, part in terms})
    return instalments


_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(
        ("special", "regular", "amount", "price", "cash", "dividend_disadvantage"),
        lambda text: read_money(text).model_dump(),
    ),
    **dict.fromkeys(("shares_before", "shares_after", "held", "new", "r_factor"), read_number),
    **dict.fromkeys(("issue_date", "effective_date", "regular_ex_date", "ex_date"), read_sheet_date),
    **dict.fromkeys(("isin", "new_isin", "other_isin"), _isin),
    **dict.fromkeys(KINDS, _codes),
    "rulebook_clauses": _clauses,
    "successors": _successors,
    "schedule": _schedule,
    "instalments": _instalments,
    "isins": _isins,
    "close": _price,
    "not_adjusted": _codes,
    "product_isins": lambda text: _assigned(text, "[A-Z0-9]{6,}", "ABC: DE0007664039"),
    "new_codes": lambda text: _assigned(text, "[A-Z0-9]{2,5}", "ABC: ABCB"),
    "converts_currency": read_yes_no,
}
