"""Warnings for inputs that are probably mistyped, or in the wrong unit."""

from collections import defaultdict
from contextlib import suppress
from decimal import Decimal

from kapma.models import AdjustmentRequest, Money, RefusedError
from kapma.models.actions import Payout
from kapma.models.choices import PENCE, STERLING

from .contracts import lepo_strike
from .factor import formula_is_settled, is_printed, r_factor
from .market.currency import Converter
from .market.rate_check import check_given_rates
from .market.rates import EcbRates
from .recorder import Recorder

# Hardly a London share with Eurex contracts costs this many pounds, or this few pence.
_DEAR_IN_POUNDS = 250
_CHEAP_IN_PENCE = 10
# A slip between pounds and pence is a factor of 100. The published payouts lie between 0.3% and 25% of the price.
_SMALL_PAYOUT = Decimal("0.001")
_LARGE_PAYOUT = Decimal("0.5")
_STRIKES_OFF_BY = Decimal(20)
_LONGEST_CLOSURE_DAYS = 10


def check_inputs(request: AdjustmentRequest, factor: Decimal, rates: EcbRates | None, recorder: Recorder) -> None:
    if request.close:
        _check_units(request, request.close, factor, recorder)
    if request.r_factor and request.actions:
        _check_given_factor(request, factor, rates, recorder)
    check_given_rates(request, rates, recorder)
    cum_day, ex_date = request.last_cum_day, request.ex_date
    if cum_day and ex_date and (ex_date - cum_day).days > _LONGEST_CLOSURE_DAYS:
        recorder.warn("cum_day_early", f"The last cum day {cum_day} is long before the ex-date {ex_date}.")


def _only_cash(request: AdjustmentRequest) -> bool:
    return bool(request.actions) and all(isinstance(action, Payout) for action in request.actions)


def _check_units(request: AdjustmentRequest, close: Money, factor: Decimal, recorder: Recorder) -> None:
    sterling = close.currency in STERLING
    hint = " Pounds (GBP) and pence (GBp) may be confused." if sterling else " Check the units."
    code = "pounds_and_pence" if sterling else "units"
    if (close.currency == "GBP" and close.amount > _DEAR_IN_POUNDS) or (
        close.currency == PENCE and close.amount < _CHEAP_IN_PENCE
    ):
        recorder.warn(code, f"A price of {close} is unusual.{hint}")
    if _only_cash(request) and (1 - factor > _LARGE_PAYOUT or (sterling and 1 - factor < _SMALL_PAYOUT)):
        recorder.warn(code, f"The payout is {1 - factor:.2%} of the price of {close}.{hint}")
    currency, price = close.in_one_unit
    for regular in (action.regular for action in request.actions if isinstance(action, Payout) and action.regular):
        if regular.in_one_unit[0] == currency and regular.in_one_unit[1] > price * _LARGE_PAYOUT:
            recorder.warn(code, f"The regular dividend of {regular} is most of the price of {close}.{hint}")
    for product in _far_from(request, close):
        recorder.warn(code, f"All strikes or prices of {product} are far from the price of {close}.{hint}")


def _far_from(request: AdjustmentRequest, close: Money) -> list[str]:
    """Options and stock futures without a single strike or price near the share's."""
    named = {product.code for product in request.products}
    low, high, lepo = close.amount / _STRIKES_OFF_BY, close.amount * _STRIKES_OFF_BY, lepo_strike(close.currency)
    near: dict[str, bool] = defaultdict(bool)
    for row in request.series:
        if near.get(row.product):
            continue
        level = row.settlement_price if row.kind == "future" else row.strike
        if level and level > lepo and not row.lepo:
            near[row.product] = low < level < high
    return [code for code, is_near in near.items() if not is_near and (not named or code.upper() in named)][:12]


def _check_given_factor(request: AdjustmentRequest, given: Decimal, rates: EcbRates | None, recorder: Recorder) -> None:
    if _only_cash(request) and given >= 1:
        recorder.warn("factor_differs", f"A payout has an R-factor below 1, not {given}.")
    from_terms, scratch = request.model_copy(update={"r_factor": None}), Recorder()
    # A factor is often given because the terms or prices for computing it are lacking.
    with suppress(RefusedError):
        own = r_factor(from_terms, Converter(from_terms, scratch, rates), scratch)
        origin = "printed" if is_printed(request) else "given"
        if own is None:
            # A spin-off without a stated method is only presumed to become a basket.
            presumed = request.method is None and any(finding.code == "basket" for finding in scratch.findings)
            if not (presumed and is_printed(request)):
                recorder.warn("factor_differs", f"An R-factor is {origin}, but by the notice there is none.")
        elif own != given and formula_is_settled(request):
            recorder.note("standard_formula", f"The standard formula, which this circular may not use, gives {own}.")
        elif own != given:
            recorder.warn("factor_differs", f"The {origin} R-factor {given} is used; the terms give {own}.")
        elif is_printed(request):
            recorder.steps += [step for step in scratch.steps[:-1] if step not in recorder.steps]
            recorder.step("R recomputed", own, "the terms give the printed R-factor")
