"""A document's text and passages, as extraction hands them on."""

from dataclasses import dataclass, field

from kapma.models import Finding
from kapma.parsers.layout.document import Document
from kapma.parsers.letters.mail_text import MailText

from .matching import Matched


@dataclass
class Extracted:
    """The text as the parser sees it, and how it was had."""

    document: Document
    matched: Matched | None
    readers: list[str]
    findings: list[Finding] = field(default_factory=list)
    may_hold_files: bool = False
    mail: MailText | None = None
    """Set if the text is a mail's own words. Then `matched` is None."""
