"""The log by product: which entries name it, and its rows before and after each."""

import json
import zlib
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any, NamedTuple

from pydantic_core import from_json

from kapma.archive.store import Store
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.evening.log import LogEntry
from kapma.models.evening.row import Row, name_of, row_of

_COLUMNS = (
    "expiry", "call_put", "r_factor", "old.strike", "old.size", "old.version",
    "old.settlement_price", "strike", "size", "version", "settlement_price",
)  # fmt: skip


class EntryHead(NamedTuple):
    """What orders an adjustment among a product's others. `codes` are the product's old and new one."""

    id: int
    ex_date: date
    day: date
    types: frozenset[str]
    codes: frozenset[str]
    document: int
    instalment: date | None
    run: int | None
    reversed_by: int | None


class Change(NamedTuple):
    """One series before and after an adjustment, with its settlement prices as they are stored."""

    before: Row
    after: Row
    old_price: str | None
    new_price: str | None


class EntryRows(NamedTuple):
    """An entry's series by product. A product whose figures all stayed has an empty list."""

    changes: dict[str, list[Change]]
    factors: dict[str, Decimal]
    is_damaged: bool = False


def index(store: Store, number: int, entry: LogEntry) -> None:
    """Files a new entry under the products that it is about. The caller holds a transaction."""
    types = " ".join(action.type for action in entry.request.actions)
    for product in entry.request.products:
        codes = list(filter(None, (product.code, product.new_code)))
        for code in codes if product.adjusted is not False else ():
            values = (code, number, str(entry.ex_date), str(entry.day), types, " ".join(codes))
            store.connection.execute("INSERT OR IGNORE INTO log_products VALUES (?, ?, ?, ?, ?, ?)", values)


def last_entry(store: Store) -> int:
    return int(store.connection.execute("SELECT coalesce(max(id), 0) FROM log").fetchone()[0])


def last_ex_date(store: Store) -> date:
    (day,) = store.connection.execute("SELECT max(ex_date) FROM log_products").fetchone()
    return date.fromisoformat(day) if day else date.min


def has_later_run(store: Store, day: date) -> bool:
    return store.connection.execute("SELECT 1 FROM runs WHERE day > ?", (str(day),)).fetchone() is not None


def heads_of(store: Store, codes: Collection[str]) -> dict[str, list[EntryHead]]:
    """The adjustments of each of these products, reversed or not, the oldest first."""
    sql = """SELECT code, log.id, ex_date, last_cum_day, types, codes, log.document, log.day, log.run, later.id
        FROM log_products JOIN log ON log.id = log_products.entry LEFT JOIN log AS later ON later.reverses = log.id
        WHERE code IN (SELECT value FROM json_each(?)) ORDER BY log.id"""
    found = defaultdict(list)
    for code, number, ex_date, day, types, both, document, listed, run, later in store.connection.execute(
        sql, (json.dumps(list(codes)),)
    ):
        days = date.fromisoformat(ex_date), date.fromisoformat(day)
        about = frozenset(types.split()) - ADMINISTRATIVE, frozenset(both.split())
        instalment = date.fromisoformat(listed) if listed else None
        found[code].append(EntryHead(number, *days, *about, document, instalment, run, later))
    return found


def rows_of(store: Store, number: int) -> EntryRows:
    """Reads the figures alone, without the models: a run does this for every product that has a past."""
    (packed,) = store.connection.execute("SELECT CAST(series AS BLOB) FROM log WHERE id = ?", (number,)).fetchone()
    try:
        return _rows(from_json(zlib.decompress(packed)))
    except (zlib.error, ValueError, TypeError, KeyError, ArithmeticError):
        return EntryRows({}, {}, is_damaged=True)


def _rows(columns: dict[str, list[Any]]) -> EntryRows:
    # Few distinct texts fill many rows.
    number = cache(Decimal)
    found = EntryRows({}, {})
    cells = [columns.get(name) or repeat(None) for name in _COLUMNS]
    for product, expiry, call_put, factor, *figures in zip(columns["product"], *cells, strict=False):
        old_strike, old_size, old_version, old_price, strike, size, version, price = figures
        code, name = product.upper(), name_of(expiry, call_put)
        before = row_of(name, old_strike and number(old_strike), number(old_size), old_version)
        after = row_of(name, strike and number(strike), number(size), version)
        changes = found.changes.setdefault(code, [])
        if before != after:
            changes.append(Change(before, after, old_price, price))
        if factor:
            found.factors[code] = number(factor)
    return found
