"""What mails said about a stored document. It is kept in the result, since the document's bytes do not hold it."""

from kapma.models import Result
from kapma.parsers.letters.cover_findings import cover_findings, with_findings

from .audit import audit
from .changes import Change
from .decisions import CAME_AGAIN, state_of
from .store import Record, Store, to_record


def with_covers_of(earlier: Result, record: Record) -> Record:
    """A new reading of the same bytes, with what was said about the earlier one."""
    findings = cover_findings(earlier)
    return to_record(with_findings(Result.model_validate_json(record.json), findings)) if findings else record


def add_covers(store: Store, document: int, record: Record) -> bool:
    """Adds what the mail of a further copy says, and tells whether that was news.

    An approval was given without that news, so it lapses.
    """
    if not any(code.startswith("cover_") for code in record.finding_codes):
        return False
    copy = Result.model_validate_json(record.json)
    findings = cover_findings(copy)
    stored = store.get(document)
    new = [finding for finding in findings if finding not in stored.parsed.findings]
    if not new:
        return False
    current = to_record(with_findings(stored.parsed, new))
    store.set_parsed(document, current)
    store.add_doubts(document, len(new))
    changes = [Change("mail", "", f"{copy.source}: {finding.message}") for finding in new]
    review = stored.result.review
    if not review or review.decision == "approved":
        store.set_decided(document, None)
        store.set_current(document, current.summary, None)
        store.unsettle(document)
        if (before := state_of(stored.result)) != current.summary.status:
            changes.append(Change("status", before, current.summary.status))
    audit(store, document, "kapma", CAME_AGAIN, changes)
    return True
