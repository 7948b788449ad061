"""What is due on an evening, and the run of the whole book."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Literal

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.events.evening.due import Evening, evening_of
from kapma.events.evening.inputs import RunInputs
from kapma.events.evening.run import Report, run_evening
from kapma.models.evening.log import InputFile
from kapma.models.evening.position import Position, PositionChange
from kapma.models.evening.price import Price
from kapma.tables.formats.output import table_bytes
from kapma.tables.positions import positions_table, read_positions
from kapma.tables.prices import read_prices
from kapma.tables.series.book import SeriesBook

from .figures import ecb_rates, read_fx
from .files import UserFile


@dataclass(frozen=True)
class RunFiles:
    """What a run is given. `prices` replaces what the `price_files` say, which are then only logged."""

    day: date
    who: str
    series: UserFile
    format: str
    price_files: Sequence[UserFile] = ()
    prices: Mapping[str, Price] | None = None
    positions: UserFile | None = None
    ecb_file: UserFile | None = None
    fx: Sequence[str] = ()
    decimal_mark: str | None = None


def due(store: Store, day: date) -> Evening:
    catch_up(store)
    with store.snapshot():
        return evening_of(store, day)


def run(store: Store, given: RunFiles) -> Report:
    """Adjusts the book for all that is due, and logs it. Raises KapmaError for a file that cannot be read."""
    mark, prices = given.decimal_mark, given.prices
    positions = read_positions(given.positions.data, given.positions.name, mark) if given.positions else ()
    if prices is None:
        prices = {}
        for file in given.price_files:
            prices |= read_prices(file.data, file.name, given.day, mark)
    book = SeriesBook(given.series.data, given.series.name, mark)
    files = [_logged("prices", file) for file in given.price_files]
    if given.positions:
        files.append(_logged("positions", given.positions))
    if given.ecb_file:
        files.append(_logged("rates", given.ecb_file))
    inputs = RunInputs(
        day=given.day,
        who=given.who,
        book=book,
        prices=prices,
        formats=f"{given.format} {mark}",
        render=partial(_output_files, book, positions, given.format),
        files=tuple(files),
        positions=positions,
        rates=ecb_rates(given.ecb_file),
        fx=read_fx(given.fx),
    )
    catch_up(store)
    return run_evening(store, inputs)


def _logged(role: Literal["prices", "positions", "rates"], file: UserFile) -> InputFile:
    return InputFile(role=role, name=file.name, sha256=hashlib.sha256(file.data).hexdigest())


def _output_files(
    book: SeriesBook, positions: Sequence[Position], format: str, changes: Mapping[int, PositionChange]
) -> list[tuple[str, str, bytes]]:
    """Each file's role, format and content. A workbook holds the positions as its second sheet."""
    tables = {"series": book.table()}
    if positions:
        tables["positions"] = positions_table(positions, changes)
    if format == "xlsx":
        return [("series", format, table_bytes(list(tables.values()), format))]
    return [(role, format, table_bytes([table], format)) for role, table in tables.items()]
