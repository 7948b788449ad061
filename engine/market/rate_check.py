"""Compares a rate from a file or a request with the nearest one that is known."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from kapma.engine.recorder import Recorder
from kapma.models import AdjustmentRequest, RefusedError
from kapma.models.base import plain
from kapma.models.choices import PENCE

from .calendar import last_cum_day
from .rates import EcbRates, KnownRate, shipped_rates

RATE_DIFFERS = "rate_differs"
# A firm's own fixing lies this close to the ECB's.
_SAME_DAY = Decimal("0.02")
# How far apart two rates may be, as a ratio. It widens with the time between them, but never lets a slipped decimal
# mark through.
_APART = Decimal("1.1")
_APART_PER_YEAR = Decimal("0.25")
_APART_AT_MOST = Decimal(2)
_INVERSE_WITHIN = Decimal("1.05")


def check_given_rates(request: AdjustmentRequest, rates: EcbRates | None, recorder: Recorder) -> None:
    day = request.last_cum_day or request.ex_date
    # A rate is often given because the day cannot be worked out.
    with suppress(RefusedError):
        if request.fx and (found := last_cum_day(request)):
            day = found.day
    for unit, given in request.fx.items():
        currency, scale = ("GBP", 100) if unit == PENCE else (unit, 1)
        used = f"{plain(given)} {unit} per EUR is used"
        if known := _nearest(currency, day, rates):
            known = known._replace(rate=known.rate * scale)
            if _is_off(given, known, day):
                recorder.warn(RATE_DIFFERS, _message(used, given, known, day))
            elif known.day == day and abs(given / known.rate - 1) > _SAME_DAY:
                recorder.note(RATE_DIFFERS, _message(used, given, known, day))
        elif currency != "EUR":
            recorder.note("rate_unchecked", f"{used}; no ECB rate is known to check it against.")


def check_file_rate(currency: str, day: date, rates: EcbRates, recorder: Recorder) -> None:
    """Warns if the rate in the user's file is not the shipped one.

    The file claims to hold the ECB's rates, so on a day that is known any difference is a fault.
    """
    given, known = rates.rate(currency, day), shipped_rates().nearest(currency, day)
    if known and (given != known.rate if known.day == day else _is_off(given, known, day)):
        used = f"{plain(given)} {currency} per EUR is used, from {rates.name}"
        recorder.warn(RATE_DIFFERS, _message(used, given, known, day))


def _nearest(currency: str, day: date | None, rates: EcbRates | None) -> KnownRate | None:
    """The known rate nearest to the day.

    From the user's file only where that is nearer and itself believable. Without a day, the latest.
    """
    wanted = day or date.max
    shipped, own = shipped_rates().nearest(currency, wanted), rates.nearest(currency, wanted) if rates else None
    if shipped and own:
        nearer = abs(own.day - wanted) < abs(shipped.day - wanted)
        return own if nearer and not _is_off(own.rate, shipped, own.day) else shipped
    return shipped or own


def _ratio(one: Decimal, other: Decimal) -> Decimal:
    return max(one, other) / min(one, other)


def _looks_inverted(given: Decimal, known: KnownRate, day: date | None) -> bool:
    # Near parity, the inverse is also a rate that another day may really have had.
    if known.day == day:
        return abs(given * known.rate - 1) < _SAME_DAY < abs(given / known.rate - 1)
    return _ratio(given, 1 / known.rate) < _INVERSE_WITHIN and _ratio(given, known.rate) > _APART


def _is_off(given: Decimal, known: KnownRate, day: date | None) -> bool:
    allowed = _APART + _APART_PER_YEAR * abs(known.day - day).days / 365 if day else _APART_AT_MOST
    return _ratio(given, known.rate) > min(allowed, _APART_AT_MOST) or _looks_inverted(given, known, day)


def _message(used: str, given: Decimal, known: KnownRate, day: date | None) -> str:
    hint = " Is it inverted?" if _looks_inverted(given, known, day) else ""
    if not hint and _ratio(given, known.rate) > 5:
        hint = " Has its decimal mark slipped? Excel may take a dot for a thousands mark."
    which = f"ECB's rate of {day}" if known.day == day else f"nearest known ECB rate, of {known.day},"
    return f"{used}; the {which} is {plain(known.rate)}.{hint}"
