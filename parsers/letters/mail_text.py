"""A mail's own words as a document.

The archive keeps only a document's bytes. So a mail is stored as text: a head line with its date, its subject, its
words, and on further pages the circular that it quotes or carries. Archives hold this form, and checksums and evidence
refer to it, so it must not change. Only this module knows it.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from kapma.parsers.layout.document import Document, Span
from kapma.parsers.layout.values import DATE_SHAPE, date_of

# With a colon in that line, the text would be taken for a raw mail and unpacked again.
_HEAD = "Text of a mail"
_LONGEST_WORDS = 60_000


class MailText(NamedTuple):
    """The spans are in `document`."""

    stored: str
    document: Document
    sent: date | None
    sent_span: Span | None
    words: Span
    """The subject, and what the writers say."""
    circular: Document | None
    """The circular that it quotes or carries, which starts on the second page of `document`."""

    def encode(self) -> bytes:
        return self.stored.encode("utf-8", "replace")


def compose_mail(sent: date | None, subject: str, words: Iterable[str], circular: Sequence[str] = ()) -> MailText:
    """Builds it from a mail's parts. `circular` holds a circular's pages."""
    lines = [f"{_HEAD} sent {sent}" if sent else _HEAD]
    if subject:
        lines.append(f"Subject: {subject}")
    for text in words:
        lines += lines_of(text[:_LONGEST_WORDS])
    stored = "\f".join(["\n".join(lines), *circular])
    return _from_stored(stored, Document(stored.split("\f")))


def decode_mail(text: str, document: Document) -> MailText | None:
    """The mail that a text is the stored form of, if it is one. `document` is that text, normalised."""
    return _from_stored(text, document) if document.text.startswith(_HEAD) else None


def _from_stored(stored: str, document: Document) -> MailText:
    head = document.lined.partition("\n")[0]
    dated = re.fullmatch(f"{_HEAD} sent ({DATE_SHAPE})", head)
    sent = date_of(dated[1]) if dated else None
    sent_span = dated.span(1) if dated and sent else None
    circular = Document(document.pages[1:]) if len(document.pages) > 1 else None
    return MailText(stored, document, sent, sent_span, (len(head) + 1, len(document.pages[0])), circular)


def lines_of(text: str) -> list[str]:
    """A mail's lines with single spaces, and without the marks of a quoted reply."""
    return [" ".join(line.lstrip("> \t").split()) for line in text.splitlines()]
