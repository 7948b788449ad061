"""The firm's position system. It keeps none of kapma's columns, rounds sizes, and exports in any order."""

import csv
import io
from datetime import date, timedelta
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from .market import Share, rounded, written

HEADER = ("product", "expiry", "call_put", "strike", "size", "version", "settlement_price", "ref")
# Keeps a book from being empty. No circular is about it.
QUIET_ROW = ("ZZZ", "2031-12-19", "C", "30.00", "100", "0", "1.05", "")


class Figures(NamedTuple):
    """A future has only a size."""

    strike: Fraction | None
    size: Fraction
    version: int | None

    def as_kept(self):
        return self._replace(size=rounded(self.size, 2))


class Series(NamedTuple):
    """What never changes about a row. `ref` is a column of the firm's own."""

    ref: str
    share: Share
    product: str
    expiry: date
    call_put: str
    listed: date
    standard: Figures


class Row(NamedTuple):
    """`applied` are the events that went into its figures. Only the simulation knows them."""

    series: Series
    figures: Figures
    applied: tuple = ()
    price: Fraction | None = None


def expiries_after(day):
    """The third Fridays to come."""
    days = (day + timedelta(ahead) for ahead in range(1, 190))
    return [one for one in days if one.weekday() == 4 and 15 <= one.day <= 21]


def number(cell):
    return Fraction(cell) if cell else None


def figures_in(record, prefix=""):
    strike, size, version = (number(record.get(prefix + name)) for name in Figures._fields)
    return Figures(strike, size, int(version or 0) if strike else None)


def records_in(path):
    """The rows of a book by their `ref`."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {record["ref"]: record for record in csv.DictReader(file) if record["ref"]}


class System:
    def __init__(self, name, rng, shares, first_day):
        self.name, self.rng, self.numbers = name, rng, count(1)
        self.spelling = rng.choice(["%Y-%m-%d", "%Y-%m-%d", "%Y%m%d", "%b%y"])
        self.rows = {}
        self.products = {}
        for share in shares:
            both = [share.option, share.future]
            self.products |= dict.fromkeys(rng.choice([both, both, both, both[:1], both[1:]]), share)
        for product in self.products:
            for _ in range(rng.randint(1, 5)):
                self.list_series(product, first_day)

    def list_series(self, product, day, like=None):
        """Lists a standard series near the money, or with the strike and expiry that another has or had."""
        rng, share = self.rng, self.products[product]
        expiry, call_put, figures = rng.choice(expiries_after(day)[:4]), "", Figures(None, Fraction(100), None)
        if product == share.option:
            strike = rounded(share.closes[day] * Fraction(rng.randint(8, 12), 10), 0)
            call_put, figures = rng.choice("CP"), Figures(strike, Fraction(100), 0)
            if like:
                expiry, call_put, figures = like.expiry, like.call_put, like.standard
        last_ex = max((event.ex for event in share.events if event.ex <= day and event.true_factor), default=date.min)
        for row in self.rows.values():
            old = row.series
            same = (old.product, old.expiry, old.call_put, old.standard) == (product, expiry, call_put, figures)
            if same and (product == share.future or old.listed >= last_ex):
                return
        ref = f"{self.name}{next(self.numbers)}"
        self.rows[ref] = Row(Series(ref, share, product, expiry, call_put, day, figures), figures)

    def open(self, day):
        """Drops what has expired, and lists new series: now and then, and from each ex-day."""
        self.rows = {ref: row for ref, row in self.rows.items() if row.series.expiry >= day}
        for product, share in self.products.items():
            old = [row.series for row in self.rows.values() if row.series.product == product]
            if self.rng.random() < 0.06:
                self.list_series(product, day)
            if any(event.ex == day and event.true_factor for event in share.events):
                for _ in range(self.rng.randint(0, 2)):
                    self.list_series(product, day, self.rng.choice([None, *old[-2:]]))

    def export(self, day):
        """The book with that day's prices, and without the series that were listed later."""
        rows = [self.priced(row, day) for row in self.rows.values() if row.series.listed <= day]
        self.rng.shuffle(rows)
        return rows

    def priced(self, row, day):
        close = row.series.share.closes[day]
        if row.figures.strike:
            return row._replace(price=rounded(close / 20, 2))
        for event in row.applied:
            if event.eve == day:
                close *= event.true_factor or 1
        return row._replace(price=rounded(close * Fraction(1003, 1000), 4))

    def load(self, rows):
        for row in rows:
            if row.series.ref in self.rows:
                self.rows[row.series.ref] = row._replace(figures=row.figures.as_kept())

    def as_csv(self, rows):
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerows([HEADER, QUIET_ROW])
        for series, (strike, size, version), _, price in rows:
            terms = (series.product, series.expiry.strftime(self.spelling).upper(), series.call_put)
            writer.writerow((*terms, strike and written(strike), written(size), version, written(price, 4), series.ref))
        return text.getvalue()
