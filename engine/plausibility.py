"""Warnings for inputs that are probably mistyped, or in the wrong unit."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from kapma.models import AdjustedSeries, AdjustmentRequest, Money, RefusedError
from kapma.models.actions import Payout
from kapma.models.choices import PENCE, STERLING
from kapma.models.evening.position import expiry_of
from kapma.models.rules.currency import fits_notice, quoted_as, stated_currencies

from .contracts import DEAR_IN_POUNDS, lepo_strike
from .factor import formula_is_settled, is_printed, r_factor
from .market.currency import Converter
from .market.rate_check import RATE_DIFFERS, check_given_rates
from .market.rates import EcbRates
from .recorder import Recorder

CLOSE_IN_DOUBT = "close_in_doubt"
# The codes of the warnings that doubt the close
ABOUT_CLOSE = frozenset({CLOSE_IN_DOUBT, "units", "pounds_and_pence", "printed_differs", "prices_in_doubt"})

# Hardly a London share with Eurex contracts costs this few pence.
_CHEAP_IN_PENCE = 10
# A slip between pounds and pence is a factor of 100. The published payouts lie between 0.3% and 25% of the price.
_SMALL_PAYOUT = Decimal("0.001")
_LARGE_PAYOUT = Decimal("0.5")
_STRIKES_OFF_BY = Decimal(20)
# A slipped decimal mark is a factor of 10. In the published adjustments, the nearest strike is within a factor of 2.
_NEAREST_STRIKE_WITHIN = 5
# A settlement price may be a day old. The published ones lie between 6% below the close and 3% above it.
_DAYS_MOVE = Decimal("0.15")
# For each year to its expiry, dividends take a future below the share, and interest above it.
_YEARS_DRIFT = Decimal("0.08")
_MONTHS_IF_UNKNOWN = 12
_LONGEST_CLOSURE_DAYS = 10


def check_inputs(
    request: AdjustmentRequest,
    rows: Sequence[AdjustedSeries],
    factor: Decimal,
    rates: EcbRates | None,
    recorder: Recorder,
) -> None:
    """Warns of inputs that do not fit each other. `rows` are the request's series, adjusted."""
    check_given_rates(request, rates, recorder)
    if close := request.close:
        if wrong_units := list(_wrong_units(request, close, factor)):
            sterling = close.currency in STERLING
            hint = "Pounds (GBP) and pence (GBp) may be confused." if sterling else "Check the units."
            for message in wrong_units:
                recorder.warn("pounds_and_pence" if sterling else "units", f"{message} {hint}")
        else:
            _check_close(request, rows, close, factor, recorder)
    if request.r_factor and request.actions:
        _check_given_factor(request, factor, rates, recorder)
    cum_day, ex_date = request.last_cum_day, request.ex_date
    if cum_day and ex_date and (ex_date - cum_day).days > _LONGEST_CLOSURE_DAYS:
        recorder.warn("cum_day_early", f"The last cum day {cum_day} is long before the ex-date {ex_date}.")


def _only_cash(request: AdjustmentRequest) -> bool:
    return bool(request.actions) and all(isinstance(action, Payout) for action in request.actions)


def _wrong_units(request: AdjustmentRequest, close: Money, factor: Decimal) -> Iterator[str]:
    """Each sign that an input is off by a factor of about 100."""
    sterling = close.currency in STERLING
    if (close.currency == "GBP" and close.amount > DEAR_IN_POUNDS) or (
        close.currency == PENCE and close.amount < _CHEAP_IN_PENCE
    ):
        yield f"A price of {close} is unusual."
    if _only_cash(request) and (1 - factor > _LARGE_PAYOUT or (sterling and 1 - factor < _SMALL_PAYOUT)):
        yield f"The payout is {1 - factor:.2%} of the price of {close}."
    currency, price = close.in_one_unit
    for regular in (action.regular for action in request.actions if isinstance(action, Payout) and action.regular):
        if regular.in_one_unit[0] == currency and regular.in_one_unit[1] > price * _LARGE_PAYOUT:
            yield f"The regular dividend of {regular} is most of the price of {close}."
    for product in _far_from(request, close):
        yield f"All strikes or prices of {product} are far from the price of {close}."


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


