"""The page on which a notice is applied to series, and Eurex's published result is checked."""

import base64
import hashlib
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import Response
from starlette.datastructures import FormData, UploadFile

from kapma.jobs.adjust import AdjustInputs, adjust, why_refused
from kapma.jobs.figures import Figures
from kapma.jobs.files import UserFile
from kapma.jobs.notices import Archived, archived
from kapma.jobs.reconcile import against_notice
from kapma.jobs.wording import reworded
from kapma.models import Adjustment, KapmaError, Result
from kapma.models.actions import Payout
from kapma.models.notice import share_classes
from kapma.models.rules.currency import share_currency
from kapma.models.rules.needs import needs_other_close
from kapma.models.text.spelling import amount_hint
from kapma.review.desk import Desk, desk_of, posted, typed
from kapma.review.forms.files import download
from kapma.review.forms.notice import Texts
from kapma.review.wording import LABELS, PASTED, on_adjust_page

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


def _page(request: Request, document: int, texts: Texts, done: int | None = None) -> Response:
    desk = desk_of(request)
    answer, checked, error = None, None, None
    with desk.store() as store:
        notice = archived(store, document)
        stored = store.get(document)._replace(result=notice.result)
        try:
            if texts.get("do") == "reconcile":
                published = UserFile(PASTED, texts.get("published", "").encode())
                checked = against_notice(published, _inputs(notice, texts, desk))
            elif texts:
                answer = reworded(adjust(_inputs(notice, texts, desk)), on_adjust_page)
        except KapmaError as refused:
            error = on_adjust_page(refused.message)
    shown = _fingerprint(answer) if answer else ""
    wants_file = texts.get("do") == "download"
    # A post without `shown` comes from a program, which has no screen to differ from.
    if answer and wants_file and texts.get("shown", shown) == shown:
        return download(desk.series_files.adjustment_xlsx(answer), f"adjusted-{document}", "xlsx")
    actions = notice.result.notice.actions if notice.result.notice else ()
    values = {
        "stored": stored,
        "done": stored if done == document else None,
        "changed": texts.get("seen", str(stored.revision)) != str(stored.revision),
        "refused": why_refused(notice.result),
        "classes": _several_classes(notice.result),
        "close_hint": amount_hint(share_currency(notice.result.notice) if notice.result.notice else None),
        "asks": {
            "regular_dividend": any(isinstance(action, Payout) for action in actions),
            "other_close": any(map(needs_other_close, actions)),
            "r_factor": bool(notice.result.procedure_doubts),
        },
        "answer": answer,
        "shown": shown,
        "not_downloaded": answer and wants_file,
        "error": error,
        **(checked._asdict() if checked else {"report": None}),
    }
    status = 200
    if error or values["not_downloaded"]:
        status = 422 if error else 409
    return desk.page(request, "adjust.html", status, texts=texts, labels=LABELS, plain=on_adjust_page, **values)


def _fingerprint(answer: Adjustment) -> str:
    """A hash of all that goes into the download."""
    return hashlib.sha256(answer.model_dump_json().encode()).hexdigest()


def _several_classes(result: Result) -> list[str]:
    """The share classes that get fields of their own, named like `close.ISIN`."""
    classes = list(share_classes(result.notice)) if result.notice else []
    return classes if len(classes) > 1 else []


def _inputs(notice: Archived, texts: Texts, desk: Desk) -> AdjustInputs:
    def one(name: str) -> str | None:
        return texts.get(name, "").strip() or None

    def each(name: str) -> list[str]:
        by_class = [f"{isin}={text}" for isin in _several_classes(notice.result) if (text := one(f"{name}.{isin}"))]
        return by_class or list(filter(None, [one(name)]))

    figures = Figures(
        close=each("close"),
        regular_dividend=each("regular_dividend"),
        r_factor=each("r_factor"),
        other_close=one("other_close"),
        product=each("product"),
        ex_date=one("ex_date"),
        last_cum_day=one("last_cum_day"),
        market=one("market"),
        fx=each("fx"),
    )
    return AdjustInputs(notice, figures, _series(texts), one("decimal_mark"), read_series=desk.series_files.with_series)


def _series(texts: Texts) -> UserFile | None:
    if not texts.get("series_name"):
        return None
    try:
        data = base64.b64decode(texts.get("series_data", ""))
    except ValueError:
        raise KapmaError("file_gone", f"{texts.pop('series_name')} did not arrive whole. Choose it again.") from None
    if len(data) > _MAX_SERIES_BYTES:
        name = texts.pop("series_name")
        raise KapmaError("too_large", f"{name} is larger than {_MAX_SERIES_BYTES >> 20} MB. Use `kapma adjust` for it.")
    return UserFile(texts["series_name"], data)
