"""The evening run: the whole book, for all that is due.

The log entries and the files are stored in one transaction, and the caller writes the files only afterwards. So a kill
leaves either nothing, or a run whose files come again, byte for byte, when it is repeated.
"""

import hashlib
from typing import NamedTuple

from kapma.archive.database import transaction
from kapma.archive.store import Store, now
from kapma.events import log
from kapma.events.state import EventState
from kapma.models import Finding, KapmaError
from kapma.models.evening.log import Outcome
from kapma.models.version import VERSION

from .adjuster import Adjuster, codes_of, outcome
from .due import STRAY, Evening, evening_of
from .inputs import AdjustableBook, RunInputs


class Report(NamedTuple):
    """`repeated`: the log has this very run, and got no new entry."""

    run: int
    repeated: bool
    outcomes: list[Outcome]
    files: list[log.RunFile]
    evening: Evening
    findings: tuple[Finding, ...]


def run_evening(store: Store, order: RunInputs) -> Report:
    """Holds the write lock throughout, so that no withdrawal and no second run can come between check and log."""
    if not order.who.strip():
        raise KapmaError("reviewer_missing", "A run needs your name, for the log.")
    with transaction(store.connection):
        evening, runner = evening_of(store, order.day), Adjuster(store, order)
        outcomes = [runner.outcome_of(event) for event in evening.due]
        outcomes += [_overdue(event, order.book) for event in evening.overdue]
        outcomes += map(_stray, evening.strays)
        inputs = [file.sha256 for file in (order.book.file, *order.files) if file.role != "prices"]
        told = [one.model_dump_json() for one in outcomes]
        fingerprint = hashlib.sha256(str([VERSION, order.day, order.formats, inputs, told]).encode()).hexdigest()
        if earlier := log.run_with(store, fingerprint):
            return Report(earlier, True, outcomes, log.files_of(store, earlier), evening, order.book.findings)
        files = list(map(log.RunFile._make, order.render(runner.changes)))
        formats = {file.role: file.format for file in files}
        run = log.Run(log.next_run(store), now(), order.who, order.day, tuple(outcomes), order.book.findings, formats)
        return Report(
            log.keep_run(store, run, fingerprint, files), False, outcomes, files, evening, order.book.findings
        )


def _overdue(event: EventState, book: AdjustableBook) -> Outcome:
    lacks = [obstacle.message for obstacle in event.obstacles]
    if event.state == "adjusted" or event.logged:
        return outcome(event, "overdue", f"in doubt since it was {'adjusted' if event.logged else 'settled'}", lacks)
    if codes_of(event) and not book.count(codes_of(event)):
        return outcome(event, "overdue", "never adjusted; the book has no rows of it")
    advice = [] if event.state == "withdrawn" else ["Run its last cum day, or settle it if it was adjusted elsewhere."]
    return outcome(event, "overdue", "never adjusted", lacks + advice)


def _stray(event: EventState) -> Outcome:
    return outcome(event, "held", "a letter that is not placed", [STRAY])
