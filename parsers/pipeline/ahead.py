"""The first steps of reading, taken for many PDFs at once.

A step that runs for one document after the other stays in the CPU's caches, and takes a quarter less time.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from kapma.parsers.files.containers import Item, is_pdf
from kapma.parsers.files.pdf.layer import TextLayer
from kapma.parsers.layout.document import Document
from kapma.parsers.phrasebook.additions import Additions

from .matching import Matched, match


class Begun(NamedTuple):
    """How far a PDF was read. A step that failed is left out; reading repeats it, and reports the cause."""

    layer: TextLayer | None = None
    document: Document | None = None
    matched: Matched | None = None


def begin(items: list[Item], additions: Additions, in_time: Callable[[Iterable[Begun]], list[Begun]]) -> list[Begun]:
    """For as many of the first items as `in_time` takes."""
    layers = in_time(map(_with_layer, items))
    documents = [_with_document(begun) for begun in layers]
    return in_time(_with_match(begun, additions) for begun in documents)


def _with_layer(item: Item) -> Begun:
    if not item.error and item.data and is_pdf(item.data):
        from kapma.parsers.files.pdf.text_layer import text_layer

        with suppress(Exception):
            return Begun(text_layer(item.data))
    return Begun()


def _with_document(begun: Begun) -> Begun:
    if begun.layer and not begun.layer.hidden:
        with suppress(Exception):
            return Begun(begun.layer, Document(begun.layer.pages))
    return begun


def _with_match(begun: Begun, additions: Additions) -> Begun:
    if begun.document and begun.document.text:
        with suppress(Exception):
            return Begun(begun.layer, begun.document, match(begun.document, additions))
    return begun
