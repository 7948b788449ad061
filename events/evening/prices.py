"""Which prices an event takes, and the request that they make."""

from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from kapma.engine import request_from
from kapma.engine.factor import Payment, goes_ex_apart
from kapma.events.state import EventState
from kapma.models import AdjustmentRequest, Money, Notice, RefusedError, Result, RightsIssue, ShareTransfer
from kapma.models.actions import ADMINISTRATIVE, AnyAction
from kapma.models.evening.price import Price
from kapma.models.notice import share_classes

Input = Literal["close", "regular_dividend", "other_close", "r_factor"]
NAMES: dict[Input, str] = {
    "close": "closing price",
    "regular_dividend": "regular dividend (0 if there is none)",
    "other_close": "other share's closing price",
    "r_factor": "R-factor",
}


class Need(NamedTuple):
    """One that is not `required` still counts where it is given, as a close does for a LEPO."""

    isin: str
    input: Input
    required: bool


def _actions_of(terms: Notice, isin: str) -> list[AnyAction]:
    return [one for one in terms.actions if one.isin in (None, isin) and one.type not in ADMINISTRATIVE]


def _priced_share(terms: Notice, isin: str) -> ShareTransfer | None:
    """The action whose other share has a price in the formula."""
    for action in _actions_of(terms, isin):
        if isinstance(action, ShareTransfer) and (action.cash or not action.replaces_share):
            # A spin-off without a method is taken for a basket, and a price at hand must not change that.
            return None if action.type == "spin_off" and not terms.method else action
    return None


def needs_of(case: EventState) -> Iterator[Need]:
    """The ISIN is empty where the circulars state none."""
    terms = case.terms
    if terms.method in ("basket", "fair_value") or any(getattr(one, "cash_only", False) for one in terms.actions):
        return
    in_doubt = any(lack.code == "formula" for lack in case.lacks)
    printed = terms.published if len(share_classes(terms)) < 2 else None
    computed = not in_doubt and not (printed and printed.r_factor)
    day = AdjustmentRequest.model_construct(ex_date=terms.effective_date)
    for isin in share_classes(terms) or [""]:
        if not (actions := _actions_of(terms, isin)):
            continue
        other, payments = _priced_share(terms, isin), [one for one in actions if isinstance(one, Payment)]
        priced = (
            payments or any(isinstance(one, RightsIssue) for one in actions) or (other and not other.replaces_share)
        )
        yield Need(isin, "close", bool(priced) and computed and not (printed and printed.close))
        if payments and not any(one.regular or goes_ex_apart(day, one) for one in payments):
            yield Need(isin, "regular_dividend", computed)
        if other:
            yield Need(isin, "other_close", computed)
        yield Need(isin, "r_factor", in_doubt)


def prices_for(case: EventState, prices: Mapping[str, Price]) -> tuple[Price, ...]:
    """Only what bears on the event: a prices file may give a regular dividend for every share."""
    found = []
    for isin in dict.fromkeys(need.isin for need in needs_of(case)):
        price, other = prices.get(isin) or Price(isin=isin), _priced_share(case.terms, isin)
        listed = prices.get(other.other_isin or "") if other else None
        pays = any(isinstance(one, Payment) for one in _actions_of(case.terms, isin))
        used = {
            "other_close": (price.other_close or (listed and listed.close)) if other else None,
            "regular_dividend": price.regular_dividend if pays else None,
        }
        found.append(price.model_copy(update=used))
    return tuple(price for price in found if price != Price(isin=price.isin))


def missing(case: EventState, prices: Mapping[str, Price], except_for: Collection[str] = ()) -> list[str]:
    given = {price.isin: price for price in prices_for(case, prices)}
    lacking = []
    for isin, name, required in needs_of(case):
        price = given.get(isin) or Price(isin=isin)
        if required and isin not in except_for and not price.r_factor and getattr(price, name) is None:
            lacking.append(f"the {NAMES[name]} for {isin}" if isin else "an ISIN, by which to find its price")
    return [f"It lacks {what}." for what in dict.fromkeys(lacking)]


def request_for(case: EventState, lead: Result, prices: tuple[Price, ...]) -> AdjustmentRequest:
    """Raises RefusedError."""
    regulars = {price.isin: money for price in prices if (money := _regular(case.terms, price))}
    return request_from(
        lead.model_copy(update={"notice": case.terms}),
        regulars or None,
        closes={price.isin: price.close for price in prices if price.close},
        r_factors={price.isin: price.r_factor for price in prices if price.r_factor},
        other_close=next((price.other_close for price in prices if price.other_close), None),
    )


def _regular(terms: Notice, price: Price) -> Money | None:
    """A column of zeros in the prices file must not quietly replace what the circular states."""
    given, day = price.regular_dividend, AdjustmentRequest.model_construct(ex_date=terms.effective_date)
    for action in _actions_of(terms, price.isin) if given else ():
        if given and isinstance(action, Payment) and action.regular and not goes_ex_apart(day, action):
            if action.regular.in_one_unit != given.in_one_unit and (action.regular.amount or given.amount):
                message = f"The prices give a regular dividend of {given}, but the circular states {action.regular}."
                raise RefusedError("regular_dividend_conflict", f"{message} Correct one of them.")
            return None
    return given
