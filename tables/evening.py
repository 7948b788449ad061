"""The files of an evening run, as the command and the desk both make them."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Literal

from kapma.models.evening.log import InputFile
from kapma.models.evening.position import Position, PositionChange

from .formats.output import Table, table_bytes
from .positions import positions_table
from .series.book import SeriesBook


def input_file(role: Literal["prices", "positions", "rates"], name: str, data: bytes) -> InputFile:
    return InputFile(role=role, name=name, sha256=hashlib.sha256(data).hexdigest())


def output_files(
    book: SeriesBook, positions: Sequence[Position], format: str, changes: Mapping[int, PositionChange]
) -> list[tuple[str, str, bytes]]:
    """Role, format and content. A workbook holds the positions as its second sheet."""
    tables: list[Table] = [book.table(), *([positions_table(positions, changes)] if positions else [])]
    if format == "xlsx":
        return [("series", format, table_bytes(tables, format))]
    return [
        (role, format, table_bytes([table], format))
        for role, table in zip(("series", "positions"), tables, strict=False)
    ]
