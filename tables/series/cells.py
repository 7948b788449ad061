"""What the text of a series file's cell means."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from kapma.models.base import NonNegative
from kapma.models.choices import KINDS
from kapma.models.errors import explain
from kapma.models.evening.history import marks_in
from kapma.models.request import Decimals
from kapma.models.text.spelling import read_number, read_whole, read_yes_no, reads_two_ways
from kapma.tables.formats.output import Cell
from kapma.tables.formats.sheet import Sheet, column_key

_DECIMAL_FIELDS = ("strike", "size", "settlement_price")
_KIND_OF = {
    **{column_key(kind) + plural: kind for kind in KINDS for plural in ("", "s")},
    **dict.fromkeys(("opt", "ostk", "call", "put", "lepo", "optionen", "stockoption"), "option"),
    **dict.fromkeys(("fut", "fstk", "stockfuture", "singlestockfuture", "ssf"), "future"),
    **dict.fromkeys(("dividendenfuture", "ssdf"), "dividend_future"),
}
_SMALLEST_SIZE, _LARGEST_SIZE = 10, 50_000
# A shorter number is within the models' bounds.
_SHORT = 16


def mark_of_column(sheet: Sheet, field: str, index: int, columns: dict[str, int]) -> str | None:
    """The decimal mark that the file's other numbers show, for those such as 1.250 that read two ways.

    Users mix sources, so it takes the evidence of its own column for a strike or price to be thousands, or for a size
    to be an unusual one.
    """
    if field not in _DECIMAL_FIELDS:
        return None
    columns = {**columns, field: index}
    doubtful = set(filter(reads_two_ways, {cells[columns[field]] for _, cells in sheet.rows}))
    if not doubtful:
        return None
    shown = {
        name: _marks_shown({cells[columns[name]] for _, cells in sheet.rows})
        for name in _DECIMAL_FIELDS
        if name in columns
    }
    everywhere = set().union(*shown.values())
    if len(everywhere) != 1:
        return None
    mark = everywhere.pop()
    if field == "size":
        likely = all(_SMALLEST_SIZE <= read_number(text, mark) <= _LARGEST_SIZE for text in doubtful)
    else:
        likely = all(text[-4] == mark for text in doubtful)
    return mark if shown[field] or likely else None


def _marks_shown(texts: set[str]) -> set[str]:
    last_marks = (text[max(text.rfind("."), text.rfind(","))] for text in texts if not reads_two_ways(text) and text)
    return {mark for mark in last_marks if mark in ".,"}


def reader_of(field: str, decimal_mark: str | None) -> Callable[[str], Cell]:
    if field in (*_DECIMAL_FIELDS, "r_factor"):
        return lambda text: _bounded(read_number(text, decimal_mark), text)
    if field in ("version", "open_interest"):
        return read_whole
    if field in ("strike_decimals", "price_decimals"):
        return lambda text: _checked(Decimals, read_whole(text))
    readers: dict[str, Callable[[str], Cell]] = {
        "lepo": read_yes_no,
        "flexible": read_yes_no,
        "kind": _kind,
        "history": _history,
    }
    return readers.get(field, str)


def _bounded(number: Decimal, text: str) -> Cell:
    return number if len(text) < _SHORT else _checked(NonNegative, number)


@cache
def _adapter(kind: Any) -> TypeAdapter[Cell]:
    return TypeAdapter(kind)


def _checked(kind: object, value: Cell) -> Cell:
    try:
        _adapter(kind).validate_python(value)
    except ValidationError as error:
        raise ValueError(explain(error)) from None
    return value


def _history(text: str) -> str:
    marks_in(text)
    return text


def _kind(text: str) -> str:
    if column_key(text) not in _KIND_OF:
        raise ValueError(f"{text!r} is not one of {', '.join(KINDS[:-1])}")
    return _KIND_OF[column_key(text)]
