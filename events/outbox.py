"""Each ok notice as one JSON file for downstream systems, atomically and once.

A file is staged under a hidden name, recorded in the archive, and only then renamed. After a crash, a staged file
that was recorded is renamed and any other is written again, so none is lost and none comes twice.
"""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from kapma.archive.database import transaction
from kapma.archive.store import Store, Stored
from kapma.models import Finding, Result
from kapma.models.text.product_terms import ACTION_TERMS

from .grouping.issuers import Issuers
from .lookup import with_event
from .state import Events

_BATCH = 100
_DUE = """
SELECT id, fingerprint, name FROM documents LEFT JOIN deliveries ON outbox = ? AND document = id
WHERE CASE WHEN document IS NULL THEN status = 'ok' ELSE deliveries.revision != documents.revision END LIMIT ?
"""
_FRESH = "SELECT id FROM documents WHERE id > ? OR id IN (SELECT document FROM audit WHERE id > ?)"
_RECALL = "UPDATE deliveries SET revision = -1 WHERE outbox = ? AND document IN (SELECT value FROM json_each(?))"
# A correction may have taken a revision away from its event, so those that had one are looked at again.
_REVISED = "SELECT document FROM deliveries WHERE outbox = ? AND name NOT LIKE '%-0.json'"
_FURTHER_TERMS = frozenset({"isins", "published", "adjusted", "new_code", "instalments", *ACTION_TERMS})
_LATEST = "SELECT coalesce((SELECT max(id) FROM documents), 0), coalesce((SELECT max(id) FROM audit), 0)"


def deliver(store: Store, folder: Path) -> list[Path]:
    """Writes what is due. A notice comes again, under a new name, when it changes or another one contradicts it."""
    outbox = str(folder.resolve())
    delivered: list[Path] = []
    while True:
        with transaction(store.connection):
            delivered += _publish_staged(store, folder, outbox)
            _recall_related(store, outbox)
            events, due = Events(store), store.connection.execute(_DUE, (outbox, _BATCH)).fetchall()
            for document, fingerprint, name in due:
                _stage(store, folder, outbox, with_event(store, document, events), fingerprint, name)
        if not due:
            return delivered


def _recall_related(store: Store, outbox: str) -> None:
    """A new document or decision may bear on what was delivered about the same issuer."""
    execute = store.connection.execute
    seen = execute("SELECT document, audit FROM outboxes WHERE outbox = ?", (outbox,)).fetchone() or (0, 0)
    if (latest := execute(_LATEST).fetchone()) != seen:
        issuers, related = Issuers(store), {row[0] for row in execute(_REVISED, (outbox,))}
        looked_at: set[int] = set()
        for (document,) in execute(_FRESH, seen).fetchall() if any(seen) else ():
            if document not in looked_at:
                looked_at.update(issuers.around(document) or ())
        execute(_RECALL, (outbox, json.dumps(list(related | looked_at))))
        execute("INSERT OR REPLACE INTO outboxes VALUES (?, ?, ?)", (outbox, *latest))


def _with_event_findings(result: Result) -> Result:
    """The reading of a contradicted notice is still ok. A withdrawn or replaced one is not."""
    if result.event and result.event.disagreements:
        finding = result.event.finding("review" if result.standing else "note")
    elif result.standing:
        finding = Finding(code=result.standing, severity="review", message=f"This circular is {result.standing}.")
    else:
        return result
    status = "needs_review" if result.standing else result.status
    return result.model_copy(update={"status": status, "findings": (*result.findings, finding)})


def _with_procedure_doubts(result: Result) -> Result:
    """An approved notice that `adjust` refuses must not reach another engine as ok."""
    if not (held := result.procedure_doubts):
        return result
    findings = tuple(
        finding.model_copy(update={"severity": "review"}) if finding in held else finding for finding in result.findings
    )
    return result.model_copy(update={"status": "needs_review", "findings": findings})


def _fingerprint(result: Result) -> str:
    disagreements = result.event.disagreements if result.event else ()
    values = _as_in_format_1(result.model_dump(mode="json", include={"status", "notice"}))
    return hashlib.sha256(to_json(values) + str(disagreements).encode()).hexdigest()


def _as_in_format_1(part: Any, name: str = "") -> Any:
    """Without the further terms that are absent, or an upgrade would deliver unchanged notices again."""
    if isinstance(part, list):
        return [_as_in_format_1(item) for item in part]
    if not isinstance(part, dict):
        return part
    return {
        key: _as_in_format_1(value, key)
        for key, value in part.items()
        if value not in (None, []) or key not in _FURTHER_TERMS or (name, key) == ("notice", "isin")
    }


def _stage(store: Store, folder: Path, outbox: str, stored: Stored, delivered_as: str | None, name: str | None) -> None:
    result = _with_procedure_doubts(_with_event_findings(stored.result))
    fingerprint = _fingerprint(result)
    if fingerprint != delivered_as:
        number = int(name.removesuffix(".json").rpartition("-")[2]) + 1 if name else 0
        name = f"{(result.sha256 or '')[:16]}-{number}.json"
        with open(folder / f".{name}.staged", "w", encoding="utf-8") as file:
            file.write(result.model_dump_json(indent=2) + "\n")
            file.flush()
            os.fsync(file.fileno())
    sql = "INSERT OR REPLACE INTO deliveries VALUES (?, ?, ?, ?, ?)"
    store.connection.execute(sql, (outbox, stored.id, stored.revision, fingerprint, name))


def _publish_staged(store: Store, folder: Path, outbox: str) -> list[Path]:
    published = []
    recorded = "SELECT 1 FROM documents JOIN deliveries ON document = id WHERE key GLOB ? AND outbox = ? AND name = ?"
    for staged in sorted(folder.glob(".*.json.staged")):
        name = staged.name[1:].removesuffix(".staged")
        if store.connection.execute(recorded, (f"{name[:16]}*", outbox, name)).fetchone():
            with suppress(FileNotFoundError):
                published.append(staged.replace(folder / name))
    return published
