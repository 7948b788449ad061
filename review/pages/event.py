"""An event's page, and what a person rules there."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.events import rulings
from kapma.events.lookup import with_event
from kapma.events.state import Events, EventState
from kapma.jobs.rulings import confirm_withdrawal, let_hold
from kapma.models import KapmaError
from kapma.models.evening.log import joined
from kapma.review.desk import desk_of, number_in, posted, typed
from kapma.review.event_filters import address_of, ex_date_of
from kapma.review.forms.notice import Texts
from kapma.review.reviewer import remember, status_of, who_acts

from . import event_view

router = APIRouter()
_CHANGED = "This event, or another of its issuer, changed after you opened the page. Check it as it is now."


@router.get("/event/{document}")
def show(
    request: Request,
    document: int,
    instalment: date | None = None,
    find: str = "",
    done: int | None = None,
    saved: str = "",
) -> HTMLResponse:
    return _page(request, document, instalment, {"find": find}, done=done, saved=saved)


@router.post("/event/{document}")
def submit(
    request: Request, document: int, form: Annotated[FormData, Depends(posted)], instalment: date | None = None
) -> Response:
    texts = typed(form)
    done = None
    wish, _, about = texts.get("do", "find").partition(":")
    if wish == "find":
        return _page(request, document, instalment, texts)
    with desk_of(request).store() as store:
        catch_up(store)
        event = rulings.event_of(store, document, instalment)
        try:
            who = who_acts(request, texts)
            if texts.get("seen") != event_view.fingerprint(store, Events(store).around(document)):
                raise KapmaError("event_changed", _CHANGED)
            comment = texts.get("comment", "").strip()
            if wish == "confirm":
                done = confirm_withdrawal(store, event, who, comment)
            else:
                _rule(store, event, wish, number_in(about or texts.get(wish, "")), who, comment)
        except KapmaError as error:
            return remember(request, texts, _page(request, document, instalment, texts, error=error))
        after = Events(store).event_of(event.document, event.instalment) or rulings.event_of(store, document)
    return remember(request, texts, RedirectResponse(address_of(after, done=done, saved="" if done else wish), 303))


def _rule(store: Store, event: EventState, wish: str, number: int, who: str, comment: str) -> None:
    """`number` is that of a circular, of another event's, or of the ruling to undo."""
    circular = next((one for one in event.circulars if one.id == number), None)
    if wish == "undo" and any(ruling.id == number for ruling in event.rulings):
        rulings.undo(store, who, number, comment)
    elif wish == "holds" and circular:
        let_hold(store, event, circular, who, comment)
    elif wish == "belongs" and circular:
        rulings.rule(store, "join", who, number, rulings.anchor(event), comment=comment)
    elif wish == "separate" and circular:
        rulings.rule(store, "separate", who, number, comment=comment)
    elif wish in ("join", "replace"):
        if not number:
            raise KapmaError("bad_field", "Choose the other event.")
        other = rulings.anchor(rulings.event_of(store, number))
        rulings.rule(store, "join" if wish == "join" else "replace", who, rulings.anchor(event), other, comment=comment)
    else:
        for known in ("withdraw", "reinstate", "settle", "answer", "release"):
            if wish == known:
                rulings.rule(store, known, who, event.document, None, event.instalment, comment)
                return
        raise KapmaError("ruling_refused", "That cannot be done with this event.")


def _page(
    request: Request,
    document: int,
    instalment: date | None,
    texts: Texts,
    *,
    done: int | None = None,
    saved: str = "",
    error: KapmaError | None = None,
) -> HTMLResponse:
    desk = desk_of(request)
    with desk.view() as store:
        events = Events(store)
        event = events.event_of(document, instalment) or rulings.event_of(store, document, instalment)
        others = [other for other in events.around(document) if other.id != event.id]
        others.sort(key=lambda other: ex_date_of(other) or date.max, reverse=True)
        found = event_view.searched(store, events, texts["find"]) if texts.get("find", "").strip() else others
        columns = event_view.columns_of(store, event, others)
        named = {number for ruling in event.rulings for number in (ruling.document, ruling.other) if number}
        raised = joined(one.alarm for one in rulings.alarms_of(store, event))
        values = {
            "raised": raised,
            "columns": columns,
            "rows": event_view.rows_of(columns),
            "offers": event_view.offers_of(event, others, bool(raised)),
            "successors": event_view.successors(others),
            "joinable": [other for other in found if other.id != event.id and not other.instalment],
            "sources": {number: store.get(number).result.source for number in named},
            "seen": event_view.fingerprint(store, events.around(document)),
            "done": with_event(store, done, events) if done else None,
        }
    return desk.page(
        request, "event.html", status_of(error) if error else 200,
        event=event, others=others, texts=texts, error=error, saved=saved, past=rulings.PAST, **values,
    )  # fmt: skip
