"""A series file into a request."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import repeat
from operator import itemgetter
from typing import Any, NamedTuple

from kapma.models import AdjustmentRequest, Finding, Product, Series
from kapma.models.evening.history import EventMark, extended
from kapma.models.text.spelling import reads_two_ways
from kapma.tables.formats.decimal_marks import with_remedy
from kapma.tables.formats.output import Cell
from kapma.tables.formats.sheet import Sheet, SheetError, column_key, fields_by_heading, read_sheet
from kapma.tables.formats.workbook import is_packed

from .cells import check_mark, mark_of_column, reader_of
from .columns import HEADINGS, NO_CODE, NOTHING, OLD_FIELDS, OUTPUT_MARKS, RESULT_COLUMNS, SPARE_HEADINGS

_FIELD_OF = fields_by_heading(HEADINGS)
_SPARE_FIELD_OF = fields_by_heading(SPARE_HEADINGS)
_REQUIRED = {
    "product": "a product column, such as product or Product ID",
    "size": "a contract size column, such as size or Contract Size",
}
# The second sheet of a run's workbook
_POSITIONS = frozenset({"contracts", "newproduct", "newsize"})
_SUM_ROWS = frozenset({"TOTAL", "SUMME", "GESAMT"})
# V, Ver., Vrs or VersID, but not Conversion or Universe
_LIKE_VERSION = re.compile(r"(?<![a-z])(?:v|ver|vn|vno|vnr|vrs|vsn)(?![a-z])|(?<!con)(?<!uni)vers|vrsn", re.I)
# The cells are checked as they are read, and copying a model takes about half the time of validating one.
_BLANK_ROW = Series(product="?", kind="unspecified", size=Decimal(1))


class Columns(NamedTuple):
    """A series file with every cell read. `outcomes` are the result columns of an earlier output, by key."""

    name: str
    numbers: list[int]
    headings: dict[str, str]
    values: dict[str, list[Cell]]
    extras: dict[str, list[str]]
    outcomes: dict[str, list[str]]
    findings: tuple[Finding, ...]
    unread: list[tuple[int, str, bool]]
    """The place, the problem, and whether it is a number that reads two ways."""


def with_series(
    request: AdjustmentRequest, data: bytes, name: str, decimal_mark: str | None = None
) -> AdjustmentRequest:
    """The request with the file's rows and the remarks on it. Raises SheetError, which names every bad cell."""
    read = read_columns(data, name, decimal_mark)
    series = series_at(read, range(len(read.numbers)), request.products)
    return request.model_copy(update={"series": series, "findings": (*request.findings, *read.findings)})


def read_columns(data: bytes, name: str, decimal_mark: str | None) -> Columns:
    """Cells that cannot be read keep their text, and `series_at` reports them."""
    sheet = read_sheet(
        data,
        name,
        lambda keys: _REQUIRED.keys() <= {_FIELD_OF.get(key) for key in keys} and not _POSITIONS.issubset(keys),
        "product and size columns",
        is_read=lambda key: key in _FIELD_OF or key in _SPARE_FIELD_OF,
        lacks=_lacks,
    )
    columns, extras, outcomes = _columns(sheet, name)
    if not sheet.rows:
        raise SheetError(name, ["it has no rows below the header."])
    unread: list[tuple[int, str, bool]] = []

    texts = list(zip(*(cells for _, cells in sheet.rows), strict=True))

    if decimal_mark:
        check_mark(texts, name, decimal_mark, columns, is_packed(data))

    def column(field: str, index: int) -> list[Cell]:
        """Each distinct text is read once, since a long file repeats few."""
        own, faults = texts[index], {}
        read, known = reader_of(field, decimal_mark or mark_of_column(texts, field, index, columns)), {}
        for text in set(own) - NOTHING:
            try:
                known[text] = read(text)
            except ValueError as error:
                known[text] = text
                faults[text] = with_remedy(error)
        for place, text in enumerate(own) if faults else ():
            if text in faults:
                problem = f"row {sheet.rows[place][0]}, column {sheet.header[index]}: {faults[text]}"
                unread.append((place, problem, reads_two_ways(text)))
        return list(map(known.get, own))

    values = {field: column(field, index) for field, index in columns.items()}
    if outcomes:
        histories = values.get("history") or [None] * len(sheet.rows)
        if any(cells[outcomes["rfactor"]] and not own for (_, cells), own in zip(sheet.rows, histories, strict=True)):
            old = [column(field, outcomes[column_key(f"old_{field}")]) for field in OLD_FIELDS]
            factors = column("r_factor", outcomes["rfactor"])
            values["history"] = list(map(_history_from, histories, factors, *old))
    return Columns(
        name,
        [number for number, _ in sheet.rows],
        {field: sheet.header[index] for field, index in columns.items()},
        values,
        {heading: list(texts[index]) for heading, index in extras.items()},
        {key: list(texts[index]) for key, index in outcomes.items() if key not in OUTPUT_MARKS or key == "rfactor"},
        tuple(_remarks(sheet, name, columns, extras)),
        unread,
    )


