"""The alarms that the last runs raised about products, and the rows that are known to be right all the same.

An answer holds the very rows that were in doubt. So it stays answered, and another book is still checked.
"""

import json
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from kapma.archive.store import Store
from kapma.models.evening.log import Alarm
from kapma.models.evening.row import Name, Row

_AMONG = "(SELECT value FROM json_each(?))"
_LAST_ENTRY = "(SELECT coalesce(max(id), 0) FROM log)"


class Raised(NamedTuple):
    """An alarm about one product, and the event that it is about."""

    ex_date: date
    document: int
    instalment: date | None
    alarm: Alarm


class Answer(NamedTuple):
    """Rows that are right for an event, as of this log `entry`. `idle`: a run left them alone, as Eurex does."""

    code: str
    ex_date: date
    rows: list[Row]
    entry: int
    idle: bool
    by_person: bool


def replace(store: Store, codes: Collection[str], raised: Iterable[tuple[Raised, Collection[Row]]]) -> None:
    """Keeps what a run found about these products, and closes what earlier ones did."""
    execute = store.connection.execute
    execute(f"UPDATE alarms SET is_open = 0 WHERE is_open AND code IN {_AMONG}", (json.dumps(list(codes)),))
    for (ex_date, document, instalment, alarm), rows in raised:
        about = (alarm.products[0], str(ex_date), document, instalment and str(instalment))
        execute(
            "INSERT OR REPLACE INTO alarms VALUES (?, ?, ?, ?, ?, ?, 1)",
            (*about, alarm.model_dump_json(), _packed(rows)),
        )


def unanswered(store: Store) -> list[Raised]:
    sql = "SELECT ex_date, document, instalment, alarm FROM alarms WHERE is_open ORDER BY ex_date, code"
    return [
        Raised(
            date.fromisoformat(day), document, listed and date.fromisoformat(listed), Alarm.model_validate_json(text)
        )
        for day, document, listed, text in store.connection.execute(sql)
    ]


def rows_named(store: Store, code: str, ex_date: date) -> list[list[Row]]:
    """The product's rows at each alarm about this ex-date that nobody answered. A run of another book closes one."""
    sql = "SELECT series FROM alarms WHERE code = ? AND ex_date = ?"
    return [_unpacked(rows) for (rows,) in store.connection.execute(sql, (code, str(ex_date)))]


def forget(store: Store, code: str, ex_date: date, rows: Collection[Row]) -> None:
    """Drops a closed alarm whose rows a later run found right."""
    sql = "DELETE FROM alarms WHERE code = ? AND ex_date = ? AND series = ? AND NOT is_open"
    store.connection.execute(sql, (code, str(ex_date), _packed(rows)))


def answer(store: Store, raised: Iterable[Raised], ruling: int) -> None:
    """Records that a person found the rows of these alarms right."""
    for one in raised:
        about = (one.alarm.products[0], str(one.ex_date))
        which = "FROM alarms WHERE is_open AND code = ? AND ex_date = ?"
        sql = f"INSERT INTO answers SELECT code, ex_date, series, {_LAST_ENTRY}, 0, ? {which}"
        store.connection.execute(sql, (ruling, *about))
        store.connection.execute(f"DELETE {which}", about)


def vouch(store: Store, code: str, ex_date: date, rows: Collection[Row], idle: bool) -> None:
    """Records rows that a run found right without logging them, since a later book may no longer show why."""
    sql = f"""INSERT INTO answers SELECT ?1, ?2, ?3, {_LAST_ENTRY}, ?4, NULL
        WHERE NOT EXISTS (SELECT 1 FROM answers WHERE code = ?1 AND ex_date = ?2 AND series = ?3 AND ruling IS NULL)"""
    store.connection.execute(sql, (code, str(ex_date), _packed(rows), idle))


def answers_for(store: Store, codes: Collection[str]) -> list[Answer]:
    """Those about these products whose ruling is not undone."""
    sql = f"""SELECT code, ex_date, series, entry, idle, ruling FROM answers
        WHERE code IN {_AMONG} AND NOT EXISTS (SELECT 1 FROM rulings WHERE undoes = ruling)"""
    return [
        Answer(code, date.fromisoformat(day), _unpacked(rows), entry, bool(idle), bool(ruling))
        for code, day, rows, entry, idle, ruling in store.connection.execute(sql, (json.dumps(list(codes)),))
    ]


def _packed(rows: Collection[Row]) -> str:
    return json.dumps(sorted(([*row.name, row.strike, row.size, row.version] for row in rows), key=str), default=str)


def _unpacked(text: str) -> list[Row]:
    return [
        Row(Name(month, call_put), strike and Decimal(strike), Decimal(size), version)
        for month, call_put, strike, size, version in json.loads(text)
    ]
