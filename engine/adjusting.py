"""kapma's own engine."""

from decimal import Decimal

from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, RefusedError
from kapma.models.request import ClassFactor

from . import history, products
from .basket import basket_of
from .classes import ClassRequest, naming_class, split_by_class
from .contracts import Contracts
from .factor import formula_is_settled, r_factor, regular_dividend
from .instalments import on_ex_date
from .market.calendar import last_cum_day, record_cum_day
from .market.currency import Converter
from .market.rate_check import RATE_DIFFERS, check_given_rates
from .market.rates import EcbRates
from .plausibility import check_inputs
from .printed import with_printed
from .recorder import Recorder


def adjust(request: AdjustmentRequest, rates: EcbRates | None = None) -> Adjustment:
    """Computes the R-factor, and applies it to the request's series.

    Raises RefusedError where an input is missing or impossible, or a row was adjusted for this event before. `rates`
    replaces the shipped ECB history.
    """
    answer = computed(request, rates)
    warnings = history.check(history.with_new_marks(on_ex_date(request), answer))
    return answer.model_copy(update={"findings": (*answer.findings, *warnings)})


def computed(request: AdjustmentRequest, rates: EcbRates | None = None) -> Adjustment:
    """Adjusts as `adjust` does, but without checking the rows' history."""
    request = on_ex_date(request)
    recorder = Recorder(findings=list(request.findings))
    factors: dict[str | None, Decimal | None] = {}
    rows: dict[int, AdjustedSeries] = {}
    for part in split_by_class(request, recorder):
        with naming_class(part.isin):
            factors[part.isin], adjusted = _adjust_class(part, rates, recorder)
        rows.update(zip(part.rows, adjusted, strict=True))
    series = tuple(rows[place] for place in range(len(rows)))
    products.report(request, series, recorder)
    for action in request.actions:
        if (schedule := getattr(action, "schedule", None)) and schedule.count:
            message = f"This is instalment {schedule.current or '?'} of {schedule.count}."
            recorder.note("instalment", f"{message} Adjust each one from the output of the one before.")
    distinct = set(factors.values())
    if len(distinct) > 1:
        recorder.note("factor_per_class", "Each share class has its own R-factor, and each row carries its class's.")
    return Adjustment(
        company=request.company,
        r_factor=distinct.pop() if len(distinct) == 1 else None,
        steps=tuple(recorder.steps),
        findings=tuple(recorder.findings),
        successors=tuple(new for new in request.successors if products.is_listed(new, request, series)),
        series=series,
        classes=tuple(ClassFactor(isin=isin, r_factor=factor) for isin, factor in factors.items() if isin),
    )


def _adjust_class(
    part: ClassRequest, rates: EcbRates | None, recorder: Recorder
) -> tuple[Decimal | None, tuple[AdjustedSeries, ...]]:
    if part.isin:
        recorder.step("share class", part.isin, "the steps below are for this class")
    first_step = len(recorder.steps)
    request = _priced(part.request, rates, recorder)
    factor = r_factor(request, Converter(request, recorder, rates), recorder, part.isin)
    if factor or basket_of(request):
        products.require_products(request)
    if request.close and factor and not any(step.name == "last cum day" for step in recorder.steps[first_step:]):
        _show_cum_day(request, recorder)
    series = Contracts(request, factor, recorder, part.isin).adjust_all(part.rows)
    if factor:
        check_inputs(request, series, factor, rates, recorder)
    return factor, series


def _priced(request: AdjustmentRequest, rates: EcbRates | None, recorder: Recorder) -> AdjustmentRequest:
    if request.actions and request.r_factor is None and formula_is_settled(request):
        raise RefusedError(
            "procedure_in_doubt", "The formula is in doubt. Give Eurex's R-factor with `r_factor`.", "r_factor"
        )
    return with_printed(request, rates, recorder)


def with_rates(request: AdjustmentRequest, rates: EcbRates) -> AdjustmentRequest:
    """The request with the rates it needs filled in, for an engine that does not have the user's ECB file."""
    recorder = Recorder()
    needed = _rates_in_factors(split_by_class(request, recorder), rates, recorder)
    doubts = [one for one in recorder.findings if one.code == RATE_DIFFERS and one not in request.findings]
    return request.model_copy(update={"fx": {**needed, **request.fx}, "findings": (*request.findings, *doubts)})


def rates_used(request: AdjustmentRequest, rates: EcbRates | None) -> dict[str, Decimal]:
    """The rates that `adjust` uses, whether given or looked up: for the instalment it picks and the printed figures."""
    recorder = Recorder()
    classes = split_by_class(on_ex_date(request), recorder)
    priced = [part._replace(request=_priced(part.request, rates, recorder)) for part in classes]
    return _rates_in_factors(priced, rates, recorder)


def _rates_in_factors(classes: list[ClassRequest], rates: EcbRates | None, recorder: Recorder) -> dict[str, Decimal]:
    used: dict[str, Decimal] = {}
    for part in classes:
        converter = Converter(part.request, recorder, rates)
        with naming_class(part.isin):
            r_factor(part.request, converter, recorder, part.isin)
        used |= converter.rates
    return used


def for_another_engine(request: AdjustmentRequest, rates: EcbRates | None) -> AdjustmentRequest:
    """The request, checked and completed for another engine.

    It need not pick the instalment, weigh the printed figures or have the user's ECB file. An unstated regular dividend
    is refused here, since it might be taken for zero.
    """
    request = on_ex_date(request)
    products.require_products(request)
    recorder = Recorder(findings=list(request.findings))
    for part in split_by_class(request, recorder):
        with naming_class(part.isin):
            priced = _priced(part.request, rates, recorder)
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
    check_given_rates(request, rates, recorder)
    recorder.findings.extend(history.before_handing_over(request))
    if any(step.name == "close" for step in recorder.steps):
        recorder.note("printed_close", f"The close of {request.close} is the one that Eurex printed.")
    request = request.model_copy(update={"findings": tuple(recorder.findings)})
    return with_rates(request, rates) if rates else request


def _show_cum_day(request: AdjustmentRequest, recorder: Recorder) -> None:
    """Tells the user which day's price is meant. No figure depends on it, so a gap in the calendars is no refusal."""
    try:
        if found := last_cum_day(request):
            record_cum_day(found, recorder)
    except RefusedError as error:
        if error.code != "calendar_range":
            raise
        recorder.note(error.code, f"The last cum day is not known. {error.message}")
