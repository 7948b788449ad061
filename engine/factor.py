"""The R-factor of one action or of several. `docs/formulas.md` gives each formula and how sure it is."""

from decimal import Decimal
from fractions import Fraction

from kapma.models import (
    AdjustmentRequest,
    Money,
    RefusedError,
    RightsIssue,
    ShareCountChange,
    ShareTransfer,
    SpecialDividend,
)
from kapma.models.actions import ADMINISTRATIVE, Payout, words
from kapma.models.base import plain
from kapma.models.rules import formulas, needs
from kapma.models.rules.currency import share_currency
from kapma.models.rules.rounding import FACTOR_DECIMALS, half_up, shown
from kapma.models.text.inputs import Input
from kapma.models.text.spelling import example_price

from . import basket
from .market.currency import Converter
from .recorder import Recorder

_MOSTLY_CASH = Fraction(67, 100)


def r_factor(
    request: AdjustmentRequest, converter: Converter, recorder: Recorder, share_class: str | None = None
) -> Decimal | None:
    """The rounded R-factor. None where Eurex uses none; a finding then says why.

    `share_class` is named in the advice of a refusal.
    """
    if request.r_factor is not None:
        exact, formula = Fraction(request.r_factor), "as printed by Eurex" if is_printed(request) else "as given"
    elif not request.actions:
        return None
    elif _has_factor(request, recorder):
        exact, formula = _Formula(request, converter, recorder, share_class).evaluate()
    else:
        return None
    factor = half_up(exact, FACTOR_DECIMALS)
    if not factor:
        raise RefusedError("factor_zero", "The R-factor rounds to zero. Check the terms and `close`.", "close")
    recorder.step("R", plain(factor), f"{formula}, rounded to {FACTOR_DECIMALS} decimals")
    return factor


def is_printed(request: AdjustmentRequest) -> bool:
    return request.published is not None and request.published.r_factor == request.r_factor


def formula_is_settled(request: AdjustmentRequest) -> bool:
    """Whether the circular's formula is not kapma's, so only a given R-factor counts."""
    return any(finding.code == "formula_settled" for finding in request.findings)


def is_mixed_offer(request: AdjustmentRequest) -> bool:
    """Whether there is an offer of shares and cash."""
    transfers = (action for action in request.actions if isinstance(action, ShareTransfer))
    return any(one.replaces_share and one.new and one.cash and one.cash.amount for one in transfers)


def _has_factor(request: AdjustmentRequest, recorder: Recorder) -> bool:
    transfers = [action for action in request.actions if isinstance(action, ShareTransfer)]
    if request.method == "fair_value" or any(map(needs.is_cash_offer, request.actions)):
        recorder.warn(
            "fair_value", "The contracts are settled at fair value. There is no R-factor, and kapma computes no price."
        )
    elif request.method == "basket":
        basket.explain(request, recorder)
    elif (
        request.method is None
        and request.other_close is None
        and any(action.type == "spin_off" for action in transfers)
    ):
        recorder.warn(
            "basket",
            "No method is stated. A spin-off usually becomes a basket, which has no R-factor. "
            "If Eurex uses one here, give `other_close`.",
        )
    elif all(action.type in ADMINISTRATIVE for action in request.actions):
        if any(action.type == "delisting" for action in request.actions):
            recorder.warn("delisting", "A delisting has no R-factor. Eurex decides how the contracts are settled.")
        else:
            recorder.note("no_adjustment", "The share's value does not change, so there is no R-factor.")
    else:
        return True
    return False


def regular_dividend(request: AdjustmentRequest, share_class: str | None = None) -> Money | None:
    """The regular dividend to deduct: once, however many payouts name it. None where none can go ex with them."""
    payments = [action for action in request.actions if isinstance(action, Payout)]
    if needs.lacks_regular(payments, request.ex_date):
        payout = _paid(payments[0])
        example = Input("regular_dividend", f"{payout.currency} 1,80" if payout else "…").of_class(share_class)
        raise RefusedError(
            "regular_dividend_missing",
            "No regular dividend is stated, and one with the same ex-day changes the R-factor. "
            f"Give it with {example}, or confirm with `regular_dividend: 0` that there is none.",
            "regular_dividend",
        )
    together = [action for action in payments if not needs.goes_ex_apart(action, request.ex_date)]
    stated = {action.regular for action in together if action.regular}
    paid = {money for money in stated if money.amount}
    if len(paid) > 1:
        raise RefusedError(
            "regular_dividend_conflict",
            "Two regular dividends are stated. Give one with `regular_dividend`.",
            "regular_dividend",
        )
    return next(iter(paid or stated), None)


def _paid(action: Payout) -> Money | None:
    return action.special if isinstance(action, SpecialDividend) else action.amount


