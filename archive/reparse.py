"""Reads stored documents again, after an upgrade or a lesson. A person's decision stays as it is."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from kapma.models import Finding, Result
from kapma.models.actions import words
from kapma.models.version import VERSION
from kapma.parsers import Additions, Item, unpack
from kapma.parsers.workers import Pool, read_here

from .changes import Change, differences
from .database import transaction
from .decisions import audit, decision_of, with_findings_of
from .mail_findings import with_covers_of
from .store import Basis, Record, Store, to_record
from .teaching import lessons, phrasebooks

_BATCH = 200
# These say something about the machine or the moment, not about the document.
_PASSING_CAUSES = ("timed_out", "crashed", "ocr_unavailable")
# So few are read again sooner than workers start. Each was read once before without harm.
_FEW = 60

Read = Callable[[Iterable[Item], Additions], Iterator[tuple[Item, Record]]]


class Reparsed(NamedTuple):
    source: str
    changes: list[Change]
    decision_kept: bool


def stored_documents(store: Store) -> list[int]:
    return [row[0] for row in store.connection.execute("SELECT document FROM contents ORDER BY document")]


def read_by_earlier_versions(store: Store) -> list[int]:
    sql = "SELECT id FROM documents WHERE parser_version != ? ORDER BY id"
    return [row[0] for row in store.connection.execute(sql, (VERSION,))]


def reparse(
    store: Store, pool: Pool[Record], progress: Callable[[], None] = lambda: None, phrasebook: int | None = None
) -> Iterator[Reparsed]:
    """Yields each document whose status or notice changed. `phrasebook` replaces the one that each was read with."""
    for found in _read_again(store, stored_documents(store), pool.map, phrasebook):
        progress()
        if found:
            yield found
    catch_up(store, pool)


def catch_up(store: Store, pool: Pool[Record] | None = None) -> None:
    """Applies lessons to the documents that were read before them, also where another program began and was stopped."""
    previous = None
    # A lesson may arrive meanwhile. The second condition ends the loop if a document cannot be read at all.
    while (documents := lessons.behind(store)) and (state := (documents, lessons.history(store))) != previous:
        previous = state
        with Pool(to_record, threaded_parent=True) as own:
            read = pool.map if pool else _read_here if len(documents) <= _FEW else own.map
            deque(_read_again(store, documents, read, None), maxlen=0)


def _read_here(items: Iterable[Item], additions: Additions) -> Iterator[tuple[Item, Record]]:
    return ((item, to_record(read_here(item, additions))) for item in items)


def _read_again(store: Store, documents: list[int], read: Read, phrasebook: int | None) -> Iterator[Reparsed | None]:
    groups, latest = defaultdict(list), phrasebooks.latest(store)
    for document in documents:
        groups[phrasebook or phrasebooks.read_with(store, document) or latest].append(document)
    for book, group in groups.items():
        additions, basis = lessons.knowledge(store, book)
        reading: deque[int] = deque()
        records = read(_items(store, group, reading), additions)
        while batch := [(reading.popleft(), record) for _, record in islice(records, _BATCH)]:
            with transaction(store.connection):
                changed = [_replace(store, document, record, additions, basis) for document, record in batch]
            yield from changed


def _items(store: Store, documents: list[int], reading: deque[int]) -> Iterator[Item]:
    for document in documents:
        data = store.content(document)
        item = None if data is None else next(unpack(store.get(document).parsed.source, data))
        # A zip or mail is stored whole only if it could not be unpacked; that row stays.
        if item and item.data == data:
            reading.append(document)
            yield replace(item, whole=True)


def _replace(store: Store, document: int, record: Record, additions: Additions, basis: Basis) -> Reparsed | None:
    execute = store.connection.execute
    row = execute("SELECT parsed, decided FROM results WHERE document = ?", (document,)).fetchone()
    if row is None:
        return None
    old, changes = Result.model_validate_json(row[0]), []
    if old.notice and record.summary.cause in _PASSING_CAUSES:
        changes.append(Change("reading", "kept", f"not repeated: {record.summary.cause}"))
        record = to_record(_without_lapsed_marks(old, additions))
    else:
        record = with_covers_of(old, record)
        sql = "UPDATE documents SET parser_version = ?, phrasebook = ? WHERE id = ?"
        execute(sql, (VERSION, basis.phrasebook, document))
    _audit_lessons(store, document, basis)
    execute("DELETE FROM passages WHERE document = ?", (document,))
    store.index_passages(document, record, basis)
    if row[0] != record.json:
        changes += _store_reading(store, document, record, old, Result.model_validate_json(row[1]) if row[1] else None)
    return Reparsed(old.source, changes, bool(row[1])) if changes else None


def _audit_lessons(store: Store, document: int, basis: Basis) -> None:
    for lesson in lessons.missed_by(store, document):
        if lesson.id <= basis.lesson:
            what, new = ("taken_back", "mark taken back") if lesson.takes_back else ("taught", "changes nothing")
            audit(store, document, lesson.who, what, [Change("passage", lesson.text, new)])


def _store_reading(store: Store, document: int, record: Record, old: Result, decided: Result | None) -> list[Change]:
    execute = store.connection.execute
    new = Result.model_validate_json(record.json)
    execute("UPDATE results SET parsed = ? WHERE document = ?", (record.json, document))
    changes = [Change("status", old.status, new.status)] if old.status != new.status else []
    changes += differences(old.notice, new.notice)
    if decided is None:
        store.set_current(document, record.summary, None)
        if old.status == "ok" != new.status:
            store.unsettle(document)
    elif decided.review and decided.review.decision == "approved" and new.notice:
        # The approved values stay. What the circular says about the procedure is not the reviewer's to approve.
        followed = with_findings_of(new, decided)
        if followed != decided:
            current = to_record(followed)
            execute("UPDATE results SET decided = ? WHERE document = ?", (current.json, document))
            store.set_current(document, current.summary, decision_of(followed))
        if _adjustment(decided) != _adjustment(followed):
            changes.append(Change("adjustment", _adjustment(decided), _adjustment(followed)))
    audit(store, document, f"kapma {VERSION}", "reparsed", changes)
    return changes


def _adjustment(result: Result) -> str:
    codes = sorted({words(finding.code) for finding in result.procedure_doubts})
    return f"refused ({', '.join(codes)})" if codes else "allowed"


def _without_lapsed_marks(result: Result, additions: Additions) -> Result:
    """A mark that was taken back must lapse even if reading fails. The passage may be in the procedure."""
    findings = tuple(
        Finding(
            code="procedure_unknown",
            severity="review",
            message=f"This passage is no longer marked as changing nothing: “{passage.text}”",
            passage=passage,
        )
        if finding.code == "passage_taught"
        and (passage := finding.passage)
        and not additions.teaches(passage.text, passage.general, result.sha256)
        else finding
        for finding in result.findings
    )
    if findings == result.findings:
        return result
    return result.model_copy(update={"findings": findings, "status": "needs_review"})
