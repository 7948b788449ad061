"""The start page: what is due on an evening, its run, and what is left over or still to come."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData

from kapma.archive.query import Query, count
from kapma.archive.store import Store
from kapma.events import log, rulings
from kapma.events.evening.due import Evening, cum_day, upcoming
from kapma.events.evening.prices import needs_of
from kapma.events.lookup import find, with_event
from kapma.events.ruling_table import bulk_settlements
from kapma.events.state import EventState
from kapma.jobs import evening as job
from kapma.jobs.log import checked_run
from kapma.models import KapmaError
from kapma.models.evening.log import LogEntry
from kapma.models.text.spelling import read_date
from kapma.review.desk import WAITING, desk_of, number_in, posted, typed
from kapma.review.forms.evening import EveningForm
from kapma.review.forms.notice import Texts
from kapma.review.forms.price_fields import takes_prices
from kapma.review.reviewer import remember, status_of, who_acts

router = APIRouter()
_URGENT = 5
_COMING_SHOWN = 40
_COMING_DAYS = 28
# Where nothing comes within weeks, the search for the next evening widens, so that it stays cheap in a full archive.
_FURTHER_DAYS = (120, 400, 4000)


@router.get("/")
def show(
    request: Request, on: str = "", done: int | None = None, run: int | None = None, again: bool = False
) -> HTMLResponse:
    day = _day(on)
    return _page(request, day, desk_of(request).drafts.texts(request, day), done=done, run=run, again=again)


@router.post("/")
def submit(request: Request, form: Annotated[FormData, Depends(posted)], on: str = "") -> Response:
    """Whatever the button, the form is kept for the next visit."""
    desk, day, address = desk_of(request), _day(on), f"/?on={_day(on)}"
    response: Response
    with desk.store() as store:
        entries = EveningForm(desk.drafts, day, job.due(store, day).evening.due, typed(form)).after(form)
        try:
            if entries.texts.get("do") == "run":
                report = job.run(store, entries.run_files(who_acts(request, entries.texts)))
                address += f"&run={report.run}{'&again=1' * report.repeated}"
            response = RedirectResponse(address, 303)
        except KapmaError as error:
            response = _page(request, day, entries.texts, error=error)
    return remember(request, entries.texts, desk.drafts.keep_texts(request, day, entries.texts, response))


@router.post("/settle")
def settle(request: Request, form: Annotated[FormData, Depends(posted)], on: str = "") -> Response:
    texts, day = typed(form), _day(on)
    try:
        who, comment = who_acts(request, texts), texts.get("comment", "").strip()
        with desk_of(request).store() as store:
            if "undo" in texts:
                rulings.undo(store, who, number_in(texts["undo"]), comment)
            else:
                rulings.settle_before(store, who, read_date(texts.get("before", "")), comment)
    except (KapmaError, ValueError) as error:
        fault = error if isinstance(error, KapmaError) else KapmaError("bad_field", "Give the day as a date.")
        return _page(request, day, desk_of(request).drafts.texts(request, day), error=fault, failed="Not saved.")
    return remember(request, texts, RedirectResponse(f"/?on={day}#settled", 303))


def _day(on: str) -> date:
    try:
        return read_date(on) if on.strip() else date.today()
    except ValueError:
        raise HTTPException(400, f"“{on[:40]}” is not a date such as 2027-05-13.") from None


def _page(
    request: Request,
    day: date,
    texts: Texts,
    *,
    done: int | None = None,
    run: int | None = None,
    again: bool = False,
    error: KapmaError | None = None,
    failed: str = "Not run.",
) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        evening, _, alarms = job.due(store, day)
        runs, coming = log.runs(store, day), upcoming(store, day, _COMING_DAYS)
        checked = [checked_run(store, one) for one in runs]
        values = {
            "evening": evening,
            "entries": EveningForm(desk.drafts, day, evening.due, texts),
            "nameless": [event.id for event in evening.due if _lacks_isin(event)],
            "alarms": alarms,
            "runs": checked,
            "shown": next((one for one in checked if one.run.id == run), None),
            "logged": _logged(store, evening, runs),
            "coming": coming[:_COMING_SHOWN],
            "coming_count": len(coming),
            "next_due": _next_due(store, day, coming),
            "settled": bulk_settlements(store),
            "urgent": list(find(store, WAITING, _URGENT)),
            "unreadable": evening.unreadable,
            "outdated": store.outdated(),
            "total": count(store, Query()),
            "done": with_event(store, done) if done else None,
        }
    days = {"day": day, "today": date.today(), "before": _weekday(day, -1), "after": _weekday(day, 1)}
    status = status_of(error) if error else 200
    return desk.page(request, "tonight.html", status, error=error, failed=failed, again=again, **days, **values)


def _lacks_isin(event: EventState) -> bool:
    return takes_prices(event) and any(need.required and not need.isin for need in needs_of(event))


def _weekday(day: date, step: int) -> date:
    day += timedelta(step)
    return day if day.weekday() < 5 else _weekday(day, step)


def _logged(store: Store, evening: Evening, runs: Sequence[log.Run]) -> list[LogEntry]:
    """The evening's adjustments and their reversals, the newest first."""
    numbers = {outcome.entry for run in runs for outcome in run.outcomes if outcome.entry}
    made = [entry for number in numbers if (entry := log.logged(store, number).entry).day == evening.day]
    reversals = [log.logged(store, entry.reversed_by).entry for entry in made if entry.reversed_by]
    return sorted((*made, *reversals), key=lambda entry: -entry.id)


def _next_due(store: Store, day: date, coming: Sequence[EventState]) -> date | None:
    for span in (None, *_FURTHER_DAYS):
        states = upcoming(store, day, span) if span else coming
        alive = (
            event for event in states if event.state not in ("withdrawn", "replaced") or event.lacks("confirmation")
        )
        eves = (cum_day(ex_date, event.terms.isin) for event in alive for ex_date in event.days)
        if found := min((eve for eve in eves if eve > day), default=None):
            return found
    return None
