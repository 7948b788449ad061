"""What all models share: they are frozen, reject unknown keys and keep decimals exact."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def is_none(value: object) -> bool:
    """For `exclude_if`, on a key that JSON has only where there is a value."""
    return value is None


def plain(value: Decimal) -> str:
    """Digits without an exponent."""
    return format(value, "f")


_AS_TEXT = PlainSerializer(plain, return_type=str, when_used="json")
Number = Annotated[Decimal, _AS_TEXT]
# The bounds lie far beyond any price or size, and keep "1e999999" out of exact arithmetic.
NonNegative = Annotated[Decimal, Field(ge=0, lt=10**15, decimal_places=30), _AS_TEXT]
Positive = Annotated[Decimal, Field(gt=0, lt=10**15, decimal_places=30), _AS_TEXT]
