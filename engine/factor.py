"""The R-factor of one action or of several. `docs/formulas.md` gives each formula and how sure it is."""

from decimal import Decimal
from fractions import Fraction

from kapma.models import (
    AdjustmentRequest,
    CapitalRepayment,
    Money,
    RefusedError,
    RightsIssue,
    ShareCountChange,
    ShareTransfer,
    SpecialDividend,
)
from kapma.models.actions import ADMINISTRATIVE, AnyAction, words
from kapma.models.base import plain
from kapma.models.rules.rounding import FACTOR_DECIMALS, half_up, shown
from kapma.models.text.inputs import Input

from . import basket
from .market.currency import Converter
from .working import Working

Payment = SpecialDividend | CapitalRepayment
_MOSTLY_CASH = Fraction(67, 100)


def r_factor(
    request: AdjustmentRequest, converter: Converter, working: Working, share_class: str | None = None
) -> Decimal | None:
    """The rounded R-factor. None where Eurex uses none; a finding then says why.

    `share_class` is named in the advice of a refusal.
    """
    if request.r_factor is not None:
        exact, formula = Fraction(request.r_factor), "as printed by Eurex" if is_printed(request) else "as given"
    elif not request.actions:
        return None
    elif _has_factor(request, working):
        exact, formula = _Formula(request, converter, working, share_class).evaluate()
    else:
        return None
    factor = half_up(exact, FACTOR_DECIMALS)
    if not factor:
        raise RefusedError("factor_zero", "The R-factor rounds to zero. Check the terms and `close`.", "close")
    working.step("R", plain(factor), f"{formula}, rounded to {FACTOR_DECIMALS} decimals")
    return factor


def is_printed(request: AdjustmentRequest) -> bool:
    return request.published is not None and request.published.r_factor == request.r_factor


def formula_is_settled(request: AdjustmentRequest) -> bool:
    """The circular's formula is not kapma's, so only a given R-factor counts."""
    return any(finding.code == "formula_settled" for finding in request.findings)


def is_mixed_offer(request: AdjustmentRequest) -> bool:
    """An offer of shares and cash."""
    transfers = (action for action in request.actions if isinstance(action, ShareTransfer))
    return any(one.replaces_share and one.new and one.cash and one.cash.amount for one in transfers)


def goes_ex_apart(request: AdjustmentRequest, action: Payment) -> bool:
    return action.regular_ex_date not in (None, request.ex_date)


def _has_factor(request: AdjustmentRequest, working: Working) -> bool:
    transfers = [action for action in request.actions if isinstance(action, ShareTransfer)]
    if request.method == "fair_value" or any(action.cash_only for action in transfers):
        working.warn(
            "fair_value", "The contracts are settled at fair value. There is no R-factor, and kapma computes no price."
        )
    elif request.method == "basket":
        basket.explain(request, working)
    elif (
        request.method is None
        and request.other_close is None
        and any(action.type == "spin_off" for action in transfers)
    ):
        working.warn(
            "basket",
            "No method is stated. A spin-off usually becomes a basket, which has no R-factor. "
            "If Eurex uses one here, give `other_close`.",
        )
    elif all(action.type in ADMINISTRATIVE for action in request.actions):
        if any(action.type == "delisting" for action in request.actions):
            working.warn("delisting", "A delisting has no R-factor. Eurex decides how the contracts are settled.")
        else:
            working.note("no_adjustment", "The share's value does not change, so there is no R-factor.")
    else:
        return True
    return False


def regular_dividend(request: AdjustmentRequest, share_class: str | None = None) -> Money | None:
    """It goes ex once, however many payments name it. None where none can go ex with the payout."""
    payments = [action for action in request.actions if isinstance(action, Payment)]
    if not payments:
        return None
    stated = {action.regular for action in payments if action.regular and not goes_ex_apart(request, action)}
    if not stated and any(goes_ex_apart(request, action) for action in payments):
        return None
    if not stated:
        currency = payout.currency if (payout := _paid(payments[0])) else "EUR"
        example = Input("regular_dividend", f"{currency} 1,80").of_class(share_class)
        raise RefusedError(
            "regular_dividend_missing",
            "No regular dividend is stated, and one with the same ex-day changes the R-factor. "
            f"Give it with {example}, or confirm with `regular_dividend: 0` that there is none.",
            "regular_dividend",
        )
    paid = {money for money in stated if money.amount}
    if len(paid) > 1:
        raise RefusedError(
            "regular_dividend_conflict",
            "Two regular dividends are stated. Give one with `regular_dividend`.",
            "regular_dividend",
        )
    return (paid or stated).pop()


def _paid(action: Payment) -> Money | None:
    return action.special if isinstance(action, SpecialDividend) else action.amount


