"""The worksheets of an Excel 97-2003 file.

xlrd reads them, because it tells an error cell from an empty one and gives the number formats; calamine does neither.
"""

import struct
from collections.abc import Iterator
from io import StringIO
from typing import Any

import xlrd

from kapma.models.limits import UnreadableError

from .grid import Row, Uncomputed, Worksheet, cell_text, format_currency

_BEGIN, _END, _FORMULA, _CALCULATED_BY = 0x0809, 0x000A, 0x0006, 0x01C1
_WORKSHEET = b"\x10\x00"
# Zero and empty text
_PLACEHOLDERS = (bytes(8), b"\x03\0\0\0\0\0\xff\xff")
_PASSWORD = "it is protected by a password. Save a copy without one."


def worksheets(data: bytes) -> Iterator[Worksheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise UnreadableError("bad_table", _PASSWORD)
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise UnreadableError("bad_table", _PASSWORD) from error
        raise
    uncomputed = _uncomputed(book.mem[book.base : book.base + book.stream_len])
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        yield Worksheet(sheet.name, not sheet.visibility, _rows(book, sheet, uncomputed.get(index, set())))
        book.unload_sheet(index)


def _uncomputed(stream: bytes) -> dict[int, set[tuple[int, int]]]:
    """By sheet, the places of all formulas, if none has a result and Excel has not marked the file as calculated."""
    places: dict[int, set[tuple[int, int]]] = {}
    position, depth, sheet = 0, 0, -1
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        body = stream[position + 4 : position + 4 + length]
        position += 4 + length
        if kind == _CALCULATED_BY or (kind == _FORMULA and body[6:14] not in _PLACEHOLDERS):
            return {}
        if kind == _FORMULA:
            places.setdefault(sheet, set()).add(struct.unpack_from("<HH", body))
        sheet += kind == _BEGIN and depth == 0 and body[2:4] == _WORKSHEET
        depth += (kind == _BEGIN) - (kind == _END)
    return places


def _rows(book: Any, sheet: Any, uncomputed: set[tuple[int, int]]) -> Iterator[Row]:
    def text(cell: Any) -> str:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER:
                shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                return cell_text(cell.value, format_currency(shown.format_str or "") if shown else None)
            case xlrd.XL_CELL_DATE:
                return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
            case xlrd.XL_CELL_BOOLEAN:
                return cell_text(bool(cell.value))
            case xlrd.XL_CELL_ERROR:
                return cell_text(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        return cell_text(cell.value)

    for row in range(sheet.nrows):
        cells = enumerate(sheet.row(row))
        yield row + 1, [Uncomputed("=?") if (row, column) in uncomputed else text(cell) for column, cell in cells]