class _Formula:
    """Feeds a request's terms into the formulas, in the close's currency, and records each step."""

    def __init__(
        self, request: AdjustmentRequest, converter: Converter, recorder: Recorder, share_class: str | None
    ) -> None:
        self.request = request
        self.share_class = share_class
        self.converter = converter
        self.recorder = recorder
        self.actions = [action for action in request.actions if action.type not in ADMINISTRATIVE]
        self.price: Fraction | None = None

    def evaluate(self) -> tuple[Fraction, str]:
        for action in self.actions:
            if missing := action.missing():
                raise RefusedError("term_missing", f"The {words(action.type)} lacks: {', '.join(missing)}.")
        payments, in_kind, others = formulas.in_stages(self.actions)
        if sum(map(needs.needs_other_close, self.actions)) > 1:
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
            self.recorder.warn(
                "combination_unconfirmed", f"No published result confirms this combination. Applied: {order}."
            )
        return factor, " × ".join(parts)

    @property
    def close(self) -> Money:
        if not self.request.close or not self.request.close.amount:
            currency = share_currency(self.request)
            example = Input("close", example_price(currency) if currency else "…").of_class(self.share_class)
            how = f"such as {example}" if currency else f"with its currency: {example}"
            raise RefusedError("close_missing", f"A closing price above zero is needed, {how}.", "close")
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
        self.recorder.step(name, f"{self.close.currency} {shown(value)}", explanation)

    def _payouts(self, payments: list[Payout], in_kind: list[ShareTransfer]) -> Fraction:
        regular = regular_dividend(self.request, self.share_class)
        s1, regular_value = Fraction(self.close.amount), self._value(regular)
        paid_out = sum((self._value(_paid(action)) for action in payments), Fraction(0))
        deducted = [f"{words(action.type)} {_paid(action)}" for action in payments]
        for action in in_kind:
            worth = formulas.distributed_value(action, self._value(self.other_close), self._value(action.cash))
            cash = f", plus {action.cash}" if action.cash else ""
            self._step("V", worth, f"{action.new} / {action.held} × {self.other_close}{cash}")
            paid_out += worth
            deducted.append("V")
        s2, s3 = prices = formulas.ex_prices(s1, regular_value, paid_out)
        if s3 <= 0:
            hint = " If the price is in pounds, write GBP; GBp is pence." if self.close.currency == "GBp" else ""
            message = f"The payout of {self.close.currency} {shown(s1 - s3)} is not below the price of {self.close}."
            raise RefusedError("payout_too_large", f"{message} Check `close`.{hint}", "close")
        self._step("S1", s1, "closing price on the last cum day")
        apart = [action.regular_ex_date for action in payments if needs.goes_ex_apart(action, self.request.ex_date)]
        none = f"the regular dividend goes ex on {apart[0]} and is not" if apart else "no regular dividend is"
        self._step("S2", s2, f"S1 minus regular dividend {regular}" if regular else f"S1; {none} deducted")
        self._step("S3", s3, f"S2 minus {' and '.join(deducted)}")
        self.price = s3
        return prices.ratio

    def _ratio(
        self, action: ShareCountChange | RightsIssue | ShareTransfer, since_price: Fraction
    ) -> tuple[Fraction, str]:
        if isinstance(action, RightsIssue):
            return self._rights(action, since_price), "rights ratio"
        if isinstance(action, ShareTransfer):
            return self._merger(action), "1 / k"
        name = f"{action.shares_before} / {action.shares_after}"
        self.recorder.step(words(action.type), name, "shares before / shares after")
        return formulas.count_ratio(action), name

    def _rights(self, action: RightsIssue, since_price: Fraction) -> Fraction:
        share = (self.price or Fraction(self.close.amount)) * since_price
        price = self._value(action.price) + self._value(action.dividend_disadvantage)
        plus = f" plus dividend disadvantage {action.dividend_disadvantage}" if action.dividend_disadvantage else ""
        if price >= share:
            message = f"The subscription price {action.price}{plus} is not below the share price,"
            raise RefusedError("rights_worthless", f"{message} so the rights have no value. Check `close`.", "close")
        ratio = formulas.rights_ratio(action, share, price)
        self._step("S", share, "share price with the right")
        self._step("P", price, f"subscription price{plus}, {action.new} new for {action.held} held")
        self.recorder.step("rights ratio", shown(ratio), "(held × S + new × P) / ((held + new) × S)")
        return ratio

    def _merger(self, action: ShareTransfer) -> Fraction:
        explanation = f"{action.new} new for {action.held} held"
        # Without cash, the bidder's price does not enter.
        cash, other_close = Fraction(0), Fraction(1)
        if action.cash and action.cash.amount:
            cash = self.converter.to(self.other_close.currency, action.cash)
            other_close = Fraction(self.other_close.amount)
            explanation += f", plus {action.cash} / {self.other_close}"
        ratio = formulas.offer_ratio(action, other_close, cash)
        cash_part = cash / other_close * ratio
        if cash_part > _MOSTLY_CASH:
            self.recorder.warn(
                "mostly_cash",
                f"The offer is {half_up(100 * cash_part, 2)}% cash. Above 67%, Eurex probably settles at "
                "fair value instead of using an R-factor; that threshold is not confirmed.",
            )
        self.recorder.step("k", shown(1 / ratio), explanation)
        return ratio
