"""What the text of a series file's cell means."""

from collections.abc import Callable, Sequence

from pydantic import TypeAdapter, ValidationError

from kapma.models.choices import KINDS
from kapma.models.errors import explain
from kapma.models.evening.history import marks_in
from kapma.models.request import Decimals
from kapma.models.text.spelling import read_number, read_whole, read_yes_no, reads_two_ways
from kapma.tables.formats.decimal_marks import check_given_mark, decimal_marks, has_decimals
from kapma.tables.formats.output import Cell
from kapma.tables.formats.sheet import column_key

_DECIMAL_FIELDS = ("strike", "size", "settlement_price")
_KIND_OF = {
    **{column_key(kind) + plural: kind for kind in KINDS for plural in ("", "s")},
    **dict.fromkeys(("opt", "ostk", "call", "put", "lepo", "optionen", "stockoption"), "option"),
    **dict.fromkeys(("fut", "fstk", "stockfuture", "singlestockfuture", "ssf"), "future"),
    **dict.fromkeys(("dividendenfuture", "ssdf"), "dividend_future"),
}
_SMALLEST_SIZE, _LARGEST_SIZE = 10, 50_000
_DECIMALS: TypeAdapter[Cell] = TypeAdapter(Decimals)


def mark_of_column(texts: Sequence[Sequence[str]], field: str, index: int, columns: dict[str, int]) -> str | None:
    """The decimal mark that the file's other numbers show, if this column has one such as 1.250 that reads two ways."""
    if field not in _DECIMAL_FIELDS or not any(map(reads_two_ways, set(texts[index]))):
        return None
    columns = {**columns, field: index}
    numbers = {name: texts[columns[name]] for name in _DECIMAL_FIELDS if name in columns}
    return decimal_marks(numbers, is_likely=_is_likely)[field]


def check_mark(texts: Sequence[Sequence[str]], name: str, given: str, columns: dict[str, int], workbook: bool) -> None:
    """Raises SheetError if the file's numbers speak against the given decimal mark."""
    numbers = {field: texts[columns[field]] for field in _DECIMAL_FIELDS if field in columns}
    check_given_mark(name, given, numbers, workbook, _is_likely)


def _is_likely(field: str, text: str, mark: str) -> bool:
    if field == "size":
        return _SMALLEST_SIZE <= read_number(text, mark) <= _LARGEST_SIZE
    return has_decimals(field, text, mark)


def reader_of(field: str, decimal_mark: str | None) -> Callable[[str], Cell]:
    if field in (*_DECIMAL_FIELDS, "r_factor"):
        # What `read_number` takes is within the bounds of a series.
        return lambda text: read_number(text, decimal_mark)
    if field in ("version", "open_interest"):
        return read_whole
    if field in ("strike_decimals", "price_decimals"):
        return _decimals
    readers: dict[str, Callable[[str], Cell]] = {
        "lepo": read_yes_no,
        "flexible": read_yes_no,
        "kind": _kind,
        "history": _history,
    }
    return readers.get(field, str)


def _decimals(text: str) -> Cell:
    try:
        return _DECIMALS.validate_python(read_whole(text))
    except ValidationError as error:
        raise ValueError(explain(error)) from None


def _history(text: str) -> str:
    marks_in(text)
    return text


def _kind(text: str) -> str:
    if column_key(text) not in _KIND_OF:
        raise ValueError(f"{text!r} is not one of {', '.join(KINDS[:-1])}")
    return _KIND_OF[column_key(text)]
