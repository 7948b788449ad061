"""What every reader of a sheet gives, and how much of it kapma accepts."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time
from decimal import Decimal
from typing import NamedTuple

from kapma.models.limits import MAX_MEMBERS, MB, UnreadableError, enforce
from kapma.models.text.spelling import read_currency, write_number

# A real book has 100,000 rows. At these limits an adjustment still fits into 2 GB.
MAX_ROWS = 200_000
MAX_CELLS = 3_000_000
MAX_SHEET_BYTES = 64 * MB
MAX_UNPACKED_BYTES = 400 * MB
# Excel's own grid is 16,384 by 1,048,576. Empty rows cost only time.
MAX_COLUMNS = 16_384
MAX_ROWS_PASSED = 4_000_000
HEADER_WITHIN = 50

Row = tuple[int, list[str]]

# [$€-407], "EUR", \C\H\F or a bare sign; other brackets hold colours and conditions, and _x and *x are padding.
_FORMAT_TEXT = re.compile(r'\[\$([^\]]*)\]|\[[^\]]*\]|[_*].|"([^"]*)"|((?:\\.)+|[€£]|\b[A-Z]{2}[A-Zp]\b)')
_US_DOLLAR = "$-409"


class Worksheet(NamedTuple):
    title: str
    visible: bool
    rows: Iterator[Row]


class Uncomputed(str):
    """A formula that no program has worked out. The text is the formula, not the placeholder stored for it."""


class Priced(str):
    """A number whose cell format shows a currency."""

    currency: str


def enforce_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise UnreadableError("too_large", f"It exceeds the limit of {MAX_ROWS:,} rows. Split it by product.")


def enforce_packing(archive: zipfile.ZipFile) -> None:
    entries = archive.infolist()
    enforce(len(entries), MAX_MEMBERS, "parts")
    enforce(sum(entry.file_size for entry in entries), MAX_UNPACKED_BYTES, "bytes unpacked")
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        # zipfile cannot bound the output of the other methods.
        raise UnreadableError("bad_table", "it is not packed with Deflate. Save it again as xlsx or CSV.")


def cell_text(value: object, currency: str | None = None) -> str:
    """A workbook cell as text. A numeric cell is never in doubt, so it is spelt in a way that cannot be."""
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if not isinstance(value, float | int) or isinstance(value, bool):
        return "" if value is None else str(value).strip()
    # Excel keeps 15 digits; more would show binary noise.
    text = str(value) if isinstance(value, int) else write_number(Decimal(f"{value:.15g}"))
    if currency:
        text = Priced(text)
        text.currency = currency
    return text


def format_currency(number_format: str) -> str | None:
    """The one currency that a number format shows. A bare $ may be any dollar, or stand for the reader's own sign."""
    found = set()
    for tagged, quoted, bare in _FORMAT_TEXT.findall(number_format[:255]):
        sign = "USD" if tagged == _US_DOLLAR else tagged.partition("-")[0] or quoted or bare.replace("\\", "")
        with suppress(ValueError):
            found.add(read_currency(sign.strip(" \u00a0-()")))
    return found.pop() if len(found) == 1 else None
