"""A series as far as it tells which adjustments it has had."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .history import EventMark
from .position import CallPut, call_put_of, expiry_of

_MONTH = re.compile(r"[0-9]{4}-[0-9]{2}")


class Name(NamedTuple):
    """What an adjustment leaves alone, in one spelling. `month` is that of the expiry."""

    month: str | None
    call_put: CallPut | None

    @property
    def is_dated(self) -> bool:
        return self.month is not None and _MONTH.fullmatch(self.month) is not None

    def may_be(self, other: "Name") -> bool:
        """Whether nothing tells them apart. An export may lack a column, or spell expiries in a way of its own."""
        if self.call_put and other.call_put and self.call_put != other.call_put:
            return False
        return self.month == other.month or None in (self.month, other.month) or self.is_dated != other.is_dated


class Row(NamedTuple):
    """A future has no strike and no version. Only a book's future has a `price`, which moves every day."""

    name: Name
    strike: Decimal | None
    size: Decimal
    version: int | None
    marks: tuple[EventMark, ...] = ()
    price: Decimal | None = None

    def __str__(self) -> str:
        figures = {"strike": self.strike, "size": self.size, "version": self.version}
        return ", ".join([*filter(None, self.name), *(f"{k} {v}" for k, v in figures.items() if v is not None)])


# A book has few expiries, and reading one takes longer than all else that is done with its row.
@lru_cache(maxsize=4096)
def name_of(expiry: str | None, call_put: str | None) -> Name:
    found = expiry_of(expiry)
    return Name(found.month if found else None, call_put_of(call_put))


def row_of(name: Name, strike: Decimal | None, size: Decimal, version: int | None) -> Row:
    return Row(name, strike, size, version) if strike else Row(name, None, size, None)
