"""The findings that a covering note gives, as a part of the result of the document that it came with."""

from collections.abc import Iterable

from kapma.models import Finding, Result
from kapma.models.choices import Revision

PREFIX = "cover_"
_GRAVEST_FIRST: tuple[Revision, ...] = ("withdrawal", "correction", "update")


def gravest(kinds: Iterable[str | None]) -> Revision | None:
    """The gravest revision among these."""
    named = set(kinds)
    return next((kind for kind in _GRAVEST_FIRST if kind in named), None)


def cover_findings(result: Result) -> list[Finding]:
    return [finding for finding in result.findings if finding.code.startswith(PREFIX)]


def with_findings(result: Result, findings: Iterable[Finding]) -> Result:
    """Adds those of a covering note's findings that the result lacks. They send a notice to review."""
    new = [finding for finding in dict.fromkeys(findings) if finding not in result.findings]
    if not new:
        return result
    if not result.notice:
        return result.model_copy(update={"findings": (*result.findings, *new)})
    revision = gravest([result.notice.revision, *(finding.code.removeprefix(PREFIX) for finding in new)])
    notice = result.notice.model_copy(update={"revision": revision})
    # They lead, and the evidence of a finding goes by its position.
    evidence = {_shifted(name, len(new)): found for name, found in result.evidence.items()}
    update = {"status": "needs_review", "notice": notice, "findings": (*new, *result.findings), "evidence": evidence}
    return result.model_copy(update=update)


def _shifted(name: str, places: int) -> str:
    field, _, index = name.partition(".")
    return f"findings.{int(index) + places}" if field == "findings" else name
