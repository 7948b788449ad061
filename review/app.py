"""Puts the desk together."""

import errno
import getpass
import re
from collections.abc import Iterable
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import Scope

from kapma.archive import settings
from kapma.jobs.files import open_archive
from kapma.models import KapmaError
from kapma.tables import series
from kapma.tables.formats.output import no_temporary_room

from .desk import Desk, SeriesFiles, desk_of
from .guard import Guard
from .pages import adjust, event, log, notice, phrases, quality, queue, runs, tonight
from .reviewer import NamelessError

_MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}
_NOT_FOUND = ("document_missing", "event_missing", "entry_missing", "run_missing", "file_missing")


class _Static(StaticFiles):
    """Python takes media types from the Windows registry, which may call a script plain text. Browsers refuse that."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if media_type := _MEDIA_TYPES.get(Path(path).suffix):
            response.headers["content-type"] = media_type
        return response


def create_app(
    db: Path,
    series_files: SeriesFiles | None = None,
    hosts: Iterable[str] = (),
    *,
    second_approval: bool | None = None,
    user_header: str | None = None,
) -> FastAPI:
    """Makes the archive if there is none. `hosts` are further names that the desk may be called by.

    `second_approval` changes that setting of the archive. `user_header` is where a proxy puts the reviewer's name.
    """
    if user_header is not None and not re.fullmatch(r"[A-Za-z0-9_-]+", user_header):
        message = f"`user_header`: {user_header!r} is not a header name like X-Forwarded-User."
        raise KapmaError("bad_option", message, "user_header")
    with open_archive(db, create=True) as store:
        if second_approval is not None:
            settings.set_second_approval(store, second_approval, _login())
    app = FastAPI(title="kapma", openapi_url=None)
    app.state.desk = Desk(db, series_files or series, user_header)
    app.add_middleware(Guard, hosts=hosts)
    app.mount("/static", _Static(directory=Path(__file__).with_name("static")))
    for pages in (tonight, runs, event, log, queue, notice, adjust, phrases, quality):
        app.include_router(pages.router)
    for kind in (KapmaError, HTTPException, RequestValidationError, OverflowError):
        app.add_exception_handler(kind, _error_page)
    app.add_exception_handler(OSError, _disk_error_page)
    return app


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def _error_page(request: Request, error: Exception) -> HTMLResponse:
    status, message = 404, "There is no such page."
    if isinstance(error, NamelessError):
        status, message = error.status, error.message
    elif isinstance(error, KapmaError):
        status, message = 404 if error.code in _NOT_FOUND else 503, error.message
    elif isinstance(error, HTTPException) and error.status_code != 404:
        status, message = error.status_code, error.detail
    return desk_of(request).page(request, "error.html", status, message=message)


def _disk_error_page(request: Request, error: Exception) -> HTMLResponse:
    """Besides the archive, the desk writes only temporary files: a large upload is kept in one."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _error_page(request, no_temporary_room("The upload"))
    raise error
