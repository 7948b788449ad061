"""A series as far as it tells which adjustments it has had."""

from decimal import Decimal
from typing import NamedTuple

from .history import EventMark
from .position import CallPut, call_put_of, expiry_of


class Name(NamedTuple):
    """What an adjustment leaves alone, in one spelling. `month` is that of the expiry."""

    month: str | None
    call_put: CallPut | None


class Row(NamedTuple):
    """Without the settlement price, which moves every day. A future has no strike and no version."""

    name: Name
    strike: Decimal | None
    size: Decimal
    version: int | None
    marks: tuple[EventMark, ...] = ()

    def __str__(self) -> str:
        figures = {"strike": self.strike, "size": self.size, "version": self.version}
        return ", ".join([*filter(None, self.name), *(f"{k} {v}" for k, v in figures.items() if v is not None)])


def name_of(expiry: str | None, call_put: str | None) -> Name:
    found = expiry_of(expiry)
    return Name(found.month if found else None, call_put_of(call_put))


def row_of(
    name: Name, strike: Decimal | None, size: Decimal, version: int | None, marks: tuple[EventMark, ...] = ()
) -> Row:
    return Row(name, strike, size, version, marks) if strike else Row(name, None, size, None, marks)
