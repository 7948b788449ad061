"""A series file into a request."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from pydantic import ValidationError

from kapma.models import AdjustmentRequest, Finding, Product, Series
from kapma.models.errors import explain
from kapma.models.notice import KINDS
from kapma.models.spelling import AmbiguousNumberError, read_number, read_whole, read_yes_no, reads_two_ways

from ..sheet import Sheet, SheetError, column_key, read_sheet
from .columns import HEADINGS, OUTPUT_MARKS, RESULT_COLUMNS, SPARE_HEADINGS

_FIELD_OF = {heading: name for name, headings in HEADINGS.items() for heading in headings.split()}
_SPARE_FIELD_OF = {heading: name for name, headings in SPARE_HEADINGS.items() for heading in headings.split()}
_REQUIRED = {
    "product": "a product column, such as product or Product ID",
    "size": "a contract size column, such as size or Contract Size",
}
_DECIMAL_FIELDS = ("strike", "size", "settlement_price")
_KIND_OF = {
    **{column_key(kind) + plural: kind for kind in KINDS for plural in ("", "s")},
    **dict.fromkeys(("opt", "ostk", "call", "put", "lepo", "optionen", "stockoption"), "option"),
    **dict.fromkeys(("fut", "fstk", "stockfuture", "singlestockfuture", "ssf"), "future"),
    **dict.fromkeys(("dividendenfuture", "ssdf"), "dividend_future"),
}
_SMALLEST_SIZE, _LARGEST_SIZE = 10, 50_000
_SUM_ROWS = frozenset({"TOTAL", "SUMME", "GESAMT"})
_NOTHING = frozenset({"", "-", "n/a", "N/A", "NA", "NULL", "null"})


def with_series(
    request: AdjustmentRequest, data: bytes, name: str, decimal_mark: str | None = None
) -> AdjustmentRequest:
    """The request with the file's rows and the remarks on it. Raises SheetError, which names every bad cell."""
    sheet = read_sheet(
        data,
        name,
        lambda keys: _REQUIRED.keys() <= {_FIELD_OF.get(key) for key in keys},
        "product and size columns",
        is_read=lambda key: key in _FIELD_OF or key in _SPARE_FIELD_OF,
        lacks=_lacks,
    )
    columns, extras = _columns(sheet, name)
    series = _rows(sheet, name, columns, extras, request.products, decimal_mark)
    findings = (*request.findings, *_remarks(sheet, name, columns, extras))
    return request.model_copy(update={"series": tuple(series), "findings": findings})


def _lacks(cells: list[str]) -> str | None:
    found = {field: cell for cell in cells if (field := _FIELD_OF.get(column_key(cell)))}
    missing = [what for field, what in _REQUIRED.items() if field not in found]
    if len(missing) != 1:
        return None
    return f"the header with {', '.join(found.values())} was found. Only {missing[0]}, is missing."


def _remarks(sheet: Sheet, name: str, columns: dict[str, int], extras: dict[str, int]) -> Iterator[Finding]:
    if sheet.looks_cut_off:
        message = f"{name} may be cut off: it ends in the middle of row {sheet.rows[-1][0]}."
        yield Finding(code="series_cut_off", severity="review", message=message)
    prices = [heading for heading in extras if re.search(r"price|preis|settle|kurs", heading, re.I)]
    if prices and "settlement_price" not in columns:
        message = f"The column {prices[0]} is not adjusted. If it holds settlement prices, name it settlement_price."
        yield Finding(code="price_column_unknown", severity="note", message=message)
    for index in (index for index, heading in enumerate(sheet.header) if column_key(heading) == "rfactor"):
        if earlier := next((cells[index] for _, cells in sheet.rows if cells[index]), None):
            message = (
                f"{name} was adjusted before, with R-factor {earlier}. Make sure that was another action or instalment."
            )
            yield Finding(code="adjusted_before", severity="note", message=message)


