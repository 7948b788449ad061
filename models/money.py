"""Amounts and their currencies."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator

from .base import Frozen, NonNegative, plain
from .choices import CURRENCIES, PENCE


def _currency(code: str) -> str:
    if code in ("GBX", "GBx"):
        return PENCE
    if code not in CURRENCIES:
        raise ValueError(f"{code!r} is neither an ISO currency code nor GBp (pence)")
    return code


Currency = Annotated[str, AfterValidator(_currency)]


class Money(Frozen):
    """An amount in a currency. `GBp` is pence and `GBP` is pounds."""

    amount: NonNegative
    currency: Currency

    @property
    def in_one_unit(self) -> tuple[str, Decimal]:
        """The currency and the amount, with pounds as pence so that the two compare."""
        return (PENCE, self.amount * 100) if self.currency == "GBP" else (self.currency, self.amount)

    def __str__(self) -> str:
        return f"{self.currency} {plain(self.amount)}"
