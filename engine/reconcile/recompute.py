"""Eurex's published result against our own arithmetic."""

from collections import defaultdict
from decimal import Decimal

from kapma.engine.classes import check_given, chosen_classes, of_class
from kapma.engine.contracts import LEPO_STRIKE, lepo_size, lepo_strike, new_size, whole_shares
from kapma.engine.instalments import on_ex_date
from kapma.engine.market.rates import EcbRates
from kapma.engine.products import report_codes
from kapma.engine.recorder import Recorder
from kapma.models import AdjustmentRequest, RefusedError, SizeRule
from kapma.models.notice import share_classes
from kapma.models.published import (
    Check,
    ClosingPrice,
    Figure,
    Outcome,
    PublishedResult,
    Reconciliation,
    reconciliation_of,
)
from kapma.models.rules.rounding import (
    DIVIDEND_PRICE_DECIMALS,
    FUTURE_PRICE_DECIMALS,
    STRIKE_DECIMALS,
    size_rule_on,
    times,
)

from .factor import check_factor, own_close

# Older results print only the new size. These are the sizes it may have come from.
_STANDARD_SIZES = tuple(map(Decimal, (100, 1000, 10, 500, 1, 50, 2500, 5000)))


def reconcile(
    published: PublishedResult,
    request: AdjustmentRequest | None = None,
    size_rule: SizeRule | None = None,
    rates: EcbRates | None = None,
) -> Reconciliation:
    """Recomputes the published figures from the published R. With the circular's `request`, R is checked too."""
    request = on_ex_date(request) if request else None
    recorder = Recorder(findings=list(request.findings) if request else [])
    states_factor = published.r_factor is not None
    if request:
        request = _of_published_class(published, request, recorder)
        published = _with_printed(published, request, recorder)
    factor_check, implied, factor = None, None, published.r_factor
    if request:
        factor_check, implied, computed = check_factor(published, request, recorder, rates)
        factor = factor or computed
        _check_products(published, request, recorder)
    else:
        recorder.note("factor_not_checked", "The R-factor itself is not checked; give the circular with `notice`.")
    if not factor:
        raise RefusedError(
            "factor_missing", "The text states no R-factor. Include its first part, or give `notice`.", "notice"
        )
    day = (request and request.ex_date) or published.page_date
    figures = _Figures(published, request, factor, size_rule or (size_rule_on(day) if day else None), recorder)
    checks = [*([factor_check] if factor_check else []), *map(figures.check, published.figures)]
    if any(figure.what == "equalisation" for figure in published.figures):
        message = "Equalisation payments are not checked: the option prices behind them are not published."
        recorder.note("equalisation_not_checked", message)
    compared = {check.what for check in checks if check.outcome != "not_checked"}
    # An R-factor that was taken from the notice says nothing about the text.
    if not compared or (compared == {"r_factor"} and not states_factor):
        recorder.warn("nothing_checked", "The text holds no figure that could be checked.")
    elif compared == {"r_factor"}:
        recorder.note("only_factor_checked", "Only the R-factor is checked, and no size, strike or price.")
    return reconciliation_of(published, checks, recorder.findings, factor, implied)


def _codes(published: PublishedResult, request: AdjustmentRequest) -> set[str]:
    """The products that the text has figures for, under their old codes."""
    old = {product.new_code: product.code for product in request.products}
    return {old.get(code, code) for figure in published.figures if figure.product for code in figure.product.split("/")}


def _of_published_class(
    published: PublishedResult, request: AdjustmentRequest, recorder: Recorder
) -> AdjustmentRequest:
    """The request for the share class that the text is about, by its product codes."""
    check_given(request)
    classes = share_classes(request)
    if len(classes) < 2:
        return of_class(request, classes[0]) if classes else request
    codes = _codes(published, request)
    found = {product.isin for product in request.products if product.code in codes and product.isin}
    isin, *others = sorted(found) or chosen_classes(request)
    if others:
        raise RefusedError(
            "class_missing",
            f"It is not clear whether the text is about {' or '.join([isin, *others])}. Reconcile each class's part "
            "on its own, and if need be name its products with `product: ISIN=CODE`.",
            "product",
        )
    recorder.note("share_class", f"The text is taken to be about the share class {isin}.")
    own = of_class(request, isin)
    if not own.actions:
        raise RefusedError(
            "class_unknown", f"The text is about {isin}, for which the circular has no action.", "notice"
        )
    pairs = zip(own.products, request.products, strict=True)
    return own.model_copy(update={"products": tuple(new for new, old in pairs if old.isin in (None, isin))})


def _with_printed(published: PublishedResult, request: AdjustmentRequest, recorder: Recorder) -> PublishedResult:
    """Fills in the close and the R-factor from the notice's page. A later part of a result may leave them out."""
    printed = request.published
    if printed and printed.close and not published.closes and not request.close:
        recorder.note("printed_close", f"The closing price {printed.close.amount} is the one printed in the notice.")
        close = ClosingPrice(name="", amount=printed.close.amount, currency=printed.close.currency)
        published = published.model_copy(update={"closes": (close,)})
    if printed and printed.r_factor and not published.r_factor:
        recorder.note("printed_factor", f"The R-factor {printed.r_factor} is the one printed in the notice.")
        published = published.model_copy(update={"r_factor": printed.r_factor})
    elif printed and printed.r_factor not in (None, published.r_factor):
        recorder.warn("printed_differs", f"The text has R {published.r_factor}; the notice prints {printed.r_factor}.")
    return published


