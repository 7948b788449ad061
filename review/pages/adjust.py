"""The page on which a notice is applied to series, and Eurex's published result is checked."""

import base64
import hashlib
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, Response
from starlette.datastructures import FormData, UploadFile

from kapma import engine
from kapma.archive.reparse import catch_up
from kapma.engine.handoff import refusal
from kapma.events.evening.repeats import refuse_repeat
from kapma.events.lookup import with_event
from kapma.models import Adjustment, AdjustmentRequest, KapmaError, Money, Result, ShareTransfer
from kapma.models.actions import words
from kapma.models.errors import explain
from kapma.models.notice import share_classes
from kapma.models.text.spelling import read_date, read_money, read_number, read_rates
from kapma.parsers.pipeline.published_result import read_published
from kapma.review.desk import Desk, desk_of, posted, typed
from kapma.review.filters import FLAGS, without_flags
from kapma.review.forms.files import download

from .reconciling import Compared, compared

router = APIRouter()
_MAX_SERIES_BYTES = 10 * 1024 * 1024


@router.get("/notice/{document}/adjust")
def show(request: Request, document: int, done: int | None = None) -> Response:
    return _page(request, document, {}, done)


@router.post("/notice/{document}/adjust")
def submit(request: Request, document: int, form: Annotated[FormData, Depends(posted)]) -> Response:
    texts = typed(form)
    # A browser cannot refill a file field, so the file travels on in the form.
    if isinstance(file := form.get("series"), UploadFile) and file.filename:
        data = file.file.read(_MAX_SERIES_BYTES + 1)
        texts |= {"series_name": file.filename, "series_data": base64.b64encode(data).decode()}
    return _page(request, document, texts)


def _page(request: Request, document: int, texts: dict[str, str], done: int | None = None) -> Response:
    desk = desk_of(request)
    with desk.store() as store:
        catch_up(store)
        stored = with_event(store, document)
        values: dict[str, Any] = {"answer": None, "report": None, "error": None, "shown": "", "not_downloaded": False}
        values["done"] = stored if done == document else None
    changed = texts.get("seen", str(stored.revision)) != str(stored.revision)
    try:
        if texts.get("do") == "reconcile":
            values |= _reconciled(stored.result, texts, desk)
        elif texts:
            asked = _with_series(_request(stored.result, texts), texts, desk)
            answer = engine.adjust(asked)
            with desk.store() as store:
                refuse_repeat(store, document, asked, answer)
            values |= {"answer": answer, "shown": _fingerprint(answer)}
            # A post without `shown` comes from a program, which has no screen to differ from.
            if texts.get("do") == "download" and texts.get("shown", values["shown"]) == values["shown"]:
                return download(desk.series_files.adjustment_xlsx(answer), f"adjusted-{document}", "xlsx")
            values["not_downloaded"] = texts.get("do") == "download"
    except (KapmaError, ValueError) as error:
        values["error"] = _reason(error)
    actions = stored.result.notice.actions if stored.result.notice else ()
    asks = {
        "regular_dividend": any(hasattr(action, "regular") for action in actions),
        "other_close": any(isinstance(action, ShareTransfer) for action in actions),
        "r_factor": bool(stored.result.procedure_doubts),
    }
    values["classes"] = _several_classes(stored.result)
    values["refused"] = refusal(stored.result, has_factor=True)
    page: HTMLResponse = desk.page(
        request, "adjust.html", 422 if values["error"] else 409 if values["not_downloaded"] else 200,
        stored=stored, texts=texts, labels=FLAGS, asks=asks, plain=_without_flags, changed=changed, **values,
    )  # fmt: skip
    return page


def _fingerprint(answer: Adjustment) -> str:
    """Of all that goes into the download."""
    return hashlib.sha256(answer.model_dump_json().encode()).hexdigest()


def _reconciled(result: Result, texts: dict[str, str], desk: Desk) -> dict[str, object]:
    published, request = read_published(texts.get("published", "").encode()), _request(result, texts)
    report, own, failure = engine.reconcile(published, request), Compared(), None
    if request.close or request.closes or request.r_factor or request.r_factors or texts.get("series_name"):
        # Where the series fail, the prices are still compared.
        try:
            request = _with_series(request, texts, desk)
        except (KapmaError, ValueError) as error:
            failure = _reason(error)
        try:
            own = compared(published, request, engine.adjust(request))
        except (KapmaError, ValueError) as error:
            failure = failure or _reason(error)
            with suppress(KapmaError):
                own = compared(published, request, Adjustment(r_factor=request.r_factor))
    own = own._replace(findings=tuple(one for one in own.findings if one not in report.findings), unread=())
    return {"report": report, "own": own, "failure": failure}


def _reason(error: KapmaError | ValueError) -> str:
    return _without_flags(explain(error) if isinstance(error, ValueError) else error.message)


def _several_classes(result: Result) -> list[str]:
    """Each gets fields of its own, named like `close.ISIN`."""
    classes = list(share_classes(result.notice)) if result.notice else []
    return classes if len(classes) > 1 else []


def _without_flags(message: str) -> str:
    return without_flags(message, but=("ecb_file",))


def _request(result: Result, texts: dict[str, str]) -> AdjustmentRequest:
    def value(name: str, read: Callable[[str], Any]) -> Any:
        try:
            return read(texts[name].strip()) if texts.get(name, "").strip() else None
        except ValueError as error:
            field, _, isin = name.partition(".")
            label = f"{FLAGS.get(field, words(field))} {isin}".strip()
            raise KapmaError("bad_field", f"{label}: {explain(error)}.") from None

    def by_class(name: str, read: Callable[[str], Any]) -> dict[str, Any]:
        found = {isin: value(f"{name}.{isin}", read) for isin in _several_classes(result)}
        return {isin: given for isin, given in found.items() if given is not None}

    def read_regular(text: str) -> Money:
        return read_money(text, close.currency if close else "EUR")

    close = value("close", read_money)
    return engine.request_from(
        result,
        by_class("regular_dividend", read_regular) or value("regular_dividend", read_regular),
        closes=by_class("close", read_money),
        r_factors=by_class("r_factor", read_number),
        product=value("product", str),
        close=close,
        r_factor=value("r_factor", read_number),
        other_close=value("other_close", read_money),
        ex_date=value("ex_date", read_date),
        last_cum_day=value("last_cum_day", read_date),
        market=value("market", str),
        fx=value("fx", read_rates),
    )


def _with_series(request: AdjustmentRequest, texts: dict[str, str], desk: Desk) -> AdjustmentRequest:
    if not texts.get("series_name"):
        return request
    data = base64.b64decode(texts.get("series_data", ""))
    if len(data) > _MAX_SERIES_BYTES:
        name = texts.pop("series_name")
        raise KapmaError("too_large", f"{name} is larger than {_MAX_SERIES_BYTES >> 20} MB. Use `kapma adjust` for it.")
    return desk.series_files.with_series(request, data, texts["series_name"], texts.get("decimal_mark") or None)
