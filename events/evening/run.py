"""The evening run: the whole book is placed, adjusted for all that is due, and logged.

It is worked out and rendered without the write lock. Then the log entries and the files are stored in one transaction,
if the archive still says the same, and the caller writes the files only afterwards. So a kill leaves either nothing, or
a run whose files come again, byte for byte, when it is repeated.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date
from typing import NamedTuple

from kapma.archive.store import Store, now
from kapma.events import alarms, log, ruling_table
from kapma.events.alarms import Raised
from kapma.events.state import Events, EventState
from kapma.models import Finding, KapmaError
from kapma.models.evening.log import Alarm, Outcome, joined
from kapma.models.evening.row import Row
from kapma.models.result import doubts
from kapma.models.version import VERSION

from . import logged_rows, open_documents
from .adjuster import Adjuster, outcome
from .chain import Link, adjusted_codes, chains_of
from .due import STRAY, Evening, evening_of, openness_of, set_passed
from .inputs import RunInputs
from .placement import Placement, Placer
from .prices import expected_factors

_ATTEMPTS = 5
_MISFIT = "the book does not fit the log"


class Report(NamedTuple):
    """`repeated`: the log has this very run, and got no new entry. `findings` are about the book."""

    run: int
    repeated: bool
    outcomes: list[Outcome]
    files: list[log.RunFile]
    evening: Evening
    findings: tuple[Finding, ...]

    @property
    def is_green(self) -> bool:
        return not doubts(self.findings) and all(one.is_clear for one in self.outcomes)


def run_evening(store: Store, read_inputs: Callable[[], RunInputs]) -> Report:
    """Runs the evening. The inputs are read anew if a withdrawal, a ruling or another run comes in between."""
    for _ in range(_ATTEMPTS):
        inputs = read_inputs()
        if not inputs.who.strip():
            raise KapmaError("reviewer_missing", "A run needs your name, for the log.")
        with store.snapshot():
            version, draft = open_documents.data_version(store), _Draft(store, inputs)
            earlier = log.run_with(store, draft.fingerprint)
            files = log.files_of(store, earlier) if earlier else None
        files = files or list(map(log.RunFile._make, inputs.render(draft.adjuster.changes)))
        with store.transaction():
            events = draft.events
            if open_documents.data_version(store) != version:
                events = Events(store)
                if _basis(store, evening_of(store, inputs.day, events, inputs.book.codes)) != draft.basis:
                    continue
            return draft.store(files, events)
    raise KapmaError("archive_busy", "The evening's events changed again and again meanwhile. Run again.")


def _basis(store: Store, evening: Evening) -> list[object]:
    """All in the archive that a run's outcome rests on."""
    events = (*evening.due, *evening.in_book, *evening.later, *evening.strays)
    states = [(one.id, one.document, one.summary, one.terms, one.obstacles) for one in events]
    return [logged_rows.last_entry(store), ruling_table.last_ruling(store), states]


