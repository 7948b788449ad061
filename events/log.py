"""The append-only log of adjustments, and the runs with their files."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from operator import attrgetter
from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from kapma.archive.audit import audit, trail
from kapma.archive.changes import Change
from kapma.archive.damage import RECORD_DAMAGED, damage_finding, damage_in, outline, refuse_damaged
from kapma.archive.store import Store, now
from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Finding, KapmaError, OldValues
from kapma.models.evening.log import LogEntry, Outcome

# Texts are read as bytes, since a damaged one may not be UTF-8.
_ENTRIES = """
SELECT log.id, CAST(log.entry AS BLOB), later.id, log.document, log.day
FROM log LEFT JOIN log AS later ON later.reverses = log.id
"""
_FROM_BACKUP = "Restore the archive from a backup"
_LARGEST_ID = 2**63 - 1


class Logged(NamedTuple):
    """An entry and the event that it belongs to: a circular's, or that of an instalment that the circular lists."""

    entry: LogEntry
    document: int
    instalment: date | None


class RunFile(NamedTuple):
    """A file that a run wrote. `role` is `series` or `positions`, and `format` the file's ending."""

    role: str
    format: str
    data: bytes


class Run(NamedTuple):
    id: int
    at: datetime
    who: str
    day: date
    outcomes: tuple[Outcome, ...]
    findings: tuple[Finding, ...]
    """About the book."""
    formats: dict[str, str]
    """Of its files, by role."""


def packed_rows(rows: Sequence[AdjustedSeries]) -> bytes:
    """The rows as compressed JSON by columns, which is quick to write and packs well."""
    names = [*AdjustedSeries.model_fields.keys() - {"old"}, *(f"old.{name}" for name in OldValues.model_fields)]
    columns = zip(names, zip(*map(attrgetter(*names), rows), strict=True), strict=True)
    filled = {name: cells for name, cells in columns if any(cell is not None for cell in cells)}
    return zlib.compress(to_json(filled), 1)


def _unpacked(packed: bytes) -> tuple[AdjustedSeries, ...]:
    columns = from_json(zlib.decompress(packed))
    old = {name.removeprefix("old."): columns.pop(name) for name in list(columns) if name.startswith("old.")}
    columns["old"] = [dict(zip(old, cells, strict=True)) for cells in zip(*old.values(), strict=True)]
    rows = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
    return tuple(map(AdjustedSeries.model_validate, rows))


def _select(store: Store, tail: str, *values: object) -> list[Logged]:
    found = []
    for number, text, later, document, day in store.connection.execute(f"{_ENTRIES} {tail}", values):
        instalment = date.fromisoformat(day) if day else None
        try:
            entry = LogEntry.model_validate_json(text)
        except ValidationError:
            entry = _stand_in(store, number, document, instalment)
        found.append(Logged(entry.model_copy(update={"id": number, "reversed_by": later}), document, instalment))
    return found


def _entry_damaged(number: int) -> Finding:
    return damage_finding(f"Log entry {number}", f"{_FROM_BACKUP}, or reverse the entry and run its evening again.")


def _stand_in(store: Store, number: int, document: int, instalment: date | None) -> LogEntry:
    """What the other tables say of a damaged entry. It still counts, so that nothing is adjusted twice."""
    execute = store.connection.execute
    sql = """SELECT log.run, log.reverses, runs.day, substr(key, 1, 12) FROM log
        JOIN documents ON documents.id = log.document LEFT JOIN log AS earlier ON earlier.id = log.reverses
        LEFT JOIN runs ON runs.id = coalesce(log.run, earlier.run) WHERE log.id = ?"""
    run, reverses, run_day, event = execute(sql, (number,)).fetchone()
    made = (one for one in trail(store, document) if f"{one.new}:".startswith(f"log entry {number}:"))
    at, who = next(((datetime.fromisoformat(one.at), one.who) for one in made), (now(), "unknown"))
    day = date.fromisoformat(run_day) if run_day else at.date()
    terms = outline(store.connection, document)
    ex_date = instalment or terms.effective_date or day + timedelta(days=1)
    finding = damage_finding(f"Log entry {number}", f"{_FROM_BACKUP}.") if reverses else _entry_damaged(number)
    # Not validated, since the circular may no longer state an action.
    request = AdjustmentRequest.model_construct(
        company=terms.company, isin=terms.isin, actions=terms.actions, ex_date=ex_date, products=terms.products
    )
    return LogEntry.model_construct(
        what="reversed" if reverses else "adjusted",
        at=at,
        who=who,
        version="unknown",
        run=run,
        day=day,
        event=f"{event}@{instalment}" if instalment else event,
        company=terms.company,
        isin=terms.isin,
        ex_date=ex_date,
        r_factor=None,
        series=0,
        series_sha256="",
        circulars=(),
        terms=terms.model_copy(update={"effective_date": ex_date}),
        prices=(),
        rates={},
        inputs=(),
        request=request,
        steps=(),
        findings=(finding,),
        successors=(),
        comment=finding.message,
        reverses=reverses,
    )


def entries(store: Store, limit: int = -1, offset: int = 0) -> list[LogEntry]:
    """One page of the log, the newest first."""
    return [found.entry for found in _select(store, "ORDER BY log.id DESC LIMIT ? OFFSET ?", limit, offset)]


def of_documents(store: Store, documents: Iterable[int]) -> list[Logged]:
    among = json.dumps(list(documents))
    return _select(store, "WHERE log.document IN (SELECT value FROM json_each(?)) ORDER BY log.id", among)


