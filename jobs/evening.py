"""What is due on an evening, and the run of the whole book."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Literal, NamedTuple

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.events import alarms
from kapma.events.evening import open_documents
from kapma.events.evening.due import Evening, evening_of, openness_of
from kapma.events.evening.inputs import Market, RunInputs
from kapma.events.evening.prices import lacking
from kapma.events.evening.run import Report, run_evening
from kapma.events.state import Events, EventState
from kapma.models.evening.log import Alarm, InputFile, joined
from kapma.models.evening.position import Position, PositionChange
from kapma.models.evening.price import Price
from kapma.tables.formats.output import table_bytes
from kapma.tables.positions import positions_table, read_positions
from kapma.tables.prices import prices_by_share
from kapma.tables.series.book import SeriesBook

from .figures import ecb_rates, read_fx
from .files import UserFile


@dataclass(frozen=True)
class RunFiles:
    """What a run is given. `prices` takes the place of its one price file, and `price_files` are then only logged."""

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


class Due(NamedTuple):
    """`lacks` says by event what a run would lack. `alarms` are those that the last runs left unanswered."""

    evening: Evening
    lacks: dict[str, list[str]]
    alarms: list[tuple[EventState, tuple[Alarm, ...]]]


def market_of(prices: Mapping[str, Price], ecb_file: UserFile | None, fx: Sequence[str]) -> Market:
    return Market(prices, ecb_rates(ecb_file), read_fx(fx))


def due(store: Store, day: date, market: Market | None = None) -> Due:
    """What is due and overdue. Without a `market`, only the prices themselves are named as lacking."""
    catch_up(store)
    with store.snapshot():
        version, events = open_documents.data_version(store), Events(store)
        evening = evening_of(store, day, events)
        lacks = {one.id: lacking(store, one, market or Market()) for one in (*evening.due, *evening.overdue)}
        unanswered = _unanswered(store, events)
        openness = openness_of(store, events)
    open_documents.keep_if_idle(store, openness, version)
    return Due(evening, lacks, unanswered)


def _unanswered(store: Store, events: Events) -> list[tuple[EventState, tuple[Alarm, ...]]]:
    raised: dict[str, list[Alarm]] = defaultdict(list)
    about = {}
    for one in alarms.unanswered(store):
        event = events.event_of(one.document, one.instalment)
        # An event that was withdrawn or settled since is not to be run any more.
        if event and (one.alarm.remedy != "run" or event.is_pending or event.logged):
            about[event.id] = event
            raised[event.id].append(one.alarm)
    return [(event, joined(raised[name])) for name, event in about.items()]


def run(store: Store, given: RunFiles) -> Report:
    """Adjusts the book for all that is due, and logs it. Raises KapmaError for a file that cannot be read."""
    catch_up(store)
    return run_evening(store, partial(_read, given))


def _read(given: RunFiles) -> RunInputs:
    mark, prices = given.decimal_mark, given.prices
    positions = read_positions(given.positions.data, given.positions.name, mark) if given.positions else None
    if prices is None:
        (file,) = given.price_files
        prices = prices_by_share(file.data, file.name, given.day, mark)
    book = SeriesBook(given.series.data, given.series.name, mark)
    files = [_logged("prices", file) for file in given.price_files]
    if given.positions:
        files.append(_logged("positions", given.positions))
    if given.ecb_file:
        files.append(_logged("rates", given.ecb_file))
    return RunInputs(
        day=given.day,
        who=given.who,
        book=book,
        market=market_of(prices, given.ecb_file, given.fx),
        formats=f"{given.format} {mark}",
        render=partial(_output_files, book, positions, given.format),
        files=tuple(files),
        positions=positions or (),
    )


def _logged(role: Literal["prices", "positions", "rates"], file: UserFile) -> InputFile:
    return InputFile(role=role, name=file.name, sha256=hashlib.sha256(file.data).hexdigest())


def _output_files(
    book: SeriesBook, positions: Sequence[Position] | None, format: str, changes: Mapping[int, PositionChange]
) -> list[tuple[str, str, bytes]]:
    """Each file's role, format and content. A workbook holds the positions as its second sheet."""
    tables = {"series": book.table()}
    if positions is not None:
        tables["positions"] = positions_table(positions, changes)
    if format == "xlsx":
        return [("series", format, table_bytes(list(tables.values()), format))]
    return [(role, format, table_bytes([table], format)) for role, table in tables.items()]
