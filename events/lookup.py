"""Documents from the archive, each with its event."""

import re
from collections.abc import Iterator

from kapma.archive.query import Query, find_ids
from kapma.archive.store import Store, Stored
from kapma.models import KapmaError, Result
from kapma.models.isin import is_valid

from .state import Events

# Far more circulars than one issuer has in twenty years.
_MOST_FOR_LISTS = 300
# The documents in a mail or a zip of that name
_INSIDE = """SELECT DISTINCT id, key, decision FROM documents JOIN paths ON document = id
    WHERE instr(replace('/' || path, '\\', '/'), replace('/' || ? || '!', '\\', '/'))"""


def with_event(store: Store, document: int, events: Events | None = None) -> Stored:
    stored = store.get(document)
    case = (events or Events(store)).case(document)
    known = {"event": case.event, "standing": case.standings.get(document)} if case else {}
    return stored._replace(result=stored.result.model_copy(update=known))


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
    return with_event(store, document_named(store, reference)).result


def document_named(store: Store, reference: str) -> int:
    """One document by the start of its hash, a path or file name that it was seen at, or a class's ISIN."""
    execute = store.connection.execute
    rows = []
    if re.fullmatch(r"[0-9a-fA-F]{6,64}", reference):
        rows = execute("SELECT id, key FROM documents WHERE key GLOB ?", (f"{reference.lower()}*",)).fetchall()
    by_path = """SELECT DISTINCT id, key, decision FROM documents LEFT JOIN paths ON document = id
        WHERE isin = upper(?1) OR instr(classes, ' ' || upper(?1) || ' ')
        OR path = ?1 OR substr(path, -length(?1) - 1) IN ('/' || ?1, '\\' || ?1, '!' || ?1)"""
    if not rows:
        named = execute(by_path, (reference,)).fetchall() or execute(_INSIDE, (reference,)).fetchall()
        rows = [row[:2] for row in [row for row in named if row[2] != "rejected"] or named]
        if len(rows) > 1 and is_valid(reference.upper()):
            events = Events(store)
            rows = [row for row in rows if not with_event(store, row[0], events).result.standing] or rows
    if not rows:
        raise KapmaError("document_missing", f"The archive has no document {reference}. `kapma list` shows the ids.")
    if len(rows) > 1:
        ids = ", ".join(key[:12] for _, key in rows[:8])
        raise KapmaError("document_ambiguous", f"{reference} fits {len(rows)} documents. Name one by its id: {ids}.")
    return int(rows[0][0])
