"""The formulas for the R-factor, on exact amounts in one currency. `docs/formulas.md` says how sure each is.

R is the product of one ratio for all that is paid out, and one for each further action.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kapma.models.actions import AnyAction, Payout, RightsIssue, ShareCountChange, ShareTransfer

from .rounding import FACTOR_DECIMALS, half_up

_BISECTIONS = 50


class Stages(NamedTuple):
    """The actions of one event by stage. Payouts and distributions are per share held before the event."""

    payouts: list[Payout]
    distributions: list[ShareTransfer]
    others: list[ShareCountChange | RightsIssue | ShareTransfer]


class ExPrices(NamedTuple):
    """The share's price without the regular dividend, and without all that is paid out: Eurex's S2 and S3."""

    without_regular: Fraction
    without_payouts: Fraction

    @property
    def ratio(self) -> Fraction:
        return self.without_payouts / self.without_regular


def in_stages(actions: Iterable[AnyAction]) -> Stages:
    """The actions that change the share's value, in the order in which they enter R."""
    stages = Stages([], [], [])
    for action in actions:
        if isinstance(action, Payout):
            stages.payouts.append(action)
        elif isinstance(action, ShareTransfer) and not action.replaces_share:
            stages.distributions.append(action)
        elif isinstance(action, ShareCountChange | RightsIssue | ShareTransfer):
            stages.others.append(action)
    return stages


def ex_prices(close: Fraction, regular: Fraction, paid_out: Fraction) -> ExPrices:
    without_regular = close - regular
    return ExPrices(without_regular, without_regular - paid_out)


def new_per_held(action: RightsIssue | ShareTransfer) -> Fraction:
    assert action.new and action.held
    return Fraction(action.new) / Fraction(action.held)


def distributed_value(action: ShareTransfer, other_close: Fraction, cash: Fraction) -> Fraction:
    """What a distribution or spin-off pays out for each share held."""
    return new_per_held(action) * other_close + cash


def count_ratio(action: ShareCountChange) -> Fraction:
    assert action.shares_before and action.shares_after
    return Fraction(action.shares_before) / Fraction(action.shares_after)


def rights_ratio(action: RightsIssue, share: Fraction, price: Fraction) -> Fraction:
    """(held × share + new × price) / ((held + new) × share). `price` includes any dividend disadvantage."""
    new = new_per_held(action)
    return (share + new * price) / ((1 + new) * share)


def offer_ratio(action: ShareTransfer, other_close: Fraction, cash: Fraction) -> Fraction:
    """Of a merger or takeover: 1 / the bidder's shares that one share is worth, with the cash counted as shares."""
    return 1 / (new_per_held(action) + cash / other_close)


def implied_regular(
    close: Fraction,
    factor_with: Callable[[Fraction], Fraction],
    wanted: Fraction,
    tolerance: Fraction = Fraction(0),
    most_decimals: int = FACTOR_DECIMALS,
) -> Decimal | None:
    """The roundest regular dividend for which `factor_with` gives the wanted R, if there is one."""
    # R falls as the regular dividend rises.
    low, high = Fraction(0), close
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if factor_with(middle) > wanted:
            low = middle
        else:
            high = middle
    for decimals in range(2, most_decimals + 1):
        # A rounded R holds for a range of amounts, and `high` is the lowest of them.
        for amount in (half_up(high, decimals), half_up(high + Fraction(1, 2 * 10**decimals), decimals)):
            if abs(factor_with(Fraction(amount)) - wanted) <= tolerance:
                return amount
    return None
