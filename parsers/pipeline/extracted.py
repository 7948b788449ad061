"""What a reader hands on."""

from dataclasses import dataclass, field

from kapma.models import Finding
from kapma.parsers.layout.document import Document

from .matching import Matched


@dataclass
class Extracted:
    """The text as the parser sees it, and how it was had."""

    document: Document
    matched: Matched | None
    readers: list[str]
    findings: list[Finding] = field(default_factory=list)
    may_hold_files: bool = False
