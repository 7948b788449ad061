"""An adjustment that was made against Eurex's published result, row by row."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from kapma.engine.classes import of_class
from kapma.engine.products import NOT_CHOSEN, NOT_NAMED
from kapma.engine.recorder import Recorder
from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Money, RefusedError, ShareCountChange
from kapma.models.choices import PENCE, STERLING
from kapma.models.names import abbreviates
from kapma.models.notice import share_classes
from kapma.models.published import (
    Check,
    ClosingPrice,
    Coverage,
    Outcome,
    PublishedResult,
    Reconciliation,
    reconciliation_of,
)
from kapma.models.text.wording import counted

from .factor import check_factor
from .figures import Pair, PrintedFigures, codes_of

_Numbered = tuple[int, AdjustedSeries]
_ROWS_NAMED = 5


def reconcile_adjustment(
    published: PublishedResult, request: AdjustmentRequest, adjustment: Adjustment
) -> Reconciliation:
    """Compares the rows' own figures with Eurex's; nothing is recomputed. `request` need not hold the series."""
    recorder = Recorder()
    printed = {code for figure in published.figures for code in codes_of(figure)}
    skipped = set(published.skipped_products)
    rows = [
        (number, row)
        for number, row in enumerate(adjustment.series, 1)
        if row.remark not in (NOT_NAMED, NOT_CHOSEN) or row.product.upper() in printed
    ]
    covered = products_of(request, adjustment)
    isin = _share_class(published, request, adjustment, printed or skipped, recorder)
    own = of_class(request, isin) if isin else request
    factor = {one.isin: one.r_factor for one in adjustment.classes}.get(isin or "", adjustment.r_factor)
    if not (shown := published.r_factor or factor):
        raise RefusedError("factor_missing", "Neither the text nor the adjustment has an R-factor.")
    checks = [*_factor_check(published, factor), *_close_checks(published.closes, own)]
    figures = PrintedFigures(published.figures, own.close.currency if own.close else None)
    used: set[int] = set()
    if printed and not printed & covered:
        message = f"The text is about {_listed(printed)}, the adjustment about {_listed(covered)}."
        recorder.warn("products_differ", message)
    else:
        other_class = {product.code for product in request.products if isin and product.isin not in (None, isin)}
        for number, row in rows:
            if _codes(row) & skipped and not _codes(row) & printed:
                checks.append(_skipped_check(number, row))
            elif row.product.upper() not in other_class:
                pairs = list(figures.of(row))
                used.update(id(pair.figure) for pair in pairs)
                checks += _row_checks(number, row, pairs)
        _report_products(request, rows, printed, skipped, covered, recorder)
        _report_absent(request, adjustment, printed & covered, recorder)
        if not (printed | skipped) & covered and not _is_this_share(published, own, checks):
            recorder.warn("share_unknown", "No product code, name or price shows that the text is about this share.")
    coverage = _coverage(rows, checks, figures, len(published.figures) - len(used), recorder)
    implied = _implied_regular(published, own, checks, recorder)
    return reconciliation_of(published, checks, recorder.findings, shown, implied, coverage)


def products_of(request: AdjustmentRequest, adjustment: Adjustment | None = None) -> set[str]:
    """The codes, old and new, that an adjustment is about."""
    named = {code for product in request.products for code in (product.code, product.new_code) if code}
    return named | {row.product.upper() for row in (adjustment.series if adjustment else ()) if row.adjusted}


def products_named(published: PublishedResult) -> set[str]:
    return {code for figure in published.figures for code in codes_of(figure)} | set(published.skipped_products)


def _codes(row: AdjustedSeries) -> set[str]:
    return {row.product.upper(), row.new_code or row.product.upper()}


def _listed(codes: Iterable[str]) -> str:
    return ", ".join(sorted(codes))


def _share_class(
    published: PublishedResult, request: AdjustmentRequest, adjustment: Adjustment, codes: set[str], recorder: Recorder
) -> str | None:
    """The share class that the text is about, by its product codes or else by its R."""
    classes = share_classes(request)
    if len(classes) < 2:
        return classes[0] if classes else None
    named = {product.isin for product in request.products if product.isin and {product.code, product.new_code} & codes}
    fitting = {one.isin for one in adjustment.classes if one.r_factor and one.r_factor == published.r_factor}
    found = named & fitting if len(named) > 1 else named or fitting
    if len(found) != 1:
        if not adjustment.r_factor:
            message = f"It is not clear whether the text is about {' or '.join(classes)}."
            raise RefusedError("class_missing", f"{message} Reconcile each class's part on its own.")
        return None
    isin = found.pop()
    if adjustment.classes and isin not in {one.isin for one in adjustment.classes}:
        recorder.warn("share_class", f"The text is about the share class {isin}, which was not adjusted.")
    else:
        recorder.note("share_class", f"The text is taken to be about the share class {isin}.")
    return isin


def _factor_check(published: PublishedResult, factor: Decimal | None) -> Iterator[Check]:
    if published.r_factor:
        yield Check(
            line=published.r_factor_line,
            what="r_factor",
            published=published.r_factor,
            computed=factor,
            outcome="equal" if factor == published.r_factor else "different",
            remark="" if factor else "no R-factor was applied",
        )


def _close_checks(closes: Sequence[ClosingPrice], request: AdjustmentRequest) -> Iterator[Check]:
    """Checks the closes. Eurex may print only one of an offer's two, so ours differs only from one left over."""
    ours = {what: money for what in ("close", "other_close") if (money := getattr(request, what))}
    left = [close for close in closes if not any(_same_price(money, close) for money in ours.values())]
    for what, money in ours.items():
        same = next((close for close in closes if _same_price(money, close)), None)
        if close := same or (left.pop(0) if left else None):
            yield Check(
                line=0,
                what=what,
                detail=close.name,
                published=close.amount,
                computed=money.amount,
                outcome="equal" if same else "different",
                remark="" if close.currency in (None, money.currency) else f"{close.currency} against {money.currency}",
            )


