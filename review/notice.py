"""The page on which a notice is checked, corrected, and approved or rejected."""

from collections import defaultdict
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData

from kapma.archive import phrasebooks
from kapma.archive.changes import differences
from kapma.archive.decisions import ConflictError, decide, trail
from kapma.archive.query import find_ids
from kapma.archive.store import Store
from kapma.archive.teaching import Effect
from kapma.events.grouping import Events
from kapma.events.lookup import with_event
from kapma.models import Finding, KapmaError
from kapma.models.result import ABOUT_FORMULA
from kapma.parsers import Additions
from kapma.parsers.ladder import is_pdf

from . import pages
from .desk import WAITING, desk_of, posted, remember, reviewer_in, typed
from .form import Texts, merged, notice_from, sections, texts_of
from .passages import cards_of, press

router = APIRouter()
_RELATED_SHOWN = 8


@router.get("/notice/{document}")
def show(request: Request, document: int, done: int | None = None) -> HTMLResponse:
    return _page(request, document, done=done)


@router.post("/notice/{document}")
def submit(request: Request, document: int, form: Annotated[FormData, Depends(posted)]) -> Response:
    texts = typed(form)
    wish, reviewer = texts.get("do"), reviewer_in(texts)
    if "mark" in texts:
        return remember(_mark(request, document, texts, reviewer), reviewer)
    if wish not in ("approve", "reject"):
        return _page(request, document, texts)
    notice, errors = notice_from(texts) if wish == "approve" else (None, {})
    if not reviewer:
        errors["reviewer"] = "State your name for the audit trail."
    if errors:
        return _page(request, document, texts, errors, status=422)
    with desk_of(request).store() as store:
        following = _following(store, document)
        try:
            seen = int(texts["seen"]) if texts.get("seen", "").isdecimal() else -1
            decide(store, document, seen, reviewer, notice, texts.get("comment", "").strip())
        except ConflictError as conflict:
            current = store.get(document)
            theirs = differences(current.result.notice, notice) if notice else []
            texts["seen"] = str(current.revision)
            return _page(request, document, texts, status=409, conflict=(conflict.message, theirs))
    response = RedirectResponse(f"/notice/{following}?done={document}" if following else f"/?done={document}", 303)
    return remember(response, reviewer)


def _mark(request: Request, document: int, texts: Texts, reviewer: str) -> HTMLResponse:
    """Teaches or takes back. The form comes back with what was typed, and with the new reading where nothing was."""
    with desk_of(request).store() as store:
        before = store.get(document)
        try:
            effect = press(store, texts["mark"], reviewer)
        except KapmaError as error:
            place = "reviewer" if error.code == "reviewer_missing" else "passages"
            return _page(request, document, texts, {place: error.message}, status=422)
        after = store.get(document)
    # Someone else's change must still be met as a conflict.
    if texts.get("seen") == str(before.revision) and after.result.review == before.result.review:
        texts = {**merged(texts, before.result.notice, after.result.notice), "seen": str(after.revision)}
    return _page(request, document, {**texts, "focus": ""}, effect=effect)


def _read_with(store: Store, document: int) -> Additions:
    """The firm's forms can decide which reader's text is used, and so where the evidence stands."""
    try:
        return phrasebooks.load(store, phrasebooks.read_with(store, document))
    except KapmaError:
        return Additions()


def _following(store: Store, document: int) -> int | None:
    waiting = find_ids(store, WAITING)
    at = waiting.index(document) if document in waiting else -1
    return next((other for other in waiting[at + 1 :] + waiting if other != document), None)


def _page(
    request: Request,
    document: int,
    texts: Texts | None = None,
    errors: dict[str, str] | None = None,
    status: int = 200,
    done: int | None = None,
    conflict: object = None,
    effect: Effect | None = None,
) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        events = Events(store)
        stored, data = with_event(store, document, events), store.content(document)
        others = [other for other in (events.of(document) or (None, []))[1] if other != document]
        values = {
            "related": [store.get(other) for other in others[:_RELATED_SHOWN]],
            "trail": trail(store, document),
            "following": _following(store, document),
            "done": store.get(done) if done else None,
            "cards": cards_of(store, stored.parsed),
        }
        additions = _read_with(store, document)
    texts = texts or {**texts_of(stored.result.notice), "seen": str(stored.revision)}
    form = sections(texts, stored.parsed)
    places = [*form, *(field.name for fields in form.values() for field in fields)]
    findings: dict[str, list[tuple[str, Finding]]] = defaultdict(list)
    for index, finding in enumerate(stored.parsed.findings):
        name = finding.field or ""
        place = next((place for place in (name, f"{name}.type", name.rpartition(".")[0]) if place in places), "")
        # A withdrawal is about the whole notice, and must not wait at the end of the form.
        findings["" if place == "revision" else place].append((f"findings.{index}", finding))
    view = pages.view(data, stored.parsed, additions)
    shown = {
        "texts": texts,
        "form": form,
        # What was typed for another action type comes back with that type.
        "set_aside": {name: text for name, text in texts.items() if name.startswith("actions.") and name not in places},
        "findings": findings,
        "errors": errors or {},
        "conflict": conflict,
        "view": view,
        "effect": effect,
        "only_formula": all(finding.code in ABOUT_FORMULA for finding in stored.result.procedure_doubts),
    }
    return desk.page(request, "notice.html", status, stored=stored, has_file=data is not None, **shown, **values)


@router.get("/notice/{document}/page/{number}.png")
def page_picture(request: Request, document: int, number: int) -> Response:
    with desk_of(request).store() as store:
        parsed, data = store.get(document).parsed, store.content(document)
    if not data or not is_pdf(data) or not pages.can_show(parsed) or not 1 <= number <= pages.page_count(data):
        raise HTTPException(404)
    return Response(pages.picture(data, number, "tesseract" in parsed.read_with).png, media_type="image/png")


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
