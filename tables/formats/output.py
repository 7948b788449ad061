"""Rows as CSV or xlsx. Text stays text: no cell can become a formula."""

import csv
import fnmatch
import io
import json
import os
import re
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from types import NoneType
from typing import NamedTuple

from kapma.models import KapmaError

Cell = str | int | Decimal | date | None
Record = dict[str, Cell | list[str]]

_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_HARMLESS = re.compile(r"-|[-+][0-9][0-9.,]*")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_EXCEL_CELL = 32_767
_ROWS_AT_ONCE = 500


class Table(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def as_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def guarded(text: str) -> str:
    """The text, with an apostrophe in front where a spreadsheet would otherwise run it."""
    return f"'{text}" if text.startswith(_FORMULA_START) and not _HARMLESS.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and text.startswith(_FORMULA_START, 1) else text


def records_table(name: str, header: Sequence[str], records: Iterable[Record]) -> Table:
    def cell(value: Cell | list[str]) -> Cell:
        return " ".join(value) if isinstance(value, list) else value

    return Table(name, header, [[cell(record[column]) for column in header] for record in records])


def table_bytes(tables: Sequence[Table], format: str) -> bytes:
    """As a file in `format`: xlsx, or only the first table as csv, json or jsonl."""
    if format == "xlsx":
        return xlsx_bytes(tables)
    if format == "csv":
        text = csv_text(tables[0])
        # Excel takes a file without a byte-order mark for Windows-1252.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    encode = json.JSONEncoder(ensure_ascii=False, default=as_text).encode
    lines = (encode(dict(zip(tables[0].header, row, strict=True))) for row in tables[0].rows)
    return ("\n".join(lines) + "\n" if format == "jsonl" else "[\n" + ",\n".join(lines) + "\n]\n").encode()


def csv_text(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guarded, table.header))
    rows = iter(table.rows)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        columns = list(map(_csv_column, zip(*some, strict=True)))
        lines = zip(*columns, strict=True)
        if len(columns) == 1 or any(map(_needs_quotes, map("".join, columns))):
            writer.writerows(lines)
        else:
            # The CSV writer takes several times as long.
            text.write("\n".join(map(",".join, lines)) + "\n")
    return text.getvalue()


def _needs_quotes(text: str) -> bool:
    return any(mark in text for mark in ',"\r\n')


def _csv_column(cells: Sequence[Cell]) -> list[str]:
    """A column's texts. Most columns hold one type, so that `str` does for all their cells."""
    types = set(map(type, cells)) - {NoneType}
    texts = ["" if cell is None else str(cell) for cell in cells]
    if types <= {int, Decimal} and "E" not in "".join(texts):
        return texts
    if types == {str} and {text[:1] for text in set(texts)}.isdisjoint(_FORMULA_START):
        return texts
    return [guarded(cell) if isinstance(cell, str) else as_text(cell) for cell in cells]


def xlsx_bytes(tables: Iterable[Table], text_columns: bool = False) -> bytes:
    """A workbook with a sheet for each table. With `text_columns`, Excel leaves what is typed later as it is."""
    from lxml.etree import SerialisationError

    try:
        data = _workbook(tables, text_columns)
    except (OSError, SerialisationError) as error:
        # openpyxl writes each sheet to a temporary file first.
        raise no_temporary_room("The workbook") from error
    if not _has_whole_sheets(data):
        raise no_temporary_room("The workbook")
    return data


def _has_whole_sheets(workbook: bytes) -> bool:
    """Whether each sheet has its end. lxml raises no error if only the last bytes of a file find no room."""
    end = b"</worksheet>"
    with zipfile.ZipFile(io.BytesIO(workbook)) as parts:
        for name in fnmatch.filter(parts.namelist(), "xl/worksheets/*.xml"):
            with parts.open(name) as sheet:
                sheet.seek(-len(end), io.SEEK_END)
                if sheet.read() != end:
                    return False
    return True


def no_temporary_room(what: str) -> KapmaError:
    folder = tempfile.tempdir or os.environ.get("TMPDIR") or "the system's"
    message = f"{what} cannot be written to the folder for temporary files ({folder}), which may be full."
    return KapmaError("disk_full", f"{message} Free some space there, or set TMPDIR to another folder.")


def _workbook(tables: Iterable[Table], text_columns: bool) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for table in tables:
        sheet = book.create_sheet(table.name)
        sheet.freeze_panes = "A2"
        rows = [table.header, *table.rows]
        for index in range(len(table.header)):
            column = sheet.column_dimensions[get_column_letter(index + 1)]
            column.width = min(60, 3 + max(len(as_text(row[index])) for row in rows[:200]))
            if text_columns:
                column.number_format = "@"
        for row in rows:
            cells = []
            for value in row:
                cell = WriteOnlyCell(sheet)
                cell.value = _NOT_IN_XML.sub("", value)[:_LONGEST_EXCEL_CELL] if isinstance(value, str) else value
                if isinstance(value, str):
                    cell.data_type = "s"
                elif isinstance(value, Decimal):
                    cell.number_format = ("0." + "0" * -int(value.as_tuple().exponent)).removesuffix(".")
                if row is table.header:
                    cell.font = Font(bold=True)
                cells.append(None if value is None else cell)
            sheet.append(cells)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
