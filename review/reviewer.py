"""Who is acting: the name that was typed, or the one that the firm's proxy vouches for."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import quote, unquote

from fastapi import Request
from fastapi.responses import Response

from kapma.models import KapmaError

_COOKIE = "kapma_reviewer"
_YEAR_IN_SECONDS = 365 * 24 * 3600


class Actor(NamedTuple):
    """`name` is empty if it is not known. With `header`, it came from there and cannot be typed."""

    name: str
    header: str | None


class NamelessError(KapmaError):
    """Nothing is recorded without a name. `status` is the one to answer with."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__("reviewer_missing", message)
        self.status = status


def who_acts(request: Request, texts: Mapping[str, str]) -> str:
    """The name to record for this post. Raises NamelessError."""
    actor = actor_of(request)
    if actor.header and not actor.name:
        message = f"The proxy did not say who you are in {actor.header}. Open the desk through your firm's login."
        raise NamelessError(message, 403)
    if name := actor.name if actor.header else _tidy(texts.get("reviewer", "")):
        return name
    raise NamelessError("State your name for the audit trail.", 422)


def status_of(error: KapmaError) -> int:
    """For a page that comes back with its form."""
    return error.status if isinstance(error, NamelessError) else 409 if error.code == "event_changed" else 422


def actor_of(request: Request) -> Actor:
    """For showing. Every template has it as `actor`."""
    header: str | None = request.app.state.desk.user_header
    if header is None:
        return Actor(unquote(request.cookies.get(_COOKIE, "")), None)
    # Of two values, one is the browser's own, and nothing tells which.
    values = request.headers.getlist(header)
    name = values[0] if len(values) == 1 else ""
    # Headers arrive as Latin-1, but proxies send names in UTF-8.
    with suppress(UnicodeError):
        name = name.encode("latin-1").decode()
    return Actor(_tidy(name), header)


def remember(request: Request, texts: Mapping[str, str], response: Response) -> Response:
    """A typed name fills the name field from now on."""
    if not actor_of(request).header and (name := _tidy(texts.get("reviewer", ""))):
        response.set_cookie(_COOKIE, quote(name), _YEAR_IN_SECONDS, httponly=True, samesite="strict")
    return response


def _tidy(name: str) -> str:
    return " ".join(name.split())[:80]
