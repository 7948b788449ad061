"""A run's outcome, and its files as they were stored."""

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import HTMLResponse, Response

from kapma.archive.store import Store
from kapma.events import log
from kapma.jobs.log import checked_run
from kapma.review.desk import desk_of
from kapma.review.forms.files import download

router = APIRouter()


def run_numbered(store: Store, number: int) -> log.Run:
    if not (found := log.runs(store, number=number)):
        raise HTTPException(404)
    return found[0]


@router.get("/run/{number}")
def show(request: Request, number: int) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        shown = checked_run(store, run_numbered(store, number))
    return desk.page(request, "run.html", shown=shown)


@router.get("/run/{number}/{role}")
def file(request: Request, number: int, role: str) -> Response:
    with desk_of(request).store() as store:
        run = run_numbered(store, number)
        found = next((file for file in log.files_of(store, number) if file.role == role), None)
    if not found:
        raise HTTPException(404)
    return download(found.data, f"{'book' if role == 'series' else 'positions'}-{run.day}-run-{number}", found.format)
