"""An update that states no terms, such as a postponement by mail, starts from those of its event."""

from typing import NamedTuple

from kapma.archive.changes import Change
from kapma.archive.store import Stored
from kapma.events.state import Events

from .notice import Texts, same, texts_of

# These are about the earlier circular itself, or about its day.
_NEVER = ("issue_date", "effective_date", "revision", "language", "regular_ex_date", "not_adjusted")


class Earlier(NamedTuple):
    """`texts` are for the fields that the update leaves empty."""

    document: int
    texts: Texts


def earlier_terms(events: Events, stored: Stored) -> Earlier | None:
    """None also where they are in doubt: approving the update would pass them on as checked."""
    notice = stored.result.notice
    if not notice or notice.revision not in ("update", "correction") or stored.result.review:
        return None
    event, own = events.event_of(stored.id), texts_of(notice)
    if not event or event.lacks("placement") or any(_states_terms(name, text) for name, text in own.items()):
        return None
    others = [one for one in event.circulars if one.id != stored.id and not one.rejected and not one.withdraws]
    stating = [one for one in others if any(_states_terms(*item) for item in texts_of(one.notice).items())]
    if not stating or event.summary.disagreements not in ((), ("effective_date",)):
        return None
    last = stating[-1]
    if last.status != "ok" or last.procedure_doubts or last.outdated:
        return None
    # Circulars that no update has put in order must agree.
    if not last.updates and any(one.terms != last.terms for one in stating):
        return None
    theirs = texts_of(event.terms) | {name: text for name, text in texts_of(last.notice).items() if text}
    if any(name.endswith(".type") and text and theirs.get(name) != text for name, text in own.items()):
        return None
    old_days = {str(one.ex_date) for one in others}
    texts = {
        name: text
        for name, text in theirs.items()
        if not same(name, text, "") and same(name, own.get(name, ""), "") and _may_take(name, text, old_days)
    }
    return Earlier(last.id, texts)


def own_edits(edits: list[Change], earlier: Earlier | None) -> list[Change]:
    """What was filled in for the reviewer is nothing to lose."""
    return [edit for edit in edits if not earlier or earlier.texts.get(edit.field) != edit.new]


def _states_terms(name: str, text: str) -> bool:
    return bool(text) and name.startswith("actions.") and not name.endswith(".type")


def _may_take(name: str, text: str, old_days: set[str]) -> bool:
    return name.rpartition(".")[2] not in _NEVER and not name.startswith("published.") and text not in old_days
