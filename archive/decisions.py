"""A person's approval or rejection."""

from collections.abc import Sequence

from kapma.models import Finding, KapmaError, Notice, Result, Review
from kapma.models.result import EARLIER_PARSER, SECOND_APPROVAL_MISSING
from kapma.models.text.wording import field_in_words

from . import settings
from .approval_checks import obstacles
from .audit import EARLIER, audit, trail
from .changes import Change, differences
from .reviewers import same_person
from .store import Store, Stored, now, to_record

AWAITING = "awaiting_second_approval"
# Kinds of audit entry
UNSAVED = "unsaved"
CAME_AGAIN = "came again"


class ConflictError(KapmaError):
    """The notice changed after the reviewer opened it."""


def state_of(result: Result) -> str:
    """The result's state as the audit trail names it: the decision if there is one, else the status."""
    if result.awaits_second:
        return AWAITING
    return result.review.decision if result.review else result.status


def decide(
    store: Store,
    document: int,
    revision: int,
    reviewer: str,
    notice: Notice | None,
    comment: str = "",
    edits: Sequence[Change] = (),
) -> None:
    """Approves `notice`, or with None rejects. `revision` is the one that the reviewer saw.

    `edits` were typed before a rejection. They go into the trail, so that they can be had back.
    """
    if not reviewer.strip():
        raise KapmaError("reviewer_missing", "A decision needs the reviewer's name.")
    if notice and (found := obstacles(notice)):
        raise KapmaError("notice_incomplete", " ".join(f"{name}: {reason}" for name, reason in found.items()))
    with store.transaction():
        stored = unchanged(store, document, revision)
        review = Review(decision="approved" if notice else "rejected", reviewer=reviewer, at=now(), comment=comment)
        result = _approval(store, stored, notice, review) if notice else _rejected(stored.result, review)
        before = store.result_texts(document)
        assert before is not None
        write_decided(store, stored, result, before.parsed)
        if before.decided:
            replaced = Change("decision", before.decided, before.parsed_when_decided or "")
            audit(store, document, reviewer, EARLIER, [replaced])
        if notice:
            audit(store, document, reviewer, "corrected", differences(stored.result.notice, notice))
        else:
            audit(store, document, reviewer, UNSAVED, list(edits))
        state = state_of(result)
        status = Change("status", state_of(stored.result), f"{state}: {comment}".removesuffix(": "))
        audit(store, document, reviewer, state, [status])


def unchanged(store: Store, document: int, revision: int) -> Stored:
    """The document, if it is still as the reviewer saw it."""
    stored = store.sound(document)
    if stored.revision != revision:
        last = trail(store, document)[-1:]
        raise ConflictError("conflict", f"{last[0].who if last else 'kapma'} changed this notice after you opened it.")
    return stored


def write_decided(store: Store, stored: Stored, result: Result | None, parsed_then: str | None) -> None:
    """Stores a person's result. With None, the parser's reading stands again. The caller holds a transaction."""
    record = to_record(result or stored.parsed)
    store.set_decided(stored.id, record if result else None, parsed_then)
    store.set_current(stored.id, record.summary, decision_of(result) if result else None)
    if record.summary.status != "ok":
        store.unsettle(stored.id)


def decision_of(result: Result) -> str | None:
    """The decision that queries see. The first of two approvals is none, so the notice stays in the queue."""
    return result.review.decision if result.review and not result.awaits_second else None


def _approval(store: Store, stored: Stored, notice: Notice, review: Review) -> Result:
    corrected = tuple(change.field for change in differences(stored.parsed.notice, notice))
    review = review.model_copy(update={"corrected": corrected})
    if not corrected or not settings.second_approval(store):
        return _approved(stored.parsed, notice, review)
    first = stored.result.review
    if first is None or first.decision != "approved" or differences(stored.result.notice, notice):
        return _awaiting(_approved(stored.parsed, notice, review), review)
    if not same_person(first.reviewer, review.reviewer):
        comment = "; ".join(filter(None, (first.comment, review.comment)))
        both = {"reviewer": first.reviewer, "second_reviewer": review.reviewer, "comment": comment}
    elif stored.result.awaits_second:
        message = f"These values are already approved by {first.reviewer}. Another person must approve them too."
        raise KapmaError("second_reviewer_needed", message)
    else:
        both = {"second_reviewer": first.second_reviewer} if first.second_reviewer else {}
    return _approved(stored.parsed, notice, review.model_copy(update=both))


def _awaiting(approved: Result, review: Review) -> Result:
    fields = ", ".join(map(field_in_words, review.corrected))
    message = f"A second person must approve what {review.reviewer} corrected: {fields}."
    finding = Finding(code=SECOND_APPROVAL_MISSING, severity="review", message=message)
    # It comes last, since evidence goes by the findings' positions.
    return approved.model_copy(update={"status": "needs_review", "findings": (*approved.findings, finding)})


def _approved(parsed: Result, notice: Notice, review: Review) -> Result:
    """The result with the approved notice. A corrected value loses its evidence: the page may say something else."""
    stale = tuple("products." if name.startswith("products") else f"{name}." for name in review.corrected)
    evidence = {name: found for name, found in parsed.evidence.items() if not f"{name}.".startswith(stale)}
    if parsed.notice and "products." not in stale:
        # The form groups products by kind, but their evidence goes by position.
        notice = notice.model_copy(update={"products": parsed.notice.products})
    approved = parsed.model_copy(update={"status": "ok", "notice": notice, "evidence": evidence, "review": review})
    return with_findings_of(parsed, approved)


def with_findings_of(parsed: Result, approved: Result) -> Result:
    """The approved result with the parser's doubts as notes. Those about the procedure still bar adjusting."""
    findings = tuple(finding.model_copy(update={"severity": "note"}) for finding in parsed.findings)
    findings += tuple(finding for finding in approved.findings if finding.code == SECOND_APPROVAL_MISSING)
    evidence = {name: found for name, found in approved.evidence.items() if not name.startswith("findings.")}
    evidence |= {name: found for name, found in parsed.evidence.items() if name.startswith("findings.")}
    return approved.model_copy(update={"findings": findings, "evidence": evidence})


def _rejected(current: Result, review: Review) -> Result:
    message = f"Rejected by {review.reviewer}" + (f": {review.comment}" if review.comment else ".")
    lapsed = ("rejected", EARLIER_PARSER, SECOND_APPROVAL_MISSING)
    findings = (
        Finding(code="rejected", severity="review", message=message),
        *(finding for finding in current.findings if finding.code not in lapsed),
    )
    evidence = {name: found for name, found in current.evidence.items() if not name.startswith("findings.")}
    status = "needs_review" if current.status == "ok" else current.status
    return current.model_copy(
        update={"status": status, "findings": findings, "evidence": evidence, "review": review, "paths": ()}
    )
