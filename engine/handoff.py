"""From a checked notice to a request, and from a name to an engine."""

import importlib
from collections.abc import Mapping
from typing import Protocol

from kapma.models import Adjustment, AdjustmentRequest, Finding, KapmaError, RefusedError, Result
from kapma.models.errors import explain
from kapma.models.notice import share_classes
from kapma.models.result import ABOUT_FORMULA, doubts

from . import history
from .overrides import Regular, overridden

ENTRY_POINT_GROUP = "kapma.engines"


class Engine(Protocol):
    """Any callable. It may answer with a mapping in the Adjustment's JSON form, and refuses with RefusedError."""

    def __call__(self, request: AdjustmentRequest, /) -> Adjustment | Mapping[str, object]: ...


def refusal(result: Result, has_factor: bool = False) -> RefusedError | None:
    """Why this result is not adjusted, if it is not. `has_factor`: the user gives the R-factor."""
    if result.standing:
        why = "is withdrawn" if result.standing == "withdrawn" else "is replaced by a later circular"
        message = f"{result.source} {why}, so it is not adjusted. `kapma event` shows its event, and can change that."
        return RefusedError(f"notice_{result.standing}", message)
    approved = result.review is not None and result.review.decision == "approved"
    found = doubts(result.findings)
    only_formula = bool(found) and all(finding.code == "formula_differs" for finding in found)
    # The outbox delivers an approved notice as needs_review while its procedure is in doubt.
    only_procedure = bool(found) and approved and all(finding in result.procedure_doubts for finding in found)
    is_checked = result.status == "ok" and not found
    if result.notice is None or not (is_checked or only_procedure or (only_formula and has_factor)):
        remedy, field = "", None
        if only_formula:
            remedy, field = " Give Eurex's R-factor with `r_factor`.", "r_factor"
        elif result.notice:
            remedy, field = " Check and approve it in `kapma review`, then adjust it with `db`.", "db"
        message = f"{result.source} is {result.status}, so it is not adjusted. {_reasons(found)}{remedy}"
        return RefusedError("notice_not_ok", message, field)
    held = [finding for finding in result.procedure_doubts if not (has_factor and finding.code in ABOUT_FORMULA)]
    if not held:
        return None
    remedy, field = "If the passage changes nothing, mark it so in `kapma review`.", None
    if all(finding.code in ABOUT_FORMULA for finding in held):
        remedy, field = f"{remedy} Otherwise give Eurex's R-factor with `r_factor`.", "r_factor"
    lead = f"{result.source} is not adjusted: an approval does not settle its procedure."
    return RefusedError("procedure_in_doubt", f"{lead} {_reasons(held)} {remedy}", field)


def _reasons(findings: list[Finding]) -> str:
    return " ".join(finding.message for finding in findings[:3])


def request_from(result: Result, regular_dividend: Regular = None, **inputs: object) -> AdjustmentRequest:
    """`inputs` are further fields of the request, such as `close` or `closes`, and `product` to choose products.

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
        if product.adjusted is False and (said := result.evidence.get(f"products.{index}.adjusted")):
            message = f"Why {product.code} is not adjusted: “{' '.join(said.quote.split())}”"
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
    )
    return overridden(request, regular_dividend, **inputs)


def load_engine(name: str) -> Engine:
    """An entry point in the group `kapma.engines`, or `module:callable`."""
    from importlib.metadata import entry_points

    installed = entry_points(group=ENTRY_POINT_GROUP)
    module, colon, attribute = name.partition(":")
    if not colon and name not in installed.names:
        known = ", ".join(sorted(installed.names))
        raise KapmaError(
            "engine_unknown",
            f"`engine` {name} is neither installed ({known}) nor of the form module:callable.",
            "engine",
        )
    try:
        engine: Engine = getattr(importlib.import_module(module), attribute) if colon else installed[name].load()
    except Exception as error:  # foreign code
        raise KapmaError("engine_unknown", f"`engine` {name} cannot be loaded: {error}", "engine") from error
    return engine


def run_engine(engine: Engine, request: AdjustmentRequest) -> Adjustment:
    """Calls a foreign engine and holds it to the protocol."""
    try:
        answer = Adjustment.model_validate(engine(request))
    except KapmaError:
        raise
    except Exception as error:  # foreign code
        reason = explain(error) if isinstance(error, ValueError) else repr(error)
        raise KapmaError(
            "engine_failed", f"The engine failed or gave no valid Adjustment: {reason}", "engine"
        ) from error
    if [row.product for row in answer.series] != [row.product for row in request.series]:
        raise KapmaError(
            "engine_failed", "The engine did not return one row per series, in the request's order.", "engine"
        )
    dropped = tuple(finding for finding in request.findings if finding not in answer.findings)
    codes = {product.code: product.new_code for product in request.products if product.new_code}
    series = tuple(
        row.model_copy(update={"new_code": codes[row.product.upper()]}) if row.product.upper() in codes else row
        for row in history.stamped(request, answer)
    )
    repeats = history.check(history.with_new_marks(request, answer))
    findings = tuple(dict.fromkeys((*dropped, *answer.findings, *repeats, *_terms_ignored(request, answer))))
    return answer.model_copy(update={"findings": findings, "series": series})


def _terms_ignored(request: AdjustmentRequest, answer: Adjustment) -> list[Finding]:
    """An engine may have been written before requests had these terms."""
    exempt = {product.code for product in request.products if product.adjusted is False}
    messages = []
    if changed := sorted({row.product for row in answer.series if row.adjusted and row.product.upper() in exempt}):
        messages.append(f"The engine adjusted {', '.join(changed)}, which the notice exempts.")
    if len(share_classes(request)) > 1 and (request.closes or request.r_factors) and not answer.classes:
        messages.append("The engine gave no R-factor per share class. Did it tell them apart?")
    return [Finding(code="engine_ignored_terms", severity="review", message=message) for message in messages]
