"""A position in one series, what an adjustment makes of it, and the words by which files name a series."""

import re
from contextlib import suppress
from typing import Literal, NamedTuple

from pydantic import Field

from kapma.models.base import Frozen, Number, Positive
from kapma.models.text.spelling import MONTHS, read_sheet_date

CallPut = Literal["C", "P"]

_CALL_PUT: dict[str, CallPut] = {
    "C": "C", "CALL": "C", "CALLS": "C", "KAUFOPTION": "C", "P": "P", "PUT": "P", "PUTS": "P", "VERKAUFSOPTION": "P",
}  # fmt: skip
# JUN27, Jun 2027, 06/2027; and 202706, 2027-06
_MONTH_FIRST = re.compile(r"(?P<month>[^\W\d]+|[0-9]{1,2}(?=[-./ ]20[0-9]{2}))[-./ ']*(?P<year>(?:20)?[0-9]{2})")
_YEAR_FIRST = re.compile(r"(?P<year>20[0-9]{2})[-./ ]?(?P<month>[0-9]{2}|[^\W\d]+)")


class Position(Frozen):
    row: int = Field(0, description="Its number in the file, as the user sees it.")
    product: str
    expiry: str | None = None
    call_put: CallPut | None = None
    strike: Positive | None = None
    version: int | None = None
    size: Positive | None = None
    contracts: int = Field(description="Long less short.")
    extra: dict[str, str] = Field(default_factory=dict, description="The user's own columns, passed through.")


class PositionChange(Frozen):
    """A position after all events so far. An `unmatched` one has no figures, since they are not known."""

    status: Literal["adjusted", "unchanged", "unmatched"]
    product: str
    strike: Number | None = None
    version: int | None = None
    size: Number | None = None
    settlement_price: Number | None = Field(None, description="Of a future.")
    shares_delivered: int | None = Field(None, description="On exercise; positive if the position receives them.")
    cash_fraction: Number | None = Field(None, description="Shares that are settled in cash, with the same sign.")
    strike_amount: Number | None = Field(None, description="For the shares delivered; positive if the position pays.")
    equalisation_estimate: Number | None = Field(None, description="Positive if the position pays.")
    deliverable: str | None = Field(None, description="Of a basket, with the sign of `shares_delivered`.")
    currency: str | None = None
    remark: str | None = None


class Expiry(NamedTuple):
    """When a series expires. `month` is like 2027-06, or the text itself where that is no date."""

    month: str
    day: int | None = None


def call_put_of(text: str | None) -> CallPut | None:
    return _CALL_PUT.get(text.strip().upper()) if text else None


def expiry_of(text: str | None) -> Expiry | None:
    if not text or not (text := " ".join(text.lower().split())):
        return None
    if parts := _MONTH_FIRST.fullmatch(text) or _YEAR_FIRST.fullmatch(text):
        month = int(parts["month"]) if parts["month"].isdecimal() else MONTHS.get(parts["month"], 0)
        if 1 <= month <= 12:
            return Expiry(f"20{parts['year'][-2:]}-{month:02}")
    with suppress(ValueError):
        day = read_sheet_date(text)
        return Expiry(f"{day:%Y-%m}", day.day)
    return Expiry(text)
