"""The queue, the search and uploads."""

from dataclasses import replace
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData, UploadFile

from kapma.archive.ingest import Ingest, Ingested
from kapma.archive.query import Query, count
from kapma.archive.store import to_record
from kapma.events.lookup import find, with_event
from kapma.events.state import Events
from kapma.models.text.cells import CHOICES
from kapma.parsers import unpack
from kapma.parsers.workers import Pool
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
    """Read in worker processes, so that a hostile file cannot hang or crash the desk."""
    files = [file for _, file in form.multi_items() if isinstance(file, UploadFile) and file.filename]
    items = (item for file in files for item in unpack(f"upload:{file.filename}", file.file.read()))
    outcomes: list[Ingested] = []
    desk = desk_of(request)
    with desk.store() as store, Pool(to_record, jobs=1 if len(files) < 2 else None, threaded_parent=True) as pool:
        Ingest(store, pool, report=outcomes.append).items(items)
        events, documents = Events(store), dict.fromkeys(one.document for one in outcomes[:500])
        found = [with_event(store, document, events) for document in documents]
    if len(outcomes) < 2:
        return RedirectResponse(f"/notice/{outcomes[0].document}" if outcomes else "/", 303)
    new = sum(outcome.record is not None for outcome in outcomes)
    return desk.page(request, "uploaded.html", found=found, new=new, known=len(outcomes) - new)
