"""The tables that say what each outbox has been given. Functions that write expect a transaction."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from kapma.archive.store import Store, Stored


class Delivery(NamedTuple):
    """The latest file of a notice. `number` says how many came before it."""

    fingerprint: str
    name: str
    number: int


class Position(NamedTuple):
    """How far the archive has grown: its last document and its last audit entry."""

    document: int = 0
    audit: int = 0


def due(store: Store, outbox: str, limit: int) -> list[tuple[int, Delivery | None]]:
    """The ok documents that were never delivered, and those that may have changed since their delivery."""
    sql = """SELECT id, fingerprint, name, number FROM documents LEFT JOIN deliveries ON outbox = ? AND document = id
        WHERE CASE WHEN document IS NULL THEN status = 'ok' ELSE deliveries.revision != documents.revision END
        LIMIT ?"""
    return [
        (document, Delivery(fingerprint, name, number) if name else None)
        for document, fingerprint, name, number in store.connection.execute(sql, (outbox, limit))
    ]


def record(store: Store, outbox: str, stored: Stored, delivery: Delivery) -> None:
    sql = """INSERT OR REPLACE INTO deliveries (outbox, document, revision, fingerprint, name, number)
        VALUES (?, ?, ?, ?, ?, ?)"""
    store.connection.execute(sql, (outbox, stored.id, stored.revision, *delivery))


def is_recorded(store: Store, outbox: str, key_start: str, name: str) -> bool:
    sql = "SELECT 1 FROM documents JOIN deliveries ON document = id WHERE key GLOB ? AND outbox = ? AND name = ?"
    return store.connection.execute(sql, (f"{key_start}*", outbox, name)).fetchone() is not None


def delivered_again(store: Store, outbox: str) -> list[int]:
    sql = "SELECT document FROM deliveries WHERE outbox = ? AND number > 0"
    return [row[0] for row in store.connection.execute(sql, (outbox,))]


def make_due(store: Store, outbox: str, documents: Iterable[int]) -> None:
    sql = "UPDATE deliveries SET revision = -1 WHERE outbox = ? AND document IN (SELECT value FROM json_each(?))"
    store.connection.execute(sql, (outbox, json.dumps(list(documents))))


def latest_position(store: Store) -> Position:
    sql = "SELECT coalesce((SELECT max(id) FROM documents), 0), coalesce((SELECT max(id) FROM audit), 0)"
    return Position._make(store.connection.execute(sql).fetchone())


def position_of(store: Store, outbox: str) -> Position:
    """How far the outbox has looked."""
    row = store.connection.execute("SELECT document, audit FROM outboxes WHERE outbox = ?", (outbox,)).fetchone()
    return Position._make(row) if row else Position()


def set_position(store: Store, outbox: str, position: Position) -> None:
    store.connection.execute("INSERT OR REPLACE INTO outboxes VALUES (?, ?, ?)", (outbox, *position))


def changed_since(store: Store, position: Position) -> list[int]:
    """The documents that have arrived since, or have a newer audit entry."""
    sql = "SELECT id FROM documents WHERE id > ? OR id IN (SELECT document FROM audit WHERE id > ?)"
    return [row[0] for row in store.connection.execute(sql, position)]
