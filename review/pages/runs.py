"""A run's outcome, and its files as they were stored."""

from typing import NamedTuple

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import HTMLResponse, Response

from kapma.archive.store import Store
from kapma.events import log
from kapma.events.state import Events
from kapma.models import Finding
from kapma.review.desk import desk_of
from kapma.review.event_filters import lacks
from kapma.review.forms.files import download

router = APIRouter()


class ShownRun(NamedTuple):
    """`since` says what has happened after the run that puts its files in doubt."""

    run: log.Run
    findings: tuple[Finding, ...]
    since: list[str]

    @property
    def is_clear(self) -> bool:
        doubts = [finding for finding in self.findings if finding.severity == "review"]
        return not (self.since or doubts or any(outcome.problems for outcome in self.run.outcomes))


def shown_run(store: Store, run: log.Run) -> ShownRun:
    events, since = Events(store), []
    for outcome in (outcome for outcome in run.outcomes if outcome.entry):
        entry, case = log.logged(store, outcome.entry or 0).entry, events.case(outcome.document, outcome.instalment)
        if entry.reversed_by:
            since.append(f"The adjustment of {entry.company} (log entry {entry.id}) has been reversed.")
        elif case and lacks(case, "reversal"):
            since.append(f"The circulars of {entry.company} no longer bear out log entry {entry.id}.")
    return ShownRun(run, run.findings, since)


def run_numbered(store: Store, number: int) -> log.Run:
    if not (found := log.runs(store, number=number)):
        raise HTTPException(404)
    return found[0]


@router.get("/run/{number}")
def show(request: Request, number: int) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        shown = shown_run(store, run_numbered(store, number))
    return desk.page(request, "run.html", shown=shown)


@router.get("/run/{number}/{role}")
def file(request: Request, number: int, role: str) -> Response:
    with desk_of(request).store() as store:
        run = run_numbered(store, number)
        found = next((file for file in log.files_of(store, number) if file.role == role), None)
    if not found:
        raise HTTPException(404)
    return download(found.data, f"{'book' if role == 'series' else 'positions'}-{run.day}-run-{number}", found.format)
