"""The user's inputs, laid over what a notice or a request states."""

import re
from collections.abc import Mapping, Sequence

from kapma.models import AdjustmentRequest, Finding, Money, Product, RefusedError
from kapma.models.actions import AnyAction, Payout
from kapma.models.notice import share_classes
from kapma.models.rules.needs import goes_ex_apart

from .classes import chosen_classes, require_class
from .instalments import on_ex_date

Regular = Money | Mapping[str, Money] | None


def overridden(request: AdjustmentRequest, regular_dividend: Regular = None, **inputs: object) -> AdjustmentRequest:
    """The request with the user's inputs. One that replaces a stated value leaves a note.

    `regular_dividend` may map ISINs to amounts. `product` lists the products to adjust, each as CODE or ISIN=CODE.
    """
    given = {name: value for name, value in inputs.items() if value is not None}
    chosen = given.pop("product", ())
    for one, each in (("close", "closes"), ("r_factor", "r_factors")):
        if by_class := given.pop(each, None):
            earlier = getattr(request, each)
            given[each] = {**earlier, **by_class} if isinstance(by_class, Mapping) else by_class
            given.setdefault(one, None)
        elif one in given:
            given[each] = {}
    stated = request.ex_date
    request = AdjustmentRequest.model_validate({**vars(request), **given})
    moved = stated is not None and request.ex_date != stated
    if moved:
        request = _remarked(request, [_note(f"The ex-date {request.ex_date} replaces the stated {stated}.")])
    # Before the regular dividend, which is meant for the instalment that is picked.
    if "ex_date" in given or regular_dividend:
        request = on_ex_date(request, moved)
    if chosen:
        texts = chosen if isinstance(chosen, list | tuple | set) else [chosen]
        request = _with_products(request, list(map(str, texts)))
    return _with_regular(request, regular_dividend) if regular_dividend else request


def _note(message: str) -> Finding:
    return Finding(code="overridden", severity="note", message=message)


def _remarked(request: AdjustmentRequest, findings: Sequence[Finding], **changes: object) -> AdjustmentRequest:
    return request.model_copy(update={**changes, "findings": (*request.findings, *findings)})


def _with_products(request: AdjustmentRequest, texts: list[str]) -> AdjustmentRequest:
    known = {product.code: product for product in request.products}
    # Choosing an exempt product does not lift the exemption.
    exempt = {code: product for code, product in known.items() if product.adjusted is False}
    chosen, findings = dict(exempt), []
    for text in re.findall(r"[^\s,;]+", re.sub(r"\s*=\s*", "=", " ".join(texts).upper())):
        isin, _, code = text.rpartition("=")
        if not re.fullmatch(r"[A-Z0-9]{2,5}", code):
            raise RefusedError(
                "product_unknown", f"`product`: {code!r} is not a code of 2 to 5 letters or digits.", "product"
            )
        product = known.get(code) or Product(kind="unspecified", code=code)
        if code not in known and len(known) > len(exempt) and not request.products_chosen:
            message = f"{code} is adjusted as chosen, but the notice does not name it."
            findings.append(Finding(code="product_not_named", severity="review", message=message))
        if isin:
            require_class(request, isin, "product")
            if product.isin not in (None, isin):
                raise RefusedError(
                    "class_conflict", f"`product`: by the notice, {code} is on {product.isin}.", "product"
                )
            product = product.model_copy(update={"isin": isin})
        chosen[code] = product
    if not chosen:
        raise RefusedError("product_unknown", "`product` names no product.", "product")
    # The classes must outlast the products that named them.
    classes = share_classes(request)
    isins = classes if len(classes) > 1 else request.isins
    return _remarked(request, findings, products=tuple(chosen.values()), products_chosen=True, isins=isins)


def _with_regular(request: AdjustmentRequest, regular: Money | Mapping[str, Money]) -> AdjustmentRequest:
    if not any(isinstance(action, Payout) for action in request.actions):
        message = "`regular_dividend` applies only to special dividends and repayments."
        raise RefusedError("regular_dividend_unused", message, "regular_dividend")
    classes = share_classes(request)
    amounts: dict[str | None, Money] = {}
    if not isinstance(regular, Money):
        for isin, money in regular.items():
            require_class(request, isin, "regular_dividend")
            amounts[isin if len(classes) > 1 else None] = Money.model_validate(money)
    elif len(classes) < 2 or not regular.amount:
        amounts[None] = regular
    elif len(chosen := chosen_classes(request)) == 1:
        amounts[chosen[0]] = regular
    else:
        advice = " ".join(f"`regular_dividend: {isin}={regular.currency} …`" for isin in chosen)
        raise RefusedError(
            "class_missing", f"Each share class has its own regular dividend. Give {advice}.", "regular_dividend"
        )
    actions: list[AnyAction] = []
    findings: list[Finding] = []
    for action in request.actions:
        if not isinstance(action, Payout):
            actions.append(action)
        elif None in amounts:
            actions.append(_replaced(request, action, amounts[None], findings))
        else:
            # One action for all classes becomes one for each.
            for isin in [action.isin] if action.isin else classes:
                own = action.model_copy(update={"isin": isin})
                actions.append(_replaced(request, own, amounts[isin], findings) if isin in amounts else own)
    return _remarked(request, findings, actions=tuple(actions))


def _replaced(request: AdjustmentRequest, action: Payout, regular: Money, findings: list[Finding]) -> Payout:
    if goes_ex_apart(action, request.ex_date):
        if not regular.amount:
            return action
        message = (
            f"The regular dividend {regular} is deducted as given, but the notice's goes ex on "
            f"{action.regular_ex_date} and would not be."
        )
        findings.append(Finding(code="regular_ex_date_overridden", severity="review", message=message))
    elif action.regular and action.regular != regular:
        findings.append(_note(f"The regular dividend {regular} replaces the stated {action.regular}."))
    return action.model_copy(update={"regular": regular, "regular_ex_date": None})
