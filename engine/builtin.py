"""kapma's own engine."""

from decimal import Decimal

from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, RefusedError
from kapma.models.request import ClassFactor

from . import history, products
from .basket import basket_of
from .classes import Part, naming, parts
from .contracts import Contracts
from .factor import formula_is_settled, r_factor, regular_dividend
from .instalments import on_ex_date
from .market.calendar import last_cum_day, record_cum_day
from .market.currency import Converter
from .market.rate_check import RATE_DIFFERS, check_given_rates
from .market.rates import EcbRates
from .plausibility import check_inputs
from .printed import with_printed
from .working import Working


def adjust(request: AdjustmentRequest, rates: EcbRates | None = None) -> Adjustment:
    """Raises RefusedError where an input is missing or impossible, or a row was adjusted for this event before.

    `rates` replaces the shipped ECB history.
    """
    answer = computed(request, rates)
    warnings = history.check(history.with_new_marks(on_ex_date(request), answer))
    return answer.model_copy(update={"findings": (*answer.findings, *warnings)})


def computed(request: AdjustmentRequest, rates: EcbRates | None = None) -> Adjustment:
    """Without a look at the rows' history."""
    request = on_ex_date(request)
    working = Working(findings=list(request.findings))
    factors: dict[str | None, Decimal | None] = {}
    rows: dict[int, AdjustedSeries] = {}
    for part in parts(request, working):
        with naming(part.isin):
            factors[part.isin], adjusted = _adjust_class(part, rates, working)
        rows.update(zip(part.rows, adjusted, strict=True))
    series = tuple(rows[place] for place in range(len(rows)))
    products.report(request, series, working)
    for action in request.actions:
        if (schedule := getattr(action, "schedule", None)) and schedule.count:
            message = f"This is instalment {schedule.current or '?'} of {schedule.count}."
            working.note("instalment", f"{message} Adjust each one from the output of the one before.")
    distinct = set(factors.values())
    if len(distinct) > 1:
        working.note("factor_per_class", "Each share class has its own R-factor, and each row carries its class's.")
    return Adjustment(
        company=request.company,
        r_factor=distinct.pop() if len(distinct) == 1 else None,
        steps=tuple(working.steps),
        findings=tuple(working.findings),
        successors=tuple(new for new in request.successors if products.is_listed(new, request, series)),
        series=series,
        classes=tuple(ClassFactor(isin=isin, r_factor=factor) for isin, factor in factors.items() if isin),
    )


def _adjust_class(
    part: Part, rates: EcbRates | None, working: Working
) -> tuple[Decimal | None, tuple[AdjustedSeries, ...]]:
    if part.isin:
        working.step("share class", part.isin, "the steps below are for this class")
    first_step = len(working.steps)
    request = _priced(part.request, rates, working)
    factor = r_factor(request, Converter(request, working, rates), working, part.isin)
    if factor or basket_of(request):
        products.require_products(request)
    if request.close and factor and not any(step.name == "last cum day" for step in working.steps[first_step:]):
        _show_cum_day(request, working)
    series = Contracts(request, factor, working, part.isin).adjust_all(part.rows)
    if factor:
        check_inputs(request, factor, rates, working)
    return factor, series


def _priced(request: AdjustmentRequest, rates: EcbRates | None, working: Working) -> AdjustmentRequest:
    if request.actions and request.r_factor is None and formula_is_settled(request):
        raise RefusedError(
            "procedure_in_doubt", "The formula is in doubt. Give Eurex's R-factor with `r_factor`.", "r_factor"
        )
    return with_printed(request, rates, working)


def with_rates(request: AdjustmentRequest, rates: EcbRates) -> AdjustmentRequest:
    """The request with the rates it needs filled in, for an engine that does not have the user's ECB file."""
    working = Working()
    needed = _rates_in_factors(parts(request, working), rates, working)
    doubts = [one for one in working.findings if one.code == RATE_DIFFERS and one not in request.findings]
    return request.model_copy(update={"fx": {**needed, **request.fx}, "findings": (*request.findings, *doubts)})


def rates_used(request: AdjustmentRequest, rates: EcbRates | None) -> dict[str, Decimal]:
    """The rates that `adjust` uses, whether given or looked up: for the instalment it picks and the printed figures."""
    working = Working()
    classes = parts(on_ex_date(request), working)
    priced = [part._replace(request=_priced(part.request, rates, working)) for part in classes]
    return _rates_in_factors(priced, rates, working)


def _rates_in_factors(classes: list[Part], rates: EcbRates | None, working: Working) -> dict[str, Decimal]:
    used: dict[str, Decimal] = {}
    for part in classes:
        converter = Converter(part.request, working, rates)
        with naming(part.isin):
            r_factor(part.request, converter, working, part.isin)
        used |= converter.rates
    return used


def for_another_engine(request: AdjustmentRequest, rates: EcbRates | None) -> AdjustmentRequest:
    """Another engine might take an unstated regular dividend for zero, and does not have the user's ECB file.

    Nor need it pick the instalment or weigh the printed figures.
    """
    request = on_ex_date(request)
    products.require_products(request)
    working = Working(findings=list(request.findings))
    for part in parts(request, working):
        with naming(part.isin):
            priced = _priced(part.request, rates, working)
            if priced.r_factor is None:
                regular_dividend(priced, part.isin)
        if part.isin is None:
            figures: dict[str, object] = {
                "close": priced.close,
                "r_factor": priced.r_factor,
                "closes": {},
                "r_factors": {},
            }
            request = request.model_copy(update=figures)
    check_given_rates(request, rates, working)
    working.findings.extend(history.before_handing_over(request))
    if any(step.name == "close" for step in working.steps):
        working.note("printed_close", f"The close of {request.close} is the one that Eurex printed.")
    request = request.model_copy(update={"findings": tuple(working.findings)})
    return with_rates(request, rates) if rates else request


def _show_cum_day(request: AdjustmentRequest, working: Working) -> None:
    """Tells the user which day's price is meant. No figure depends on it, so a gap in the calendars is no refusal."""
    try:
        if found := last_cum_day(request):
            record_cum_day(found, working)
    except RefusedError as error:
        if error.code != "calendar_range":
            raise
        working.note(error.code, f"The last cum day is not known. {error.message}")
