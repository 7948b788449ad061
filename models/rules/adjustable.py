"""Whether a notice may be adjusted. Callers put the reason into their own words."""

from collections.abc import Iterable
from typing import Literal

from kapma.models.result import ABOUT_FORMULA, ABOUT_PROCEDURE, Result, Standing, doubts

# `review`: no person has settled its doubts. `procedure`: the engine may not do what it says, which an approval does
# not settle. `formula`: the same for the formula alone, which a given R-factor settles.
Reason = Literal["withdrawn", "replaced", "review", "procedure", "formula"]


def why_not_adjustable(
    status: str, codes: Iterable[str], *, has_factor: bool = False, standing: Standing | None = None
) -> Reason | None:
    """The gravest reason against adjusting a notice with this status and these codes of findings, or None.

    `has_factor`: the user gives the R-factor.
    """
    if standing:
        return standing
    if status != "ok":
        return "review"
    in_doubt = ABOUT_PROCEDURE.intersection(codes)
    if in_doubt - ABOUT_FORMULA:
        return "procedure"
    if in_doubt and not has_factor:
        return "formula"
    return None


def why_not_result(result: Result, *, has_factor: bool = False) -> Reason | None:
    """`why_not_adjustable` for a whole result. It may have been edited, so its status alone is not trusted."""
    status = "ok" if _is_reviewed(result, has_factor) else "needs_review"
    codes = (finding.code for finding in result.findings)
    return why_not_adjustable(status, codes, has_factor=has_factor, standing=result.standing)


def only_formula_differs(result: Result) -> bool:
    """Whether all else in the circular was understood, so that a given R-factor takes the place of a review."""
    return {finding.code for finding in doubts(result.findings)} == {"formula_differs"}


def _is_reviewed(result: Result, has_factor: bool) -> bool:
    codes = {finding.code for finding in doubts(result.findings)}
    if result.notice is None:
        return False
    if not codes:
        return result.status == "ok"
    if result.review and result.review.decision == "approved" and codes <= ABOUT_PROCEDURE:
        # The outbox delivers an approved notice as needs_review while its procedure is in doubt.
        return True
    return has_factor and only_formula_differs(result)
