"""Eurex's printed closing price and R-factor stand in for those that the user does not give."""

from decimal import Decimal

from kapma.models import AdjustmentRequest, Money, RefusedError, ShareTransfer
from kapma.models.choices import PENCE, STERLING
from kapma.models.isin import home_currency
from kapma.models.notice import PrintedPrice
from kapma.models.rules.needs import METHODS_WITHOUT_FACTOR

from .factor import r_factor
from .market.currency import Converter
from .market.rates import EcbRates
from .recorder import Recorder

# These say that the price does not fit the terms. The printed R must not hide that.
_WRONG_PRICE = ("payout_too_large", "rights_worthless", "factor_zero")


def with_printed(request: AdjustmentRequest, rates: EcbRates | None, recorder: Recorder) -> AdjustmentRequest:
    """The request with `close` and `r_factor` filled in from the page, where they are to be used."""
    if request.published is None:
        return request
    given_close, close, factor = request.close, request.published.close, request.published.r_factor
    if given_close is None and close:
        request = _with_close(request, close, factor, rates, recorder)
    if factor is None:
        return request
    if request.r_factor is not None:
        if request.r_factor != factor:
            recorder.warn("printed_differs", f"The R-factor {request.r_factor} is used; Eurex printed {factor}.")
        return request
    if request.method in METHODS_WITHOUT_FACTOR:
        recorder.warn("printed_differs", f"The printed R-factor {factor} is not used: the notice's method has none.")
        return request
    own, refusal = _from_terms(request, rates)
    if given_close and (own or refusal in _WRONG_PRICE):
        if own and own != factor:
            recorder.warn("printed_differs", f"The close of {given_close} gives R {own}; Eurex printed {factor}.")
        return request
    if given_close and close and not _same_price(given_close, close):
        message = f"The printed R-factor is used. It rests on a close of {close.amount}, not on {given_close}."
        recorder.warn("printed_differs", message)
    if refusal in _WRONG_PRICE:
        recorder.warn("printed_differs", f"The printed R-factor is used, but {request.close} does not fit the terms.")
    unchecked = "" if own else " The terms and prices at hand are not enough to recompute it."
    recorder.note("printed_factor", f"The R-factor {factor} is the one that Eurex printed.{unchecked}")
    return request.model_copy(update={"r_factor": factor})


def _same_price(given: Money, printed: PrintedPrice) -> bool:
    if given.currency in STERLING:
        return printed.amount in (given.in_one_unit[1], given.in_one_unit[1] / 100)
    return given.amount == printed.amount and printed.currency in (None, given.currency)


def _from_terms(request: AdjustmentRequest, rates: EcbRates | None) -> tuple[Decimal | None, str | None]:
    """Our own R, or the code of the refusal."""
    request, scratch = request.model_copy(update={"r_factor": None}), Recorder()
    try:
        return r_factor(request, Converter(request, scratch, rates), scratch), None
    except RefusedError as error:
        return None, error.code


def _with_close(
    request: AdjustmentRequest, close: PrintedPrice, factor: Decimal | None, rates: EcbRates | None, recorder: Recorder
) -> AdjustmentRequest:
    if any(isinstance(a, ShareTransfer) and a.replaces_share and a.cash for a in request.actions):
        recorder.note("printed_not_used", f"The printed close of {close.amount} is not used: it may be the bidder's.")
        return request
    currencies = _currencies(request, close)
    try:
        prices = [Money(amount=close.amount, currency=currency) for currency in currencies]
    except ValueError:
        prices = []
    if not prices:
        message = f"The printed close of {close.amount} is not used: its currency is not known. Give it with `close`."
        recorder.note("printed_not_used", message)
        return request
    priced = [request.model_copy(update={"close": price}) for price in prices]
    fitting = [one for one in priced if factor and _from_terms(one, rates)[0] == factor]
    chosen = (fitting or priced)[0]
    recorder.step("close", chosen.close, "as printed by Eurex; `close` overrides")
    if len(fitting) == 1:
        if not chosen.close or chosen.close.currency != close.currency:
            recorder.note(
                "currency_assumed", f"The printed close is read as {chosen.close}, which gives the printed R."
            )
    elif close.currency in (None, "GBP"):
        # With R at hand, the currency changes a figure only where it might be pence.
        harmless = bool(factor or request.r_factor) and PENCE not in currencies
        at_home = currencies == [home_currency(request.isin)]
        reason = "Eurex also writes GBP for pence" if close.currency else "it has no currency"
        message = f"The printed close is taken as {chosen.close}, but {reason}. `close` settles it."
        (recorder.note if harmless or at_home else recorder.warn)("currency_assumed", message)
    return chosen


def _currencies(request: AdjustmentRequest, close: PrintedPrice) -> list[str]:
    """What the price may be in, the likeliest first. A dividend is often declared in another currency."""
    if close.currency:
        return ["GBP", PENCE] if close.currency == "GBP" else [close.currency]
    home = home_currency(request.isin)
    stated = [value.currency for action in request.actions for _, value in action if isinstance(value, Money)]
    found = [each for one in (home, *stated) if one for each in (STERLING if one in STERLING else (one,))]
    return list(dict.fromkeys(found))