def _check_products(published: PublishedResult, request: AdjustmentRequest, recorder: Recorder) -> None:
    """Compares the products. Some results come in parts, so only a text about none of the circular's is a fault."""
    adjusted = _codes(published, request)
    exempt = {product.code for product in request.products if product.adjusted is False}
    if adjusted & exempt:
        recorder.warn("products_differ", f"The text adjusts {_listed(adjusted & exempt)}, which the circular exempts.")
    report_codes(request, exempt - adjusted, recorder)
    skipped, named = set(published.skipped_products), {product.code for product in request.products}
    if not named or not adjusted:
        return
    if not named & (adjusted | skipped):
        recorder.warn("products_differ", f"The text is about {_listed(adjusted)}, the circular about {_listed(named)}.")
        return
    remarks = {
        "The circular does not name": adjusted - named,
        "The text has no figures for": named - adjusted - skipped - exempt,
        "The text has figures and also says that there is no adjustment for": adjusted & skipped,
    }
    for remark, codes in remarks.items():
        if codes:
            recorder.note("products_differ", f"{remark} {_listed(codes)}.")


def _listed(codes: set[str]) -> str:
    return ", ".join(sorted(codes))


class _Figures:
    def __init__(
        self,
        published: PublishedResult,
        request: AdjustmentRequest | None,
        factor: Decimal,
        rule: SizeRule | None,
        recorder: Recorder,
    ) -> None:
        self.factor = factor
        self.recorder = recorder
        self.close = own_close(published, request)
        products = request.products if request else ()
        self.kinds = {code: one.kind for one in products for code in (one.code, one.new_code) if code}
        self.price_decimals = self._price_decimals(published.figures)
        sizes = [figure for figure in published.figures if figure.what == "size" and self._is_option(figure)]
        self.whole = rule == "whole_shares"
        if rule is None and sizes and all(figure.new % 1 == 0 for figure in sizes):
            self.whole = True
            if any(figure.old and new_size(figure.old, factor) % 1 for figure in sizes):
                recorder.note(
                    "size_rule_assumed", "All option sizes are whole, so that rule is assumed; `ex_date` settles it."
                )

    def _is_option(self, figure: Figure) -> bool:
        kind = self.kinds.get((figure.product or "").split("/")[0], "unspecified")
        return kind == "option" or (kind == "unspecified" and (figure.lepo or figure.old_version is not None))

    def _price_decimals(self, figures: tuple[Figure, ...]) -> dict[str | None, int]:
        """By product, the decimals that fit best: a dividend future has 3 or 4, the same for all its prices."""
        prices = defaultdict(list)
        for figure in figures:
            if figure.what == "settlement_price" and figure.old is not None:
                prices[figure.product].append((figure.old, figure.new))
        chosen = {}
        for product, pairs in prices.items():
            options = [FUTURE_PRICE_DECIMALS]
            if self.kinds.get(product or "") not in ("future", "tracking_future"):
                options.append(DIVIDEND_PRICE_DECIMALS)
            fits = {
                decimals: sum(times(old, self.factor, decimals) == new for old, new in pairs) for decimals in options
            }
            chosen[product] = max(options, key=fits.__getitem__)
        return chosen

    def check(self, figure: Figure) -> Check:
        computed, remark = self._compute(figure)
        outcome: Outcome = "not_checked"
        if computed is not None:
            outcome = "equal" if computed == figure.new else "different"
        if figure.old_version is not None and figure.new_version not in (None, figure.old_version + 1):
            outcome = "different"
            remark = f"version {figure.old_version} should become {figure.old_version + 1}, not {figure.new_version}"
        version = "" if figure.old_version is None else f"version {figure.old_version}"
        return Check(
            line=figure.line,
            what=figure.what,
            product=figure.product,
            detail=" ".join(filter(None, ("LEPO" if figure.lepo else "", version, figure.detail))),
            old=figure.old,
            published=figure.new,
            computed=computed,
            outcome=outcome,
            remark=remark,
        )

    def _compute(self, figure: Figure) -> tuple[Decimal | None, str]:
        if figure.what == "size":
            return self._check_size(figure)
        if figure.old is None:
            return None, "the old price is not published"
        if figure.what == "settlement_price":
            return times(figure.old, self.factor, self.price_decimals[figure.product]), ""
        if figure.old == figure.new and figure.old in (1, LEPO_STRIKE):
            return figure.old, "a LEPO's strike stays"
        decimals = max(-int(figure.old.as_tuple().exponent), -int(figure.new.as_tuple().exponent))
        return times(figure.old, self.factor, max(decimals, STRIKE_DECIMALS) if decimals else 0), ""

    def _check_size(self, figure: Figure) -> tuple[Decimal | None, str]:
        if figure.lepo and self.close is None:
            return None, "a LEPO's size needs the closing price"
        remark = "fitted LEPO formula" if figure.lepo else ""
        if figure.old is not None:
            return self._size(figure, figure.old), remark
        for standard in _STANDARD_SIZES:
            if self._size(figure, standard) == figure.new:
                return figure.new, f"old size not published; it fits {standard}"
        if figure.old_version == 0:
            nearest = min(_STANDARD_SIZES, key=lambda standard: abs(self._size(figure, standard) - figure.new))
            return self._size(figure, nearest), f"old size not published; {nearest} is assumed"
        return None, "old size not published, and no standard size fits: adjusted before, or a misprint"

    def _size(self, figure: Figure, old: Decimal) -> Decimal:
        size = new_size(old, self.factor)
        if figure.lepo and self.close:
            size = lepo_size(old, self.factor, self.close.amount, lepo_strike(self.close.currency))
        return whole_shares(size) if self.whole and self._is_option(figure) else size
