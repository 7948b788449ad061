"""Finds the figures that Eurex printed for one adjusted row."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from kapma.engine.contracts import LEPO_STRIKE, lepo_strike
from kapma.models import AdjustedSeries
from kapma.models.choices import PENCE
from kapma.models.evening.position import call_put_of, expiry_of
from kapma.models.published import Figure
from kapma.models.rules.rounding import payment_decimals, strike_decimals, times
from kapma.models.text.spelling import read_number

_CENTS = 100
# A size with neither product nor old size is another product's if it is further from ours than this.
_NEAR = Decimal("0.2")
# DEC22/23/24
_MONTHS = re.compile(r"([^\W\d]+) ?([0-9/]+)")
# DEC26 48.00 P 1
_PAYMENT = re.compile(r"(?P<months>.+) (?P<strike>[0-9.,']+) (?P<call_put>[CP])(?: (?P<version>[0-9]))?")


class Pair(NamedTuple):
    """A printed figure and the row's values, in the figure's unit."""

    figure: Figure
    old: Decimal | None
    new: Decimal


def codes_of(figure: Figure) -> list[str]:
    return figure.product.split("/") if figure.product else []


class PrintedFigures:
    """Eurex's figures, indexed by row. `currency` is that of the rows' strikes, if known."""

    def __init__(self, figures: Sequence[Figure], currency: str | None) -> None:
        self._currency = currency
        self._sizes = [figure for figure in figures if figure.what == "size"]
        self._prices = [figure for figure in figures if figure.what == "settlement_price"]
        self._strikes: dict[tuple[Decimal | None, int | None], list[Figure]] = defaultdict(list)
        self._payments: dict[tuple[str, Decimal, str], list[tuple[Figure, int | None]]] = defaultdict(list)
        for figure in figures:
            if figure.what == "strike":
                self._strikes[figure.old, figure.old_version].append(figure)
            elif figure.what == "equalisation" and (parts := _PAYMENT.fullmatch(figure.detail)):
                try:
                    strike = read_number(parts["strike"], parts["strike"][-4:-3])
                except ValueError:
                    continue
                version = int(parts["version"]) if parts["version"] else None
                for month in _months(parts["months"]):
                    self._payments[month, strike, parts["call_put"]].append((figure, version))

    def of(self, row: AdjustedSeries) -> Iterator[Pair]:
        yield from (Pair(figure, row.old.size, row.size) for figure in self._size(row))
        if row.kind == "option":
            yield from self._strike(row)
            yield from self._payment(row)
        elif row.settlement_price is not None:
            yield from (Pair(figure, row.old.settlement_price, row.settlement_price) for figure in self._price(row))

    def is_expected(self, row: AdjustedSeries, what: str) -> bool:
        """Whether Eurex prints this figure for such a row. It lists no flexible series, and a LEPO keeps its strike."""
        return what == "size" or not (row.flexible or self._is_lepo(row))

    def _is_lepo(self, row: AdjustedSeries) -> bool:
        if row.kind != "option":
            return False
        return row.old.strike in (LEPO_STRIKE, lepo_strike(self._currency)) if row.lepo is None else row.lepo

    def _size(self, row: AdjustedSeries) -> list[Figure]:
        """The row's sizes, by product, version and old size. Under its own code, another old size counts too."""
        option, version = row.kind == "option", row.old.version or 0
        lepo = self._is_lepo(row)
        fitting = [
            figure
            for figure in self._sizes
            if _may_be_for(figure, row)
            and figure.old_version in (None, version)
            # Eurex does not always print a LEPO's size apart.
            and (figure.lepo == lepo or (lepo and figure.new == row.size))
            and (option or figure.product or figure.old_version is None)
        ]
        fitting = [figure for figure in fitting if figure.lepo] or fitting
        fitting = [figure for figure in fitting if figure.product] or fitting
        fitting = [figure for figure in fitting if option and figure.old_version is not None] or fitting
        if same := [figure for figure in fitting if figure.old == row.old.size]:
            return same
        rest = [
            figure
            for figure in fitting
            if (not version or figure.old_version is not None)
            and (figure.product or (figure.old is None and abs(figure.new - row.size) < _NEAR * row.size))
        ]
        return sorted(rest, key=lambda figure: abs(figure.new - row.size))[:1]

    def _strike(self, row: AdjustedSeries) -> list[Pair]:
        # The list is of standard series. A flexible one with the same strike keeps more decimals.
        if row.flexible or row.old.strike is None or row.strike is None:
            return []
        units = self._units(row)
        for unit in dict.fromkeys((*units, 1)):
            figures = [
                figure
                for figure in self._strikes.get((row.old.strike * unit, row.old.version or 0), ())
                if _may_be_for(figure, row) and (unit == 1 if _has_decimals(figure) else unit in units)
            ]
            if figures:
                return [Pair(figure, _in_unit(row.old.strike, unit), _in_unit(row.strike, unit)) for figure in figures]
        return []

    def _units(self, row: AdjustedSeries) -> tuple[int, ...]:
        """How many quoting units a strike of 1 may be."""
        usual: tuple[int, ...] = (_CENTS, 1)
        if self._currency:
            usual = (10 ** strike_decimals(self._currency),)
        return usual if row.strike_decimals is None else (*usual, 10**row.strike_decimals)

    def _price(self, row: AdjustedSeries) -> list[Figure]:
        expiry = expiry_of(row.expiry)
        fitting = [figure for figure in self._prices if _may_be_for(figure, row)]
        dated = [figure for figure in fitting if expiry and expiry.month in _months(figure.detail)]
        undated = [figure for figure in fitting if not (expiry and figure.detail)]
        same = [figure for figure in dated + undated if figure.old == row.old.settlement_price]
        return same or [figure for figure in dated if figure.product]

    def _payment(self, row: AdjustedSeries) -> Iterator[Pair]:
        expiry, call_put, estimate = expiry_of(row.expiry), call_put_of(row.call_put), row.equalisation_estimate
        if not (expiry and call_put and row.old.strike) or estimate is None:
            return
        if self._currency == PENCE and row.r_factor and row.old.settlement_price is not None:
            estimate = times(row.old.settlement_price, row.size * row.r_factor - row.old.size, payment_decimals(PENCE))
        for figure, version in self._payments.get((expiry.month, row.old.strike, call_put), ()):
            if _may_be_for(figure, row) and version in (None, row.old.version or 0):
                yield Pair(figure, None, estimate)


def _may_be_for(figure: Figure, row: AdjustedSeries) -> bool:
    """Whether the figure may be this row's. One that names no product is not held against a row left alone."""
    codes = codes_of(figure)
    return row.product.upper() in codes or row.new_code in codes or (row.adjusted and not codes)


def _months(detail: str) -> list[str]:
    parts = _MONTHS.fullmatch(detail)
    expiries = [expiry_of(parts[1] + year) for year in parts[2].split("/")] if parts else []
    return [expiry.month for expiry in expiries if expiry]


def _has_decimals(figure: Figure) -> bool:
    return any("." in f"{number:f}" for number in (figure.old, figure.new) if number is not None)


def _in_unit(strike: Decimal, unit: int) -> Decimal:
    scaled = strike * unit
    return Decimal(int(scaled)) if unit > 1 and scaled % 1 == 0 else scaled
