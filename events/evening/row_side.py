"""On which side of one event a single row is."""

from collections.abc import Sequence
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from itertools import product

from kapma.models.evening.row import Row

from .chain import Link
from .figures import STANDARD_SIZES, Rows, follows_from_standard, is_near, is_round, shows


class Side(Enum):
    """What a row shows, or all of a product's rows."""

    AFTER = auto()
    BEFORE = auto()
    STANDARD = auto()
    """It looks unadjusted, and is not in the log: newly listed, or never run."""
    UNSEEN = auto()
    """It was adjusted for something, but not for this event as far as can be told."""
    EITHER = auto()
    """The log has it on both sides, so the other rows must tell."""
    REVERSED = auto()
    PARTLY = auto()
    ODD = auto()
    """It has some of the event's results and not others, or another factor."""


class RowJudge:
    """Tells the side of single rows. The log's figures decide; the history and arithmetic tell what it lacks."""

    def __init__(self, link: Link, earlier: Sequence[Link], is_tonight: bool = False) -> None:
        self._is_tonight = is_tonight
        self._link = link
        self._links_before = earlier

    @cached_property
    def _earlier(self) -> "RowJudge | None":
        last = next((link for link in reversed(self._links_before) if link.after.sizes), None)
        return RowJudge(last, ()) if last else None

    @cached_property
    def _factors(self) -> set[Decimal]:
        return self._link.factors(*self._link.standing)

    @cached_property
    def _later_results(self) -> set[tuple[Decimal, int | None]]:
        """The size and version that it gave to series which had been adjusted before."""
        changes = self._link.changes(*self._link.standing)
        return {(one.after.size, one.after.version) for one in changes if one.before.size not in STANDARD_SIZES}

    @cached_property
    def _mixtures(self) -> Rows:
        """The logged options with only some of their new figures."""
        mixed = []
        for before, after, _, _ in self._link.changes(*self._link.standing):
            figures = product((before.strike, after.strike), (before.size, after.size))
            if after.strike:
                mixed += [Row(after.name, *pair, None) for pair in figures if pair != (before.strike, before.size)]
        return Rows(mixed)

    def side_of(self, row: Row) -> Side:
        link = self._link
        marked = self._by_history(row) if row.marks else None
        if not link.entries:
            return marked or self._by_arithmetic(row)
        # A standard size is no sign of anything, except in the very series that the log has.
        same_series = self.is_standard(row)
        before, after = link.before.match(row, same_series), link.after.match(row, same_series)
        lapsed = link.after_reversed.match(row, same_series)
        if lapsed > max(before, after):
            return Side.REVERSED
        if before and after and link.before.has_series(row) and link.after.has_series(row):
            return marked or self._on_both_sides(row)
        if after > before:
            # Another book can have got such figures from this event, while this series got them from the one before.
            is_same_series = link.after.has_series(row)
            if (self._is_tonight or not is_same_series) and self._earlier and self._earlier.gave(row):
                return marked or (Side.EITHER if is_same_series else Side.BEFORE)
            return Side.AFTER
        if before > after:
            return Side.BEFORE if marked is None or before == lapsed else Side.ODD
        return marked or (Side.EITHER if after else self._by_arithmetic(row))

    def is_standard(self, row: Row) -> bool:
        if row.version or row.size % 1:
            return False
        return row.size in STANDARD_SIZES or (row.size in self._link.before.sizes and not self._is_earlier(row))

    def _by_history(self, row: Row) -> Side | None:
        link = self._link
        mark = next(filter(link.is_marked, row.marks), None)
        if mark is None:
            return None
        known = self._factors or set(link.expected)
        if link.reversed and mark.r_factor not in self._factors:
            lapsed = link.factors(*link.reversed)
            if mark.r_factor in lapsed or not (lapsed or link.standing):
                return Side.REVERSED
        return Side.AFTER if mark.r_factor in known or not known else Side.ODD

    def _on_both_sides(self, row: Row) -> Side:
        """A row may be one series' result and another's start, or a future whose new size was rounded back."""
        own = (
            one for one in self._link.changes(*self._link.standing) if not row.strike and one.before.size == row.size
        )
        rounded = [one for one in own if one.before.name.may_be(row.name) and shows(row.size, one.after.size)]
        if not rounded:
            return Side.EITHER
        if row.price is None or any(not one.old_price or Decimal(one.old_price) == row.price for one in rounded):
            return Side.BEFORE
        is_new = any(one.new_price and is_near(row.price, Decimal(one.new_price)) for one in rounded)
        return Side.AFTER if is_new else Side.ODD

    def _by_arithmetic(self, row: Row) -> Side:
        """For a series that the log does not have."""
        if self.is_standard(row):
            is_odd = self._link.entries and row.strike and not is_round(row.strike) and self._mixtures.has_series(row)
            return Side.ODD if is_odd else Side.STANDARD
        if self._is_earlier(row):
            return Side.BEFORE
        if self.is_result(row):
            return Side.AFTER
        if any(follows_from_standard(row, factor) for factor in self._link.factors(*self._link.reversed)):
            return Side.REVERSED
        return Side.ODD if self._mixtures.has_series(row) else Side.UNSEEN

    def is_result(self, row: Row) -> bool:
        """Whether the event gives such figures: from a standard series, or as it did from one adjusted before."""
        link = self._link
        if link.after.match(row) or any(follows_from_standard(row, factor) for factor in self._factors):
            return True
        alike = any(is_near(row.size, size) and row.version == version for size, version in self._later_results)
        return alike and not self._mixtures.has_series(row)

    def is_sure(self, row: Row) -> bool:
        """Whether more than a likeness to other series shows that the row is after the event."""
        by_arithmetic = (follows_from_standard(row, factor) for factor in self._factors)
        return any(map(self._link.is_marked, row.marks)) or self.gave(row) or any(by_arithmetic)

    def gave(self, row: Row) -> bool:
        return self._link.after.has_series(row)

    def _is_earlier(self, row: Row) -> bool:
        return self._earlier is not None and self._earlier.is_result(row)