class _Formula:
    """Payouts are deducted first, per share held before the event. The other actions follow in their order."""

    def __init__(
        self, request: AdjustmentRequest, converter: Converter, working: Working, share_class: str | None
    ) -> None:
        self.request = request
        self.share_class = share_class
        self.converter = converter
        self.working = working
        self.actions = [action for action in request.actions if action.type not in ADMINISTRATIVE]
        self.price: Fraction | None = None

    def evaluate(self) -> tuple[Fraction, str]:
        for action in self.actions:
            if missing := action.missing():
                raise RefusedError("term_missing", f"The {words(action.type)} lacks: {', '.join(missing)}.")
        payments = [action for action in self.actions if isinstance(action, Payment)]
        in_kind = [action for action in self.actions if isinstance(action, ShareTransfer) and not action.replaces_share]
        others = [action for action in self.actions if action not in payments and action not in in_kind]
        if (
            sum(
                isinstance(action, ShareTransfer) and (action in in_kind or bool(action.cash))
                for action in self.actions
            )
            > 1
        ):
            raise RefusedError(
                "several_shares",
                "Several other shares would need a price each. Give Eurex's factor with `r_factor`.",
                "r_factor",
            )
        factor, parts = Fraction(1), []
        if payments or in_kind:
            factor, parts = self._payouts(payments, in_kind), ["S3 / S2"]
        since_price = Fraction(1)
        for action in others:
            ratio, name = self._ratio(action, since_price)
            factor, since_price = factor * ratio, since_price * ratio
            parts.append(name)
        if len(self.actions) > 1 and (in_kind or not all(isinstance(action, ShareCountChange) for action in others)):
            order = ", then ".join(words(action.type) for action in [*payments, *in_kind, *others])
            self.working.warn(
                "combination_unconfirmed", f"No published result confirms this combination. Applied: {order}."
            )
        return factor, " × ".join(parts)

    @property
    def close(self) -> Money:
        if not self.request.close or not self.request.close.amount:
            example = Input("close", "EUR 46,30").of_class(self.share_class)
            raise RefusedError("close_missing", f"A closing price above zero is needed, such as {example}.", "close")
        return self.request.close

    @property
    def other_close(self) -> Money:
        if not self.request.other_close or not self.request.other_close.amount:
            raise RefusedError(
                "other_close_missing", "The other company's closing price is needed: give `other_close`.", "other_close"
            )
        return self.request.other_close

    def _value(self, money: Money | None) -> Fraction:
        return self.converter.to(self.close.currency, money) if money else Fraction(0)

    def _step(self, name: str, value: Fraction, explanation: str) -> None:
        self.working.step(name, f"{self.close.currency} {shown(value)}", explanation)

    def _payouts(self, payments: list[Payment], in_kind: list[ShareTransfer]) -> Fraction:
        regular = regular_dividend(self.request, self.share_class)
        s1 = Fraction(self.close.amount)
        s2 = s1 - self._value(regular)
        s3 = s2 - sum(self._value(_paid(action)) for action in payments)
        deducted = [f"{words(action.type)} {_paid(action)}" for action in payments]
        for action in in_kind:
            worth = _new_per_held(action) * self._value(self.other_close) + self._value(action.cash)
            cash = f", plus {action.cash}" if action.cash else ""
            self._step("V", worth, f"{action.new} / {action.held} × {self.other_close}{cash}")
            s3, deducted = s3 - worth, [*deducted, "V"]
        if s3 <= 0:
            hint = " If the price is in pounds, write GBP; GBp is pence." if self.close.currency == "GBp" else ""
            message = f"The payout of {self.close.currency} {shown(s1 - s3)} is not below the price of {self.close}."
            raise RefusedError("payout_too_large", f"{message} Check `close`.{hint}", "close")
        self._step("S1", s1, "closing price on the last cum day")
        apart = [action.regular_ex_date for action in payments if goes_ex_apart(self.request, action)]
        none = f"the regular dividend goes ex on {apart[0]} and is not" if apart else "no regular dividend is"
        self._step("S2", s2, f"S1 minus regular dividend {regular}" if regular else f"S1; {none} deducted")
        self._step("S3", s3, f"S2 minus {' and '.join(deducted)}")
        self.price = s3
        return s3 / s2

    def _ratio(self, action: AnyAction, since_price: Fraction) -> tuple[Fraction, str]:
        if isinstance(action, RightsIssue):
            return self._rights(action, since_price), "rights ratio"
        if isinstance(action, ShareTransfer):
            return self._merger(action), "1 / k"
        assert isinstance(action, ShareCountChange) and action.shares_before and action.shares_after
        name = f"{action.shares_before} / {action.shares_after}"
        self.working.step(words(action.type), name, "shares before / shares after")
        return Fraction(action.shares_before) / Fraction(action.shares_after), name

    def _rights(self, action: RightsIssue, since_price: Fraction) -> Fraction:
        share = (self.price or Fraction(self.close.amount)) * since_price
        price, new = self._value(action.price) + self._value(action.dividend_disadvantage), _new_per_held(action)
        plus = f" plus dividend disadvantage {action.dividend_disadvantage}" if action.dividend_disadvantage else ""
        if price >= share:
            message = f"The subscription price {action.price}{plus} is not below the share price,"
            raise RefusedError("rights_worthless", f"{message} so the rights have no value. Check `close`.", "close")
        ratio = (share + new * price) / ((1 + new) * share)
        self._step("S", share, "share price with the right")
        self._step("P", price, f"subscription price{plus}, {action.new} new for {action.held} held")
        self.working.step("rights ratio", shown(ratio), "(held × S + new × P) / ((held + new) × S)")
        return ratio

    def _merger(self, action: ShareTransfer) -> Fraction:
        shares, explanation = _new_per_held(action), f"{action.new} new for {action.held} held"
        if action.cash and action.cash.amount:
            cash = self.converter.to(self.other_close.currency, action.cash) / Fraction(self.other_close.amount)
            shares += cash
            if cash / shares > _MOSTLY_CASH:
                self.working.warn(
                    "mostly_cash",
                    f"The offer is {half_up(100 * cash / shares, 2)}% cash. Above 67%, Eurex probably settles at "
                    "fair value instead of using an R-factor; that threshold is not confirmed.",
                )
            explanation += f", plus {action.cash} / {self.other_close}"
        self.working.step("k", shown(shares), explanation)
        return 1 / shares


def _new_per_held(action: RightsIssue | ShareTransfer) -> Fraction:
    assert action.new and action.held
    return Fraction(action.new) / Fraction(action.held)
