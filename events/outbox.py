"""Each ok notice as one JSON file for downstream systems, atomically and once.

A file is staged under a hidden name, recorded in the archive, and only then renamed. After a crash, a staged file
that was recorded is renamed and any other is written again, so none is lost and none comes twice.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from kapma.archive.store import Store, Stored
from kapma.models import Finding, Result
from kapma.models.rules.adjustable import why_not_adjustable
from kapma.models.text.product_terms import ACTION_TERMS

from . import deliveries
from .deliveries import Delivery
from .grouping.issuers import Issuers
from .lookup import with_event
from .state import Events

_BATCH = 100
_KEY_LENGTH = 16
_NEWER_TERMS = frozenset({"isins", "published", "adjusted", "new_code", "instalments", *ACTION_TERMS})


def deliver(store: Store, folder: Path) -> list[Path]:
    """Writes what is due. A notice comes again, under a new name, when it changes or another one contradicts it."""
    outbox = str(folder.resolve())
    delivered: list[Path] = []
    while True:
        with store.transaction():
            delivered += _publish_staged(store, folder, outbox)
            _recall_related(store, outbox)
            events, due = Events(store), deliveries.due(store, outbox, _BATCH)
            for document, last in due:
                _stage(store, folder, outbox, with_event(store, document, events), last)
        if not due:
            return delivered


def _recall_related(store: Store, outbox: str) -> None:
    """Makes due again what was delivered about an issuer that has a new document or decision."""
    seen, latest = deliveries.position_of(store, outbox), deliveries.latest_position(store)
    if seen == latest:
        return
    issuers = Issuers(store)
    related: set[int] = set()
    if any(seen):
        for document in deliveries.changed_since(store, seen):
            if document not in related:
                related.update(issuers.around(document) or ())
    # A correction may have taken a revision away from its event, so those that had one are looked at again.
    related.update(deliveries.delivered_again(store, outbox))
    deliveries.make_due(store, outbox, related)
    deliveries.set_position(store, outbox, latest)


def _with_event_findings(result: Result) -> Result:
    """Adds what its event says of a notice. A contradicted one is still ok; a withdrawn or replaced one is not."""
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
    if not why_not_adjustable("ok", (finding.code for finding in result.findings)):
        return result
    held = result.procedure_doubts
    findings = tuple(
        finding.model_copy(update={"severity": "review"}) if finding in held else finding for finding in result.findings
    )
    return result.model_copy(update={"status": "needs_review", "findings": findings})


def _fingerprint(result: Result) -> str:
    disagreements = result.event.disagreements if result.event else ()
    values = _as_in_format_1(result.model_dump(mode="json", include={"status", "notice"}))
    return hashlib.sha256(to_json(values) + str(disagreements).encode()).hexdigest()


def _as_in_format_1(part: Any, name: str = "") -> Any:
    """Drops the absent terms that format 1 did not have, or an upgrade would deliver unchanged notices again."""
    if isinstance(part, list):
        return [_as_in_format_1(item) for item in part]
    if not isinstance(part, dict):
        return part
    return {
        key: _as_in_format_1(value, key)
        for key, value in part.items()
        if value not in (None, []) or key not in _NEWER_TERMS or (name, key) == ("notice", "isin")
    }


def _stage(store: Store, folder: Path, outbox: str, stored: Stored, last: Delivery | None) -> None:
    result = _with_procedure_doubts(_with_event_findings(stored.result))
    fingerprint = _fingerprint(result)
    delivery = last
    if delivery is None or delivery.fingerprint != fingerprint:
        number = last.number + 1 if last else 0
        name = f"{(result.sha256 or '')[:_KEY_LENGTH]}-{number}.json"
        delivery = Delivery(fingerprint, name, number)
        with open(folder / f".{name}.staged", "w", encoding="utf-8") as file:
            file.write(result.model_dump_json(indent=2) + "\n")
            file.flush()
            os.fsync(file.fileno())
    deliveries.record(store, outbox, stored, delivery)


def _publish_staged(store: Store, folder: Path, outbox: str) -> list[Path]:
    published = []
    for staged in sorted(folder.glob(".*.json.staged")):
        name = staged.name[1:].removesuffix(".staged")
        if deliveries.is_recorded(store, outbox, name[:_KEY_LENGTH], name):
            with suppress(FileNotFoundError):
                published.append(staged.replace(folder / name))
    return published
