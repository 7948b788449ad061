"""Applies an R-factor to series."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from kapma.models import AdjustedSeries, AdjustmentRequest, Kind, OldValues, RefusedError, Series, SizeRule
from kapma.models.choices import PENCE
from kapma.models.evening.history import extended, mark_of
from kapma.models.isin import home_currency
from kapma.models.rules.currency import share_currency, stated_currencies
from kapma.models.rules.rounding import (
    DIVIDEND_PRICE_DECIMALS,
    FACTOR_DECIMALS,
    FLEXIBLE_STRIKE_DECIMALS,
    FUTURE_PRICE_DECIMALS,
    SIZE_DECIMALS,
    WHOLE_SHARES_FROM,
    half_up,
    payment_decimals,
    size_rule_on,
    strike_decimals,
    times,
)

from .basket import basket_of
from .factor import is_mixed_offer
from .products import EXEMPT, NO_FACTOR, NO_OPEN_INTEREST, NO_RULE, NOT_CHOSEN, NOT_NAMED, OTHER_CLASS
from .recorder import Recorder

LEPO_STRIKE = Decimal("0.01")
# Hardly a London share with Eurex contracts costs this many pounds.
DEAR_IN_POUNDS = 250
# The rows' values are checked already, and copying a model takes less than half the time of validating one.
_BLANK_ROW = AdjustedSeries(product="?", kind="unspecified", size=Decimal(1), old=OldValues(size=Decimal(1)))


def new_size(size: Decimal, factor: Decimal) -> Decimal:
    return half_up(Fraction(size) / Fraction(factor), SIZE_DECIMALS)


def lepo_size(size: Decimal, factor: Decimal, close: Decimal, strike: Decimal) -> Decimal:
    after = times(close, factor, FACTOR_DECIMALS) - strike
    if after <= 0 or close <= strike:
        raise RefusedError(
            "lepo_strike", f"A LEPO's strike of {strike} is not below the share price. Check `close`.", "close"
        )
    return half_up(Fraction(size) * Fraction(close - strike) / Fraction(after), SIZE_DECIMALS)


def lepo_strike(currency: str | None) -> Decimal:
    """One quoting unit: a cent, or a penny."""
    return Decimal(1) if currency == PENCE else LEPO_STRIKE


def whole_shares(size: Decimal) -> Decimal:
    return half_up(half_up(size, 0), SIZE_DECIMALS)


def without_open_interest(series: tuple[Series, ...]) -> set[str]:
    """Futures products all of whose rows state an open interest of zero."""
    zero = {row.product.upper() for row in series if row.open_interest == 0 and row.kind != "option"}
    return zero and zero - {row.product.upper() for row in series if row.open_interest != 0}


def _shows_pence(request: AdjustmentRequest) -> bool:
    """Whether the notice speaks of a share in pence, and its strikes are too high to be pounds."""
    stated = stated_currencies(request) == {PENCE} and share_currency(request) == PENCE
    if not stated and request.strike_decimals != strike_decimals(PENCE):
        return False
    named = {product.code for product in request.products}
    own = (row for row in request.series if not named or row.product.upper() in named)
    return any(row.strike and row.strike > DEAR_IN_POUNDS for row in own)


class _OptionSize(NamedTuple):
    """An option's new size. `gained` is what rounding it to whole shares adds, in old shares."""

    size: Decimal
    shares: int
    fraction: Decimal
    gained: Decimal | None


def _option_size(product: str, old: Decimal, size: Decimal, factor: Decimal, rule: SizeRule) -> _OptionSize:
    gained = None
    if rule == "whole_shares":
        size = whole_shares(size)
        gained = size * factor - old
    return _OptionSize(_positive(size, product), int(size), size % 1, gained)