def _rows(
    sheet: Sheet,
    name: str,
    columns: dict[str, int],
    extras: dict[str, int],
    products: Sequence[Product],
    decimal_mark: str | None,
) -> list[Series]:
    readers = [
        (field, index, _reader(field, decimal_mark or _mark(sheet, columns, field))) for field, index in columns.items()
    ]
    kinds = {product.code: product.kind for product in products}
    series, problems = [], []
    for number, cells in sheet.rows:
        values: dict[str, Any] = {"extra": {heading: cells[index] for heading, index in extras.items()}}
        for field, index, read in readers:
            try:
                values[field] = None if cells[index] in _NOTHING else read(cells[index])
            except ValueError as error:
                hint = ", or give --decimal-mark" if isinstance(error, AmbiguousNumberError) else ""
                problems.append(f"row {number}, column {sheet.header[index]}: {error}{hint}")
        if len(values) > len(readers):
            try:
                series.append(_series(values, kinds))
            except _CellError as error:
                field, reason = error.args
                problems.append(
                    f"row {number}, column {sheet.header[columns[field]] if field in columns else field}: {reason}"
                )
    if problems or not series:
        raise SheetError(name, problems or ["it has no rows below the header."])
    return series


class _CellError(Exception):
    """Arguments: the field and the reason."""


def _series(values: dict[str, Any], kinds: dict[str, Any]) -> Series:
    for field in ("product", "size"):
        if values[field] is None:
            raise _CellError(field, "it is empty")
    product = values["product"].upper()
    if product not in kinds:
        # Such a row would otherwise pass as another product's, and stay unadjusted.
        words = set(re.findall(r"[A-Z0-9]+", product))
        if words & kinds.keys() or words & _SUM_ROWS or product.startswith(("#", "ERR:", "=")):
            raise _CellError("product", f"{values['product']!r} is not a product code")
    looks_like_option = values.get("strike") or values.get("call_put") not in (None, "F", "0") or values.get("lepo")
    listed = kinds.get(product, "unspecified")
    if values.get("kind") in (None, "unspecified"):
        values["kind"] = "option" if listed == "unspecified" and looks_like_option else listed
    elif values["kind"] == "future" and listed.endswith("_future"):
        values["kind"] = listed
    if values["kind"] == "option" and not values.get("strike"):
        raise _CellError("strike", "an option needs a strike above zero")
    if values["kind"] != "option" and values.get("strike"):
        raise _CellError("strike", f"{values['product']} is a {values['kind']}, which has no strike")
    try:
        return Series.model_validate(values)
    except ValidationError as error:
        field, _, reason = explain(error).partition(": ")
        raise _CellError(field, reason) from None


def _columns(sheet: Sheet, name: str) -> tuple[dict[str, int], dict[str, int]]:
    """Where kapma's fields stand, and where the user's own columns do."""
    columns: dict[str, int] = {}
    extras: dict[str, int] = {}
    keys = list(map(column_key, sheet.header))
    outdated = set(RESULT_COLUMNS) if OUTPUT_MARKS.issubset(keys) else set()
    named = set(map(_FIELD_OF.get, keys))
    for index, (heading, key) in enumerate(zip(sheet.header, keys, strict=True)):
        if (field := _FIELD_OF.get(key)) in columns:
            raise SheetError(name, [f"the columns {sheet.header[columns[field]]} and {heading} both give the {field}."])
        if not field and (spare := _SPARE_FIELD_OF.get(key)) not in named | columns.keys():
            field = spare
        if field:
            columns[field] = index
        elif key in outdated:
            outdated.remove(key)
        elif heading or any(cells[index] for _, cells in sheet.rows):
            extras[f"{heading} (column {index + 1})".strip() if heading in extras or not heading else heading] = index
    return columns, extras


def _mark(sheet: Sheet, columns: dict[str, int], field: str) -> str | None:
    """The decimal mark that the file's other numbers show, for those such as 1.250 that read two ways.

    Users mix sources, so it takes the evidence of its own column for a strike or price to be thousands, or for a size
    to be an unusual one.
    """
    if field not in _DECIMAL_FIELDS:
        return None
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


def _reader(field: str, decimal_mark: str | None) -> Callable[[str], Any]:
    """Cached, since a long file repeats few values."""
    if field in _DECIMAL_FIELDS:
        return cache(lambda text: read_number(text, decimal_mark))
    if field in ("lepo", "flexible"):
        return cache(read_yes_no)
    if field == "kind":
        return cache(_kind)
    return cache(read_whole) if field in ("version", "open_interest", "strike_decimals", "price_decimals") else str


def _kind(text: str) -> str:
    if column_key(text) not in _KIND_OF:
        raise ValueError(f"{text!r} is not one of {', '.join(KINDS[:-1])}")
    return _KIND_OF[column_key(text)]
