"""What must hold after each step, by arithmetic that shares nothing with kapma's."""

from datetime import date

from .market import rounded, written
from .system import Figures, figures_in, number

WHOLE_SHARES_FROM = date(2025, 11, 17)

WRONG_BOOK = "exit 0 with a wrong book"
TWICE = "a row is adjusted twice"
STRAY_CHANGE = "a row is changed without cause"
FALSE_ALARM = "an alarm without a slip"
DEAD_END = "the advice does not lead back to green"
REFUSED = "a sound command fails"


class Broken(Exception):
    """An invariant does not hold."""

    def __init__(self, invariant, detail):
        super().__init__(f"{invariant}: {detail}")
        self.invariant = invariant


def adjusted(figures, event, factor):
    size = rounded(figures.as_kept().size / factor, 4)
    if not figures.strike:
        return figures._replace(size=size)
    if event.ex >= WHOLE_SHARES_FROM:
        size = rounded(size, 0)
    return Figures(rounded(figures.strike * factor, 2), size, figures.version + 1)


def shown(series, figures):
    terms = f"{series.call_put} {written(figures.strike)} v{figures.version} " if figures.strike else ""
    return f"{series.ref} ({series.product} {series.expiry} {terms}size {written(figures.size, 4)})"


class Judge:
    """Knows the circulars that have arrived, and each state that a row has been in."""

    def __init__(self):
        self.arrived = set()
        self.states = {}

    def factor(self, event):
        return event.factor_by(self.arrived)

    def right_row(self, row, day):
        """The row as it should be after that evening."""
        figures, applied = row.series.standard, ()
        for event in row.series.share.events:
            if row.series.listed <= event.eve <= day and (factor := self.factor(event)):
                figures, applied = adjusted(figures, event, factor), (*applied, event)
        return row._replace(figures=figures, applied=applied)

    def is_right(self, row, day):
        right = self.right_row(row, day).figures
        return row.figures in (right, right.as_kept())

    def remember(self, row):
        self.states[row.series.ref, row.figures.as_kept()] = row.applied

    def after_run(self, given, records, day):
        """The rows of a run's book. Whatever its exit code, only that evening's event may change one, and only once."""
        if records.keys() != {row.series.ref for row in given}:
            raise Broken(STRAY_CHANGE, "the new book has other rows than the old")
        rows = []
        for old in given:
            series, record = old.series, records[old.series.ref]
            new = old._replace(figures=figures_in(record), price=number(record["settlement_price"]))
            if new.figures != old.figures:
                change = f"{shown(series, old.figures)} became {shown(series, new.figures)}"
                event = next((one for one in series.share.events if one.eve == day), None)
                if event is None or not self.factor(event):
                    raise Broken(STRAY_CHANGE, change)
                if event in old.applied:
                    raise Broken(TWICE, change)
                new = new._replace(applied=(*old.applied, event))
                self.remember(new)
            rows.append(new)
        return rows

    def after_green(self, given, rows, day, today):
        """Every live row is right. In the run of an earlier evening, one may be right for a later evening already."""
        for old, row in zip(given, rows, strict=True):
            series = row.series
            evenings = [day, *(event.eve for event in series.share.events if day < event.eve <= today)]
            if series.expiry >= today and not any(self.is_right(row, evening) for evening in evenings):
                right = self.right_row(row, day)
                detail = f"{shown(series, row.figures)} should be {shown(series, right.figures)}, by {right.applied}"
                raise Broken(WRONG_BOOK, detail)
            factor = self.factor(row.applied[-1]) if row.applied != old.applied else 1
            if not row.figures.strike and row.price != rounded(old.price * factor, 4):
                raise Broken(WRONG_BOOK, f"{shown(series, row.figures)} has the price {row.price}")

    def known_state(self, row, record):
        """A row from a restored or stored book. It must have figures that it has had before."""
        figures = figures_in(record)
        if figures == row.series.standard:
            return row._replace(figures=figures, applied=())
        if (row.series.ref, figures.as_kept()) not in self.states:
            detail = f"{shown(row.series, row.figures)} became {shown(row.series, figures)}, which it never was"
            raise Broken(STRAY_CHANGE, detail)
        return row._replace(figures=figures, applied=self.states[row.series.ref, figures.as_kept()])
