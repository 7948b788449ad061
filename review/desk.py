"""What every page of the desk needs: the archive and the templates."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.datastructures import FormData

from kapma.archive.query import Query, count
from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.jobs.files import open_archive
from kapma.jobs.own_figures import NOUNS
from kapma.models import Adjustment, AdjustmentRequest
from kapma.models.version import VERSION

from .event_filters import EVENT_FILTERS
from .filters import FILTERS
from .forms.drafts import Drafts
from .guard import MAX_UPLOAD_BYTES
from .reviewer import actor_of

WAITING = Query(status="needs_review", decision="none", order="nearest")


class SeriesFiles(Protocol):
    """Reads and writes series files. `kapma.tables.series` does, unless the caller hands in another."""

    def with_series(
        self, request: AdjustmentRequest, data: bytes, name: str, decimal_mark: str | None
    ) -> AdjustmentRequest: ...

    def adjustment_xlsx(self, adjustment: Adjustment) -> bytes: ...


_TEMPLATES = Environment(
    loader=PackageLoader("kapma.review"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(FILTERS | EVENT_FILTERS)
_TEMPLATES.globals.update(upload_limit=MAX_UPLOAD_BYTES, rows_shown=500, nouns=NOUNS)


@dataclass(frozen=True)
class Desk:
    db: Path
    series_files: SeriesFiles
    user_header: str | None = None
    drafts: Drafts = field(default_factory=Drafts)

    def store(self) -> AbstractContextManager[Store]:
        """Opens the archive anew for each use, since requests run on different threads."""
        return open_archive(self.db)

    @contextmanager
    def view(self) -> Iterator[Store]:
        """One consistent view of the archive for a whole page, with all lessons applied."""
        with self.store() as store:
            catch_up(store)
            with store.snapshot():
                yield store

    def page(self, request: Request, template: str, status: int = 200, **values: object) -> HTMLResponse:
        waiting = 0
        if template != "error.html":
            with self.store() as store:
                waiting = count(store, WAITING)
        common = {"waiting": waiting, "actor": actor_of(request), "path": request.url.path, "version": VERSION}
        return HTMLResponse(_TEMPLATES.get_template(template).render({**common, **values}), status)


def desk_of(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


async def posted(request: Request) -> FormData:
    return await request.form(max_fields=10_000, max_part_size=20 * 1024 * 1024)


def number_in(text: str) -> int:
    """0, which no record has, for anything else than a number."""
    return int(text) if text.isdecimal() and len(text) < 19 else 0


def typed(form: FormData) -> dict[str, str]:
    return {name: value for name, value in form.items() if isinstance(value, str)}
