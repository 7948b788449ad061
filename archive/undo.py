"""Takes a decision back, and finds the edits that a rejection or an undo left unsaved."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from kapma.models import KapmaError, Result

from .audit import EARLIER, all_entries, audit, trail
from .changes import Change, differences
from .damage import RECORD_DAMAGED
from .decisions import AWAITING, CAME_AGAIN, UNSAVED, state_of, unchanged, with_findings_of, write_decided
from .store import Store, Stored, read_result

_DECIDED = ("approved", "rejected", AWAITING)


class _Earlier(NamedTuple):
    """What a decision replaced. `decided` is None where the parser's reading stood."""

    decided: str | None = None
    parsed_then: str | None = None
    missed_news: bool = False


class Unsaved(NamedTuple):
    who: str
    edits: list[Change]


def can_undo(store: Store, stored: Stored) -> bool:
    return stored.result.review is not None and _earlier(store, stored.id) is not None


def undo(store: Store, document: int, revision: int, who: str, edits: Sequence[Change] = ()) -> None:
    """Restores what stood before the decision in force. Its corrections and `edits` are kept as unsaved."""
    if not who.strip():
        raise KapmaError("reviewer_missing", "State your name for the audit trail.")
    with store.transaction():
        stored = unchanged(store, document, revision)
        if stored.result.review is None:
            raise KapmaError("nothing_to_undo", "There is no decision to undo.")
        if (earlier := _earlier(store, document)) is None:
            message = "An earlier kapma did not keep the decision before this one. Approve or reject it anew."
            raise KapmaError("nothing_to_undo", message)
        restored = _restored(earlier, stored.parsed)
        current = restored or stored.parsed
        write_decided(store, stored, restored, earlier.parsed_then if restored else None)
        values = differences(stored.result.notice, current.notice)
        waiting = unsaved(store, document)
        kept = [*(Change(field, new, old) for field, old, new in values), *(waiting.edits if waiting else ()), *edits]
        if values or edits:
            audit(store, document, who, UNSAVED, list({change.field: change for change in kept}.values()))
        audit(store, document, who, "restored", values)
        audit(store, document, who, "undone", [Change("status", state_of(stored.result), state_of(current))])


def _restored(earlier: _Earlier, parsed: Result) -> Result | None:
    """The earlier decision as it would stand had it never been replaced, or None if it would have lapsed."""
    if earlier.decided is None:
        return None
    if (result := read_result(earlier.decided)) is None:
        raise KapmaError(RECORD_DAMAGED, "The decision before this one is damaged. Approve or reject it anew.")
    if state_of(result) == "rejected":
        return result
    if earlier.missed_news:
        return None
    return with_findings_of(parsed, result) if parsed.notice else result


def _earlier(store: Store, document: int) -> _Earlier | None:
    """What the decision in force replaced, if that was kept. Decisions form a stack, and an undo pops it."""
    stack: list[_Earlier | None] = []
    kept = None
    for _, _, what, field, old, new in all_entries(store, document):
        if what == EARLIER:
            kept = _Earlier(old, new)
        elif what in _DECIDED and field == "status":
            stack.append(kept if old in _DECIDED else _Earlier())
            kept = None
        elif what == "undone" and field == "status":
            del stack[-1:]
        elif what == CAME_AGAIN:
            stack = [one and one._replace(missed_news=True) for one in stack]
    return stack[-1] if stack else None


def unsaved(store: Store, document: int) -> Unsaved | None:
    """The latest edits that were left unsaved, unless an approval has followed."""
    found = None
    for what, group in groupby(trail(store, document), lambda entry: entry.what):
        if what == UNSAVED:
            entries = list(group)
            found = Unsaved(entries[0].who, [Change(one.field or "", one.old or "", one.new or "") for one in entries])
        elif what in ("approved", AWAITING):
            found = None
    return found
