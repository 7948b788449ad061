"""What a notice shows of the currency that its share is priced in. Pounds count as pence, as London quotes them."""

from kapma.models.actions import ShareTransfer
from kapma.models.choices import PENCE, STERLING
from kapma.models.isin import home_currency
from kapma.models.money import Money
from kapma.models.notice import Notice
from kapma.models.request import AdjustmentRequest

Terms = Notice | AdjustmentRequest
# Companies declare dividends in these wherever they are listed, and a circular does not always say that it converts.
_PAID_ANYWHERE = frozenset({"USD", "EUR"})


def quoted_as(currency: str) -> str:
    return PENCE if currency in STERLING else currency


def stated_currencies(terms: Terms) -> set[str]:
    """The currencies of dividends and subscription prices. An offer's cash is left out: it may be in the bidder's."""
    own = (action for action in terms.actions if not isinstance(action, ShareTransfer))
    amounts = (value for action in own for _, value in action if isinstance(value, Money))
    return {quoted_as(money.currency) for money in amounts if money.amount}


def share_currency(terms: Terms, isin: str | None = None) -> str | None:
    """The currency to suggest for the share's price. None where the notice and the ISIN leave it open."""
    if terms.published and terms.published.close and terms.published.close.currency:
        return quoted_as(terms.published.close.currency)
    home, stated = home_currency(isin or terms.isin), stated_currencies(terms) - {"USD"}
    if terms.converts_currency:
        return None if home in stated else home
    if not stated:
        return home
    if len(stated) > 1 or (stated == {"EUR"} and home not in (None, "EUR")):
        return None
    return stated.pop()


def currency_of_input(terms: Terms, name: str, isin: str | None = None) -> str | None:
    """The currency to suggest for `close`, `other_close` or `regular_dividend`."""
    if name == "other_close":
        others = (action.other_isin for action in terms.actions if isinstance(action, ShareTransfer))
        return home_currency(next(filter(None, others), None))
    if name == "regular_dividend" and len(stated := stated_currencies(terms)) == 1:
        return stated.pop()
    return share_currency(terms, isin)


def fits_notice(terms: Terms, currency: str) -> bool:
    """Whether the share may be priced in this currency. Without the ECB clause, a circular is in the share's own."""
    stated = stated_currencies(terms)
    if terms.converts_currency is not False or not stated or quoted_as(currency) in stated:
        return True
    home = home_currency(terms.isin)
    return stated <= _PAID_ANYWHERE and (home is None or quoted_as(currency) in (home, "EUR"))
