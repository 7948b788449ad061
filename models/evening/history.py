"""A row's earlier adjustments, as the text that its `history` cell holds.

ex=2024-05-14 terms=special_dividend:1a2b3c4d R=0.97 strike=40.00 size=100 version=0 / ex=2024-08-13 …
"""

import hashlib
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from kapma.models.actions import ADMINISTRATIVE, AnyAction
from kapma.models.money import Money

BETWEEN = " / "
_NUMBER = r"[0-9]{1,15}(?:\.[0-9]{1,30})?"
_MARK = re.compile(
    rf"ex=(\?|[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})(?: terms=([a-z_+]+):([0-9a-f]{{8}}))?(?: R=({_NUMBER}))?"
)
_OLD = re.compile(rf"(?: strike=({_NUMBER}))? size=({_NUMBER})(?: version=([0-9]{{1,9}}))?(?: price=({_NUMBER}))?")
# These differ between two circulars, or two calls, about the same event.
_NOT_TELLING = ("type", "isin", "company", "schedule", "regular", "regular_ex_date", "other_isin")


class EventMark(NamedTuple):
    """Which event a row was adjusted for. A file from before there was a history gives only the R-factor."""

    ex_date: date | None
    types: frozenset[str]
    terms: str | None
    r_factor: Decimal | None

    def __str__(self) -> str:
        terms = f" terms={'+'.join(sorted(self.types))}:{self.terms}" if self.terms else ""
        return f"ex={self.ex_date or '?'}{terms}" + (f" R={self.r_factor:f}" if self.r_factor else "")


class Before(NamedTuple):
    strike: Decimal | None
    size: Decimal
    version: int | None
    settlement_price: Decimal | None


def mark_of(ex_date: date | None, actions: Iterable[AnyAction], r_factor: Decimal | None) -> EventMark:
    telling = [action for action in actions if action.type not in ADMINISTRATIVE]
    terms = {
        f"{action.type}.{name}={_by_value(value)}"
        for action in telling
        for name, value in action
        if value is not None and name not in _NOT_TELLING
    }
    digest = hashlib.sha256(" ".join(sorted(terms)).encode()).hexdigest()[:8] if telling else None
    return EventMark(ex_date, frozenset(action.type for action in telling), digest, r_factor)


def _by_value(value: object) -> str:
    if isinstance(value, Money):
        return f"{value.in_one_unit[0]}{value.in_one_unit[1].normalize()}"
    return str(value.normalize() if isinstance(value, Decimal) else value)


def extended(
    history: str | None, mark: str, strike: Decimal | None, size: Decimal, version: int | None, price: Decimal | None
) -> str:
    """The history with one more adjustment, and the values that the row had before it."""
    old = (
        f"{'' if strike is None else f' strike={strike!s}'} size={size!s}"
        f"{'' if version is None else f' version={version}'}{'' if price is None else f' price={price!s}'}"
    )
    # `str` is quicker than `format`, but may give an exponent.
    if "E" in old:
        old = re.sub(r"[0-9.]+E[-+][0-9]+", lambda number: f"{Decimal(number[0]):f}", old)
    return f"{history}{BETWEEN}{mark}{old}" if history else mark + old


def _mark(day: str, types: str | None, terms: str | None, factor: str | None) -> EventMark:
    ex_date = None if day == "?" else date.fromisoformat(day)
    return EventMark(ex_date, frozenset(types.split("+") if types else ()), terms, Decimal(factor) if factor else None)


def _parts(step: str) -> tuple[EventMark, re.Match[str]]:
    mark = _MARK.match(step)
    if not mark or not (old := _OLD.fullmatch(step, mark.end())):
        raise ValueError(f"{step[:60]!r} is not as kapma wrote it")
    return _mark(*mark.groups()), old


def marks_in(history: str | None) -> list[EventMark]:
    """The events in a history, the oldest first. Raises ValueError."""
    return [_parts(step)[0] for step in history.split(BETWEEN)] if history else []


def last_in(history: str) -> tuple[EventMark, Before]:
    mark, old = _parts(history.rpartition(BETWEEN)[2])
    strike, price = (Decimal(text) if text else None for text in (old[1], old[4]))
    return mark, Before(strike, Decimal(old[2]), int(old[3]) if old[3] else None, price)
