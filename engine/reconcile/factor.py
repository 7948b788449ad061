"""Eurex's published R-factor against the circular's terms."""

from decimal import Decimal
from fractions import Fraction

from kapma.engine.adjusting import with_rates
from kapma.engine.factor import r_factor
from kapma.engine.market.currency import Converter
from kapma.engine.market.rate_check import RATE_DIFFERS, check_given_rates
from kapma.engine.market.rates import EcbRates, shipped_rates
from kapma.engine.overrides import overridden
from kapma.engine.recorder import Recorder
from kapma.models import AdjustmentRequest, Money, RefusedError
from kapma.models.actions import Payout
from kapma.models.choices import PENCE, STERLING
from kapma.models.names import core
from kapma.models.published import Check, ClosingPrice, PublishedResult
from kapma.models.rules.formulas import implied_regular
from kapma.models.rules.needs import goes_ex_apart, lacks_regular
from kapma.models.rules.rounding import half_up


def own_close(published: PublishedResult, request: AdjustmentRequest | None) -> ClosingPrice | None:
    """Of two closing prices, the one that bears the company's name."""
    if request and request.close:
        return ClosingPrice(name="", amount=request.close.amount, currency=request.close.currency)
    first_word = core(request.company)[:1] if request and request.company else None
    named = [close for close in published.closes if core(close.name)[:1] == first_word]
    return next(iter(named or published.closes), None)


def check_factor(
    published: PublishedResult, request: AdjustmentRequest, recorder: Recorder, rates: EcbRates | None
) -> tuple[Check | None, str | None, Decimal | None]:
    """The check, the regular dividend that would explain a difference, and our own R."""
    if (given := request.close) and published.closes:
        # "GBP" in a published text can mean pence.
        scales = (1, 100, Decimal("0.01")) if given.currency in STERLING else (1,)
        if not any(given.amount * scale == close.amount for close in published.closes for scale in scales):
            recorder.warn(
                "close_differs", f"{given} is used, but the published closing price is {published.closes[0].amount}."
            )
    candidates = _with_prices(published, request, recorder)
    payments = [action for action in request.actions if isinstance(action, Payout)]
    unstated = lacks_regular(payments, request.ex_date)
    outcomes, refusal = [], None
    for candidate in candidates:
        try:
            priced = _with_regular(candidate, Fraction(0)) if unstated and published.r_factor else candidate
            priced = with_rates(priced, rates or shipped_rates())
            outcomes.append((priced, _factor(priced)))
        except RefusedError as error:
            refusal = error
    if refusal and not outcomes:
        raise refusal
    wanted = published.r_factor
    priced, computed = min(outcomes, key=lambda outcome: abs((outcome[1] or Decimal(0)) - (wanted or Decimal(0))))
    check_given_rates(request, rates, recorder)
    recorder.findings += [one for one in priced.findings if one.code == RATE_DIFFERS and one not in recorder.findings]
    if wanted is None:
        recorder.warn("factor_not_published", "The text states no R-factor; the one from the circular is used.")
        return None, None, computed
    if priced.close != candidates[0].close:
        recorder.note("pounds_and_pence", f"The published closing price is read as {priced.close}.")
    implied = _implied_regular(priced, wanted) if payments and computed != wanted else None
    if implied:
        if unstated:
            stated = "states none"
        elif any(goes_ex_apart(action, request.ex_date) for action in payments):
            stated = "states another amount or ex-date"
        else:
            stated = "states another"
        recorder.warn(
            "regular_dividend_implied",
            f"A regular dividend of {implied} would explain the published R; the circular {stated}.",
        )
    elif payments and computed != wanted:
        recorder.warn(
            "factor_unexplained",
            "No regular dividend explains the published R. Check the closing price and the circular.",
        )
    remark = "" if computed else "the circular's method has no R-factor"
    check = Check(
        line=published.r_factor_line,
        what="r_factor",
        published=wanted,
        computed=computed,
        outcome="equal" if computed == wanted else "different",
        remark="with no regular dividend" if unstated else remark,
    )
    return check, str(implied) if implied else None, computed


def _with_prices(published: PublishedResult, request: AdjustmentRequest, recorder: Recorder) -> list[AdjustmentRequest]:
    """The request with the published closing prices. "GBP" can mean pence, so sterling gives two."""
    own = own_close(published, request)
    if own is None:
        return [request]
    other = next((close for close in published.closes if close.amount != own.amount), None)
    stated = [value for action in request.actions for value in vars(action).values() if isinstance(value, Money)]
    currency = own.currency or (stated[0].currency if stated else "EUR")
    if not own.currency and stated:
        recorder.note("currency_assumed", f"The closing price has no currency; the circular's {currency} is assumed.")
    currencies = [currency]
    if request.close is None and (currency == "GBP" or (currency == PENCE and not own.currency)):
        currencies.append(PENCE if currency == "GBP" else "GBP")
    return [
        overridden(
            request,
            close=Money(amount=own.amount, currency=currency),
            other_close=request.other_close
            or (other and Money(amount=other.amount, currency=other.currency or currency)),
        )
        for currency in currencies
    ]


def _with_regular(request: AdjustmentRequest, regular: Fraction) -> AdjustmentRequest:
    return overridden(
        request, Money(amount=half_up(regular, 10), currency=request.close.currency if request.close else "EUR")
    )


def _factor(request: AdjustmentRequest) -> Decimal | None:
    recorder = Recorder()
    return r_factor(request, Converter(request, recorder), recorder)


def _implied_regular(request: AdjustmentRequest, wanted: Decimal) -> Money | None:
    """The regular dividend that gives the published R, if one does."""
    if request.close is None or (_factor(_with_regular(request, Fraction(0))) or 0) < wanted:
        return None

    def factor_with(regular: Fraction) -> Fraction:
        try:
            return Fraction(_factor(_with_regular(request, regular)) or 0)
        except RefusedError:
            return Fraction(0)

    amount = implied_regular(Fraction(request.close.amount), factor_with, Fraction(wanted))
    return None if amount is None else Money(amount=amount, currency=request.close.currency)
