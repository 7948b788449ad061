"""The evening's prices file: one closing price for each ISIN."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeVar

from kapma.models import Money
from kapma.models.evening.price import Price
from kapma.models.isin import SHAPE, home_currency, is_valid
from kapma.models.text.spelling import (
    read_currency,
    read_number,
    read_sheet_date,
    shows_month_first,
)

from .formats.decimal_marks import check_given_mark, decimal_marks, with_remedy
from .formats.grid import Priced, Row
from .formats.sheet import Sheet, SheetError, column_key, fields_by_heading, read_sheet, refuse_cut_off, too_wide
from .formats.workbook import is_packed

T = TypeVar("T")

# A bare "dividend" is not among these: it may be the special one, or the year's.
_HEADINGS = {
    "isin": "isin isincode underlyingisin shareisin basiswertisin isinbasiswert idisin",
    "close": "close closing closingprice closeprice closingauctionprice officialclose schlusskurs schlusspreis "
    "schlussauktionspreis schlussauktionskurs",
    "currency": "currency ccy cur curr crncy currencycode pricecurrency closecurrency währung waehrung whg whrg "
    "kurswährung",
    "regular_dividend": "regulardividend regular regulardiv ordinarydividend ordentlichedividende reguläredividende "
    "regulaeredividende",
    "regular_dividend_currency": "regulardividendcurrency regularcurrency dividendcurrency dividendccy divccy "
    "dividendenwährung dividendenwaehrung",
    "other_close": "otherclose otherprice otherclosingprice bidderclose biddersclose bieterkurs schlusskursbieter "
    "andererschlusskurs",
    "other_close_currency": "otherclosecurrency othercurrency otherccy biddercurrency bieterwährung",
    "r_factor": "rfactor rfaktor adjustmentfactor anpassungsfaktor",
    "date": "date pricedate closedate closingdate tradedate tradingdate tradingday businessdate businessday asof "
    "asofdate datum kursdatum handelstag handelsdatum",
}
# These give way to a heading above.
_SPARE_HEADINGS = {
    "close": "price last lastprice pxlast shareprice kurs preis schluss aktienkurs letzterkurs",
    "date": "day tag stichtag valuationdate bewertungstag timestamp datetime stand",
}
_FIELD_OF = fields_by_heading(_HEADINGS)
_SPARE_FIELD_OF = fields_by_heading(_SPARE_HEADINGS)
_AMOUNTS = ("close", "regular_dividend", "other_close")
_FIGURES = (*_AMOUNTS, "r_factor")

_NOTHING = re.compile(r"|[-–—]+|n/?a|n\.[av]\.|k\.a\.|null|none|nan|#nv|#n/a.*", re.I)
_AMOUNT = re.compile(r"([^0-9\s.,+-]*) ?([0-9][0-9.,'’ –-]*?) ?([^0-9\s.,–-]*)")
# Close (EUR), Kurs in €
_HEADING_UNIT = re.compile(r"(.+?)[\s_]*(?:[\s_]in)?[\s_(\[]+([^\s_()\[\]]+)[)\]]?")
_TIME = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?(?: ?[AP]M|Z|[+-][0-9:]+)?$")
# One wrong, lost or swapped character of an ISIN's twelve
_MISTYPED = 0.9


class Prices(Mapping[str, Price]):
    """A file's prices by ISIN. Asking for a share with a bad row raises SheetError, which names its bad cells.

    So does copying it into a dict, which asks for every share. `ChainMap` joins several without asking.
    """

    def __init__(self, name: str, prices: dict[str, Price], problems: dict[str, list[str]]) -> None:
        self._name = name
        self._prices = prices
        self._problems = problems

    def __getitem__(self, isin: str) -> Price:
        if not isin:
            raise KeyError(isin)
        owners = [isin]
        if isin not in self._prices:
            # Its row may be one whose ISIN is empty or mistyped.
            invalid = [text for text in self._problems if not is_valid(text)]
            owners += ["", *get_close_matches(isin, invalid, cutoff=_MISTYPED)]
        if problems := [problem for owner in owners for problem in self._problems.get(owner, ())]:
            raise SheetError(self._name, problems)
        return self._prices[isin]

    def __iter__(self) -> Iterator[str]:
        return iter(self._prices)

    def __len__(self) -> int:
        return len(self._prices)

    def refuse_bad_rows(self) -> None:
        if self._problems:
            raise SheetError(self._name, [problem for problems in self._problems.values() for problem in problems])


def read_prices(data: bytes, name: str, day: date, decimal_mark: str | None = None) -> dict[str, Price]:
    """All the day's prices by ISIN. Raises SheetError, which names every bad cell."""
    prices = prices_by_share(data, name, day, decimal_mark)
    prices.refuse_bad_rows()
    return dict(prices)


