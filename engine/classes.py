"""Splits a request about several share classes into one request for each."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from kapma.models import AdjustmentRequest, RefusedError, ShareCountChange
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.notice import share_classes
from kapma.models.rules.needs import METHODS_WITHOUT_FACTOR
from kapma.models.text.inputs import Input

from .recorder import Recorder


class ClassRequest(NamedTuple):
    """The request for one share class.

    `isin` is None where classes need not be told apart. `rows` are places in the whole request's series.
    """

    isin: str | None
    request: AdjustmentRequest
    rows: list[int]


def chosen_classes(request: AdjustmentRequest) -> list[str]:
    """The share classes to adjust: all, or those of the products that the user chose."""
    chosen = {product.isin for product in request.products if product.adjusted is not False}
    narrowed = request.products_chosen and chosen and None not in chosen
    return [isin for isin in share_classes(request) if not narrowed or isin in chosen]


def require_class(request: AdjustmentRequest, isin: str, field: str) -> None:
    if isin not in (classes := share_classes(request)):
        known = f"Its ISINs: {', '.join(classes)}." if classes else "It states no ISIN, so leave that out."
        raise RefusedError(
            "class_unknown", f"{Input(field)}: {isin} is not a share class of this notice. {known}", field
        )


def split_by_class(request: AdjustmentRequest, recorder: Recorder) -> list[ClassRequest]:
    """A request for each class that the series are on. Without series, for those with a price or factor, or all."""
    check_given(request)
    classes, everything = share_classes(request), list(range(len(request.series)))
    if len(classes) < 2:
        return [ClassRequest(None, of_class(request, classes[0]) if classes else request, everything)]
    if _same_for_all(request) and not (request.close or request.closes or request.r_factors):
        return [ClassRequest(None, request, everything)]
    rows = _rows_by_class(request, classes)
    given = [isin for isin in classes if isin in request.closes or isin in request.r_factors]
    wanted = [isin for isin in classes if isin in rows] or given or chosen_classes(request)
    affected = [isin for isin in wanted if any(action.isin in (None, isin) for action in request.actions)]
    if len(affected if request.actions else wanted) > 1:
        _refuse_one_for_all(request, wanted)
    if left_out := [isin for isin in classes if isin not in wanted]:
        recorder.note("class_left_out", f"This is for {', '.join(wanted)} only, not for {', '.join(left_out)}.")
    if request.published:
        recorder.note("printed_not_used", "The printed figures are not used: it is not known which class they are for.")
    rows[wanted[0]] = sorted(rows.get(wanted[0], []) + rows.pop(None, []))
    found = []
    for isin in wanted:
        places = rows.get(isin, [])
        own = of_class(request, isin).model_copy(update={"series": tuple(request.series[place] for place in places)})
        if request.actions and not own.actions:
            own = own.model_copy(update={"close": None, "r_factor": request.r_factors.get(isin)})
        found.append(ClassRequest(isin, own, places))
    return found


def check_given(request: AdjustmentRequest) -> None:
    given = (("close", request.close, request.closes), ("r_factor", request.r_factor, request.r_factors))
    for field, one, each in given:
        if one and each:
            message = f"{Input(field)} is given both with and without an ISIN. Name it each time."
            raise RefusedError("class_missing", message, field)
        for isin in each:
            require_class(request, isin, field)


def of_class(request: AdjustmentRequest, isin: str) -> AdjustmentRequest:
    """The request as if the notice were about this class alone."""
    return request.model_copy(
        update={
            "isin": isin,
            "isins": (),
            "actions": tuple(action for action in request.actions if action.isin in (None, isin)),
            "products": tuple(product.model_copy(update={"isin": None}) for product in request.products),
            "close": request.closes.get(isin, request.close),
            "r_factor": request.r_factors.get(isin, request.r_factor),
            "closes": {},
            "r_factors": {},
            "published": request.published if len(share_classes(request)) < 2 else None,
        }
    )


@contextmanager
def naming_class(isin: str | None) -> Iterator[None]:
    """Puts the share class before the message of a refusal."""
    try:
        yield
    except RefusedError as error:
        if isin is None:
            raise
        raise RefusedError(error.code, f"Share class {isin}: {error.message}", error.field) from None


def _same_for_all(request: AdjustmentRequest) -> bool:
    """Whether one factor serves all classes: no price enters it, and they have the same terms."""
    if not request.actions or any(action.isin for action in request.actions):
        return False
    return request.method in METHODS_WITHOUT_FACTOR or all(
        isinstance(action, ShareCountChange) or action.type in ADMINISTRATIVE for action in request.actions
    )


def _rows_by_class(request: AdjustmentRequest, classes: Sequence[str]) -> dict[str | None, list[int]]:
    """The rows' places by share class. Under None are those that stay unchanged in any case."""
    adjusted = {product.code: product.isin for product in request.products if product.adjusted is not False}
    rows: dict[str | None, list[int]] = {}
    for place, row in enumerate(request.series):
        code = row.product.upper()
        if adjusted.get(code) is None and (code in adjusted or not request.products):
            raise RefusedError(
                "class_missing",
                f"It is not known whether {row.product} is on {' or '.join(classes)}. "
                f"Name each product with its class, such as `product: {classes[0]}={code}`.",
                "product",
            )
        rows.setdefault(adjusted.get(code), []).append(place)
    return rows


def _refuse_one_for_all(request: AdjustmentRequest, classes: Sequence[str]) -> None:
    if request.close:
        what, field, example = "closing price", "close", f"{request.close.currency} …"
    elif request.r_factor and not _same_for_all(request):
        what, field, example = "R-factor", "r_factor", "…"
    else:
        return
    advice = " ".join(str(Input(field, example).of_class(isin)) for isin in classes)
    message = f"Each share class has its own {what}. Give {advice}, or choose one class's products with `product`."
    raise RefusedError("class_missing", message, field)
