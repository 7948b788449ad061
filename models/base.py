"""What all models share: they are frozen, reject unknown keys and keep decimals exact."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer


class Frozen(BaseModel):
    # A command pays only for the validators it uses.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        """Without the caller's local names: no model needs them, and reading them can crash Python 3.13.0."""
        return super().model_rebuild(**{**options, "_types_namespace": {}, "_parent_namespace_depth": 0})


Model = TypeVar("Model", bound=Frozen)


@cache
def _blank(model: type[Frozen]) -> tuple[dict[str, object], set[str]]:
    fields = model.model_fields
    return {name: field.default for name, field in fields.items()}, set(fields)


def trusted(model: type[Model], *values: Mapping[str, object]) -> Model:
    """For the rows of a long book, whose values are checked already. It is quicker than `model_construct`.

    Every field without a plain default must be given. All instances share one set of field names.
    """
    defaults, names = _blank(model)
    made, own, put = object.__new__(model), defaults.copy(), object.__setattr__
    for part in values:
        own.update(part)
    put(made, "__dict__", own)
    put(made, "__pydantic_fields_set__", names)
    put(made, "__pydantic_extra__", None)
    put(made, "__pydantic_private__", None)
    return made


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