def prices_by_share(data: bytes, name: str, day: date, decimal_mark: str | None = None) -> Prices:
    """The day's prices, also those whose close is empty. Raises SheetError if the file as a whole cannot be read."""
    sheet = read_sheet(
        data,
        name,
        lambda keys: "isin" in (fields := set(map(_likely_field, keys))) and bool(fields & {"close", "r_factor"}),
        "isin and close columns",
        is_read=lambda key: _likely_field(key) is not None,
        lacks=_lacks,
        allows_too_wide=True,
    )
    refuse_cut_off(sheet, name)
    reader = _Reader(sheet, name, decimal_mark, is_packed(data))
    read = reader.prices(day)
    # A share with a bad row has a row, even if nothing of it was read.
    unread = {isin: Price(isin=isin) for isin in reader.problems if is_valid(isin)}
    prices = Prices(name, unread | read, reader.problems)
    if not read:
        prices.refuse_bad_rows()
    return prices


def _likely_field(key: str) -> str | None:
    """The field that a column key seems to give. It has lost a currency's brackets, so `_columns` decides."""
    stems = [key, *(key.removesuffix(unit).removesuffix("in") for unit in (key[-3:], "euro", "pence"))]
    return next(filter(None, (_FIELD_OF.get(stem) or _SPARE_FIELD_OF.get(stem) for stem in stems)), None)


def _lacks(cells: list[str]) -> str | None:
    found = {field: cell for cell in cells if (field := _likely_field(column_key(cell)))}
    if ("isin" in found) == ("close" in found):
        return None
    missing = "a column close, or Schlusskurs," if "isin" in found else "a column isin"
    return f"the header with {', '.join(found.values())} was found, but {missing} is missing."


def _without_unit(heading: str) -> tuple[str, str | None]:
    """The heading's key, and the currency that it names."""
    if parts := _HEADING_UNIT.fullmatch(heading):
        with suppress(ValueError):
            return column_key(parts[1]), read_currency(parts[2])
    return column_key(heading), None


def _columns(header: list[str], name: str) -> dict[str, int]:
    keys = [_without_unit(heading)[0] for heading in header]
    columns: dict[str, int] = {}
    for field_of in (_FIELD_OF, _SPARE_FIELD_OF):
        taken = set(columns)
        for index, key in enumerate(keys):
            if (field := field_of.get(key)) and field not in taken and columns.setdefault(field, index) != index:
                raise SheetError(
                    name, [f"the columns {header[columns[field]]} and {header[index]} both give the {field}."]
                )
    for heading, key in zip(header, keys, strict=True):
        # Passing over "Close (gbp)" or "Date UTC" would lose a price, or let a stale one through.
        if (field := _likely_field(key)) and field not in columns:
            raise SheetError(name, [f"the column {heading} is not understood. If it gives the {field}, name it so."])
    return columns


def _parts(text: str) -> tuple[str, str]:
    """An amount's number and its currency, as written."""
    parts = _AMOUNT.fullmatch(" ".join(text.split()))
    if not parts or (parts[1] and parts[3]):
        return text, ""
    return parts[2], parts[1] or parts[3]


def _compact(text: str) -> str:
    return "".join(text.split()).upper()


def _isin(text: str) -> str:
    isin = _compact(text)
    if not is_valid(isin):
        reason = "has a wrong check digit" if re.fullmatch(SHAPE, isin) else "is not an ISIN"
        raise ValueError(f"{text!r} {reason}" if text else "it is empty")
    return isin


class _CellError(Exception):
    """The row cannot be read further. The reason is among the reader's problems."""