def _check_close(
    request: AdjustmentRequest, rows: Sequence[AdjustedSeries], close: Money, factor: Decimal, recorder: Recorder
) -> None:
    """Holds the close against the notice's currency, the share's futures or else its strikes, and the payout."""
    stated = stated_currencies(request)
    months, futures = _front_futures(rows, request.ex_date)
    low, high = _future_range(request, close, months)
    is_tiny = _only_cash(request) and not request.r_factor and 0 < 1 - factor < _SMALL_PAYOUT
    # A future bears out the close's number, but not its currency.
    borne_out = bool(futures) and stated == {quoted_as(close.currency)}
    wrong_rate = any(finding.code == RATE_DIFFERS for finding in recorder.findings)
    if not fits_notice(request, close.currency):
        doubt = f"The close is {close}, but the circular is in {' and '.join(sorted(stated))} and converts nothing."
    elif futures and not any(low <= price <= high for price, _ in futures):
        price, product = futures[0]
        doubt = f"The close of {close} does not fit the book, where the future {product} is at {price:f}."
    elif not futures and (strike := _nearest_if_far(rows, close)):
        doubt = f"The close of {close} does not fit the book, where the nearest strike is {strike:f}."
    elif is_tiny and not borne_out and not wrong_rate:
        doubt = f"The payout is only {1 - factor:.3%} of the close of {close}."
    else:
        return
    recorder.warn(CLOSE_IN_DOUBT, f"{doubt} Check `close`.")


def _front_futures(rows: Sequence[AdjustedSeries], ex_date: date | None) -> tuple[int, list[tuple[Decimal, str]]]:
    """The months until the next stock futures expire, and their prices, each with its product."""
    by_expiry: dict[str | None, list[tuple[Decimal, str]]] = defaultdict(list)
    for row in rows:
        if row.kind == "future" and row.adjusted and row.old.settlement_price:
            by_expiry[row.expiry].append((row.old.settlement_price, row.product))
    by_months: dict[int, list[tuple[Decimal, str]]] = defaultdict(list)
    for expiry, prices in by_expiry.items():
        # An expired future keeps its last price.
        if (months := _months_until(expiry, ex_date)) >= 0:
            by_months[months] += prices
    front = min(by_months, default=0)
    return front, by_months[front]


def _months_until(text: str | None, ex_date: date | None) -> int:
    expiry = expiry_of(text)
    parts = re.fullmatch(r"([0-9]{4})-([0-9]{2})", expiry.month) if expiry else None
    if not parts or not ex_date:
        return _MONTHS_IF_UNKNOWN
    year, month = map(int, parts.groups())
    return 12 * (year - ex_date.year) + month - ex_date.month


def _future_range(request: AdjustmentRequest, close: Money, months: int) -> tuple[Decimal, Decimal]:
    """Where a future may be priced. It is already without the regular dividend."""
    currency, price = close.in_one_unit
    regulars = [
        action.regular.in_one_unit for action in request.actions if isinstance(action, Payout) and action.regular
    ]
    regular = max((amount / price for unit, amount in regulars if unit == currency and price), default=0)
    drift = _YEARS_DRIFT * months / 12
    return close.amount * (1 - _DAYS_MOVE - drift - regular), close.amount * (1 + _DAYS_MOVE + drift)


def _nearest_if_far(rows: Sequence[AdjustedSeries], close: Money) -> Decimal | None:
    """The strike that is nearest to the close, if even that is far from it."""
    lepo = lepo_strike(close.currency)
    options = (row for row in rows if row.adjusted and not row.lepo)
    strikes = [row.old.strike for row in options if row.old.strike and row.old.strike > lepo]
    low, high = close.amount / _NEAREST_STRIKE_WITHIN, close.amount * _NEAREST_STRIKE_WITHIN
    if any(low < strike < high for strike in strikes):
        return None
    return min(strikes, key=lambda strike: abs(strike - close.amount), default=None)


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
