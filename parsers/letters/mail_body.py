"""When a mail's own words become a document: they withdraw, postpone or correct an action."""

import re
from collections.abc import Sequence

from kapma.models import Result
from kapma.parsers.files.containers import Item
from kapma.parsers.files.mail.message import Mail
from kapma.parsers.guess.revision_words import BULLETIN
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import outline

from .text import SHORT, mail_text, revises

_REVISIONS = frozenset({"withdrawal", "correction", "update"})
_BODY = r"!body(?: \([0-9]+\))?$"


def of_body(mail: Mail, words: Sequence[str], circular: str) -> bytes | None:
    """`circular` is the part of the body that passes for one, and `words` are the rest."""
    if circular and len(circular) < SHORT and (found := outline(Document([circular]))) and found.family == "web":
        # A few sentences that speak of Eurex are the writer's own, rather than a quoted page.
        text = mail_text(mail.sent, mail.subject, [words[0], circular, *words[1:]])
        letter = revises(text, True)
        if letter and letter.cue in ("withdrawn", "postponed"):
            return _encoded(text)
    if not revises(text := mail_text(mail.sent, mail.subject, words), bool(circular)):
        # Without its subject, the body of a newsletter would pass for a letter about a share.
        alone = None if circular or not BULLETIN.search(mail.subject) else revises(words[0], False)
        return _encoded(text) if alone and not alone.verdict else None
    return _encoded(mail_text(mail.sent, mail.subject, words, [circular] if circular else ()))


def beside_attachment(item: Item, result: Result, document: Document | None) -> Item | None:
    """For a mail that postpones the circular that it carries, or revises while it carries no circular.

    A circular that its mail withdraws or corrects stays one document, and its `cover_` finding tells that,
    unless the mail withdraws more than that circular.
    """
    codes = {finding.code for finding in result.findings}
    if result.notice and (not codes & {"cover_update", "cover_withdrawal"} or codes & _REVISIONS):
        return None
    covers = [cover for cover in item.covers if cover.what in ("subject", "body")]
    sent = next((cover.sent for cover in covers if cover.sent), None)
    subject = covers[0].text if covers and covers[0].what == "subject" else ""
    words = [f"Subject: {text}" if what == "subject" else text for what, text, *_ in covers[bool(subject) :]]
    if document and not result.notice and re.search(_BODY, item.source):
        words.append(document.lined)
    letter = revises(text := mail_text(sent, subject, words), result.notice is not None)
    if not letter:
        return None
    if result.notice and letter.cue != "postponed":
        from .notice import reaches_beyond

        if letter.cue != "withdrawn" or not reaches_beyond(result.notice, Document([text]), letter, sent):
            return None
    pages = document.pages if document and result.notice else ()
    return Item(f"{item.source}!mail", _encoded(mail_text(sent, subject, words, pages)), whole=True)


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")
