"""The worksheets of an xlsx file."""

import re
from collections.abc import Iterator
from io import BytesIO
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from kapma.models.limits import MB, UnreadableError, enforce

from .grid import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_SHEET_BYTES,
    Row,
    Uncomputed,
    Worksheet,
    cell_text,
    enforce_rows,
    format_currency,
)

# </f> or <f t="shared" si="0"/>, without a result or with a result of 0
_BARE_FORMULA = re.compile(rb"<(?:/(?:\w+:)?f>|(?:\w+:)?f\s[^<>]{0,200}/>)(?!\s*<(?:\w+:)?v>(?!0(?:\.0*)?<)[^<])")
# Libraries that cannot calculate ask Excel to do it on opening.
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false)""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
# openpyxl holds a row, and all parts but the worksheets and their strings, whole.
_MAX_ROW_BYTES = 4 * MB
_MAX_PART_BYTES = 16 * MB
_HELD_WHOLE = re.compile(r"(?:workbook\.xml|styles\.xml|\.rels|Content_Types\]\.xml|docProps/.*\.xml)$")


def worksheets(data: bytes, archive: ZipFile) -> Iterator[Worksheet]:
    from openpyxl import load_workbook

    calculated, suspect = True, False
    for entry in archive.infolist():
        if "worksheets/" in entry.filename and entry.filename.endswith(".xml"):
            suspect |= _has_bare_formulas(archive, entry.filename)
        elif _HELD_WHOLE.search(entry.filename) or entry.filename.endswith("sharedStrings.xml"):
            limit = _MAX_PART_BYTES if _HELD_WHOLE.search(entry.filename) else MAX_SHEET_BYTES
            enforce(entry.file_size, limit, f"bytes in {entry.filename}")
            part = archive.read(entry)
            _refuse_entities(part)
            calculated &= not (entry.filename.endswith("workbook.xml") and _NOT_CALCULATED.search(part))
    book = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    # openpyxl gives a cell's result or its formula, never both.
    formulas = load_workbook(BytesIO(data), read_only=True, keep_links=False) if suspect else None
    for sheet in book.worksheets:
        rows = _rows(sheet, formulas[sheet.title] if formulas else None, calculated)
        yield Worksheet(sheet.title, sheet.sheet_state == "visible", rows)


def _refuse_entities(part: bytes) -> None:
    if b"<!ENTITY" in part:
        raise UnreadableError("bad_table", "it declares XML entities, which no spreadsheet program writes.")


def _has_bare_formulas(archive: ZipFile, name: str) -> bool:
    """Whether a formula lacks its result. Enforces the limits too, far sooner than openpyxl would reach them."""
    found, rest, rows, cells = False, b"", -HEADER_WITHIN, 0
    with archive.open(name) as part:
        while chunk := part.read(MB):
            text = rest + chunk
            _refuse_entities(text)
            *whole, rest = _ROW_END.split(text)
            enforce(len(rest), _MAX_ROW_BYTES, "bytes in one row")
            rows += sum(1 for row in whole if _VALUE_END.search(row))
            enforce_rows(rows)
            cells += chunk.count(b"<c ") + chunk.count(b"<c>")
            enforce(cells, 6 * MAX_CELLS, "formatted cells")
            if not found and (b"<f" in text or b":f" in text):
                found = _BARE_FORMULA.search(text) is not None
    return found


def _rows(sheet: Any, formulas: Any, calculated: bool) -> Iterator[Row]:
    # Some programs store a wrong size, which would hide rows.
    sheet.reset_dimensions()
    if formulas:
        formulas.reset_dimensions()
    twins = formulas.iter_rows() if formulas else repeat(())
    for number, (cells, written) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
        texts = ["" if cell.value is None else _text(cell) for cell in cells]
        for index, twin in enumerate(written):
            if twin.data_type == "f" and _is_placeholder(cells[index], calculated):
                texts[index] = Uncomputed(getattr(twin.value, "text", twin.value))
        yield number, texts


def _text(cell: Any) -> str:
    return cell_text(cell.value, format_currency(cell.number_format) if cell.data_type == "n" else None)


def _is_placeholder(cell: Any, calculated: bool) -> bool:
    if calculated:
        return cell.value is None and cell.data_type != "str"
    # In a date format, 0 comes as midnight.
    return not cell.value or str(cell.value) in ("0", "00:00:00")
