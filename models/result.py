"""The outcome of reading one document."""

from collections.abc import Iterable
from datetime import datetime
from difflib import SequenceMatcher
from typing import Literal

from pydantic import Field

from .base import Frozen, is_none
from .notice import Notice
from .text.wording import field_in_words

Status = Literal["ok", "needs_review", "not_a_notice", "unreadable"]
Decision = Literal["approved", "rejected"]
State = Literal["announced", "in_review", "contradicted", "replaced", "withdrawn", "adjusted", "rejected"]
Standing = Literal["replaced", "withdrawn"]


class Passage(Frozen):
    """The words that a finding is about, where a reviewer may say that they change nothing."""

    text: str
    general: str | None = Field(
        None,
        description="The text with {issuer}, {date} and {url} in place of those. Null if it cannot be taught "
        "for other documents.",
    )
    nearest: str | None = Field(None, description="The most similar wording that kapma knows.")

    def differences(self) -> tuple[list[tuple[str, bool]], list[tuple[str, bool]]]:
        """The text and the nearest wording as runs of words, each with whether the other lacks it."""
        ours, known = self.text.split(), (self.nearest or self.text).split()
        one, other = ([word.strip(".,;:").lower() for word in words] for words in (ours, known))
        steps = SequenceMatcher(None, one, other, autojunk=False).get_opcodes()
        return (
            [(" ".join(ours[start:end]), step != "equal") for step, start, end, _, _ in steps if start < end],
            [(" ".join(known[start:end]), step != "equal") for step, _, _, start, end in steps if start < end],
        )


class Finding(Frozen):
    """A doubt or a remark. Severity `review` keeps a result from being ok; `note` does not."""

    code: str
    severity: Literal["review", "note"]
    field: str | None = None
    message: str
    passage: Passage | None = None
    decimals: int | None = Field(None, ge=0, le=8, exclude_if=is_none, description="Only for `strike_decimals_stated`.")


# These findings outlive an approval, since the engine may not do what the circular says. A given R-factor settles
# those about the formula.
ABOUT_FORMULA = frozenset({"formula_differs", "formula_unknown"})
ABOUT_PROCEDURE = ABOUT_FORMULA | {"procedure_differs", "procedure_unknown"}
STRIKE_DECIMALS_STATED = "strike_decimals_stated"
EARLIER_PARSER = "earlier_parser"
SECOND_APPROVAL_MISSING = "second_approval_missing"


def doubts(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "review"]


class Evidence(Frozen):
    """Where a value stands. `offset` counts characters into the page as `kapma text` prints it."""

    page: int
    quote: str
    offset: int = 0


class Review(Frozen):
    """A person's decision. The name is stated, not proven."""

    decision: Decision
    reviewer: str
    at: datetime
    corrected: tuple[str, ...] = ()
    comment: str = ""
    second_reviewer: str | None = Field(None, description="Who approved the corrections too, where two must.")


class Event(Frozen):
    """The circulars in an archive that are about one corporate action."""

    id: str
    documents: int
    instalments: str | None = None
    disagreements: tuple[str, ...] = ()
    state: State = "announced"

    def finding(self, severity: Literal["review", "note"] = "review") -> Finding:
        names = ", ".join(map(field_in_words, self.disagreements))
        message = f"Another circular about this event disagrees on: {names}."
        return Finding(code="circulars_disagree", severity=severity, message=message)


class Result(Frozen):
    """The outcome of reading one document.

    `review`, `paths`, `event` and `standing` are filled for results that come from an archive.
    """

    schema_version: Literal[1] = 1
    source: str
    sha256: str | None = None
    status: Status
    notice: Notice | None = None
    findings: tuple[Finding, ...] = ()
    evidence: dict[str, Evidence] = Field(default_factory=dict)
    read_with: tuple[str, ...] = ()
    review: Review | None = None
    paths: tuple[str, ...] = ()
    event: Event | None = None
    standing: Standing | None = Field(None, description="Set where the circular no longer holds.")

    @property
    def cause(self) -> Finding | None:
        """The first reason why the result is not ok."""
        return next(iter(doubts(self.findings)), None)

    @property
    def procedure_doubts(self) -> list[Finding]:
        """The findings that keep it from being adjusted even when it is approved. They are notes by then."""
        return [finding for finding in self.findings if finding.code in ABOUT_PROCEDURE]

    @property
    def strike_decimals(self) -> int | None:
        """To how many decimals the circular rounds strikes, if stated. A note holds it, and outlives an approval."""
        return next((finding.decimals for finding in self.findings if finding.code == STRIKE_DECIMALS_STATED), None)

    @property
    def outdated(self) -> Finding | None:
        """The note that an archive adds to what kapma 0.1 stored as ok."""
        return next((finding for finding in self.findings if finding.code == EARLIER_PARSER), None)

    @property
    def awaits_second(self) -> bool:
        """Whether it has only the first of two approvals. Its status is then `needs_review`."""
        return any(finding.code == SECOND_APPROVAL_MISSING for finding in self.findings)

    def evidence_for(self, field: str) -> Evidence | None:
        """The evidence for a field, else for what contains it, else for its first part."""
        if field in self.evidence:
            return self.evidence[field]
        inside = next((found for key, found in self.evidence.items() if key.startswith(field + ".")), None)
        return inside or (self.evidence_for(field.rpartition(".")[0]) if field.count(".") > 1 else None)


def unreadable(source: str, sha256: str | None, code: str, message: str) -> Result:
    finding = Finding(code=code, severity="review", message=message)
    return Result(source=source, sha256=sha256, status="unreadable", findings=(finding,))
