"""Reads a table as people save it: CSV in any encoding or a workbook, any letter case, titles above the header."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from kapma.models import KapmaError
from kapma.models.limits import UnreadableError, enforce
from kapma.models.text.decoding import decode
from kapma.models.text.inputs import Input

from .grid import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_ROWS_PASSED,
    MAX_SHEET_BYTES,
    Row,
    Uncomputed,
    enforce_rows,
)
from .output import unguarded
from .workbook import is_packed, opened

_MAX_PROBLEMS_SHOWN = 20
# What some systems export under the name .xls
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head|body|style)", re.I)


class Sheet(NamedTuple):
    """A table's text. Rows carry their number as the user sees it, and are at least as wide as the header.

    Those that are `too_wide` have something beyond it, and are not among the `rows`.
    """

    header: list[str]
    rows: list[Row]
    looks_cut_off: bool = False
    too_wide: Sequence[Row] = ()


class SheetError(KapmaError):
    """A table cannot be read. The message lists the first few problems."""

    def __init__(self, name: str, problems: list[str]) -> None:
        lines = problems[:_MAX_PROBLEMS_SHOWN]
        if len(problems) > len(lines):
            lines.append(f"and {len(problems) - len(lines)} more")
        message = f"{name}: {lines[0]}" if len(lines) == 1 else "\n  ".join([f"{name}:", *lines])
        needs_mark = str(Input("decimal_mark")) in message
        super().__init__("bad_table", message, field="decimal_mark" if needs_mark else None)


def refuse_cut_off(sheet: Sheet, name: str) -> None:
    if sheet.looks_cut_off:
        message = f"it may be cut off: it ends in the middle of row {sheet.rows[-1][0]}. Complete or end that line."
        raise SheetError(name, [message])


def fields_by_heading(headings: Mapping[str, str]) -> dict[str, str]:
    """Turns each field's headings, given as words in one string, into the field of each heading."""
    return {heading: field for field, words in headings.items() for heading in words.split()}


def column_key(heading: str) -> str:
    """The heading's letters and digits. `_x000D_` is how a workbook stores a carriage return."""
    return re.sub(r"_x000d_|[\W_]", "", heading.casefold())


def read_sheet(
    data: bytes,
    name: str,
    is_header: Callable[[set[str]], bool],
    wanted: str,
    is_read: Callable[[str], bool] = lambda key: True,
    lacks: Callable[[list[str]], str | None] = lambda cells: None,
    allows_too_wide: bool = False,
) -> Sheet:
    """The table with a row whose column keys satisfy `is_header`. `wanted` describes that row for the error.

    Formulas without results are refused in the columns whose key `is_read`. `lacks` says what a near miss lacks.
    """
    misses: list[list[str]] = []

    def header_in(rows: Iterator[Row]) -> list[str] | None:
        for _, cells in islice(rows, HEADER_WITHIN):
            if is_header(set(map(column_key, cells))):
                return cells[: max(index for index, heading in enumerate(cells) if heading) + 1]
            if lacks(cells):
                misses.append(cells)
        return None

    try:
        if len(data) > MAX_SHEET_BYTES and not is_packed(data):
            enforce_rows(data.count(b"\n"))
        enforce(len(data), MAX_SHEET_BYTES, "bytes")
        if not is_packed(data):
            sheet = _from_text(decode(data), name, header_in)
        elif sheet := _from_workbook(data, name, header_in, wanted):
            _refuse_placeholders(sheet, name, is_read)
    except UnreadableError as error:
        unknown = error.code == "unknown_format"
        raise SheetError(name, ["it is neither CSV nor xlsx, xls or ods." if unknown else error.message]) from error
    if sheet is None:
        miss = lacks(max(misses, key=lambda cells: sum(map(bool, cells)))) if misses else None
        raise SheetError(name, [miss or f"no header row with {wanted} was found."])
    if sheet.too_wide and not allows_too_wide:
        raise SheetError(name, list(map(too_wide, sheet.too_wide)))
    return sheet


