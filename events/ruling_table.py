"""The append-only table of rulings. `rulings` holds the rules for making one."""

import json
from datetime import date
from typing import Literal, NamedTuple

from kapma.archive.store import Store, now

Verb = Literal["withdraw", "reinstate", "replace", "join", "separate", "settle", "answer", "release", "undo"]


class Ruling(NamedTuple):
    """What a person said about an event. Without a document, it settles all that goes ex before `day`.

    `seen` is the last document that had arrived, and `entry` the last one in the log.
    """

    id: int
    at: str
    who: str
    what: Verb
    comment: str
    document: int | None
    other: int | None
    day: date | None
    seen: int
    entry: int


def _in_force(store: Store, condition: str, *values: object) -> list[Ruling]:
    sql = f"""SELECT id, at, who, what, comment, document, other, day, seen, entry FROM rulings AS own
        WHERE ({condition}) AND what != 'undo' AND NOT EXISTS (SELECT 1 FROM rulings WHERE undoes = own.id)
        ORDER BY id"""
    return [
        Ruling._make((*start, date.fromisoformat(day) if day else None, seen, entry))
        for *start, day, seen, entry in store.connection.execute(sql, values)
    ]


def ruling_in_force(store: Store, number: int) -> Ruling | None:
    # As text, a number too large for SQLite finds nothing.
    found = _in_force(store, "id = ?", str(number))
    return found[0] if found else None


def rulings_about(store: Store, documents: list[int]) -> list[Ruling]:
    """The rulings in force that name one of these documents, the oldest first."""
    among = "(SELECT value FROM json_each(?1))"
    return _in_force(store, f"document IN {among} OR other IN {among}", json.dumps(documents))


def bulk_settlements(store: Store) -> list[Ruling]:
    """The rulings in force that settle all events before a day, the oldest first."""
    return _in_force(store, "document IS NULL")


def last_ruling(store: Store) -> int:
    return int(store.connection.execute("SELECT coalesce(max(id), 0) FROM rulings").fetchone()[0])


def append(
    store: Store,
    what: Verb,
    who: str,
    comment: str,
    document: int | None,
    other: int | None,
    day: date | None,
    undoes: int | None,
) -> int:
    """Records a ruling and gives its number. The caller holds a transaction."""
    sql = """INSERT INTO rulings (at, who, what, comment, document, other, day, undoes, seen, entry)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, (SELECT coalesce(max(id), 0) FROM documents),
        (SELECT coalesce(max(id), 0) FROM log))"""
    values = (now().isoformat(), who, what, comment, document, other, day and day.isoformat(), undoes)
    number = store.connection.execute(sql, values).lastrowid
    assert number is not None
    return number