class _Reader:
    """Reads the rows. Its `problems` are by what the row has as its ISIN."""

    def __init__(self, sheet: Sheet, name: str, decimal_mark: str | None, workbook: bool) -> None:
        self.problems: dict[str, list[str]] = defaultdict(list)
        self._name = name
        self._sheet = sheet
        self._columns = _columns(sheet.header, name)
        self._units = {field: _without_unit(sheet.header[index])[1] for field, index in self._columns.items()}
        numbers = {field: [_parts(self._text(row, field))[0] for row in sheet.rows] for field in _FIGURES}
        if decimal_mark:
            check_given_mark(name, decimal_mark, numbers, workbook)
        self._marks = dict.fromkeys(_FIGURES, decimal_mark) if decimal_mark else decimal_marks(numbers, workbook)

    def prices(self, day: date) -> dict[str, Price]:
        figures: dict[str, dict[str, Money | Decimal]] = {}
        first_rows: dict[tuple[str, str], int] = {}
        for row in self._sheet.too_wide:
            # Its cells have shifted, so the ISIN may stand anywhere.
            self.problems[next(filter(is_valid, map(_compact, row[1])), "")].append(too_wide(row))
        for row in self._of_day(day):
            with suppress(_CellError):
                isin = self._read(row, "isin", _isin)
                known = figures.setdefault(isin, {})
                for field, value in self._figures(row).items():
                    first = first_rows.setdefault((isin, field), row[0])
                    if known.setdefault(field, value) != value:
                        self._note(row, field, f"{isin} has {value} here, and {known[field]} in row {first}")
        return {isin: Price.model_validate({"isin": isin, **known}) for isin, known in figures.items()}

    def _of_day(self, day: date) -> list[Row]:
        rows = [row for row in self._sheet.rows if any(self._text(row, field) for field in ("isin", *_FIGURES))]
        if "date" not in self._columns:
            return rows
        month_first = shows_month_first(_TIME.sub("", self._text(row, "date")) for row in rows)

        def read(text: str) -> date:
            if not text:
                raise ValueError("it is empty, so the price may be of any day")
            return read_sheet_date(_TIME.sub("", text), month_first)

        by_day: dict[date, list[Row]] = {}
        for row in rows:
            if any(self._text(row, field) for field in ("date", *_FIGURES)):
                with suppress(_CellError):
                    by_day.setdefault(self._read(row, "date", read), []).append(row)
        if by_day and day not in by_day and not self.problems:
            nearest = min(by_day, key=lambda other: abs(other - day))
            heading = self._sheet.header[self._columns["date"]]
            problem = f"no row has {day} in the column {heading}. The nearest day there is {nearest}."
            raise SheetError(self._name, [problem])
        return by_day.get(day, [])

    def _figures(self, row: Row) -> dict[str, Money | Decimal]:
        figures: dict[str, Money | Decimal] = {}
        for field in _FIGURES:
            if self._text(row, field):
                with suppress(_CellError):
                    figures[field] = self._money(row, field) if field in _AMOUNTS else self._number(row, field)
        return figures

    def _number(self, row: Row, field: str) -> Decimal:
        def read(text: str) -> Decimal:
            number = read_number(_parts(text)[0] if field in _AMOUNTS else text, self._marks[field])
            if not number and field != "regular_dividend":
                raise ValueError("it is 0. Leave it empty if it is not known")
            return number

        return self._read(row, field, read)

    def _money(self, row: Row, field: str) -> Money:
        amount = self._number(row, field)
        currency = self._currency(row, field) or self._currency(row, "close")
        if not currency and amount:
            reason = f"{self._text(row, field)!r} has no currency. Give it in a column currency"
            if field == "close" and (home := home_currency(self._owner(row))):
                reason += f"; shares of this country are usually priced in {home}"
            self._note(row, field, reason)
            raise _CellError
        # Nothing is the same amount in any currency.
        return Money(amount=amount, currency=currency or "EUR")

    def _currency(self, row: Row, field: str) -> str | None:
        """What the cell, its format, its heading and its own currency column say. They must agree."""
        text, column = self._text(row, field), "currency" if field == "close" else f"{field}_currency"
        stated = {
            self._read(row, field, lambda text: read_currency(_parts(text)[1])) if _parts(text)[1] else None,
            text.currency if isinstance(text, Priced) else None,
            self._units.get(field),
            self._read(row, column, read_currency) if self._text(row, column) else None,
        }
        currency, *others = sorted(filter(None, stated)) or [""]
        if others:
            self._note(row, field, f"it is given both in {currency} and in {others[0]}")
            raise _CellError
        return currency or None

    def _text(self, row: Row, field: str) -> str:
        text = row[1][self._columns[field]] if field in self._columns else ""
        return "" if _NOTHING.fullmatch(text) else text

    def _read(self, row: Row, field: str, read: Callable[[str], T]) -> T:
        try:
            return read(self._text(row, field))
        except ValueError as error:
            self._note(row, field, with_remedy(error))
            raise _CellError from None

    def _owner(self, row: Row) -> str:
        return _compact(self._text(row, "isin"))

    def _note(self, row: Row, field: str, reason: str) -> None:
        problem = f"row {row[0]}, column {self._sheet.header[self._columns[field]]}: {reason}"
        # A row's currency is read for each of its amounts.
        problems = self.problems[self._owner(row)]
        if problem not in problems[-len(_FIGURES) :]:
            problems.append(problem)