class _Draft:
    """A run that is worked out, and not yet stored."""

    def __init__(self, store: Store, inputs: RunInputs) -> None:
        self._store, self._inputs = store, inputs
        self.events = Events(store)
        self._evening = evening = evening_of(store, inputs.day, self.events, inputs.book.codes)
        self.basis = _basis(store, evening)
        self._placements = self._place()
        self._raised: list[tuple[Raised, Collection[Row]]] = []
        self._alarmed: dict[str, EventState] = {}
        self._alarms: dict[str, list[Alarm]] = defaultdict(list)
        self._without_event: list[Outcome] = []
        self._gather_alarms()
        # Nothing is adjusted on top of an earlier event that is in doubt.
        blocked = {code for code, placement in self._placements.items() if placement.misplaced}
        blocked.update(code for event in evening.in_book if event.obstacles for code in adjusted_codes(event))
        self.adjuster = Adjuster(store, inputs, self._placements, blocked)
        self._outcomes = [self.adjuster.outcome_of(event, joined(self._alarms[event.id])) for event in evening.due]
        past = {event.id: event for event in (*evening.overdue, *evening.in_book, *self._alarmed.values())}
        for event in evening.due:
            past.pop(event.id, None)
        self._past = sorted(past.values(), key=lambda event: (min(event.days, default=date.max), event.id))
        self._outcomes += filter(None, map(self._overdue, self._past))
        self._outcomes += self._without_event
        self._outcomes += [outcome(event, "held", "a letter that is not placed", [STRAY]) for event in evening.strays]
        files = [file.sha256 for file in (inputs.book.file, *inputs.files) if file.role != "prices"]
        told = [one.model_dump_json() for one in self._outcomes]
        self.fingerprint = hashlib.sha256(str([VERSION, inputs.day, inputs.formats, files, told]).encode()).hexdigest()

    def _place(self) -> dict[str, Placement]:
        inputs, evening = self._inputs, self._evening
        pending = [event for event in (*evening.in_book, *evening.due, *evening.later) if event.is_pending]
        expected = {event.id: expected_factors(self._store, event, inputs.market) for event in evening.due}
        placer = Placer(self._store, inputs.book, self.events, inputs.day)
        chains = chains_of(self._store, inputs.book.codes, lambda code: inputs.book.rows({code}), pending, expected)
        return {code: placer.place(code, chain) for code, chain in sorted(chains.items())}

    def _gather_alarms(self) -> None:
        for placement in self._placements.values():
            for link, alarm in placement.misplaced:
                event = link.event or self.events.event_of(link.entries[-1].document, link.entries[-1].instalment)
                if event is None:
                    self._without_event.append(_lost(link, alarm))
                    continue
                self._alarmed[event.id] = event
                # What an event lacks comes before running it, and is named in its place.
                if alarm.remedy == "run" and event.obstacles:
                    continue
                self._alarms[event.id].append(alarm)
                self._raised.append((Raised(link.ex_date, event.document, event.instalment, alarm), placement.rows))

    def _overdue(self, event: EventState) -> Outcome | None:
        problems, raised = [one.message for one in event.obstacles], joined(self._alarms[event.id])
        present = adjusted_codes(event) & self._inputs.book.codes
        if problems and (event.logged or event.is_settled):
            remark = f"in doubt since it was {'adjusted' if event.logged else 'settled'}"
        elif not event.is_pending:
            remark = _MISFIT
        elif event.terms.products and not present:
            return outcome(event, "overdue", "never adjusted; the book has no rows of it")
        else:
            remark = "reversed, and not adjusted again" if event.entries else "never adjusted"
        if problems and present and not raised:
            problems.append(f"This concerns the rows of {', '.join(sorted(present))}.")
        return outcome(event, "overdue", remark, problems, alarms=raised) if problems or raised else None

    def store(self, files: list[log.RunFile], events: Events) -> Report:
        """Stores the run. The caller holds a transaction, and has checked that its basis still holds."""
        store, inputs = self._store, self._inputs
        number = log.run_with(store, self.fingerprint)
        repeated = number is not None
        if number is None:
            number = log.next_run(store)
            for logged, rows in self.adjuster.entries:
                entry = logged.entry.model_copy(update={"run": number})
                logged_rows.index(store, log.append(store, logged._replace(entry=entry), rows), entry)
            formats = {file.role: file.format for file in files}
            run = log.Run(number, now(), inputs.who, inputs.day, tuple(self._outcomes), inputs.book.findings, formats)
            log.keep_run(store, run, self.fingerprint, files)
        alarms.replace(store, inputs.book.codes, self._raised)
        self._remember_unlogged()
        open_documents.keep(
            store, openness_of(store, events, logged_now={one.event for one in self._outcomes if one.entry})
        )
        return Report(number, repeated, self._outcomes, files, self._evening, inputs.book.findings)

    def _remember_unlogged(self) -> None:
        """Keeps what this book showed about events that the log does not have, for `due` and for later books."""
        for code, placement in self._placements.items():
            for ex_date, rows in placement.cleared:
                alarms.forget(self._store, code, ex_date, rows)
            for link in placement.passed:
                if link.event and not link.standing and not link.answers:
                    alarms.vouch(self._store, code, link.ex_date, placement.rows, idle=False)
        for code, ex_date in self.adjuster.idle:
            alarms.vouch(self._store, code, ex_date, self._placements[code].rows, idle=True)
        unmet = {one.event for one in self._outcomes if not one.is_clear or one.verdict == "adjusted"}
        for event in (*self._evening.due, *self._past):
            if event.is_pending:
                set_passed(self._store, event, event.id not in unmet)


def _lost(link: Link, alarm: Alarm) -> Outcome:
    """For a log entry whose circular no longer reads as that event."""
    entry = link.entries[-1]
    return Outcome(
        event=f"of log entry {entry.id}",
        document=entry.document,
        company=None,
        isin=None,
        ex_date=link.ex_date,
        verdict="overdue",
        remark=_MISFIT,
        alarms=(alarm,),
    )