class Contracts:
    def __init__(
        self, request: AdjustmentRequest, factor: Decimal | None, recorder: Recorder, share_class: str | None = None
    ) -> None:
        self._request = request
        self._share_class = share_class
        self._exempt = {product.code for product in request.products if product.adjusted is False}
        self._new_codes = {product.code: product.new_code for product in request.products}
        self._factor = factor
        self._mark = str(mark_of(request.ex_date, request.actions, factor))
        self._recorder = recorder
        self._kinds: dict[str, Kind] = {product.code: product.kind for product in request.products}
        self._idle = without_open_interest(request.series)
        basket = basket_of(request) if factor is None else None
        self._delivered = basket and cache(basket.times)
        self._mixed_offer = is_mixed_offer(request)
        price = request.close or (request.other_close if self._mixed_offer else None)
        self._currency = price.currency if price else None
        self._remarks: set[str] = set()
        if factor and not price and _shows_pence(request):
            self._currency = PENCE
            self._remarks.add("pence")
        self._lepo_strikes = (LEPO_STRIKE, lepo_strike(self._currency))
        self._rule: SizeRule | None = None
        # A book has many rows and few sizes.
        self._new_size = cache(new_size)
        self._option_size = cache(_option_size)
        self._rounded_otherwise: dict[str, int] = {}
        self._origins: dict[object, Decimal | None] = {}

    def adjust_all(self, places: Sequence[int]) -> tuple[AdjustedSeries, ...]:
        """Adjusts the request's series. `places` say where the rows stand among those of all share classes."""
        rows = tuple(self._row(place + 1, row) for place, row in zip(places, self._request.series, strict=True))
        self._report()
        return rows

    def _row(self, number: int, row: Series) -> AdjustedSeries:
        old = OldValues(size=row.size, strike=row.strike, version=row.version, settlement_price=row.settlement_price)
        code = row.product.upper()
        named = self._kinds.get(code)
        kind = named if named and row.kind == "unspecified" else row.kind
        new: dict[str, Any]
        if self._kinds and not named:
            new = {"adjusted": False, "remark": NOT_CHOSEN if self._request.products_chosen else NOT_NAMED}
        elif code in self._exempt:
            new = {"adjusted": False, "remark": EXEMPT}
        elif self._factor is None and not self._delivered:
            new = {"adjusted": False, "remark": NO_FACTOR if self._request.actions else OTHER_CLASS}
        elif named not in (None, "unspecified", kind):
            message = f"Series {number}: {row.product} is given as {kind}, but the notice lists it as {named}."
            raise RefusedError("kind_conflict", message)
        elif kind == "total_return_future":
            new = {"adjusted": False, "remark": NO_RULE}
        elif kind == "option" or (kind == "unspecified" and row.strike):
            kind, new = "option", self._option(row, self._factor) if self._factor else self._on_basket(row)
        elif code in self._idle:
            new = {"adjusted": False, "remark": NO_OPEN_INTEREST}
        elif self._factor is None:
            new = self._on_basket(row)
        elif kind == "unspecified":
            message = (
                f"Series {number}: the kind of {row.product} is not known. Add a kind column (future, dividend_future)."
            )
            raise RefusedError("kind_missing", message)
        else:
            new = self._future(row, kind, self._factor)
        new["kind"], new["old"] = kind, old
        if "remark" not in new:
            new["r_factor"] = self._factor
            new["history"] = extended(row.history, self._mark, row.strike, row.size, row.version, row.settlement_price)
        if named:
            new["new_code"] = self._new_codes[code]
            new["share_class"] = None if code in self._exempt else self._share_class
        # pydantic keeps a set of the fields that were given, which is most of a row's memory if all are.
        given = {name: value for name, value in vars(row).items() if value is not None}
        given.update(new)
        return _BLANK_ROW.model_copy(update=given)

    def _on_basket(self, row: Series) -> dict[str, Any]:
        assert self._delivered
        return dict(self._delivered(row.size))

    def _future(self, row: Series, kind: Kind, factor: Decimal) -> dict[str, Any]:
        new: dict[str, Any] = {"size": _positive(self._new_size(row.size, factor), row.product)}
        if row.settlement_price is not None:
            decimals = row.price_decimals
            if decimals is None:
                decimals = DIVIDEND_PRICE_DECIMALS if kind == "dividend_future" else FUTURE_PRICE_DECIMALS
                self._remarks.add(kind)
            new["settlement_price"] = _in_range(times(row.settlement_price, factor, decimals), row)
        return new

    def _option(self, row: Series, factor: Decimal) -> dict[str, Any]:
        size, strike = self._new_size(row.size, factor), row.strike
        if row.lepo or (row.lepo is None and strike in self._lepo_strikes):
            size = self._lepo_size(row, factor)
        elif strike is not None:
            decimals = self._strike_decimals(row)
            strike = _in_range(times(strike, factor, decimals), row)
            if self._request.strike_decimals not in (None, decimals) and not row.flexible:
                self._rounded_otherwise.setdefault(row.product, decimals)
            if "strikes_merge" not in self._remarks and self._merges(row, strike):
                self._remarks.add("strikes_merge")
            if not strike:
                self._recorder.warn(
                    "strike_zero", f"A strike of {row.product} rounds to zero. Check its strike_decimals."
                )
        if row.version is None:
            self._remarks.add("version")
        size, shares, fraction, gained = self._option_size(row.product, row.size, size, factor, self._size_rule())
        new: dict[str, Any] = {
            "strike": strike,
            "version": (row.version or 0) + 1,
            "settlement_price": None,
            "size": size,
            "shares_delivered": shares,
            "cash_fraction": fraction,
        }
        if row.settlement_price is not None:
            self._remarks.add("option_price")
            if gained is not None:
                self._remarks.add("equalisation")
                new["equalisation_estimate"] = times(row.settlement_price, gained, payment_decimals(self._currency))
        return new

    def _merges(self, row: Series, strike: Decimal) -> bool:
        """Whether another old strike has landed on this new one. Keyed by text, since hashing a Decimal is slow."""
        return self._origins.setdefault((row.product, row.expiry, row.version, str(strike)), row.strike) != row.strike

    def _lepo_size(self, row: Series, factor: Decimal) -> Decimal:
        name = "other_close" if self._mixed_offer else "close"
        close = getattr(self._request, name)
        if close is None and row.lepo:
            raise RefusedError(f"{name}_missing", f"A LEPO's size depends on the share price: give `{name}`.", name)
        if close is None:
            self._recorder.warn(
                "lepo_assumed",
                f"A strike of {row.strike} looks like a LEPO, whose size needs `{name}`. It is old / R here.",
            )
            return new_size(row.size, factor)
        if row.strike and row.strike > 1:
            self._recorder.warn("lepo_strike_high", f"{row.product} has a LEPO with a strike above 1. Is it one?")
        strike = LEPO_STRIKE if row.strike is None else row.strike
        size = lepo_size(row.size, factor, close.amount, strike)
        if self._mixed_offer:
            self._compare_lepo(row, factor, size, strike, close.amount)
        else:
            self._remarks.add("lepo")
        return size

    def _compare_lepo(self, row: Series, factor: Decimal, size: Decimal, strike: Decimal, bidders: Decimal) -> None:
        given = self._request.close
        own = given.amount if given else half_up(Fraction(bidders) / Fraction(factor), 2)
        price = f"the target's close of {own}" if given else f"a target's price of {own}, which the offer implies"
        self._recorder.note(
            "lepo_fitted",
            f"A LEPO of size {row.size} gets {size}, from the bidder's close. That rule is fitted to Eurex's one "
            f"published figure, which may be a slip. The size that preserves the contract's value is "
            f"{lepo_size(row.size, factor, own, strike)}, from {price}.",
        )

    def _strike_decimals(self, row: Series) -> int:
        if row.strike_decimals is not None:
            return row.strike_decimals
        if row.flexible:
            return FLEXIBLE_STRIKE_DECIMALS
        if self._currency is None:
            self._remarks.add("no_currency")
        return strike_decimals(self._currency)

    def _size_rule(self) -> SizeRule:
        if self._rule is None:
            ex_date = self._request.ex_date
            if self._request.size_rule:
                self._rule, reason = self._request.size_rule, "as given"
            elif ex_date:
                self._rule, reason = (
                    size_rule_on(ex_date),
                    f"ex-date {ex_date}; whole shares apply from {WHOLE_SHARES_FROM}",
                )
                if ex_date == WHOLE_SHARES_FROM:
                    message = "It is not confirmed that whole shares applied on this very day; `size_rule` overrides."
                    self._recorder.note("size_rule_unconfirmed", message)
            else:
                message = (
                    "Option sizes depend on the ex-date. Give `ex_date`, or `size_rule: fractional` or whole_shares."
                )
                raise RefusedError("size_rule_missing", message, "ex_date")
            self._recorder.step("option sizes", self._rule.replace("_", " "), reason)
        return self._rule

    def _report(self) -> None:
        recorder = self._recorder
        for name, (code, message) in _REMARKS.items():
            if name in self._remarks:
                recorder.note(code, message)
        for product, decimals in self._rounded_otherwise.items():
            recorder.warn(
                "strike_decimals_differ",
                f"The circular rounds strikes at {self._request.strike_decimals} decimals, but kapma rounds those of "
                f"{product} at {decimals}. Check the currency of `close`, or set the series' strike_decimals.",
            )
        if "no_currency" in self._remarks:
            british = PENCE in (home_currency(self._request.isin), *stated_currencies(self._request))
            message = "Without `close`, strikes get 2 decimals. For a share priced in pence, give `close` in GBp."
            (recorder.warn if british else recorder.note)("strike_decimals_assumed", message)


def _in_range(price: Decimal, row: Series) -> Decimal:
    if price.adjusted() >= 15:
        raise RefusedError("price_out_of_range", f"A price of {row.product} would become {price}. Check the terms.")
    return price


def _positive(size: Decimal, product: str) -> Decimal:
    if not 0 < size < 10**12:
        raise RefusedError("size_out_of_range", f"The size of {product} would become {size}. Check the terms.")
    return size


_REMARKS = {
    "lepo": (
        "lepo_fitted",
        "The LEPO size formula is fitted to published results (20 of 23); the rule's text is not confirmed.",
    ),
    "equalisation": (
        "equalisation_estimate",
        "Equalisation payments are an estimate, price × (new size × R − old size); the formula is not confirmed.",
    ),
    "pence": ("strike_decimals_assumed", "By the notice, the share is priced in pence, so strikes get no decimals."),
    "option_price": ("option_price_dropped", "No rule gives an option's new settlement price, so it is left empty."),
    "strikes_merge": ("strikes_merge", "Different old strikes land on one new strike."),
    "version": ("version_assumed", "Options without a version are taken as version 0."),
    "dividend_future": (
        "price_decimals_assumed",
        "Dividend future prices get 3 decimals. Some products have 4: set price_decimals.",
    ),
}
