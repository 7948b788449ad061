"""When a mail's own words become a document: they withdraw, postpone or correct an action."""

import re
from collections.abc import Sequence

from kapma.models import Result

from .files.containers import Item
from .files.mail import Mail
from .layout.document import Document
from .layout.family import outline
from .letter_text import mail_text, revises

# In characters. A longer text in Eurex's voice is a circular, and is read as one.
_SHORT = 1500
_BODY = r"!body(?: \([0-9]+\))?$"


def of_body(mail: Mail, words: Sequence[str], circular: str) -> bytes | None:
    """`circular` is the part of the body that passes for one, and `words` are the rest."""
    if circular and len(circular) < _SHORT and (found := outline(Document([circular]))) and found.family == "web":
        # A few sentences that speak of Eurex are the writer's own, rather than a quoted page.
        text = mail_text(mail.sent, mail.subject, [words[0], circular, *words[1:]])
        letter = revises(text, True)
        if letter and letter.verdict.cue in ("withdrawn", "postponed"):
            return _encoded(text)
    if not revises(mail_text(mail.sent, mail.subject, words), bool(circular)):
        return None
    return _encoded(mail_text(mail.sent, mail.subject, words, [circular] if circular else ()))


def beside_attachment(item: Item, result: Result, document: Document | None) -> Item | None:
    """For a mail that postpones the circular that it carries, or revises while it carries no circular.

    A circular that its mail withdraws or corrects stays one document, and its `cover_` finding tells that.
    """
    codes = {finding.code for finding in result.findings}
    if result.notice and ("cover_update" not in codes or codes & {"withdrawal", "correction", "update"}):
        return None
    covers = [cover for cover in item.covers if cover.what in ("subject", "body")]
    sent = next((cover.sent for cover in covers if cover.sent), None)
    subject = covers[0].text if covers and covers[0].what == "subject" else ""
    words = [f"Subject: {text}" if what == "subject" else text for what, text, *_ in covers[bool(subject) :]]
    if document and not result.notice and re.search(_BODY, item.source):
        words.append(document.lined)
    letter = revises(mail_text(sent, subject, words), result.notice is not None)
    if not letter or (result.notice and letter.verdict.cue != "postponed"):
        return None
    pages = document.pages if document and result.notice else ()
    return Item(f"{item.source}!mail", _encoded(mail_text(sent, subject, words, pages)), whole=True)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")
