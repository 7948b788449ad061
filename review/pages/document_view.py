"""A stored document as the reviewer sees it: page pictures with boxes, or text with marks."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from kapma.models import Evidence, KapmaError, Result
from kapma.parsers import Additions, extract
from kapma.parsers.files.containers import is_pdf
from kapma.parsers.files.locate import PagePicture, locate, page_picture
from kapma.parsers.files.pdf.picture import Box
from kapma.parsers.files.pdf.text_layer import opened

# Later pages are reached through the original file.
_PAGES_SHOWN = 12
_CHARACTERS_SHOWN = 100_000


class Picture(NamedTuple):
    number: int
    size: tuple[int, int]
    boxes: dict[str, list[Box]]


class TextRun(NamedTuple):
    text: str
    evidence: list[str]


class View(NamedTuple):
    pictures: list[Picture]
    texts: list[list[TextRun]]
    more_pages: int = 0


def can_show(parsed: Result) -> bool:
    """A document that hung or crashed a worker is never opened in the desk's own process."""
    return parsed.status != "unreadable"


def page_count(data: bytes) -> int:
    with opened(data) as document:
        return len(document)


@lru_cache(maxsize=24)
def picture(data: bytes, number: int, scanned: bool) -> PagePicture:
    return page_picture(data, number, scanned)


@lru_cache(maxsize=8)
def _page_texts(data: bytes, additions: Additions) -> list[str]:
    return extract(data, None, additions).document.pages


def view(data: bytes | None, parsed: Result, additions: Additions) -> View:
    if data is None or not can_show(parsed):
        return View([], [])
    try:
        return _pictures(data, parsed, additions) if is_pdf(data) else _texts(data, parsed, additions)
    except KapmaError:
        return View([], [])


def _on_page(parsed: Result, number: int) -> dict[str, Evidence]:
    return {name: found for name, found in parsed.evidence.items() if found.page == number}


def _pictures(data: bytes, parsed: Result, additions: Additions) -> View:
    with opened(data) as document:
        count = len(document)
        sizes = [page.get_size() for page in map(document.get_page, range(min(count, _PAGES_SHOWN)))]
    pictures = []
    for number, (width, height) in enumerate(sizes, 1):
        if evidence := _on_page(parsed, number):
            page = picture(data, number, "tesseract" in parsed.read_with)
            text = _page_texts(data, additions)[number - 1]
            pictures.append(Picture(number, page.size, locate(evidence, text, page.placed)))
        else:
            pictures.append(Picture(number, (round(width), round(height)), {}))
    return View(pictures, [], count - len(pictures))


def _texts(data: bytes, parsed: Result, additions: Additions) -> View:
    pages = _page_texts(data, additions)
    texts = []
    for number, page in enumerate(pages[:_PAGES_SHOWN], 1):
        flat = page.replace("\n", " ")
        # After an upgrade without --reparse an offset may be stale; then nothing is marked.
        spans = {
            name: (found.offset, found.offset + len(found.quote))
            for name, found in _on_page(parsed, number).items()
            if flat.startswith(found.quote, found.offset)
        }
        borders = sorted(
            {0, min(len(page), _CHARACTERS_SHOWN), *(border for span in spans.values() for border in span)}
        )
        texts.append(
            [
                TextRun(page[start:end], [name for name, span in spans.items() if span[0] <= start < span[1]])
                for start, end in pairwise(borders)
            ]
        )
    return View([], texts, len(pages) - len(texts))
