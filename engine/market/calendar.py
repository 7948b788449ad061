"""The last cum day: the latest day before the ex-date on which Eurex and the home market are both open."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dateutil.easter import easter

from kapma.engine.recorder import Recorder
from kapma.models import AdjustmentRequest, RefusedError

EUREX = "XEUR"
_MARKET_OF_COUNTRY = {
    "AT": "XWBO", "BE": "XBRU", "CA": "XTSE", "CH": "XSWX", "CZ": "XPRA", "DE": "XETR", "DK": "XCSE", "ES": "XMAD",
    "FI": "XHEL", "FR": "XPAR", "GB": "XLON", "GG": "XLON", "GR": "XATH", "HU": "XBUD", "IE": "XDUB", "IM": "XLON",
    "IT": "XMIL", "JE": "XLON", "NL": "XAMS", "NO": "XOSL", "PL": "XWAR", "PT": "XLIS", "SE": "XSTO", "US": "XNYS",
}  # fmt: skip
MARKETS = tuple(sorted(set(_MARKET_OF_COUNTRY.values())))
# The years of closures.txt. Others, and other markets, are left to the `holidays` package.
FIRST_YEAR, LAST_YEAR = 2010, 2030
_COUNTRY_OF_CURRENCY = {
    "GBp": "GB",
    "GBP": "GB",
    "CHF": "CH",
    "NOK": "NO",
    "SEK": "SE",
    "DKK": "DK",
    "PLN": "PL",
    "USD": "US",
}
_FIXED_EUREX_HOLIDAYS = {(1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31)}


class CumDay(NamedTuple):
    day: date
    explanation: str
    checked: bool = True


def last_cum_day(request: AdjustmentRequest) -> CumDay | None:
    """The request's last cum day: as given, or from its ex-date. None if it has neither."""
    if request.last_cum_day:
        if request.ex_date and request.last_cum_day >= request.ex_date:
            raise RefusedError("cum_day_order", "`last_cum_day` must be before the ex-date.", "last_cum_day")
        return CumDay(request.last_cum_day, "as given")
    if request.ex_date is None:
        return None
    currency = request.close.currency if request.close else None
    return cum_day_before(request.ex_date, request.isin, currency, request.market)


def cum_day_before(
    ex_date: date, isin: str | None = None, currency: str | None = None, market: str | None = None
) -> CumDay:
    """The last cum day for this ex-date. Refuses years that the calendars do not cover.

    Without `market`, the home market is guessed from the ISIN and the price's currency.
    """
    home, reason = _home_market(isin, currency, market)
    _require_year(ex_date, 1999, 2100, "Eurex")
    day = ex_date - timedelta(days=1)
    while not (eurex_is_open(day) and (home == EUREX or _is_open(home, day))):
        day -= timedelta(days=1)
    both = "Eurex is" if home == EUREX else f"Eurex and {home} are"
    explanation = f"last day before {ex_date} on which {both} open; {reason}"
    checked = home == EUREX or _is_checked(home, day)
    if not checked:
        explanation += f"; {home} in {day.year} is outside kapma's checked calendars ({FIRST_YEAR} to {LAST_YEAR})"
    return CumDay(day, explanation, checked)


def record_cum_day(found: CumDay, recorder: Recorder) -> None:
    recorder.step("last cum day", found.day, found.explanation)
    if not found.checked:
        message = f"The last cum day {found.day} is outside the range of the checked calendars, and may miss a holiday."
        recorder.note("calendar_range", f"{message} `last_cum_day` overrides it.")


def eurex_is_open(day: date) -> bool:
    good_friday_or_easter_monday = (day - easter(day.year)).days in (-2, 1)
    return day.weekday() < 5 and (day.month, day.day) not in _FIXED_EUREX_HOLIDAYS and not good_friday_or_easter_monday


def _home_market(isin: str | None, currency: str | None, market: str | None) -> tuple[str, str]:
    if market:
        code = market.upper()
        return _MARKET_OF_COUNTRY.get(code, code), "home market as given"
    # A price in pence or francs says more about the listing than the country of incorporation.
    country = _COUNTRY_OF_CURRENCY.get(currency or "")
    if isin and isin[:2] in _MARKET_OF_COUNTRY and country in (None, "US", isin[:2]):
        return _MARKET_OF_COUNTRY[isin[:2]], "home market assumed from the ISIN (`market` overrides)"
    if country:
        return _MARKET_OF_COUNTRY[country], "home market assumed from the price's currency (`market` overrides)"
    return EUREX, "home market unknown, so its holidays are ignored (`market` sets it)"


@cache
def _closures() -> dict[str, str]:
    """By market, its dates as one text."""
    found: dict[str, str] = {}
    for line in Path(__file__).with_name("closures.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            found[line[:4]] = found.get(line[:4], "") + line[4:]
    return found


def _is_checked(market: str, day: date) -> bool:
    return market in MARKETS and FIRST_YEAR <= day.year <= LAST_YEAR


def _is_open(market: str, day: date) -> bool:
    if _is_checked(market, day):
        return day.isoformat() not in _closures()[market]
    import holidays

    try:
        closed = holidays.financial_holidays(market)
    except NotImplementedError:
        known = ", ".join(MARKETS)
        raise RefusedError(
            "market_unknown", f"`market` {market} has no calendar. Use a MIC such as {known}.", "market"
        ) from None
    _require_year(day, closed.start_year, closed.end_year, market)
    return day not in closed


def _require_year(day: date, first: int, last: int, market: str) -> None:
    if not first <= day.year <= last:
        raise RefusedError(
            "calendar_range", f"The {market} calendar does not cover {day.year}. Give `last_cum_day`.", "last_cum_day"
        )
