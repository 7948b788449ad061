"""The log, and an entry's page: what was done, and reversing or reconciling it."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from starlette.datastructures import FormData

from kapma.archive.store import Store
from kapma.events import log
from kapma.events.state import Events
from kapma.jobs.files import UserFile
from kapma.jobs.log import checked_run, reverse
from kapma.jobs.own_figures import Compared
from kapma.jobs.reconcile import against_log
from kapma.jobs.wording import reworded
from kapma.models import Adjustment, Finding, KapmaError
from kapma.models.evening.log import LogEntry
from kapma.review.desk import desk_of, posted, typed
from kapma.review.forms.files import download, format_like, uploaded
from kapma.review.forms.notice import Texts
from kapma.review.reviewer import remember, status_of, who_acts
from kapma.review.wording import PASTED, on_run_pages
from kapma.tables.formats.output import table_bytes
from kapma.tables.log import entry_tables, log_table

from .runs import run_numbered

router = APIRouter()
Format = Literal["csv", "xlsx"]
_PER_PAGE = 50


@router.get("/log")
def listing(request: Request, page: int = 1) -> HTMLResponse:
    desk, page = desk_of(request), max(page, 1)
    with desk.store() as store:
        found = log.entries(store, _PER_PAGE + 1, (page - 1) * _PER_PAGE)
    return desk.page(request, "log.html", found=found[:_PER_PAGE], page=page, has_older=len(found) > _PER_PAGE)


@router.get("/log.{format}")
def export(request: Request, format: Format) -> Response:
    with desk_of(request).store() as store:
        return download(table_bytes([log_table(log.entries(store))], format), "kapma-log", format)


@router.get("/log/{number}.{format}")
def export_entry(request: Request, number: int, format: Format) -> Response:
    with desk_of(request).store() as store:
        entry, adjustment = log.adjustment_of(store, number)
    tables = entry_tables(reworded(entry, on_run_pages), reworded(adjustment, on_run_pages))
    return download(table_bytes(tables, format), f"log-entry-{number}", format)


@router.get("/log/{number}")
def show(request: Request, number: int, restored: str = "") -> HTMLResponse:
    """`restored` is the hash of a book that the adjustment was just taken off."""
    return _page(request, number, {"restored_kept": restored})


@router.get("/log/{number}/restored/{digest}")
def restored_book(request: Request, number: int, digest: str) -> Response:
    if not (book := desk_of(request).drafts.file({"restored_kept": digest}, "restored")):
        raise KapmaError("file_missing", "The desk no longer has that book. Restore it again on the entry's page.")
    return download(book.data, f"book-before-entry-{number}", format_like(book))


@router.post("/log/{number}")
def submit(request: Request, number: int, form: Annotated[FormData, Depends(posted)]) -> Response:
    texts, desk = typed(form), desk_of(request)
    with desk.store() as store:
        entry = log.logged(store, number).entry
        try:
            if texts.get("do") == "reverse":
                return remember(request, texts, _reverse(request, store, entry, texts, uploaded(form, "series")))
            own = _reconciled(store, entry, texts, uploaded(form, "result"))
        except KapmaError as error:
            return _page(request, number, texts, error=error)
    return _page(request, number, texts, own)


def _reverse(request: Request, store: Store, entry: LogEntry, texts: Texts, book: UserFile | None) -> Response:
    who, reason = who_acts(request, texts), texts.get("comment", "").strip()
    if entry.stands and not reason:
        raise KapmaError("reason_missing", "Give the reason, for the log.")
    done = reverse(store, entry.id, who, reason, book, format_like(book) if book else "csv")
    query = f"?restored={desk_of(request).drafts.keep_file(done.book)}" if book else ""
    return RedirectResponse(f"/log/{entry.id}{query}", 303)


def _reconciled(store: Store, entry: LogEntry, texts: Texts, file: UserFile | None) -> Compared:
    pasted = texts.get("published", "").strip()
    if bool(file) == bool(pasted):
        raise KapmaError("bad_field", "Either paste Eurex's result, or choose its file.")
    return against_log(store, file or UserFile(PASTED, pasted.encode()), entry.id).own


def _page(
    request: Request, number: int, texts: Texts, own: Compared | None = None, error: KapmaError | None = None
) -> HTMLResponse:
    desk = desk_of(request)
    with desk.store() as store:
        found = log.logged(store, number)
        try:
            entry, answer = log.adjustment_of(store, number)
        except KapmaError as damage:
            # It can still be reversed.
            finding = Finding(code=damage.code, severity="review", message=damage.message)
            entry, answer = found.entry, Adjustment(r_factor=None, findings=(finding,))
        values = {
            "event": Events(store).event_of(found.document, found.instalment),
            "circulars": [(one, one.sha256 and store.find(one.sha256)) for one in entry.circulars],
            "shown": entry.run and checked_run(store, run_numbered(store, entry.run)),
            "reversal": entry.reversed_by and log.logged(store, entry.reversed_by).entry,
            "restored": desk.drafts.file(texts, "restored") and texts["restored_kept"],
        }
    status = status_of(error) if error else 200
    return desk.page(
        request, "entry.html", status, entry=entry, answer=answer, texts=texts, own=own, error=error, **values
    )
