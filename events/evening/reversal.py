"""Taking an event's adjustment back: in the log, and in a book."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal

from kapma.archive.store import Store, now
from kapma.engine.history import described
from kapma.events import log
from kapma.events.state import Events
from kapma.models import KapmaError, RefusedError
from kapma.models.evening.history import Before
from kapma.models.evening.row import Row
from kapma.models.version import VERSION

from .chain import Link, chains_of
from .due import set_passed
from .figures import is_near, strike_key
from .fit import fit
from .inputs import AdjustableBook
from .logged_rows import Change
from .row_side import Side


def reverse(store: Store, number: int, who: str, comment: str = "") -> dict[int, int]:
    """Reverses the entry and all others of its event, which is then due again. Gives each one's reversal."""
    if not who.strip():
        raise KapmaError("reviewer_missing", "A reversal needs your name.")
    with store.transaction():
        _, document, instalment = log.logged(store, number)
        event = Events(store).event_of(document, instalment)
        own = {one.entry.id: one for one in log.of_documents(store, [document])}
        entry = own[number].entry
        if not entry.stands:
            why = f"was reversed by entry {entry.reversed_by}" if entry.reversed_by else "is a reversal"
            raise KapmaError("not_reversible", f"Log entry {number} {why}. To adjust again, run again.")
        if event:
            own |= {one.entry.id: one for one in log.of_documents(store, (one.id for one in event.circulars))}
            set_passed(store, event, False)
        made = {}
        for old in sorted({number, *(one.id for one in (event.entries if event else ()) if one.stands)}):
            new = {"what": "reversed", "at": now(), "who": who, "version": VERSION, "run": None, "comment": comment}
            reversal = own[old].entry.model_copy(update={**new, "reverses": old})
            made[old] = log.append(store, own[old]._replace(entry=reversal), None)
        return made


def restore(store: Store, book: AdjustableBook, number: int) -> int:
    """Takes the entry's event off the book, and gives the number of rows. Raises KapmaError if it cannot."""
    restored = 0
    done: set[str] = set()
    for code, chain in chains_of(store, book.codes, lambda code: book.rows({code}), (), {}).items():
        place = next((at for at, link in enumerate(chain) if number in (one.id for one in link.entries)), None)
        if place is None or code in done:
            continue
        link = chain[place]
        done |= link.codes
        rows = book.rows(link.codes)
        for later in reversed(chain[place + 1 :]):
            judged = fit(set(rows), later, [link], later.day)
            if judged.side in (Side.AFTER, Side.PARTLY, Side.REVERSED):
                entry = judged.entry or later.entries[-1]
                message = f"Rows of {code} were adjusted again afterwards, by log entry {entry.id}. Restore that first."
                raise RefusedError("adjusted_since", message)
        former = list(_former_values(rows, book.prices(link.codes), link, chain[:place]))
        book.restore(link.codes, former)
        restored += sum(one is not None for one in former)
    if not restored:
        raise KapmaError("not_reversible", f"No row of {book.file.name} has the adjustment of log entry {number}.")
    return restored


def _former_values(
    rows: Sequence[Row], prices: Sequence[Decimal | None], link: Link, earlier: Sequence[Link]
) -> Iterator[Before | Literal["history"] | None]:
    """For each row, its values before the event: from its history, from the log, or None if it has no others."""
    sides = fit(set(rows), link, earlier, link.day).rows
    adjusted = {*sides.get(Side.AFTER, ()), *sides.get(Side.REVERSED, ())}
    logged: dict[tuple[object, ...], list[Change]] = defaultdict(list)
    for change in link.changes(*link.entries):
        for name in (change.after.name, None):
            logged[name, strike_key(change.after)].append(change)
    used: Counter[Row] = Counter()
    for row, price in zip(rows, prices, strict=True):
        if any(map(link.is_marked, row.marks[:-1])):
            message = f"Rows of {link.code} were adjusted again afterwards ({described(row.marks[-1])})."
            raise RefusedError("adjusted_since", f"{message} Reverse that first.")
        if row.marks and link.is_marked(row.marks[-1]):
            yield "history"
            continue
        changes = _fitting(row, logged[row.name, strike_key(row)])
        if row in adjusted and not changes:
            changes = _fitting(row, logged[None, strike_key(row)])
            if not changes:
                message = f"The log does not have this adjusted row of {link.code}, so it cannot be restored: {row}."
                raise RefusedError("not_reversible", f"{message} Take it out, and restore it by hand.")
        if not changes or not adjusted:
            yield None
            continue
        # Two old strikes can have landed on one new strike, and each comes back.
        starts = list({change.before: change for change in changes}.values())
        change = starts[used[row] % len(starts)]
        used[row] += 1
        # A price that has moved since is the market's, and stays.
        if price == (change.new_price and Decimal(change.new_price)):
            price = Decimal(change.old_price) if change.old_price else None
        yield Before(change.before.strike, change.before.size, change.before.version, price)


def _fitting(row: Row, changes: Sequence[Change]) -> list[Change]:
    return [one for one in changes if is_near(row.size, one.after.size) and row.version in (None, one.after.version)]
