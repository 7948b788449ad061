"""Brings amounts to the share price's currency, without rounding on the way."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from kapma.engine.recorder import Recorder
from kapma.models import AdjustmentRequest, Money, RefusedError
from kapma.models.base import plain
from kapma.models.choices import PENCE
from kapma.models.rules.rounding import shown

from .calendar import last_cum_day, record_cum_day
from .rate_check import check_file_rate
from .rates import EcbRates, shipped_rates


def _major(currency: str) -> tuple[str, int]:
    return ("GBP", 100) if currency == PENCE else (currency, 1)


class Converter:
    """Converts amounts. It looks up a day and a rate only when an amount needs them, and records both as steps."""

    def __init__(self, request: AdjustmentRequest, recorder: Recorder, ecb: EcbRates | None = None) -> None:
        self._request = request
        self._recorder = recorder
        self._ecb = ecb
        self._day: date | None = None
        self.rates: dict[str, Decimal] = {}

    def to(self, currency: str, money: Money) -> Fraction:
        (source, source_units), (target, target_units) = _major(money.currency), _major(currency)
        value = Fraction(money.amount) * target_units / source_units
        if source != target and value:
            value = value / self._rate(source) * self._rate(target)
            self._recorder.step(str(money), f"{currency} {shown(value)}", "converted, not rounded")
        return value

    def _rate(self, currency: str) -> Fraction:
        if currency == "EUR":
            return Fraction(1)
        if currency not in self.rates:
            given = self._request.fx
            if currency in given or (currency == "GBP" and PENCE in given):
                rate, origin = given.get(currency) or given[PENCE] / 100, "as given"
            else:
                ecb, day = self._ecb or shipped_rates(), self._cum_day(currency)
                rate, origin = ecb.rate(currency, day), f"ECB reference rate of {day}, from {ecb.name}"
                if self._ecb:
                    check_file_rate(currency, day, ecb, self._recorder)
            self.rates[currency] = rate
            self._recorder.step(f"{currency} per EUR", plain(rate), origin)
        return Fraction(self.rates[currency])

    def _cum_day(self, currency: str) -> date:
        if self._day is None:
            found = last_cum_day(self._request)
            if found is None:
                message = (
                    f"Converting {currency} needs the last cum day. Give `ex_date`, `last_cum_day` or "
                    f"`fx: {currency}=RATE`."
                )
                raise RefusedError("rate_missing", message, "ex_date")
            self._day = found.day
            record_cum_day(found, self._recorder)
        return self._day
