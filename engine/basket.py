"""A basket spin-off: sizes and strikes stay, and each contract delivers every part of the basket."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kapma.models import AdjustmentRequest, Money, ShareTransfer
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.base import plain
from kapma.models.request import Delivered
from kapma.models.rules.formulas import new_per_held
from kapma.models.rules.rounding import half_up

from .recorder import Recorder

# Only a part such as a third of a share needs them all.
_DECIMALS = 12


class Basket(NamedTuple):
    """What one share becomes."""

    shares: tuple[tuple[str, Fraction], ...]
    cash: Money | None

    def times(self, size: Decimal) -> dict[str, object]:
        parts = tuple(Delivered(company=name, shares=_unrounded(part * Fraction(size))) for name, part in self.shares)
        cash = self.cash and Money(amount=_amount(self.cash.amount * size), currency=self.cash.currency)
        return {"deliverable": parts, "deliverable_cash": cash}


def _unrounded(value: Fraction) -> Decimal:
    return Decimal(plain(half_up(value, _DECIMALS)).rstrip("0").removesuffix("."))


def _amount(value: Decimal) -> Decimal:
    return half_up(value, 2) if half_up(value, 2) == value else _unrounded(Fraction(value))


def basket_of(request: AdjustmentRequest) -> Basket | None:
    """What one share becomes. None unless the notice names the method, and only adds shares in stated ratios."""
    actions = [action for action in request.actions if action.type not in ADMINISTRATIVE]
    added = [one for one in actions if isinstance(one, ShareTransfer) and not one.replaces_share]
    cash = [one.cash for one in added if one.cash and one.cash.amount]
    if request.method != "basket" or not actions or added != actions or len({one.currency for one in cash}) > 1:
        return None
    shares = [(request.company or request.isin or "the share", Fraction(1))]
    for action in added:
        if not action.new or not action.held:
            return None
        shares.append((action.company or action.other_isin or "the new share", new_per_held(action)))
    total = Money(amount=sum(one.amount for one in cash), currency=cash[0].currency) if cash else None
    return Basket(tuple(shares), total)


def explain(request: AdjustmentRequest, recorder: Recorder) -> None:
    if (basket := basket_of(request)) is None:
        recorder.warn(
            "basket",
            "The basket method has no R-factor. kapma gives no deliverable here: a ratio is not stated, or the action "
            "does more than add shares to the basket.",
        )
        return
    parts = [f"{_unrounded(part)} {name}" for name, part in basket.shares]
    if basket.cash:
        parts.append(str(basket.cash))
    recorder.step("basket", " + ".join(parts), "what one share becomes")
    recorder.note(
        "basket",
        "The basket method has no R-factor: sizes and strikes stay, and a contract delivers each part × its size. "
        "The basket's ISIN and any new product code come from Eurex.",
    )
    recorder.note(
        "basket_unconfirmed",
        "The parts are not rounded and the version is kept. It is not confirmed how a fraction of a part is settled, "
        "whether parts are rounded to whole shares, or that the version stays.",
    )
