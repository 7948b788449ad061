"""When a mail's own words become a document: they withdraw, postpone or correct an action."""

import re
from collections.abc import Sequence

from kapma.models import Result
from kapma.parsers.files.containers import Item
from kapma.parsers.files.mail.message import Mail
from kapma.parsers.guess.revision_words import BULLETIN
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import outline

from .covering_note import with_covers
from .letter import SHORT, Letter, letter_in, may_revise
from .mail_text import MailText, compose_mail
from .notice import reaches_beyond

_REVISIONS = frozenset({"withdrawal", "correction", "update"})
_BODY = r"!body(?: \([0-9]+\))?$"


def of_body(mail: Mail, words: Sequence[str], circular: str) -> MailText | None:
    """The mail as a document of its own, if it revises an action.

    `circular` is the part of the body that passes for one, and `words` are the rest.
    """
    if circular and len(circular) < SHORT and (found := outline(Document([circular]))) and found.family == "web":
        # A few sentences that speak of Eurex are the writer's own, rather than a quoted page.
        whole = compose_mail(mail.sent, mail.subject, [words[0], circular, *words[1:]])
        letter = _letter_of(whole, about_circular=True)
        if letter and letter.cue in ("withdrawn", "postponed"):
            return whole
    own = compose_mail(mail.sent, mail.subject, words)
    if _letter_of(own, about_circular=bool(circular)):
        return compose_mail(mail.sent, mail.subject, words, [circular]) if circular else own
    if circular or not BULLETIN.search(mail.subject) or not may_revise(words[0]):
        return None
    # Without its subject, the body of a newsletter would pass for a letter about a share.
    body = Document([words[0]])
    alone = letter_in(body, (0, len(body.text)), about_circular=False)
    return own if alone and not alone.verdict else None


def with_mail(item: Item, result: Result, document: Document | None) -> tuple[Result, Item | None]:
    """Adds what came with a document to its result. Also gives its mail, where that needs a notice of its own."""
    result = with_covers(result, item.covers, document)
    if item.whole or not any(finding.field == "revision" for finding in result.findings):
        return result, None
    mail = _beside_attachment(item, result, document)
    return result, Item(f"{item.source}!mail", mail.encode(), whole=True) if mail else None


def _beside_attachment(item: Item, result: Result, document: Document | None) -> MailText | None:
    """The mail, if it postpones the circular that it carries, or revises while it carries no circular.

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
    mail = compose_mail(sent, subject, words)
    letter = _letter_of(mail, about_circular=result.notice is not None)
    if not letter:
        return None
    if not result.notice:
        return mail
    withdraws_more = letter.cue == "withdrawn" and reaches_beyond(result.notice, mail, letter)
    if letter.cue != "postponed" and not withdraws_more:
        return None
    return compose_mail(sent, subject, words, document.pages if document else ())


def _letter_of(mail: MailText, about_circular: bool) -> Letter | None:
    return letter_in(mail.document, mail.words, about_circular) if may_revise(mail.stored) else None
