"""Which actions have an R-factor, and which prices it takes to compute it."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Literal, NamedTuple

from kapma.models.actions import ADMINISTRATIVE, AnyAction, Payout, RightsIssue, ShareTransfer
from kapma.models.notice import Notice, share_classes

PriceInput = Literal["close", "regular_dividend", "other_close", "r_factor"]
METHODS_WITHOUT_FACTOR = ("basket", "fair_value")


class Need(NamedTuple):
    """An input for one share class. One that is not `required` counts where it is given, as a close does for a LEPO."""

    isin: str
    input: PriceInput
    required: bool


def always_has_factor(action: AnyAction) -> bool:
    """Whether Eurex uses an R-factor even if no method is named. A spin-off or an offer may take another method."""
    if isinstance(action, ShareTransfer):
        return action.type == "share_distribution"
    return action.type not in ADMINISTRATIVE


def is_cash_offer(action: AnyAction) -> bool:
    """Whether the share is replaced by cash alone, so that its contracts are settled at fair value."""
    return isinstance(action, ShareTransfer) and action.cash_only


def needs_close(action: AnyAction) -> bool:
    if isinstance(action, ShareTransfer):
        return not action.replaces_share
    return isinstance(action, Payout | RightsIssue)


def needs_other_close(action: AnyAction) -> bool:
    """Whether the price of the bidder's or the distributed share enters R."""
    return isinstance(action, ShareTransfer) and (not action.replaces_share or action.cash is not None)


def needs_price(action: AnyAction) -> bool:
    return needs_close(action) or needs_other_close(action)


def goes_ex_apart(payout: Payout, ex_date: date | None) -> bool:
    """Whether the regular dividend goes ex on another day than the payout, and so is not deducted."""
    return payout.regular_ex_date not in (None, ex_date)


def lacks_regular(actions: Iterable[AnyAction], ex_date: date | None) -> bool:
    """Whether there is a payout, and it is not stated which regular dividend goes ex with it."""
    payouts = [action for action in actions if isinstance(action, Payout)]
    return bool(payouts) and not any(payout.regular or goes_ex_apart(payout, ex_date) for payout in payouts)


def actions_of(notice: Notice, isin: str) -> list[AnyAction]:
    """The actions that change the value of this share class."""
    return [action for action in notice.actions if action.isin in (None, isin) and action.type not in ADMINISTRATIVE]


def priced_transfer(notice: Notice, isin: str) -> ShareTransfer | None:
    """The action whose other share has a price in this class's formula."""
    for action in actions_of(notice, isin):
        if isinstance(action, ShareTransfer) and needs_other_close(action):
            # A spin-off without a method is taken for a basket, and a price at hand must not change that.
            return None if action.type == "spin_off" and not notice.method else action
    return None


def inputs_needed(notice: Notice, formula_in_doubt: bool = False) -> Iterator[Need]:
    """The inputs that adjusting by this notice takes, for each share class. The ISIN is empty where it states none."""
    if notice.method in METHODS_WITHOUT_FACTOR or any(map(is_cash_offer, notice.actions)):
        return
    classes = share_classes(notice)
    printed = notice.published if len(classes) < 2 else None
    computed = not formula_in_doubt and not (printed and printed.r_factor)
    for isin in classes or [""]:
        actions, transfer = actions_of(notice, isin), priced_transfer(notice, isin)
        if not actions:
            continue
        in_formula = [action for action in actions if action is transfer or not isinstance(action, ShareTransfer)]
        yield Need(isin, "close", computed and any(map(needs_close, in_formula)) and not (printed and printed.close))
        if lacks_regular(actions, notice.effective_date):
            yield Need(isin, "regular_dividend", computed)
        if transfer:
            yield Need(isin, "other_close", computed)
        yield Need(isin, "r_factor", formula_in_doubt)
