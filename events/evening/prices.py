"""Which prices an event takes, and the request that they make."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from kapma.archive.store import Store
from kapma.engine import request_from
from kapma.engine.adjusting import computed
from kapma.events.state import OPEN, EventState
from kapma.models import Adjustment, AdjustmentRequest, KapmaError, Money, Notice, RefusedError
from kapma.models.actions import Payout
from kapma.models.evening.price import Price
from kapma.models.result import doubts
from kapma.models.rules.needs import Need, PriceInput, actions_of, goes_ex_apart, inputs_needed, priced_transfer

from .inputs import Market

BY_HAND = "Deal with it by hand, then settle the event."
_NAMES: dict[PriceInput, str] = {
    "close": "closing price",
    "regular_dividend": "regular dividend (0 if there is none)",
    "other_close": "other share's closing price",
    "r_factor": "R-factor",
}


def needs_of(event: EventState) -> Iterator[Need]:
    return inputs_needed(event.terms, formula_in_doubt=event.lacks("formula"))


def prices_for(event: EventState, prices: Mapping[str, Price]) -> tuple[Price, ...]:
    """The prices that bear on the event. A prices file may give a regular dividend for every share."""
    found = []
    for isin in dict.fromkeys(need.isin for need in needs_of(event)):
        price, other_close = prices.get(isin) or Price(isin=isin), None
        if transfer := priced_transfer(event.terms, isin):
            listed = prices.get(transfer.other_isin or "")
            other_close = price.other_close or (listed and listed.close)
        regular = price.regular_dividend if _payouts(event.terms, isin) else None
        found.append(price.model_copy(update={"other_close": other_close, "regular_dividend": regular}))
    return tuple(price for price in found if price != Price(isin=price.isin))


def missing(event: EventState, prices: Mapping[str, Price], except_for: Collection[str] = ()) -> list[str]:
    """A sentence for each price that the event needs and is not given, `except_for` these share classes."""
    given = {price.isin: price for price in prices_for(event, prices)}
    lacking = []
    for isin, name, required in needs_of(event):
        price = given.get(isin) or Price(isin=isin)
        if required and isin not in except_for and not price.r_factor and getattr(price, name) is None:
            lacking.append(f"the {_NAMES[name]} for {isin}" if isin else "an ISIN, by which to find its price")
    return [f"It lacks {what}." for what in dict.fromkeys(lacking)]


def terms_for(store: Store, event: EventState, market: Market) -> AdjustmentRequest:
    """The event's request, without series. Raises RefusedError."""
    prices = prices_for(event, market.prices)
    regulars = {price.isin: money for price in prices if (money := _regular(event.terms, price))}
    return request_from(
        store.get(event.document).result.model_copy(update={"notice": event.terms}),
        regulars or None,
        closes={price.isin: price.close for price in prices if price.close},
        r_factors={price.isin: price.r_factor for price in prices if price.r_factor},
        other_close=next((price.other_close for price in prices if price.other_close), None),
        fx=dict(market.fx),
    )


def factors_of(answer: Adjustment) -> list[Decimal]:
    return list(dict.fromkeys(filter(None, (answer.r_factor, *(one.r_factor for one in answer.classes)))))


def has_no_figure(answer: Adjustment) -> bool:
    """Whether the contracts change in a way that the engine cannot compute."""
    return any(finding.code in ("fair_value", "basket", "delisting", "no_rule") for finding in doubts(answer.findings))


def expected_factors(store: Store, event: EventState, market: Market) -> list[Decimal]:
    """The R-factors that these prices give for an event that is still to be adjusted, if they give any."""
    try:
        return factors_of(computed(terms_for(store, event, market), market.rates)) if event.is_pending else []
    except KapmaError:
        return []


def lacking(store: Store, event: EventState, market: Market) -> list[str]:
    """All that would keep a run with these prices from adjusting the event, whatever its book holds."""
    if event.state not in OPEN:
        return [obstacle.message for obstacle in event.obstacles]
    wanted = missing(event, market.prices)
    # A given R-factor settles a doubt about the formula.
    found = [one.message for one in event.obstacles if wanted or one.code != "formula"] + wanted
    if found:
        return found
    try:
        answer = computed(terms_for(store, event, market), market.rates)
    except RefusedError as error:
        return [error.message]
    return [*(one.message for one in doubts(answer.findings)), BY_HAND] if has_no_figure(answer) else []


def _payouts(terms: Notice, isin: str) -> list[Payout]:
    return [action for action in actions_of(terms, isin) if isinstance(action, Payout)]


def _regular(terms: Notice, price: Price) -> Money | None:
    """The given regular dividend, where the circular states none. A column of zeros must not replace a stated one."""
    given = price.regular_dividend
    stated = [one.regular for one in _payouts(terms, price.isin) if not goes_ex_apart(one, terms.effective_date)]
    regular = next(filter(None, stated), None)
    if not given or not regular:
        return given
    if regular.in_one_unit != given.in_one_unit and (regular.amount or given.amount):
        message = f"The prices give a regular dividend of {given}, but the circular states {regular}."
        raise RefusedError("regular_dividend_conflict", f"{message} Correct one of them.", "regular_dividend")
    return None
