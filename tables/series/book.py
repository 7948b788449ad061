"""A whole book, kept by columns. Only the rows of one event at a time become objects."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import compress, repeat
from operator import attrgetter
from typing import Any, Literal

from kapma.models import AdjustedSeries, Product, Series
from kapma.models.evening.history import BETWEEN, Before, last_in, marks_in
from kapma.models.evening.log import InputFile
from kapma.models.evening.row import Row, name_of
from kapma.models.text.spelling import read_number
from kapma.tables.formats.output import Cell, Table
from kapma.tables.formats.sheet import column_key

from .columns import COLUMN_OF, NO_CODE, OLD_FIELDS, OUTCOME_FIELDS
from .reading import read_columns, series_at, words_in
from .writing import show_last, table_of

_PLACING = ("expiry", "call_put", "strike", "size", "version", "history", "settlement_price")
_CHANGING = ("kind", *OLD_FIELDS, "history", *OUTCOME_FIELDS, "r_factor", *(f"old.{name}" for name in OLD_FIELDS))


class SeriesBook:
    """A series file that is adjusted event by event, in place to save memory.

    Raises SheetError for a file that cannot be read.
    """

    def __init__(self, data: bytes, name: str, decimal_mark: str | None = None) -> None:
        self.file = InputFile(role="series", name=name, sha256=hashlib.sha256(data).hexdigest())
        self._read = read = read_columns(data, name, decimal_mark)
        # A row that no event touches passes with its odd cells, except one that the new book would make a number of.
        series_at(read, sorted({place for place, _, two_ways in read.unread if two_ways}), ())
        self._underlyings = {
            (isin.upper(), str(product).upper())
            for heading, cells in read.extras.items()
            if "isin" in column_key(heading)
            for isin, product in set(zip(cells, read.values["product"], strict=True))
        }
        self.findings = tuple(finding for finding in read.findings if finding.code != "adjusted_before")
        self._places: dict[str, list[int]] = defaultdict(list)
        for place, product in enumerate(read.values["product"]):
            self._places[str(product or "").upper()].append(place)
        # A row without a code, as under a merged cell, may be any event's.
        nameless = (places for code, places in self._places.items() if not code or code.startswith(NO_CODE))
        series_at(read, sorted(place for places in nameless for place in places if read.values["size"][place]), ())
        self._products_with: dict[str, list[str]] = defaultdict(list)
        for product in self._places:
            for word in words_in(product):
                self._products_with[word].append(product)
        self.codes = frozenset(self._products_with)
        self._unread = {place for place, _, _ in read.unread}
        self._cells = read.values
        for field in _CHANGING:
            self._cells.setdefault(field, [None] * len(read.numbers))
        for field in OLD_FIELDS:
            self._cells[f"old.{field}"] = list(self._cells[field])
        self._keep_earlier_outcomes()

    def _keep_earlier_outcomes(self) -> None:
        """Lets a row that is passed through keep what its last adjustment wrote."""
        for field in OUTCOME_FIELDS:
            if field != "remark" and (texts := self._read.outcomes.get(column_key(field))):
                self._cells[field] = list(map(_figure, texts))
            elif self._read.outcomes and (heading := COLUMN_OF.get(field, field)) in self._read.extras:
                self._cells[field] = [text or None for text in self._read.extras.pop(heading)]
        for place, history in enumerate(self._cells["history"]):
            if history and place not in self._unread:
                show_last(self._cells, place, str(history))

    def _places_of(self, codes: Collection[str]) -> list[int]:
        """The rows of these products. Those such as `LMT Comdty` count too, so that `series` refuses them."""
        products = {product for code in codes for product in self._products_with.get(code, ())}
        return sorted(place for product in products for place in self._places[product])

    def count(self, codes: Collection[str]) -> int:
        return len(self._places_of(codes))

    def renamed_to(self, codes: Collection[str]) -> set[str]:
        """Products that still go by their old code here, although one of these is their new code."""
        news = self._cells["new_code"]
        pairs = compress(zip(self._cells["product"], news, strict=True), news) if any(news) else ()
        return {str(old) for old, new in pairs if new in codes and str(old).upper() not in codes}

    def on_shares(self, isins: Collection[str]) -> set[str]:
        """The products that the user's own ISIN columns put on these shares."""
        return {product for isin, product in self._underlyings if isin in isins}

    def rows(self, codes: Collection[str]) -> list[Row]:
        """The figures of these products' rows. Raises SheetError if one cannot be read."""
        places = self._places_of(codes)
        columns: list[Iterable[Any]] = [
            map(self._cells[field].__getitem__, places) if field in self._cells else repeat(None) for field in _PLACING
        ]
        rows = []
        for place, expiry, call_put, strike, size, version, history, price in zip(places, *columns, strict=False):
            if place in self._unread:
                if isinstance(strike, str) or isinstance(version, str) or isinstance(size, str):
                    series_at(self._read, [place], ())
                history = price = None
            if not size:
                series_at(self._read, [place], ())
            name, marks = name_of(expiry, call_put), tuple(marks_in(history)) if history else ()
            rows.append(
                Row(name, strike, size, version, marks) if strike else Row(name, None, size, None, marks, price)
            )
        return rows

    def prices(self, codes: Collection[str]) -> list[Decimal | None]:
        """The settlement prices of the same rows."""
        cells = map(self._cells["settlement_price"].__getitem__, self._places_of(codes))
        return [cell if isinstance(cell, Decimal) else None for cell in cells]

    def series(self, products: Sequence[Product]) -> tuple[Series, ...]:
        return series_at(self._read, self._places_of({product.code for product in products}), products)

    def apply(self, codes: Collection[str], rows: Sequence[AdjustedSeries]) -> None:
        """Writes back the adjusted rows, which answer one to one to what `series` gave."""
        places = self._places_of(codes)
        changed = [place for place, row in zip(places, rows, strict=True) if row.adjusted]
        new = zip(*map(attrgetter(*_CHANGING), (row for row in rows if row.adjusted)), strict=True)
        for name, values in zip(_CHANGING, new, strict=False):
            column = self._cells[name]
            for place, value in zip(changed, values, strict=True):
                column[place] = value
        for place, row in zip(places, rows, strict=True):
            if not row.adjusted:
                self._cells["remark"][place] = row.remark
                self._cells["new_code"][place] = row.new_code or self._cells["new_code"][place]

    def remark(self, codes: Collection[str], text: str) -> None:
        for place in self._places_of(codes):
            self._cells["remark"][place] = text

    def restore(self, codes: Collection[str], former: Iterable[Before | Literal["history"] | None]) -> None:
        """Gives each of the products' rows these former values, or those that its history ends with."""
        for place, values in zip(self._places_of(codes), former, strict=True):
            if values is None:
                continue
            history = str(self._cells["history"][place] or "")
            if values == "history":
                values, history = last_in(history)[1], history.rpartition(BETWEEN)[0]
            for field, value in zip(OLD_FIELDS, values, strict=True):
                self._cells[field][place] = self._cells[f"old.{field}"][place] = value
            for field in (*OUTCOME_FIELDS, "r_factor"):
                self._cells[field][place] = None
            self._cells["history"][place] = history or None
            if history:
                show_last(self._cells, place, history)

    def table(self) -> Table:
        return table_of(self._cells, self._read.extras)


def _figure(text: str) -> Cell:
    try:
        return read_number(text.removeprefix("-"), ".") * (-1 if text.startswith("-") else 1)
    except ValueError:
        return text or None
