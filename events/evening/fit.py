"""On which side of one event a product's rows are."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from itertools import product
from typing import NamedTuple

from kapma.models.evening.row import Row

from .chain import Link
from .figures import STANDARD_SIZES, Rows, follows_from_standard, has_expired, is_near, is_round, shows, strike_key
from .logged_rows import Change, EntryHead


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


class Fit(NamedTuple):
    """`rows` has the rows of each side, and `entry` is the one that they go back to."""

    side: Side
    rows: dict[Side, list[Row]]
    entry: EntryHead | None = None
    is_answered: bool = False


def fit(rows: Collection[Row], link: Link, earlier: Sequence[Link], day: date) -> Fit:
    """Judges all rows together. `earlier` are the links before, whose results are no sign of this one."""
    answered = Rows(row for answer in link.answers if not (answer.idle and link.day == day) for row in answer.rows)
    sides: dict[Side, list[Row]] = defaultdict(list)
    vouched = []
    judge = _Judge(link, earlier)
    for row in rows:
        if answered.sizes and answered.match(row, judge.is_standard(row)):
            vouched.append(row)
        else:
            sides[judge.side_of(row)].append(row)
    found = dict(sides)
    if link.day == day and Side.AFTER in found and not vouched and not any(map(judge.is_sure, found[Side.AFTER])):
        # Another book can have had such figures before tonight.
        alike = found.pop(Side.AFTER)
        side = Side.UNSEEN if found else Side.ODD
        found[side] = [*found.get(side, ()), *alike]
    if Side.REVERSED in found:
        return Fit(Side.REVERSED, found, _origin(found[Side.REVERSED], link, link.reversed))
    if Side.ODD in found:
        return Fit(Side.ODD, found, link.standing[-1] if link.standing else None)
    is_known = vouched or any(row.marks or link.after.match(row) for row in found.get(Side.AFTER, ()))
    if Side.AFTER in found and Side.STANDARD in found and not is_known:
        # Arithmetic can fit by chance, and then the standard rows would never be adjusted.
        return Fit(Side.ODD, {**found, Side.ODD: found[Side.STANDARD]})
    if Side.AFTER in found or not all(map(judge.is_standard, vouched)):
        return _beside_adjusted(found, link, judge, day)._replace(is_answered=bool(vouched))
    if Side.BEFORE in found:
        return Fit(Side.BEFORE, found, _closest(found, link, link.entries, day))
    if Side.EITHER in found and not vouched:
        return Fit(Side.ODD, {**found, Side.ODD: found[Side.EITHER]})
    if vouched and Side.UNSEEN not in found:
        return Fit(Side.AFTER, found, is_answered=True)
    return Fit(Side.UNSEEN if Side.UNSEEN in found else Side.STANDARD, found)


def _beside_adjusted(found: dict[Side, list[Row]], link: Link, judge: "_Judge", day: date) -> Fit:
    """New standard series are normal beside adjusted ones, even with an old one's strike, if that one is adjusted."""
    entry = _closest(found, link, link.standing, day)
    before = found.get(Side.BEFORE, [])
    left_over = [row for row in before if not judge.is_standard(row)]
    if entry and (before or Side.EITHER in found):
        loaded, present = _not_before(found), _not_after(found)
        changes = (one for one in link.changes(entry) if not has_expired(one.before.name, day))
        left_over += [one.before for one in changes if present.has_series(one.before) and not _has(loaded, one)]
    if left_over:
        return Fit(Side.PARTLY, {**found, Side.PARTLY: left_over}, entry)
    if Side.UNSEEN in found:
        return Fit(Side.ODD, {**found, Side.ODD: found[Side.UNSEEN]}, entry)
    return Fit(Side.AFTER, found, entry)


def _not_before(found: dict[Side, list[Row]]) -> Rows:
    return Rows((*found.get(Side.AFTER, ()), *found.get(Side.EITHER, ())))


def _not_after(found: dict[Side, list[Row]]) -> Rows:
    return Rows((*found.get(Side.BEFORE, ()), *found.get(Side.EITHER, ())))


def _has(loaded: Rows, change: Change) -> bool:
    """Whether the changed series is among the rows of a book, which may show its size rounded."""
    sizes = (size for size in loaded.sizes if is_near(size, change.after.size))
    return any(loaded.has_series(change.after._replace(size=size)) for size in sizes)


def _closest(found: dict[Side, list[Row]], link: Link, entries: list[EntryHead], day: date) -> EntryHead | None:
    """The entry that was made from this book: the one that misses the fewest of its series in it."""
    entries = [entry for entry in entries if link.changes(entry)]
    if len(entries) < 2:
        return entries[0] if entries else None
    loaded, present = _not_before(found), _not_after(found)

    def rank(entry: EntryHead) -> tuple[bool, int, int, int, int, int]:
        changes = link.changes(entry)
        rest = [one.before for one in changes if not _has(loaded, one)]
        absent = [row for row in rest if not present.has_series(row)] + list(_absent_elsewhere(link, entry))
        live = sum(not has_expired(row.name, day) for row in absent)
        found_adjusted = len(changes) - len(rest)
        return found_adjusted > 0, -live, -len(absent), found_adjusted, len(rest), entry.id

    return max(entries, key=rank)


def _absent_elsewhere(link: Link, entry: EntryHead) -> Iterator[Row]:
    """The entry's series of other products that the book lacks, adjusted or not."""
    for code, changes in link.rows_of(entry.id).changes.items():
        if code not in link.codes:
            series = {(row.name, strike_key(row)) for row in link.book_rows(code)}
            for before, after, _, _ in changes:
                if series.isdisjoint((row.name, strike_key(row)) for row in (before, after)):
                    yield before


def _origin(rows: list[Row], link: Link, entries: list[EntryHead]) -> EntryHead:
    results = ((entry, Rows(change.after for change in link.changes(entry))) for entry in reversed(entries))
    return next((entry for entry, after in results if any(map(after.match, rows))), entries[-1])


class _Judge:
    """Tells the side of single rows. The log's figures decide; the history and arithmetic tell what it lacks."""

    def __init__(self, link: Link, earlier: Sequence[Link]) -> None:
        self._link = link
        self._links_before = earlier

    @cached_property
    def _earlier(self) -> "_Judge | None":
        last = next((link for link in reversed(self._links_before) if link.after.sizes), None)
        return _Judge(last, ()) if last else None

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
            is_older = not link.after.has_series(row) and self._earlier and self._earlier.gave(row)
            return Side.BEFORE if is_older else Side.AFTER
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


def looks_adjusted(rows: Collection[Row], link: Link) -> bool:
    """Whether every row is what tonight's factor makes of a standard series, though no run has applied it."""
    return all(any(follows_from_standard(row, factor) for factor in link.expected) for row in rows)
