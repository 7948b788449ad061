"""On which side of one event a product's rows are."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from kapma.models.evening.row import Row

from .chain import Link
from .figures import Rows, follows_from_standard, has_expired, is_near, strike_key
from .logged_rows import Change, EntryHead
from .row_side import RowJudge, Side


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
    judge = RowJudge(link, earlier, link.day == day)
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


def _beside_adjusted(found: dict[Side, list[Row]], link: Link, judge: RowJudge, day: date) -> Fit:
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


def looks_adjusted(rows: Collection[Row], link: Link) -> bool:
    """Whether every row is what tonight's factor makes of a standard series, though no run has applied it."""
    return all(any(follows_from_standard(row, factor) for factor in link.expected) for row in rows)
