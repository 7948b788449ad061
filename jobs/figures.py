"""The prices, days and choices that a user gives beside a notice, read from flags or form fields alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypeVar

from kapma.engine import EcbRates, overridden, request_from
from kapma.models import AdjustmentRequest, KapmaError, Money, Result, SizeRule
from kapma.models.errors import explain
from kapma.models.rules.currency import currency_of_input
from kapma.models.text.inputs import Input
from kapma.models.text.spelling import read_date, read_money, read_number, read_rates
from kapma.tables.rates import rates_csv

from .files import UserFile

T = TypeVar("T")


@dataclass(frozen=True)
class Figures:
    """As they were typed. A list holds either one VALUE, or ISIN=VALUE for each share class."""

    close: Sequence[str] = ()
    regular_dividend: Sequence[str] = ()
    r_factor: Sequence[str] = ()
    other_close: str | None = None
    product: Sequence[str] = ()
    ex_date: str | None = None
    last_cum_day: str | None = None
    market: str | None = None
    size_rule: SizeRule | None = None
    fx: Sequence[str] = ()


def read_input(name: str, text: str | None, read: Callable[[str], T]) -> T | None:
    """The value of an input's text. Raises KapmaError, which names the input."""
    try:
        return None if text is None else read(text)
    except ValueError as error:
        raise KapmaError("bad_option", f"{Input(name)}: {explain(error)}", name) from None


def read_fx(texts: Sequence[str]) -> dict[str, Decimal]:
    return read_input("fx", " ".join(texts) or None, read_rates) or {}


def ecb_rates(file: UserFile | None) -> EcbRates | None:
    return EcbRates(rates_csv(file.data, file.name), file.name) if file else None


def request_of(terms: Result | AdjustmentRequest, figures: Figures) -> AdjustmentRequest:
    """The request for a notice, or a given request, with the figures laid over it. Raises KapmaError."""
    factor, factors = _by_class("r_factor", figures.r_factor, read_number)
    try:
        # The R-factor comes first, since it may settle a doubt that would refuse the notice.
        request = request_from(terms, r_factor=factor, r_factors=factors) if isinstance(terms, Result) else terms
        close, closes = _by_class("close", figures.close, _money_reader(request, "close"))
        priced: Money | None = close or next(iter(closes.values()), request.close)
        currency = priced.currency if priced else "EUR"
        read_regular = _money_reader(request, "regular_dividend", currency)
        regular, regulars = _by_class("regular_dividend", figures.regular_dividend, read_regular)
        return overridden(
            request,
            regular or regulars,
            close=close,
            closes=closes,
            other_close=read_input("other_close", figures.other_close, _money_reader(request, "other_close")),
            product=list(figures.product),
            ex_date=ex_date_of(figures),
            last_cum_day=read_input("last_cum_day", figures.last_cum_day, read_date),
            fx={**request.fx, **read_fx(figures.fx)},
            market=figures.market,
            size_rule=figures.size_rule,
            r_factor=factor,
            r_factors=factors,
        )
    except ValueError as error:
        raise KapmaError("bad_option", explain(error)) from None


def ex_date_of(figures: Figures) -> date | None:
    return read_input("ex_date", figures.ex_date, read_date)


def _money_reader(request: AdjustmentRequest, name: str, zero_currency: str | None = None) -> Callable[[str], Money]:
    return partial(read_money, zero_currency=zero_currency, suggested=currency_of_input(request, name))


def _by_class(name: str, texts: Sequence[str], read: Callable[[str], T]) -> tuple[T | None, dict[str, T]]:
    """The one value, or the value of each share class."""
    found: dict[str, T] = {}
    for text in texts:
        isin, _, figure = text.rpartition("=")
        isin, given = isin.strip().upper(), read_input(name, figure.strip(), read)
        assert given is not None
        if isin and found.get(isin, given) != given:
            raise KapmaError("bad_option", f"{Input(name)} is given twice for {isin}.", name)
        found[isin] = given
    one = found.pop("", None)
    if one is not None and found:
        message = f"{Input(name)} is given both with and without an ISIN. Name it each time."
        raise KapmaError("bad_option", message, name)
    return one, found