def _history_from(history: Any, factor: Any, *old: Any) -> Any:
    """An output of an earlier kapma has no history, only the last R-factor and the values before it."""
    readable = isinstance(factor, Decimal) and not any(isinstance(value, str) for value in old)
    if history or not (readable and old[1]):
        return history or None
    return extended(None, str(EventMark(None, frozenset(), None, factor)), *old)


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
    if heading := _unread_version(sheet, columns, extras):
        message = (
            f"The options in {name} have no version, so they are taken as version 0. "
            f"If the column {' '.join(heading.split())} holds it, name that column version."
        )
        yield Finding(code="version_column_unknown", severity="review", message=message)
    for index in (index for heading, index in extras.items() if column_key(heading) == "rfactor"):
        if earlier := next((cells[index] for _, cells in sheet.rows if cells[index]), None):
            message = (
                f"{name} was adjusted before, with R-factor {earlier}. Make sure that was another action or instalment."
            )
            yield Finding(code="adjusted_before", severity="note", message=message)


def _unread_version(sheet: Sheet, columns: dict[str, int], extras: dict[str, int]) -> str | None:
    """The heading of a user's column that may hold the options' versions, if they have none."""
    headings = list(filter(_LIKE_VERSION.search, extras))
    if not headings or "strike" not in columns:
        return None
    options = [cells for _, cells in sheet.rows if cells[columns["strike"]] not in NOTHING]
    if "version" in columns and any(cells[columns["version"]] not in NOTHING for cells in options):
        return None
    for heading in headings:
        texts = {cells[extras[heading]] for cells in options} - NOTHING
        if texts and all(re.fullmatch(r"[Vv]?[0-9]{1,3}(?:[.,]0+)?", text) for text in texts):
            return heading
    return None


def series_at(read: Columns, places: Sequence[int], products: Sequence[Product]) -> tuple[Series, ...]:
    """Raises SheetError, which names every bad cell in these rows."""
    kinds = {product.code: product.kind for product in products}
    asked = set(places) if read.unread else set()
    problems = [(place, problem) for place, problem, _ in read.unread if place in asked]
    series, unread = [], {place for place, _ in problems}
    readable = [place for place in places if place not in unread]

    def rows(columns: Mapping[str, Sequence[Cell]]) -> Iterator[dict[str, Any]]:
        if not columns:
            return ({} for _ in readable)
        picked = [[column[place] for place in readable] for column in columns.values()]
        return map(dict, map(zip, repeat(tuple(columns)), zip(*picked, strict=True)))

    own = {field: cells for field, cells in read.values.items() if field in Series.model_fields}
    for place, values, extra in zip(readable, rows(own), rows(read.extras), strict=True):
        values["extra"] = extra
        try:
            series.append(_series(values, kinds))
        except _CellError as error:
            field, reason = error.args
            problems.append((place, f"row {read.numbers[place]}, column {read.headings.get(field, field)}: {reason}"))
    if problems:
        raise SheetError(read.name, [problem for _, problem in sorted(problems, key=itemgetter(0))])
    return tuple(series)


def words_in(product: str) -> set[str]:
    return set(re.findall(r"[A-Z0-9]+", product))


class _CellError(Exception):
    """Arguments: the field and the reason."""


def _series(values: dict[str, Any], kinds: dict[str, Any]) -> Series:
    for field in ("product", "size"):
        if values[field] is None:
            raise _CellError(field, "it is empty")
    product = values["product"].upper()
    if product not in kinds:
        # Such a row would otherwise pass as another product's, and stay unadjusted.
        words = words_in(product)
        if words & kinds.keys() or words & _SUM_ROWS or product.startswith(NO_CODE):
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
    # `reader_of` has checked the other bounds, once for each distinct text.
    if not values["size"]:
        raise _CellError("size", "it must be greater than 0")
    return _BLANK_ROW.model_copy(update=values)


def _columns(sheet: Sheet, name: str) -> tuple[dict[str, int], dict[str, int], dict[str, int]]:
    """Where kapma's fields stand, the user's own columns, and the results of an earlier adjustment."""
    outcomes: dict[str, int] = {}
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
        # Users may have a column of that name themselves.
        if key == "history" and any(cells[index].startswith("ex=") for _, cells in sheet.rows):
            field = key
        if field:
            columns[field] = index
        elif key in outdated:
            outdated.remove(key)
            outcomes[key] = index
        elif heading or any(cells[index] for _, cells in sheet.rows):
            extras[f"{heading} (column {index + 1})".strip() if heading in extras or not heading else heading] = index
    return columns, extras, outcomes
