"""Recognising a row's figures after they went through another system, which may have rounded them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction

from kapma.models.evening.row import Name, Row
from kapma.models.rules.rounding import (
    FLEXIBLE_STRIKE_DECIMALS,
    PENCE_STRIKE_DECIMALS,
    SIZE_DECIMALS,
    STRIKE_DECIMALS,
    half_up,
)

# The sizes that Eurex lists new series with.
STANDARD_SIZES = frozenset(map(Decimal, (1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000)))
_CENT = Decimal("0.01")
# From this price on, listed strikes are multiples of this step.
_STRIKE_STEPS = ((20, Decimal("0.5")), (4, Decimal("0.1")), (0, _CENT))
# How well a row is found: by its figures alone or as the same series, and a little better if its size is not rounded.
_FIGURES, _SERIES, _UNROUNDED = 1, 3, 1


class Rows:
    """Some rows, to look others up in."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._found: dict[tuple[Decimal | None, Decimal], set[tuple[Name, int | None]]] = defaultdict(set)
        for row in rows:
            self._found[strike_key(row), row.size].add((row.name, row.version))
        self.sizes = {size for _, size in self._found}
        self._shown_as: dict[Decimal, list[Decimal]] = {}

    def match(self, row: Row, same_series: bool = False) -> int:
        """How well the row is found among them: 0 if not at all, and the more the better."""
        if row.size not in self._shown_as:
            self._shown_as[row.size] = [size for size in self.sizes if shows(row.size, size)]
        best = 0
        for size in self._shown_as[row.size]:
            known = self._found.get((strike_key(row), size), ())
            exact = _UNROUNDED if size == row.size else 0
            if (row.name, row.version) in known:
                best = max(best, _SERIES + exact)
                continue
            for name, version in known:
                if row.version is None or version in (None, row.version):
                    best = max(best, (_SERIES if name.may_be(row.name) else _FIGURES) + exact)
        return 0 if same_series and best < _SERIES else best

    def has_series(self, row: Row) -> bool:
        return self.match(row, same_series=True) > 0


def strike_key(row: Row) -> Decimal | None:
    """A flexible option's strike may come back with fewer decimals."""
    strike = row.strike
    return strike if strike is None or not strike % _CENT else half_up(strike, STRIKE_DECIMALS)


def shows(shown: Decimal, size: Decimal) -> bool:
    """Whether a book that shows a size may mean this one: rounded to the decimals that it shows, or cut off there."""
    unit = _last_digit(shown)
    return 2 * abs(shown - size) <= unit or (unit <= _CENT and size.quantize(unit, ROUND_DOWN) == shown)


def is_near(shown: Decimal, size: Decimal) -> bool:
    """As `shows`, but also for a size that the firm's system computed itself, from one with more decimals."""
    return shows(shown, size) or (shown % 1 != 0 and abs(shown - size) <= _CENT)


def _last_digit(number: Decimal) -> Decimal:
    """The unit of its last digit that is not a trailing zero after the point."""
    return Decimal(1).scaleb(min(0, int(number.normalize().as_tuple().exponent)))


def is_round(strike: Decimal, factor: Decimal = Decimal(1)) -> bool:
    """Whether the strike is what this factor makes of one that Eurex would list."""
    old = strike / factor
    step = next(step for least, step in _STRIKE_STEPS if old >= least)
    listed = half_up(old / step, 0) * step
    # Any whole strike would pass as one in pence, so only a high one may.
    roundings = [STRIKE_DECIMALS, FLEXIBLE_STRIKE_DECIMALS, *([PENCE_STRIKE_DECIMALS] if old >= 100 else [])]
    return any(strike == half_up(listed * factor, decimals) for decimals in roundings)


def follows_from_standard(row: Row, factor: Decimal) -> bool:
    """Whether the row is what this factor makes of a standard series."""
    sizes = [half_up(Fraction(size) / Fraction(factor), SIZE_DECIMALS) for size in STANDARD_SIZES]
    if row.strike is None:
        # A whole size says too little about a future, unless it is the exact result.
        return any(is_near(row.size, size) if row.size % 1 else row.size == size for size in sizes)
    return row.version in (None, 1) and is_round(row.strike, factor) and any(is_near(row.size, one) for one in sizes)


def has_expired(name: Name, day: date) -> bool:
    """Whether the month's third Friday has come. An expiry that is no date never has."""
    try:
        fifteenth = date.fromisoformat(f"{name.month}-15")
    except ValueError:
        return False
    return day >= fifteenth + timedelta((4 - fifteenth.weekday()) % 7)
