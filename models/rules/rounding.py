"""Exact half-up rounding. Fractions carry the arithmetic, so that nothing is rounded twice."""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

FACTOR_DECIMALS = 8
SIZE_DECIMALS = 4


# Wide enough to hold the product of any two inputs exactly, whatever context the caller has set.
_EXACT = Context(prec=200, rounding=ROUND_HALF_UP)
_UNITS = [Decimal(f"1E-{decimals}") for decimals in range(40)]


def half_up(value: Fraction | Decimal, decimals: int) -> Decimal:
    """Ties go away from zero."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**decimals + denominator) // (2 * denominator)
    return Decimal(f"{units if numerator >= 0 else -units}E-{decimals}")


def times(value: Decimal, factor: Decimal, decimals: int) -> Decimal:
    return _EXACT.plus(_EXACT.quantize(_EXACT.multiply(value, factor), _UNITS[decimals]))


def shown(value: Fraction) -> str:
    """For the working: at least two decimals, and an ellipsis where ten do not hold the value."""
    for decimals in range(2, 11):
        if (rounded := half_up(value, decimals)) == value:
            return format(rounded, "f")
    return f"{rounded:f}…"
