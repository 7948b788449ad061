"""A workbook of ECB rates as the CSV that the engine reads."""

import csv
import io

from .formats.sheet import column_key, read_sheet
from .formats.workbook import is_workbook

_DATE = {"date", "datum"}


def rates_csv(data: bytes, name: str) -> bytes:
    """A workbook's rates as CSV. CSV, and a zip of it, stay as they are."""
    if not is_workbook(data):
        return data
    sheet = read_sheet(data, name, lambda keys: bool(keys & _DATE) and len(keys - {""}) > 1, "a Date column")
    first = next(index for index, heading in enumerate(sheet.header) if column_key(heading) in _DATE)
    text = io.StringIO()
    csv.writer(text).writerows([sheet.header[first:], *(cells[first:] for _, cells in sheet.rows)])
    return text.getvalue().encode(errors="replace")
