"""Whether a book's rows have been adjusted for an event already."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from kapma.archive.store import Store
from kapma.engine import history
from kapma.events import log
from kapma.events.grouping.issuers import Issuers
from kapma.events.state import Events, EventState
from kapma.models import (
    AdjustedSeries,
    Adjustment,
    AdjustmentRequest,
    Finding,
    KapmaError,
    OldValues,
    RefusedError,
    Series,
)
from kapma.models.evening.log import LogEntry

from .inputs import AdjustableBook


def _key(row: Series | AdjustedSeries, values: Series | AdjustedSeries | OldValues) -> tuple[object, ...]:
    """Without the settlement price, which moves every day, and the expiry, which exports spell differently."""
    return row.product.upper(), values.strike, values.size, values.version or 0


def _logged_results(store: Store, event: EventState) -> dict[tuple[object, ...], Decimal | None]:
    """What each series became, with its factor. A book that went through the firm's system has lost its history."""
    found: dict[tuple[object, ...], Decimal | None] = {}
    for entry in event.entries:
        rows = log.adjustment_of(store, entry.id)[1].series if entry.what == "adjusted" else ()
        before = {_key(row, row.old) for row in rows}
        found |= {_key(row, row): row.r_factor for row in rows if row.adjusted and _key(row, row) not in before}
    return found


def is_repeat(
    store: Store, event: EventState, request: AdjustmentRequest, answer: Adjustment, known_rows: bool
) -> bool:
    """Raises RefusedError if only some of the rows were adjusted, or by another factor.

    `known_rows`: the log has these very rows as the input of an adjustment.
    """
    earlier: dict[int, Decimal | None] = {}
    for row, new in history.with_new_marks(request, answer):
        earlier |= {id(row): one.r_factor for one in history.earlier_marks(row) if history.likeness(one, new) == "same"}
    results = {} if known_rows else _logged_results(store, event)
    if not earlier and not results:
        return False
    changing = [(row, new) for row, new in zip(request.series, answer.series, strict=True) if new.adjusted]
    earlier |= {
        id(row): results[key] for row, _ in changing if id(row) not in earlier and (key := _key(row, row)) in results
    }
    if other := {earlier[id(row)] for row, new in changing if earlier.get(id(row), new.r_factor) != new.r_factor}:
        factors = ", ".join(sorted(f"{factor:f}" for factor in other if factor))
        message = f"Its rows were adjusted for this ex-date before, with another R-factor ({factors})."
        raise RefusedError("adjusted_twice", f"{message} Start from the book as it was before that.")
    if 0 < len(earlier) < len(changing):
        message = f"{len(earlier)} of its {len(changing)} rows were adjusted for this event before, and the rest not."
        raise RefusedError("adjusted_twice", f"{message} Start from the book as it was before that.")
    return bool(earlier)


def refuse_repeat(store: Store, document: int, request: AdjustmentRequest, answer: Adjustment) -> None:
    """For one circular adjusted on its own: the log knows rows that have lost their history."""
    event = Events(store).event_of(document, request.ex_date)
    if event and request.ex_date in event.days and event.entries and is_repeat(store, event, request, answer, False):
        message = f"These rows are the result of log entry {event.entries[0].id}, which is this event."
        raise RefusedError("adjusted_twice", f"{message} Start from the file as it was before.")


def earlier_events(store: Store, event: EventState, rows: Sequence[Series]) -> list[Finding]:
    """Warns where the rows lack the share's last adjustment. Raises RefusedError where they have a reversed one."""
    own, products = {entry.id for entry in event.entries}, {row.product.upper() for row in rows}
    entries = [
        entry
        for entry, _, _ in log.of_documents(store, Issuers(store).around(event.document) or ())
        if entry.id not in own and entry.what == "adjusted" and products & {one.code for one in entry.request.products}
    ]
    marks = {(mark.ex_date, mark.r_factor) for row in rows for mark in history.earlier_marks(row)} if entries else set()

    def signs(entry: LogEntry) -> set[tuple[date, Decimal | None]]:
        return {(entry.ex_date, factor) for factor in entry.factors} or {(entry.ex_date, None)}

    standing = [entry for entry in entries if entry.stands]
    for entry in entries:
        if signs(entry) & marks - {sign for other in standing for sign in signs(other)}:
            message = f"Its rows still have the adjustment of log entry {entry.id}, which is reversed."
            raise RefusedError("reversed_in_book", f"{message} Restore them with `kapma log --reverse --series`.")
    last = max(standing, key=lambda entry: entry.ex_date, default=None)
    if last is None or signs(last) & marks:
        return []
    logged = [row for row in log.adjustment_of(store, last.id)[1].series if row.adjusted]
    now = {(row.expiry, _key(row, row)) for row in rows}
    before, after = ({(row.expiry, _key(row, row.old if old else row)) for row in logged} for old in (True, False))
    if now & before and not now & (after - before) and before != after:
        message = f"Its rows were as before log entry {last.id} (ex-date {last.ex_date}). Is this an old book?"
        return [Finding(code="book_outdated", severity="review", message=message)]
    return []


def restore(book: AdjustableBook, entry: LogEntry) -> int:
    """Takes the entry's adjustment off the book, and gives the number of rows. Raises KapmaError if it cannot."""
    products, factors, found = entry.request.products, entry.factors, []
    for row in book.series(products):
        marks = history.earlier_marks(row)
        own = [one.ex_date == entry.request.ex_date and (not factors or one.r_factor in factors) for one in marks]
        if any(own[:-1]):
            message = f"Rows of {row.product} were adjusted again afterwards ({history.described(marks[-1])})."
            raise RefusedError("adjusted_since", f"{message} Reverse that first.")
        found.append(any(own))
    if not any(found):
        raise KapmaError("not_reversible", f"No row of {book.file.name} has log entry {entry.id} in its history.")
    book.restore({product.code for product in products}, found)
    return sum(found)
