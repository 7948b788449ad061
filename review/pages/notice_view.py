"""Draws a notice's page: the document beside the form."""

from collections import defaultdict
from typing import NamedTuple

from fastapi import Request
from fastapi.responses import HTMLResponse

from kapma.archive import settings
from kapma.archive.audit import trail
from kapma.archive.changes import Change
from kapma.archive.query import find_ids
from kapma.archive.store import Store
from kapma.archive.teaching import phrasebooks
from kapma.archive.teaching.marking import Effect
from kapma.archive.undo import can_undo, unsaved
from kapma.events.lookup import with_event
from kapma.events.state import Events
from kapma.models import Finding, KapmaError, Result
from kapma.models.result import ABOUT_FORMULA
from kapma.parsers import Additions
from kapma.review.desk import WAITING, desk_of
from kapma.review.forms import merge
from kapma.review.forms.earlier_terms import earlier_terms, own_edits
from kapma.review.forms.notice import Texts, sections, texts_of

from . import document_view
from .passage_cards import cards_of

_RELATED_SHOWN = 8


class Conflict(NamedTuple):
    message: str
    taken: list[Change]
    """The other person's changes that are now in the form."""


def following(store: Store, document: int) -> int | None:
    """The next one in the queue."""
    waiting = find_ids(store, WAITING)
    at = waiting.index(document) if document in waiting else -1
    return next((other for other in waiting[at + 1 :] + waiting if other != document), None)


def draw(
    request: Request,
    document: int,
    texts: Texts,
    errors: dict[str, str] | None = None,
    status: int = 200,
    *,
    done: int | None = None,
    conflict: Conflict | None = None,
    effect: Effect | None = None,
    undone: bool = False,
    before_adjusting: bool = False,
) -> HTMLResponse:
    """`errors` are by field. The one under `whole` stands at the top."""
    desk = desk_of(request)
    with desk.store() as store:
        events = Events(store)
        stored, data = with_event(store, document, events), store.content(document)
        others = [other for other in (events.of(document) or (None, []))[1] if other != document]
        earlier = earlier_terms(events, stored)
        values = {
            "earlier": earlier,
            "related": [store.get(other) for other in others[:_RELATED_SHOWN]],
            "trail": trail(store, document),
            "following": following(store, document),
            "done": with_event(store, done, events) if done else None,
            "cards": cards_of(store, stored.parsed),
            "can_undo": can_undo(store, stored),
            "needs_two": settings.second_approval(store),
        }
        additions, left = _read_with(store, document), unsaved(store, document)
    if texts.get("do") == "undo" and "company" not in texts:
        texts = {**merge.opened(stored), **texts}
    saved = merge.base_of(texts) or texts_of(stored.result.notice)
    form = sections(texts, stored.parsed)
    places = [*form, *(field.name for fields in form.values() for field in fields)]
    offered = merge.edits({**texts, **{one.field: one.new for one in left.edits}}, saved) if left else []
    edits = own_edits(merge.edits(texts, saved), earlier)
    shown = {
        "texts": texts,
        "saved": saved,
        "edits": edits,
        "left": left if offered and not edits else None,
        "form": form,
        # What was typed for another action type comes back with that type.
        "set_aside": {name: text for name, text in texts.items() if name.startswith("actions.") and name not in places},
        "findings": _placed(stored.parsed, places),
        "errors": errors or {},
        "conflict": conflict,
        "clashes": merge.clashes(texts),
        "meets_rejection": merge.meets_rejection(texts),
        "view": document_view.view(data, stored.parsed, additions),
        "effect": effect,
        "undone": undone,
        "before_adjusting": before_adjusting,
        "only_formula": all(finding.code in ABOUT_FORMULA for finding in stored.result.procedure_doubts),
    }
    return desk.page(request, "notice.html", status, stored=stored, has_file=data is not None, **shown, **values)


def _placed(parsed: Result, places: list[str]) -> dict[str, list[tuple[str, Finding]]]:
    findings: dict[str, list[tuple[str, Finding]]] = defaultdict(list)
    for index, finding in enumerate(parsed.findings):
        name = finding.field or ""
        place = next((place for place in (name, f"{name}.type", name.rpartition(".")[0]) if place in places), "")
        # A withdrawal is about the whole notice, and must not wait at the end of the form.
        findings["" if place == "revision" else place].append((f"findings.{index}", finding))
    return findings


def _read_with(store: Store, document: int) -> Additions:
    """The firm's forms can decide which reader's text is used, and so where the evidence stands."""
    try:
        return phrasebooks.load(store, store.phrasebook_of(document))
    except KapmaError:
        return Additions()