def _same_price(ours: Money, printed: ClosingPrice) -> bool:
    if ours.currency in STERLING and printed.currency in (None, *STERLING):
        pence = ours.in_one_unit[1]
        # "GBP" in a published text can mean pence.
        return printed.amount == pence or (printed.currency != PENCE and printed.amount * 100 == pence)
    return printed.amount == ours.amount and printed.currency in (None, ours.currency)


def _name(number: int, row: AdjustedSeries) -> str:
    strike = row.old.strike and f"{row.old.strike:f}"
    version = row.kind == "option" and f"version {row.old.version or 0}"
    return " ".join(word for word in (f"row {number}", row.expiry, row.call_put, strike, version) if word)


def _skipped_check(number: int, row: AdjustedSeries) -> Check:
    return Check(
        line=0,
        what="size",
        product=row.product,
        detail=_name(number, row),
        old=row.old.size,
        published=row.old.size,
        computed=row.size,
        outcome="different" if row.adjusted else "equal",
        remark="Eurex did not adjust this product",
        row=number,
    )


def _row_checks(number: int, row: AdjustedSeries, pairs: Sequence[Pair]) -> list[Check]:
    """Checks one row's figures. One that is printed several times is checked once."""
    checks: dict[tuple[str, Decimal, bool], Check] = {}
    for figure, old, new in pairs:
        found: list[tuple[str, Decimal | None, Decimal, Decimal, str]] = []
        other_old = "" if figure.old in (None, old) else f"Eurex adjusted it from {figure.old}"
        found.append((figure.what, old, figure.new, new, other_old))
        if row.kind == "option" and figure.new_version is not None:
            versions = (row.old.version or 0, figure.new_version, row.version or 0)
            found.append(("version", Decimal(versions[0]), Decimal(versions[1]), Decimal(versions[2]), ""))
        for what, before, theirs, ours, remark in found:
            equal, estimate = theirs == ours and not remark, what == "equalisation"
            outcome: Outcome = "not_checked" if estimate else "different"
            if estimate:
                remark = "ours is an estimate"
            elif not remark and not row.adjusted:
                remark = row.remark or ""
            check = Check(
                line=figure.line,
                what=what,
                product=row.product,
                detail=_name(number, row),
                old=before,
                published=theirs,
                computed=ours,
                outcome="equal" if equal else outcome,
                remark=remark,
                row=number,
            )
            checks.setdefault((what, theirs, equal), check)
    return list(checks.values())


