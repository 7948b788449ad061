"""The append-only trail of who changed what in a document."""

from typing import NamedTuple

from .changes import Change
from .store import Store, now

# This kind of entry holds the whole decision that the next one replaces, for undoing that.
EARLIER = "earlier"


class AuditEntry(NamedTuple):
    at: str
    who: str
    what: str
    field: str | None
    old: str | None
    new: str | None


def audit(store: Store, document: int, who: str, what: str, changes: list[Change]) -> None:
    """Appends an entry for each change. The caller holds a transaction."""
    sql = "INSERT INTO audit (document, at, who, what, field, old, new) VALUES (?, ?, ?, ?, ?, ?, ?)"
    store.connection.executemany(sql, [(document, now().isoformat(), who, what, *change) for change in changes])


def all_entries(store: Store, document: int) -> list[AuditEntry]:
    """The document's entries, the oldest first."""
    sql = "SELECT at, who, what, field, old, new FROM audit WHERE document = ? ORDER BY id"
    return list(map(AuditEntry._make, store.connection.execute(sql, (document,))))


def trail(store: Store, document: int) -> list[AuditEntry]:
    """The entries that are meant for people to read."""
    return [entry for entry in all_entries(store, document) if entry.what != EARLIER]
