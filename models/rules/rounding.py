"""To how many decimals each figure is rounded, and exact half-up rounding.

Fractions carry the arithmetic, so that nothing is rounded twice.
"""

from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from kapma.models.choices import PENCE, SizeRule

FACTOR_DECIMALS = 8
SIZE_DECIMALS = 4
STRIKE_DECIMALS = 2
PENCE_STRIKE_DECIMALS = 0
FLEXIBLE_STRIKE_DECIMALS = 4
FUTURE_PRICE_DECIMALS = 4
DIVIDEND_PRICE_DECIMALS = 3
WHOLE_SHARES_FROM = date(2025, 11, 14)

# Wide enough to hold the product of any two inputs exactly, whatever context the caller has set.
_EXACT = Context(prec=200, rounding=ROUND_HALF_UP)
_UNITS = [Decimal(f"1E-{decimals}") for decimals in range(40)]


def strike_decimals(currency: str | None) -> int:
    """The decimals of a standard option's strike, by the currency that the share is priced in."""
    return PENCE_STRIKE_DECIMALS if currency == PENCE else STRIKE_DECIMALS


def payment_decimals(currency: str | None) -> int:
    """The decimals of an equalisation payment: whole pence, or cents."""
    return 0 if currency == PENCE else 2


def size_rule_on(ex_date: date) -> SizeRule:
    """Whether option sizes are rounded to whole shares for an event of this day."""
    return "whole_shares" if ex_date >= WHOLE_SHARES_FROM else "fractional"


def half_up(value: Fraction | Decimal, decimals: int) -> Decimal:
    """Rounds to the nearest. Ties go away from zero."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**decimals + denominator) // (2 * denominator)
    return Decimal(f"{units if numerator >= 0 else -units}E-{decimals}")


def times(value: Decimal, factor: Decimal, decimals: int) -> Decimal:
    """The product, rounded half up."""
    return _EXACT.plus(_EXACT.quantize(_EXACT.multiply(value, factor), _UNITS[decimals]))


def shown(value: Fraction) -> str:
    """The value for a message: at least two decimals, and an ellipsis where ten do not hold the value."""
    for decimals in range(2, 11):
        if (rounded := half_up(value, decimals)) == value:
            return format(rounded, "f")
    return f"{rounded:f}…"