def logged(store: Store, number: int) -> Logged:
    """One entry. A damaged one comes as a stand-in, as in the lists, so that it can be reversed."""
    if not (found := _select(store, "WHERE log.id = ?", min(abs(number), _LARGEST_ID))):
        raise KapmaError("entry_missing", f"The log has no entry {number}. `kapma log` lists them.")
    return found[0]


def adjustment_of(store: Store, number: int) -> tuple[LogEntry, Adjustment]:
    """An entry and its adjustment. For a reversal, the rows are those of the adjustment that it reverses.

    Raises KapmaError if the entry or its rows are damaged.
    """
    entry = logged(store, number).entry
    refuse_damaged(entry.findings)
    adjusted = entry.reverses or number
    (packed,) = store.connection.execute("SELECT CAST(series AS BLOB) FROM log WHERE id = ?", (adjusted,)).fetchone()
    try:
        rows = _unpacked(packed or b"")
    except (zlib.error, ValueError):
        raise KapmaError(RECORD_DAMAGED, _entry_damaged(adjusted).message) from None
    shared = {name: getattr(entry, name) for name in Adjustment.model_fields.keys() - {"schema_version", "series"}}
    return entry, Adjustment(**shared, series=rows)


def append(store: Store, new: Logged, packed: bytes | None) -> int:
    """Logs an entry with its `packed_rows`, and gives its number. The caller holds a transaction."""
    entry = new.entry
    day = new.instalment and new.instalment.isoformat()
    number = store.connection.execute(
        "INSERT INTO log (document, day, run, reverses, entry, series) VALUES (?, ?, ?, ?, ?, ?)",
        (new.document, day, entry.run, entry.reverses, entry.model_dump_json(exclude={"id"}), packed),
    ).lastrowid
    assert number is not None
    change = f"log entry {number}" + (f": {entry.comment}" if entry.comment else "")
    audit(store, new.document, entry.who, entry.what, [Change("event", "", change)])
    return number


def next_run(store: Store) -> int:
    return int(store.connection.execute("SELECT coalesce(max(id), 0) + 1 FROM runs").fetchone()[0])


def run_with(store: Store, fingerprint: str) -> int | None:
    """The run with this fingerprint. A damaged one does not count, so that running again gives new files."""
    return _sound_run(store, fingerprint)[1]


def _sound_run(store: Store, fingerprint: str) -> tuple[str, int | None]:
    """The fingerprint as it is stored, and its run. It is unique, so it gets a plus for each damaged run before it."""
    while row := store.connection.execute("SELECT id FROM runs WHERE fingerprint = ?", (fingerprint,)).fetchone():
        if not damage_in(runs(store, number=row[0])[0].findings) and _files(store, row[0]) is not None:
            return fingerprint, row[0]
        fingerprint += "+"
    return fingerprint, None


def keep_run(store: Store, run: Run, fingerprint: str, files: Sequence[RunFile]) -> int:
    execute, number = store.connection.execute, run.id
    outcomes, findings = to_json(run.outcomes).decode(), to_json(run.findings).decode()
    heading = (number, run.at.isoformat(), run.who, str(run.day), _sound_run(store, fingerprint)[0])
    execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", (*heading, outcomes, findings))
    for role, format, data in files:
        values = (number, role, format, hashlib.sha256(data).hexdigest(), zlib.compress(data, 1))
        execute("INSERT INTO run_files VALUES (?, ?, ?, ?, ?)", values)
    return number


def runs(store: Store, day: date | None = None, number: int | None = None, limit: int = -1) -> list[Run]:
    """The runs, or those of a day or with a number, the newest first. A damaged one has a finding that says so."""
    execute = store.connection.execute
    sql = """SELECT id, at, who, day, CAST(outcomes AS BLOB), CAST(findings AS BLOB) FROM runs
        WHERE coalesce(day = ?, 1) AND id BETWEEN ? AND ? ORDER BY id DESC LIMIT ?"""
    first, last = (0, _LARGEST_ID) if number is None else (number, number)
    found = []
    for run, at, who, on, told, about_book in execute(sql, (day and str(day), first, last, limit)).fetchall():
        try:
            outcomes = tuple(map(Outcome.model_validate, from_json(told)))
            findings = tuple(map(Finding.model_validate, from_json(about_book)))
        except (TypeError, ValueError):
            outcomes, findings = (), (_run_damaged(f"The outcome of run {run}"),)
        formats = dict(execute("SELECT role, format FROM run_files WHERE run = ?", (run,)))
        found.append(Run(run, datetime.fromisoformat(at), who, date.fromisoformat(on), outcomes, findings, formats))
    return found


def _run_damaged(what: str) -> Finding:
    return damage_finding(what, f"{_FROM_BACKUP}, or run that evening again on the same book.")


def _files(store: Store, run: int) -> list[RunFile] | None:
    """The run's files, or None if one is damaged. Unpacking checks their sums."""
    sql = "SELECT role, format, CAST(data AS BLOB) FROM run_files WHERE run = ? ORDER BY role DESC"
    rows = store.connection.execute(sql, (min(abs(run), _LARGEST_ID),))
    try:
        return [RunFile(role, format, zlib.decompress(data)) for role, format, data in rows]
    except zlib.error:
        return None


def files_of(store: Store, run: int) -> list[RunFile]:
    """Byte for byte what the run wrote, the book first. Raises KapmaError if a file is damaged."""
    files = _files(store, run)
    if files is None:
        raise KapmaError(RECORD_DAMAGED, _run_damaged(f"A file of run {run}").message)
    if not files:
        raise KapmaError("run_missing", f"The log has no run {run}. `kapma log` shows each entry's run.")
    return files
