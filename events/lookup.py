"""Documents from the archive, each with its event."""

import re
from collections.abc import Iterator

from kapma.archive.query import Query, find_ids
from kapma.archive.store import Store, Stored
from kapma.models import KapmaError, Result

from .grouping import Events

# Far more circulars than one issuer has in twenty years.
_MOST_FOR_LISTS = 300


def with_event(store: Store, document: int, events: Events | None = None) -> Stored:
    stored = store.get(document)
    found = (events or Events(store)).of(document)
    return stored._replace(result=stored.result.model_copy(update={"event": found and found[0]}))


def find(store: Store, query: Query, limit: int = -1, offset: int = 0) -> Iterator[Stored]:
    """One page of a list."""
    events = Events(store, _MOST_FOR_LISTS)
    return (with_event(store, document, events) for document in find_ids(store, query, limit, offset))


def grouped(store: Store, query: Query) -> Iterator[Result]:
    """The circulars of one event follow each other, at the place of the first."""
    events, ids = Events(store), find_ids(store, query)
    waiting = set(ids)
    for document in ids:
        found = events.of(document) if document in waiting else None
        for member in [*(found[1] if found else ()), document]:
            if member in waiting:
                waiting.remove(member)
                yield with_event(store, member, events).result


def resolve(store: Store, reference: str) -> Result:
    """One document by the start of its hash, a path or file name that it was seen at, or a class's ISIN."""
    execute = store.connection.execute
    rows = []
    if re.fullmatch(r"[0-9a-fA-F]{6,64}", reference):
        rows = execute("SELECT id, key FROM documents WHERE key GLOB ?", (f"{reference.lower()}*",)).fetchall()
    by_path = """SELECT DISTINCT id, key, decision FROM documents JOIN paths ON document = id
        WHERE isin = upper(?1) OR instr(classes, ' ' || upper(?1) || ' ')
        OR path = ?1 OR substr(path, -length(?1) - 1) IN ('/' || ?1, '\\' || ?1, '!' || ?1)"""
    if not rows:
        named = execute(by_path, (reference,)).fetchall()
        rows = [row[:2] for row in [row for row in named if row[2] != "rejected"] or named]
    if not rows:
        raise KapmaError("document_missing", f"The archive has no document {reference}. `kapma list` shows the ids.")
    if len(rows) > 1:
        ids = ", ".join(key[:12] for _, key in rows[:8])
        raise KapmaError("document_ambiguous", f"{reference} fits {len(rows)} documents. Name one by its id: {ids}.")
    return with_event(store, rows[0][0]).result
