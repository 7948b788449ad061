"""What was found in a PDF. It is plain data, and can be imported without loading PDFium."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .paint import Artwork

_QUOTED = 120


@dataclass(slots=True)
class Sight:
    """What a closer look at a document found. Pages are given by their indexes."""

    doubts: list[tuple[str, int, str]] = field(default_factory=list)
    """A finding's code, the page, and what the page has."""
    unseen: dict[int, str] = field(default_factory=dict)
    mended: set[int] = field(default_factory=set)
    scans: list[int] = field(default_factory=list)
    """Their text lies unseen on or under a picture: some other program's OCR."""
    art: "dict[Artwork, list[int]]" = field(default_factory=dict)
    looks: int = 0
    annotated: bool = False


class TextLayer(NamedTuple):
    pages: list[str]
    hidden: list[int]
    """Indexes of pages that show something which their text does not hold."""
    sight: Sight
    may_hold_files: bool
    """False if nothing is attached to it or pinned to a page."""


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f"“{text[:_QUOTED]}{'…' if len(text) > _QUOTED else ''}”"
