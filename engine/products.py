"""Which products are adjusted, and what is said about those that are not."""

from collections import Counter
from collections.abc import Sequence

from kapma.models import AdjustedSeries, AdjustmentRequest, RefusedError, Successor

from .recorder import Recorder

NOT_NAMED = "not named in the notice"
NOT_CHOSEN = "not among the chosen products"
EXEMPT = "exempt, or without open interest, by the notice"
OTHER_CLASS = "the action is for another share class"
NO_OPEN_INTEREST = "no open interest"
NO_RULE = "no known rule for total return futures"
NO_FACTOR = "the action has no R-factor"
_CODES = {
    NOT_NAMED: "rows_not_named",
    NOT_CHOSEN: "rows_not_named",
    EXEMPT: "rows_exempt",
    OTHER_CLASS: "rows_other_class",
    NO_OPEN_INTEREST: "no_open_interest",
    NO_RULE: "no_rule",
}


def _listed(codes: set[str]) -> str:
    return ", ".join(sorted(codes)[:12]) + (", …" if len(codes) > 12 else "")


def require_products(request: AdjustmentRequest) -> None:
    """Refuses series of several products if none is named: a whole book must not be adjusted for one action."""
    if request.needs_products and not request.products:
        codes = {row.product.upper() for row in request.series}
        if len(codes) > 1:
            raise RefusedError(
                "products_unknown",
                f"The notice names no products, and the series are of several ({_listed(codes)}). "
                "Choose those on this share with `product`.",
                "product",
            )


def report(request: AdjustmentRequest, rows: Sequence[AdjustedSeries], recorder: Recorder) -> None:
    unchanged = [row for row in rows if row.remark in _CODES]
    named = {product.code for product in request.products if product.adjusted is not False}
    for remark, count in Counter(str(row.remark) for row in unchanged).items():
        codes = _listed({row.product for row in unchanged if row.remark == remark})
        none_fits = remark in (NOT_NAMED, NOT_CHOSEN) and (count == len(rows) or not named)
        message = f"{count} {'row is' if count == 1 else 'rows are'} unchanged ({codes}): {remark}."
        (recorder.warn if remark == NO_RULE or none_fits else recorder.note)(_CODES[remark], message)
    present = {row.product.upper() for row in rows}
    if request.products_chosen and rows and named - present:
        recorder.warn("product_absent", f"The series have no row of {_listed(named - present)}. Check `product`.")
    report_codes(request, {product.code for product in request.products} - named - present, recorder)
    if (request.company or request.needs_products) and not request.products and any(row.adjusted for row in rows):
        # A basket's rows keep their figures, and name the company that they are taken to deliver.
        (recorder.warn if len(present) > 1 and any(row.r_factor for row in rows) else recorder.note)(
            "products_unknown", "The notice names no products, so all rows are adjusted. Are they all on this share?"
        )


def report_codes(request: AdjustmentRequest, exempt: set[str], recorder: Recorder) -> None:
    """What the notice says about products, for outputs that have no row to show it in."""
    if exempt:
        recorder.note("product_exempt", f"Not adjusted ({_listed(exempt)}): {EXEMPT}.")
    if renamed := [f"{product.code} becomes {product.new_code}" for product in request.products if product.new_code]:
        recorder.note("products_renamed", f"New product codes: {', '.join(renamed)}.")


def is_listed(successor: Successor, request: AdjustmentRequest, rows: Sequence[AdjustedSeries]) -> bool:
    """Whether the successor comes. It does not if every product of its kind is exempt or has no open interest."""
    named = [product for product in request.products if product.kind == successor.kind]
    idle = {row.product.upper() for row in rows if row.remark == NO_OPEN_INTEREST}
    idle |= {product.code for product in named if product.adjusted is False}
    if not idle or (request.products_chosen and all(product.adjusted is False for product in named)):
        return True
    own = (row for row in rows if row.kind == successor.kind and row.remark not in (NOT_NAMED, NOT_CHOSEN))
    codes = {row.product.upper() for row in own} | {product.code for product in named}
    return not codes or not codes <= idle
