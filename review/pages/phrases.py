"""The page of unknown passages across the archive, and of those that were taught."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, Response
from starlette.datastructures import FormData

from kapma.archive.reparse import catch_up
from kapma.archive.teaching import lessons
from kapma.archive.teaching.marking import Effect, exported
from kapma.archive.teaching.unknown_phrases import unknown_phrases
from kapma.models import KapmaError
from kapma.review.desk import desk_of, posted, typed
from kapma.review.reviewer import remember, status_of, who_acts

from .passage_cards import name_of, press

router = APIRouter()
_SHOWN = 50
_LINKED = 5


@router.get("/phrases")
def show(request: Request) -> HTMLResponse:
    return _page(request, {})


@router.post("/phrases")
def submit(request: Request, form: Annotated[FormData, Depends(posted)]) -> Response:
    texts = typed(form)
    try:
        with desk_of(request).store() as store:
            effect = press(store, texts["mark"], who_acts(request, texts)) if "mark" in texts else None
    except KapmaError as error:
        return remember(request, texts, _page(request, texts, error=error))
    return remember(request, texts, _page(request, texts, effect))


@router.get("/phrases.txt")
def export(request: Request) -> Response:
    with desk_of(request).store() as store:
        text = exported(store)
    headers = {"content-disposition": 'attachment; filename="kapma-taught.txt"'}
    return Response(text, media_type="text/plain; charset=utf-8", headers=headers)


def _page(
    request: Request, texts: dict[str, str], effect: Effect | None = None, error: KapmaError | None = None
) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        catch_up(store)
        found, history = unknown_phrases(store), lessons.history(store)
        standing = lessons.standing(history)[::-1]
        values = {
            "phrases": [
                (phrase, name_of(phrase.passage), [store.get(other) for other in list(phrase.documents)[:_LINKED]])
                for phrase in found[:_SHOWN]
            ],
            "total": len(found),
            "taught": [(lesson, lesson.sha256 and store.find(lesson.sha256)) for lesson in standing],
            "taken_back": [lesson for lesson in history[::-1] if lesson.takes_back][:_SHOWN],
            "uncounted": store.outdated() + store.outdated("needs_review"),
        }
    status = status_of(error) if error else 200
    return desk.page(request, "phrases.html", status, effect=effect, error=error, texts=texts, **values)
