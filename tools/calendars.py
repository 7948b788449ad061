"""Writes engine/closures.txt from exchange_calendars, and prints where the `holidays` package differs.

pip install exchange_calendars && python tools/calendars.py
"""

import textwrap
from datetime import date, timedelta
from pathlib import Path

import exchange_calendars
import holidays

from kapma.engine.market.calendar import FIRST_YEAR, LAST_YEAR, MARKETS, eurex_is_open

TABLE = Path(__file__).parent.parent / "engine" / "market" / "closures.txt"
THEIR_NAMES = {"XATH": "ASEX"}
HEAD = (
    f"# Days of {FIRST_YEAR} to {LAST_YEAR} on which a home market is closed although Eurex is open.\n"
    f"# The dates are from exchange_calendars {exchange_calendars.__version__} (Apache License 2.0), and those to come "
    "are its forecast.\n# tools/calendars.py writes this file.\n"
)


def sessions(market: str) -> set[date]:
    span = {"start": f"{FIRST_YEAR - 1}-12-01", "end": f"{LAST_YEAR + 1}-01-31"}
    return {day.date() for day in exchange_calendars.get_calendar(THEIR_NAMES.get(market, market), **span).sessions}


def main() -> None:
    first, last = date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31)
    days = {first + timedelta(offset) for offset in range((last - first).days + 1)}
    eurex = set(filter(eurex_is_open, days))
    print(f"XEUR: our rule differs on {len(eurex ^ (sessions('XEUR') & days))} days")
    lines = []
    for market in MARKETS:
        closed, other = eurex - sessions(market), holidays.financial_holidays(market)
        theirs = {day for day in eurex if day.year >= other.start_year and day in other}
        print(f"{market}: holidays, from {other.start_year}, lacks {len(closed - theirs)}, adds {len(theirs - closed)}")
        lines += [f"{market} {line}\n" for line in textwrap.wrap(" ".join(map(str, sorted(closed))), 110)] or [
            f"{market}\n"
        ]
    TABLE.write_text(HEAD + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