def too_wide(row: Row) -> str:
    return f"row {row[0]} has more cells than the header; is a decimal comma not quoted?"


def _from_text(text: str, name: str, header_in: Callable[[Iterator[Row]], list[str] | None]) -> Sheet | None:
    if _MARKUP.match(text):
        raise SheetError(name, ["it is a web page or XML, not a workbook. Open it in Excel and save it as xlsx."])
    for rows in _csv_readings(text):
        if header := header_in(rows):
            open_end = not text.rstrip(" ,;|\t").endswith(("\n", "\r"))
            return _below(header, _filled(rows, len(header)), open_end)
    return None


def _from_workbook(
    data: bytes, name: str, header_in: Callable[[Iterator[Row]], list[str] | None], wanted: str
) -> Sheet | None:
    """The one worksheet with the header. Empty and hidden ones count only if there is no other."""
    tables: dict[str, tuple[list[str], list[Row]]] = {}
    spare = None
    with opened(data) as worksheets:
        for title, visible, rows in worksheets:
            if (visible or not (tables or spare)) and (header := header_in(rows)):
                below = list(_filled(rows, len(header)))
                if visible and below:
                    tables[title] = (header, below)
                spare = spare or (header, below)
            if len(tables) > 1:
                titles = " and ".join(tables)
                raise SheetError(name, [f"the sheets {titles} each have {wanted}. Put the rows on one sheet."])
    return _below(*next(iter(tables.values()), spare)) if spare else None


def _filled(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """The rows that hold something, within the limits, and without empty cells beyond the width."""
    count = size = passed = 0
    for number, cells in rows:
        passed += len(cells)
        if number > MAX_ROWS_PASSED or passed > 20 * MAX_CELLS:
            raise UnreadableError("too_large", "it has millions of empty rows or cells. Delete them.")
        if any(cells):
            kept = cells[:width] if len(cells) > width and not any(cells[width:]) else cells
            count, size = count + 1, size + max(width, len(kept))
            if count > MAX_ROWS or size > MAX_CELLS:
                enforce_rows(count)
                enforce(size, MAX_CELLS, f"cells, in up to {MAX_ROWS:,} rows")
            yield number, kept


def _refuse_placeholders(sheet: Sheet, name: str, is_read: Callable[[str], bool]) -> None:
    read = [index for index, heading in enumerate(sheet.header) if is_read(column_key(heading))]
    places = ["the header"] if any(isinstance(heading, Uncomputed) for heading in sheet.header) else []
    places += (
        f"row {number}, column {sheet.header[index]}"
        for number, cells in sheet.rows
        for index in read
        if isinstance(cells[index], Uncomputed)
    )
    if places:
        more = f" and {len(places) - 1} more" if places[1:] else ""
        advice = "Open it in Excel and save it; in LibreOffice, press Ctrl+Shift+F9 first."
        raise SheetError(name, [f"it has formulas without results ({places[0]}{more}). {advice}"])


def _below(header: list[str], rows: Iterable[Row], open_end: bool = False) -> Sheet:
    kept, wider, width = [], [], len(header)
    cells = header
    for number, cells in rows:
        if len(cells) > width:
            wider.append((number, cells))
        elif cells != header:
            kept.append((number, cells if len(cells) == width else cells + [""] * (width - len(cells))))
    return Sheet(header, kept, open_end and len(cells) < width, wider)


def _csv_readings(text: str) -> Iterator[Iterator[Row]]:
    return (_csv_rows(text, separator) for separator in ";,\t|")


def _csv_rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t")
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if len(cells) > MAX_COLUMNS:
                enforce(len(cells), MAX_COLUMNS, "columns")
            joined = "".join(cells)
            if "\n" in joined and any(cell.count(separator) > 2 and "\n" in cell for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            yield number, [unguarded(cell.strip()) for cell in cells] if "'" in joined else list(map(str.strip, cells))
    except csv.Error as error:
        raise UnreadableError("bad_table", f"row {number or 1} cannot be read: {error}.") from error
