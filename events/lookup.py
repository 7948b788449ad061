"""Documents from the archive, each with its event."""

from collections.abc import Iterator

from kapma.archive.query import Query, find_ids, matches_by_hash, matches_by_name
from kapma.archive.store import Store, Stored
from kapma.models import KapmaError, Result
from kapma.models.isin import is_valid

from .state import Events

# Far more circulars than one issuer has in twenty years.
_MOST_FOR_LISTS = 300


def with_event(store: Store, document: int, events: Events | None = None) -> Stored:
    stored = store.get(document)
    event = (events or Events(store)).event_of(document)
    if event is None:
        return stored
    known = {"event": event.summary, "standing": event.standings.get(document)}
    return stored._replace(result=stored.result.model_copy(update=known))


def find(store: Store, query: Query, limit: int = -1, offset: int = 0) -> Iterator[Stored]:
    """One page of a list."""
    events = Events(store, _MOST_FOR_LISTS)
    return (with_event(store, document, events) for document in find_ids(store, query, limit, offset))


def grouped(store: Store, query: Query) -> Iterator[Result]:
    """The results that fit. The circulars of one event follow each other, at the place of the first."""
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
    matches = matches_by_hash(store, reference)
    if not matches:
        named = matches_by_name(store, reference)
        matches = [one for one in named if one.decision != "rejected"] or named
        if len(matches) > 1 and is_valid(reference.upper()):
            events = Events(store)
            matches = [one for one in matches if not with_event(store, one.id, events).result.standing] or matches
    if not matches:
        raise KapmaError("document_missing", f"The archive has no document {reference}. `kapma list` shows the ids.")
    if len(matches) > 1:
        ids = ", ".join(one.key[:12] for one in matches[:8])
        raise KapmaError("document_ambiguous", f"{reference} fits {len(matches)} documents. Name one by its id: {ids}.")
    return matches[0].id
