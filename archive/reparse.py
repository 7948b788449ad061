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

from .audit import audit
from .changes import Change, differences
from .damage import damage_in
from .decisions import decision_of, with_findings_of, write_decided
from .mail_findings import with_covers_of
from .query import stored_documents
from .store import ReadWith, Record, ResultTexts, Store, read_result, to_record
from .teaching import lessons

_BATCH = 200
# These say something about the machine or the moment, not about the document.
_PASSING_CAUSES = ("timed_out", "crashed", "ocr_unavailable")
# So few are read again sooner than workers start. Each was read once before without harm.
_FEW = 60
_DECISION_LOST = Finding(
    code="decision_lost",
    severity="review",
    message="The decision on this notice was damaged in the archive. Decide again; the audit trail has what was done.",
)

Read = Callable[[Iterable[Item], Additions], Iterator[tuple[Item, Record]]]


class Reparsed(NamedTuple):
    source: str
    changes: list[Change]
    decision_kept: bool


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
    # A lesson may arrive meanwhile.
    while documents := lessons.behind(store):
        state = (documents, lessons.history(store))
        if state == previous:
            # These documents cannot be read at all.
            return
        previous = state
        with Pool(to_record, threaded_parent=True) as own:
            read: Read = (pool or own).map
            if pool is None and len(documents) <= _FEW:
                read = _read_here
            deque(_read_again(store, documents, read, None), maxlen=0)


def _read_here(items: Iterable[Item], additions: Additions) -> Iterator[tuple[Item, Record]]:
    return ((item, to_record(read_here(item, additions))) for item in items)


def _read_again(store: Store, documents: list[int], read: Read, phrasebook: int | None) -> Iterator[Reparsed | None]:
    groups, latest = defaultdict(list), store.latest_phrasebook()
    for document in documents:
        groups[phrasebook or store.phrasebook_of(document) or latest].append(document)
    for book, group in groups.items():
        additions, read_with = lessons.knowledge(store, book)
        reading: deque[int] = deque()
        records = read(_items(store, group, reading), additions)
        while batch := [(reading.popleft(), record) for _, record in islice(records, _BATCH)]:
            with store.transaction():
                changed = [_replace(store, document, record, additions, read_with) for document, record in batch]
            yield from changed


def _items(store: Store, documents: list[int], reading: deque[int]) -> Iterator[Item]:
    for document in documents:
        data = store.content(document)
        item = None if data is None else next(unpack(store.get(document).parsed.source, data))
        # A zip or mail is stored whole only if it could not be unpacked; that row stays.
        if item and item.data == data:
            reading.append(document)
            yield replace(item, whole=True)


def _replace(store: Store, document: int, record: Record, additions: Additions, read_with: ReadWith) -> Reparsed | None:
    texts = store.result_texts(document)
    if texts is None:
        return None
    old, changes = store.get(document).parsed, []
    if damage_in(old.findings):
        return _mend(store, document, record, old, texts, read_with)
    if old.notice and record.summary.cause in _PASSING_CAUSES:
        changes.append(Change("reading", "kept", f"not repeated: {record.summary.cause}"))
        record = to_record(_without_lapsed_marks(old, additions))
    else:
        record = with_covers_of(old, record)
        store.set_read_with(document, read_with)
    _audit_lessons(store, document, read_with)
    store.replace_passages(document, record, read_with)
    if texts.parsed != record.json:
        changes += _store_reading(store, document, record, old, texts)
    return Reparsed(old.source, changes, bool(texts.decided)) if changes else None


def _mend(
    store: Store, document: int, record: Record, stand_in: Result, texts: ResultTexts, read_with: ReadWith
) -> Reparsed | None:
    """Puts the new reading in the place of a damaged result. Where a decision is lost, the notice goes to review."""
    if record.key != stand_in.sha256 or record.summary.cause in _PASSING_CAUSES:
        return None
    decided = None if texts.decided is None else read_result(texts.decided)
    record = with_covers_of(read_result(texts.parsed) or decided or stand_in, record)
    new = Result.model_validate_json(record.json)
    if decided is None and texts.decided is not None:
        status = "needs_review" if new.notice else new.status
        current = new.model_copy(update={"status": status, "findings": (*new.findings, _DECISION_LOST)})
    elif decided and decided.review and decided.review.decision == "approved" and new.notice:
        current = with_findings_of(new, decided)
    else:
        current = decided or new
    store.set_parsed(document, record)
    store.set_read_with(document, read_with)
    store.replace_passages(document, record, read_with)
    write_decided(store, store.get(document)._replace(parsed=new), None if current is new else current, record.json)
    changes = [Change("status", "damaged", current.status)]
    audit(store, document, f"kapma {VERSION}", "reparsed", changes)
    return Reparsed(new.source, changes, decided is not None)


def _audit_lessons(store: Store, document: int, read_with: ReadWith) -> None:
    for lesson in lessons.missed_by(store, document):
        if lesson.id <= read_with.lesson:
            what, new = ("taken_back", "mark taken back") if lesson.takes_back else ("taught", "changes nothing")
            audit(store, document, lesson.who, what, [Change("passage", lesson.text, new)])


def _store_reading(store: Store, document: int, record: Record, old: Result, texts: ResultTexts) -> list[Change]:
    new = Result.model_validate_json(record.json)
    decided = Result.model_validate_json(texts.decided) if texts.decided else None
    store.set_parsed(document, record)
    changes = [Change("status", old.status, new.status)] if old.status != new.status else []
    changes += differences(old.notice, new.notice)
    if decided is None:
        store.set_current(document, record.summary, None)
        if old.status == "ok" and new.status != "ok":
            store.unsettle(document)
    elif decided.review and decided.review.decision == "approved" and new.notice:
        # The approved values stay. What the circular says about the procedure is not the reviewer's to approve.
        followed = with_findings_of(new, decided)
        if followed != decided:
            current = to_record(followed)
            store.set_decided(document, current, texts.parsed_when_decided)
            store.set_current(document, current.summary, decision_of(followed))
        if _adjustment(decided) != _adjustment(followed):
            changes.append(Change("adjustment", _adjustment(decided), _adjustment(followed)))
    audit(store, document, f"kapma {VERSION}", "reparsed", changes)
    return changes


def _adjustment(result: Result) -> str:
    codes = sorted({words(finding.code) for finding in result.procedure_doubts})
    return f"refused ({', '.join(codes)})" if codes else "allowed"


def _without_lapsed_marks(result: Result, additions: Additions) -> Result:
    """Makes each mark that was taken back a doubt again, where reading failed. It may be about the procedure."""
    findings = []
    for finding in result.findings:
        passage = finding.passage if finding.code == "passage_taught" else None
        if passage and not additions.teaches(passage.text, passage.general, result.sha256):
            message = f"This passage is no longer marked as changing nothing: “{passage.text}”"
            findings.append(Finding(code="procedure_unknown", severity="review", message=message, passage=passage))
        else:
            findings.append(finding)
    if tuple(findings) == result.findings:
        return result
    return result.model_copy(update={"findings": tuple(findings), "status": "needs_review"})
