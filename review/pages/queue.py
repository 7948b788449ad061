"""The queue, the search and uploads."""

from dataclasses import replace
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData, UploadFile

from kapma.archive.query import Query, count
from kapma.events.lookup import find, with_event
from kapma.events.state import Events
from kapma.jobs.files import UserFile
from kapma.jobs.ingest import ingest_uploads
from kapma.models.text.cells import CHOICES
from kapma.review.desk import WAITING, desk_of, posted

router = APIRouter()
_IN_QUEUE = 15
_PER_PAGE = 50


@router.get("/queue")
def queue(request: Request, done: int | None = None) -> HTMLResponse:
    desk = desk_of(request)
    upcoming = Query(status="ok", start=date.today(), order="soonest")
    with desk.store() as store:
        values = {
            "queue": list(find(store, WAITING, _IN_QUEUE)),
            "upcoming": list(find(store, upcoming, _IN_QUEUE)),
            "upcoming_count": count(store, upcoming),
            "unreadable": count(store, Query(status="unreadable", decision="none")),
            "outdated": store.outdated(),
            "total": count(store, Query()),
            "done": with_event(store, done) if done else None,
        }
    return desk.page(request, "queue.html", 200, **values)


@router.get("/search")
def search(request: Request, q: str = "", show: str = "", page: int = 1) -> HTMLResponse:
    views = {
        **{status: Query(status=status) for status in CHOICES["status"]},
        "needs_review": WAITING,
        "upcoming": Query(start=date.today(), decision="not_rejected", order="soonest"),
        "approved": Query(decision="approved"),
        "rejected": Query(decision="rejected"),
    }
    query, desk = replace(views.get(show, Query()), words=q), desk_of(request)
    with desk.store() as store:
        total = count(store, query)
        pages = max(1, -(-total // _PER_PAGE))
        page = min(max(page, 1), pages)
        found = list(find(store, query, _PER_PAGE, (page - 1) * _PER_PAGE))
    return desk.page(
        request, "search.html", found=found, total=total, q=q, show=show, views=views, page=page, pages=pages
    )


@router.post("/upload")
def upload(request: Request, form: Annotated[FormData, Depends(posted)]) -> Response:
    files = [file for _, file in form.multi_items() if isinstance(file, UploadFile) and file.filename]
    uploads = (UserFile(file.filename or "", file.file.read()) for file in files)
    desk = desk_of(request)
    with desk.store() as store:
        outcomes = ingest_uploads(store, uploads, several=len(files) > 1)
        events, documents = Events(store), dict.fromkeys(one.document for one in outcomes[:500])
        found = [with_event(store, document, events) for document in documents]
    if len(outcomes) < 2:
        return RedirectResponse(f"/notice/{outcomes[0].document}" if outcomes else "/", 303)
    new = sum(outcome.record is not None for outcome in outcomes)
    return desk.page(request, "uploaded.html", found=found, new=new, known=len(outcomes) - new)
