"""A mail, whichever format it came in."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from kapma.models.limits import MAX_MAIL_DEPTH, UnreadableError, enforce

Count = Callable[[int, int], None]
"""Adds members and bytes to what the outer file has used. Raises past a limit."""


class Body(NamedTuple):
    text: str
    is_html: bool = False


class Attachment(NamedTuple):
    """A file in a mail. `load` decodes it only when its turn comes, so that a large mail is not held twice."""

    name: str
    load: Callable[[], bytes]
    kind: str = ""
    inline: bool = False


@dataclass
class Mail:
    subject: str = ""
    sent: date | None = None
    bodies: list[list[Body]] = field(default_factory=list)
    """Each in its alternative forms."""
    attachments: list[Attachment] = field(default_factory=list)
    forwarded: list["Mail"] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    """What could not be read of it."""
    error: UnreadableError | None = None


def encrypted() -> UnreadableError:
    message = "The mail is encrypted. Open it in your mail program, save the circular, and give kapma that file."
    return UnreadableError("password_protected", message)


def deeper(depth: int) -> int:
    enforce(depth + 1, MAX_MAIL_DEPTH, "levels of parts in one mail")
    return depth + 1