def _report_products(
    request: AdjustmentRequest,
    rows: Sequence[_Numbered],
    printed: set[str],
    skipped: set[str],
    covered: set[str],
    recorder: Recorder,
) -> None:
    adjusted = {code for _, row in rows if row.adjusted for code in _codes(row)}
    left_alone = {code for _, row in rows if not row.adjusted for code in _codes(row)}
    left_alone |= {product.code for product in request.products if product.adjusted is False}
    if codes := skipped & adjusted:
        recorder.warn("products_differ", f"Eurex says that it did not adjust {_listed(codes)}; kapma did.")
    if codes := printed & left_alone - adjusted:
        recorder.warn("products_differ", f"Eurex adjusted {_listed(codes)}; kapma did not.")
    if codes := printed - covered - left_alone:
        # Only the event's own rows are at hand, so the book may well hold such a product.
        report = recorder.warn if request.products and not request.products_chosen else recorder.note
        report("products_differ", f"Eurex also adjusted {_listed(codes)}, which this adjustment did not cover.")


def _report_absent(request: AdjustmentRequest, adjustment: Adjustment, printed: set[str], recorder: Recorder) -> None:
    """Names the products that Eurex adjusted, and that the book lacks or has under another code."""
    # A log entry holds only its event's rows, so it does not show what else the book has.
    if request.series and not any(row.remark == NOT_NAMED for row in adjustment.series):
        return
    present = {code for row in adjustment.series for code in _codes(row)}
    present |= {product.new_code for product in request.products if product.new_code and product.code in present}
    if absent := printed - present:
        message = f"Eurex adjusted {_listed(absent)}, which no row has as its code."
        recorder.note("product_without_rows", f"{message} If the book has it under another, those rows are unadjusted.")


def _is_this_share(published: PublishedResult, request: AdjustmentRequest, checks: Sequence[Check]) -> bool:
    """Whether a name or a figure ties the text to this share. Any company's two-for-one split has the same R."""
    telling = {"close", "other_close", "settlement_price"}
    if not all(isinstance(action, ShareCountChange) for action in request.actions):
        telling.add("r_factor")
    named = any(abbreviates(close.name, request.company or "") for close in published.closes)
    return named or any(check.what in telling and check.outcome == "equal" for check in checks)


def _coverage(
    rows: Sequence[_Numbered], checks: Sequence[Check], figures: PrintedFigures, unused: int, recorder: Recorder
) -> Coverage:
    met = {(check.row, check.what) for check in checks if check.row and check.what != "equalisation"}
    compared = {number for number, _ in met}
    missed = [(number, row) for number, row in rows if row.adjusted and number not in compared]
    if not compared:
        recorder.warn("nothing_checked", "No row is compared: the text and the adjustment have no figure in common.")
    elif missed:
        recorder.note("rows_not_printed", f"The text has no figure for {_counted(missed)}.")
    for what in ("size", "strike", "settlement_price"):
        if partly := [
            (number, row)
            for number, row in rows
            if row.adjusted and number in compared and getattr(row, what) and (number, what) not in met
            if figures.is_expected(row, what)
        ]:
            recorder.note("rows_partly_printed", f"The text has no {what.replace('_', ' ')} for {_counted(partly)}.")
    if unused and compared:
        recorder.note("figures_without_row", f"{unused} of the printed figures belong to no row of the adjustment.")
    if any(check.what == "equalisation" for check in checks):
        recorder.note("equalisation_estimate", "Our equalisation payments are estimates; a difference is no failure.")
    return Coverage(rows_compared=len(compared), rows_not_printed=len(missed), figures_without_row=unused)


def _counted(rows: Sequence[_Numbered]) -> str:
    named = "; ".join(f"{row.product} {_name(number, row)}" for number, row in rows[:_ROWS_NAMED])
    more = "; …" if len(rows) > _ROWS_NAMED else ""
    return f"{counted(len(rows), 'row')} ({named}{more})"


def _implied_regular(
    published: PublishedResult, request: AdjustmentRequest, checks: Sequence[Check], recorder: Recorder
) -> str | None:
    """The regular dividend that would explain another R from the same close, if one does."""
    outcomes = {check.what: check.outcome for check in checks if not check.row}
    if (outcomes.get("r_factor"), outcomes.get("close")) != ("different", "equal") or request.r_factor:
        return None
    try:
        implied = check_factor(published, request, Recorder(), None)[1]
    except RefusedError:
        return None
    if implied:
        recorder.warn("regular_dividend_implied", f"A regular dividend of {implied} would explain the published R.")
    return implied
