"""From a checked notice to a request."""

from kapma.models import AdjustmentRequest, Finding, RefusedError, Result
from kapma.models.result import ABOUT_FORMULA, doubts
from kapma.models.rules.adjustable import only_formula_differs, why_not_result

from .overrides import Regular, overridden


def refusal(result: Result, has_factor: bool = False) -> RefusedError | None:
    """Why this result is not adjusted, if it is not. `has_factor`: the user gives the R-factor."""
    reason = why_not_result(result, has_factor=has_factor)
    if reason is None:
        return None
    if reason in ("withdrawn", "replaced"):
        why = "is withdrawn" if reason == "withdrawn" else "is replaced by a later circular"
        message = f"{result.source} {why}, so it is not adjusted. `kapma event` shows its event, and can change that."
        return RefusedError(f"notice_{reason}", message)
    if reason == "review":
        message = f"{result.source} is {result.status}, so it is not adjusted. {_reasons(doubts(result.findings))}"
        if only_formula_differs(result):
            return RefusedError("notice_not_ok", f"{message} Give Eurex's R-factor with `r_factor`.", "r_factor")
        if result.notice:
            message += " Check and approve it in `kapma review`, then adjust it with `db`."
        return RefusedError("notice_not_ok", message, "db" if result.notice else None)
    held = [finding for finding in result.procedure_doubts if not (has_factor and finding.code in ABOUT_FORMULA)]
    message = (
        f"{result.source} is not adjusted: an approval does not settle its procedure. {_reasons(held)} "
        "If the passage changes nothing, mark it so in `kapma review`."
    )
    if reason == "formula":
        message += " Otherwise give Eurex's R-factor with `r_factor`."
    return RefusedError("procedure_in_doubt", message, "r_factor" if reason == "formula" else None)


def _reasons(findings: list[Finding]) -> str:
    return " ".join(finding.message for finding in findings[:3])


def request_from(result: Result, regular_dividend: Regular = None, **inputs: object) -> AdjustmentRequest:
    """The request for this notice, with the user's inputs.

    `inputs` are further fields of the request, such as `close` or `closes`, and `product` to choose products.
    Refuses a notice that is not ok, or whose procedure is in doubt. An `r_factor` settles doubts about the formula.
    """
    if refused := refusal(result, inputs.get("r_factor") is not None or bool(inputs.get("r_factors"))):
        raise refused
    notice = result.notice
    assert notice is not None
    findings = [
        Finding(code="formula_settled", severity="note", message=f"The given R-factor settles this: {finding.message}")
        for finding in result.procedure_doubts
    ]
    if result.outdated:
        findings.append(result.outdated.model_copy(update={"severity": "review"}))
    if review := result.review:
        corrected = f", with corrections to {', '.join(review.corrected)}" if review.corrected else ""
        message = f"Uses the values approved by {review.reviewer} on {review.at:%Y-%m-%d}{corrected}."
        findings.append(Finding(code="approved_values", severity="note", message=message))
    if result.event and result.event.disagreements:
        findings.append(result.event.finding())
    for index, product in enumerate(notice.products):
        if product.adjusted is False and (evidence := result.evidence.get(f"products.{index}.adjusted")):
            message = f"Why {product.code} is not adjusted: “{' '.join(evidence.quote.split())}”"
            findings.append(Finding(code="exempt_reason", severity="note", message=message))
    request = AdjustmentRequest(
        company=notice.company,
        isin=notice.isin,
        actions=notice.actions,
        method=notice.method,
        ex_date=notice.effective_date,
        products=notice.products,
        successors=notice.successors,
        findings=tuple(findings),
        isins=notice.isins,
        published=notice.published,
        needs_products=not notice.products,
        strike_decimals=result.strike_decimals,
        converts_currency=notice.converts_currency,
    )
    return overridden(request, regular_dividend, **inputs)
