"""What can be done on a notice's page: correct, approve, reject, undo, teach, and go on to adjust."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData

from kapma.archive.audit import trail
from kapma.archive.decisions import ConflictError, decide, unchanged
from kapma.archive.store import Store
from kapma.archive.undo import undo, unsaved
from kapma.events.state import Events
from kapma.models import KapmaError
from kapma.parsers.files.containers import is_pdf
from kapma.review.desk import desk_of, posted, typed
from kapma.review.event_filters import address_of
from kapma.review.forms import merge
from kapma.review.forms.earlier_terms import earlier_terms, own_edits
from kapma.review.forms.notice import Texts, notice_from, texts_of
from kapma.review.reviewer import NamelessError, remember, who_acts

from . import document_view
from .notice_view import Conflict, draw, following
from .passage_cards import press

router = APIRouter()


@router.get("/notice/{document}")
def show(
    request: Request, document: int, done: int | None = None, restore: bool = False, undone: bool = False
) -> HTMLResponse:
    """`restore` fills in the edits that a rejection or an undo left unsaved."""
    with desk_of(request).store() as store:
        stored = store.get(document)
        earlier = earlier_terms(Events(store), stored)
        texts = merge.opened(stored) | (earlier.texts if earlier else {})
        if restore and (left := unsaved(store, document)):
            texts |= {change.field: change.new for change in left.edits}
    return draw(request, document, texts, done=done, undone=undone)


@router.post("/notice/{document}")
def submit(request: Request, document: int, form: Annotated[FormData, Depends(posted)]) -> Response:
    texts = merge.chosen(typed(form))
    with desk_of(request).store() as store:
        try:
            response = _act(request, store, document, texts)
        except ConflictError as conflict:
            response = _conflict(request, store, document, texts, conflict.message)
        except NamelessError as error:
            faults = notice_from(texts)[1] if texts.get("do") in ("approve", "approve_adjust") else {}
            response = draw(request, document, texts, {**faults, "reviewer": error.message}, error.status)
        except KapmaError as error:
            response = draw(request, document, texts, {"whole": error.message}, 422)
    return remember(request, texts, response)


def _act(request: Request, store: Store, document: int, texts: Texts) -> Response:
    if "mark" in texts:
        return _mark(request, store, document, texts)
    wish = texts.get("do")
    if wish not in ("approve", "approve_adjust", "reject", "undo", "adjust"):
        return draw(request, document, texts)
    reviewer = "" if wish == "adjust" else who_acts(request, texts)
    seen = int(texts["seen"]) if texts.get("seen", "").isdecimal() and len(texts["seen"]) < 20 else -1
    stored = unchanged(store, document, seen)
    edits = own_edits(merge.edits(texts, texts_of(stored.result.notice)), earlier_terms(Events(store), stored))
    if wish == "adjust":
        # Adjust uses the stored values, so it must not be reached with other ones on the screen.
        if edits:
            return draw(request, document, texts, status=409, before_adjusting=True)
        return RedirectResponse(f"/notice/{document}/adjust", 303)
    if wish == "undo":
        undo(store, document, seen, reviewer, edits)
        return RedirectResponse(f"/notice/{document}?undone=1&restore=1", 303)
    notice, errors = (None, {}) if wish == "reject" else notice_from(texts)
    if wish != "reject" and merge.clashes(texts):
        errors["whole"] = "Choose between their value and yours."
    elif wish != "reject" and merge.meets_rejection(texts) and not texts.get("overturn"):
        errors["whole"] = "It was rejected meanwhile. Tick the box if you mean to overturn that."
    if errors:
        return draw(request, document, texts, errors, 422)
    after = following(store, document)
    decide(store, document, seen, reviewer, notice, texts.get("comment", "").strip(), edits)
    if wish == "approve_adjust":
        return RedirectResponse(f"/notice/{document}/adjust?done={document}", 303)
    if wish == "reject" and (unconfirmed := _unconfirmed(store, document)):
        return RedirectResponse(unconfirmed, 303)
    return RedirectResponse(f"/notice/{after}?done={document}" if after else f"/?done={document}", 303)


def _unconfirmed(store: Store, document: int) -> str | None:
    """Where to go on if confirming a withdrawal did not settle its event, as when it fits several."""
    for event in Events(store).around(document):
        if event.lacks("confirmation") and any(one.id == document and one.withdraws for one in event.circulars):
            return address_of(event, done=document)
    return None


def _conflict(request: Request, store: Store, document: int, texts: Texts, message: str) -> HTMLResponse:
    current, base = store.get(document), merge.base_of(texts)
    if "company" not in texts:
        # Undo in a confirmation comes without the fields.
        return draw(request, document, {**texts, **merge.opened(current)}, status=409, conflict=Conflict(message, []))
    # A form that does not say where it started from began with the parser's reading, if that is still the first one.
    if base is None and texts.get("seen") == "0" and all(one.what != "reparsed" for one in trail(store, document)):
        base = texts_of(current.parsed.notice)
    theirs = [] if base is None else merge.changes_between(base, texts_of(current.result.notice))
    texts = {**merge.rebased(texts, base, current), "overturn": "", "focus": ""}
    taken = [change for change in theirs if texts.get(change.field) == change.new]
    return draw(request, document, texts, status=409, conflict=Conflict(message, taken))


def _mark(request: Request, store: Store, document: int, texts: Texts) -> HTMLResponse:
    """Teaches or takes back. The form comes back with what was typed, and with the new reading where nothing was."""
    before = store.get(document)
    effect = press(store, texts["mark"], who_acts(request, texts))
    after = store.get(document)
    # Someone else's change must still be met as a conflict.
    if texts.get("seen") == str(before.revision) and after.result.review == before.result.review:
        start = {name: merge.opened(after)[name] for name in ("seen", "base")}
        texts = {**merge.merged(texts, before.result.notice, after.result.notice), **start}
    return draw(request, document, {**texts, "focus": ""}, effect=effect)


@router.get("/notice/{document}/page/{number}.png")
def page_picture(request: Request, document: int, number: int) -> Response:
    with desk_of(request).store() as store:
        parsed, data = store.get(document).parsed, store.content(document)
    if (
        not data
        or not is_pdf(data)
        or not document_view.can_show(parsed)
        or not 1 <= number <= document_view.page_count(data)
    ):
        raise HTTPException(404)
    return Response(document_view.picture(data, number, "tesseract" in parsed.read_with).png, media_type="image/png")


@router.get("/notice/{document}/original")
def original(request: Request, document: int) -> Response:
    """Always a download: a saved web page must not run as one of the desk's."""
    with desk_of(request).store() as store:
        stored, data = store.get(document), store.content(document)
    if data is None:
        raise HTTPException(404)
    name = quote(stored.result.source.replace("\\", "/").replace("!", "/").rpartition("/")[2].removeprefix("upload:"))
    headers = {"content-disposition": f"attachment; filename*=utf-8''{name}"}
    return Response(data, media_type="application/octet-stream", headers=headers)
