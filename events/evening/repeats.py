"""For one circular that is adjusted on its own: whether the log knows its rows as adjusted already."""

from collections import defaultdict

from kapma.archive.store import Store
from kapma.events.state import Events
from kapma.models import Adjustment, AdjustmentRequest, RefusedError
from kapma.models.evening.row import Row, name_of, row_of

from .chain import chains_of
from .fit import fit
from .row_side import Side


def refuse_repeat(store: Store, document: int, request: AdjustmentRequest, answer: Adjustment) -> None:
    """Raises RefusedError for rows that have the event's adjustment, or a reversed one, and lost their history."""
    event = Events(store).event_of(document, request.ex_date)
    if not event or request.ex_date not in event.days or not event.entries:
        return
    numbers = {entry.id for entry in event.entries}
    rows: dict[str, set[Row]] = defaultdict(set)
    for row in answer.series:
        if row.adjusted:
            name = name_of(row.expiry, row.call_put)
            rows[row.product.upper()].add(row_of(name, row.old.strike, row.old.size, row.old.version))
    for code, chain in chains_of(store, rows, lambda code: list(rows.get(code, ())), (), {}).items():
        for place, link in enumerate(chain):
            if numbers.isdisjoint(entry.id for entry in link.entries):
                continue
            judged = fit(rows[code], link, chain[:place], link.day)
            if Side.AFTER in judged.rows or Side.REVERSED in judged.rows:
                entry = judged.entry or link.entries[0]
                message = f"These rows are the result of log entry {entry.id}, which is this event."
                raise RefusedError("adjusted_twice", f"{message} Start from the file as it was before.")
