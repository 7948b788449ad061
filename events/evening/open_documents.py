"""The notices whose events may still need something, so that an evening need not look at the whole past.

Triggers put a document here whenever it, or a ruling or log entry about it, changes. Only `keep` takes one out.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from kapma.archive.store import Store


class Openness(IntEnum):
    CHANGED = 0
    OPEN = 1
    PASSED = 2
    """The books that were run needed nothing for it. Another book still may."""
    AT_REST = 3


class OpenDocument(NamedTuple):
    id: int
    openness: int
    codes: list[str]
    is_dated: bool
    revises: bool


def up_to(store: Store, last: date, settled_before: date, with_passed: bool) -> list[OpenDocument]:
    """Those that may be about an ex-date up to `last`, the latest first.

    What is before a bulk settlement counts only where the share has an entry in the log.
    """
    sql = """SELECT id, openness, products, effective_date NOT NULL OR listed, revises NOT NULL FROM (
            SELECT documents.*, openness, (SELECT max(ex_date) FROM instalments WHERE document = id) AS listed
            FROM open_documents CROSS JOIN documents ON id = open_documents.document WHERE openness < ?3
        ) AS own
        WHERE status IN ('ok', 'needs_review') AND (
            revises NOT NULL OR EXISTS (SELECT 1 FROM log WHERE document = own.id)
            OR coalesce(effective_date, '') <= ?1 AND (
                coalesce(listed, effective_date, ?2) >= ?2
                OR EXISTS (SELECT 1 FROM documents JOIN log ON document = documents.id WHERE isin = own.isin)
            )
        ) ORDER BY coalesce(effective_date, issue_date, ?1) DESC, id"""
    values = (str(last), str(settled_before), Openness.AT_REST if with_passed else Openness.PASSED)
    return [
        OpenDocument(number, openness, codes.split(), bool(dated), bool(revises))
        for number, openness, codes, dated, revises in store.connection.execute(sql, values)
    ]


def keep(store: Store, found: Mapping[int, Openness]) -> None:
    """Records what was found about these documents. The caller holds a transaction."""
    at_rest = [(document,) for document, openness in found.items() if openness is Openness.AT_REST]
    others = [pair for pair in found.items() if pair[1] is not Openness.AT_REST]
    store.connection.executemany("DELETE FROM open_documents WHERE document = ?", at_rest)
    store.connection.executemany("INSERT OR REPLACE INTO open_documents VALUES (?, ?)", others)


def keep_if_idle(store: Store, found: Mapping[int, Openness], version: int) -> None:
    """As `keep`, unless the archive has changed since `version`, is busy or is read-only. It only saves time."""
    with suppress(sqlite3.OperationalError), _without_waiting(store), store.transaction():
        if data_version(store) == version:
            keep(store, found)


@contextmanager
def _without_waiting(store: Store) -> Iterator[None]:
    (milliseconds,) = store.connection.execute("PRAGMA busy_timeout").fetchone()
    store.connection.execute("PRAGMA busy_timeout = 0")
    try:
        yield
    finally:
        store.connection.execute(f"PRAGMA busy_timeout = {milliseconds:d}")


def data_version(store: Store) -> int:
    """A number that changes when another program writes to the archive."""
    return int(store.connection.execute("PRAGMA data_version").fetchone()[0])


def is_passed(store: Store, documents: Iterable[int], ex_date: str, terms: str) -> bool:
    sql = "SELECT 1 FROM passes WHERE document = ? AND ex_date = ? AND terms = ?"
    return any(store.connection.execute(sql, (document, ex_date, terms)).fetchone() for document in documents)


def set_passed(store: Store, documents: Iterable[int], ex_date: str, terms: str | None) -> None:
    """Records that a run's book needed nothing for an event with these terms, or with None, that one did."""
    for document in documents:
        store.connection.execute("DELETE FROM passes WHERE document = ? AND ex_date = ?", (document, ex_date))
        if terms is not None:
            store.connection.execute("INSERT INTO passes VALUES (?, ?, ?)", (document, ex_date, terms))
