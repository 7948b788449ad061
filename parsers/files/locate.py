"""The way back from evidence to its place on a page's picture."""

import io
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from kapma.models import Evidence

from .pdf.ocr import read_page
from .pdf.picture import Box, Placed, placed_characters, render
from .pdf.text_layer import text_layer

_DPI = 130


class PagePicture(NamedTuple):
    png: bytes
    size: tuple[int, int]
    placed: list[Placed]


def page_picture(data: bytes, number: int, scanned: bool) -> PagePicture:
    """Draws a page, with the place of its text. A scan is shown as Tesseract saw it, straightened."""
    if scanned and number - 1 in text_layer(data).hidden:
        _, picture, placed = read_page(data, number - 1)
        picture = picture.reduce(2)
    else:
        picture, placed = render(data, number - 1, _DPI), placed_characters(data, number - 1)
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=3)
    return PagePicture(png.getvalue(), picture.size, placed)


def _letters(text: str) -> str:
    """The letters and digits, which the normaliser cannot have changed."""
    return "".join(char for char in unicodedata.normalize("NFKD", text) if char.isalnum())


def _occurrences(text: str, words: str) -> Iterator[int]:
    position = text.find(words)
    while position >= 0:
        yield position
        position = text.find(words, position + 1)


def locate(evidence: Mapping[str, Evidence], page_text: str, placed: list[Placed]) -> dict[str, list[Box]]:
    """One box per line of each quote. `page_text` is the normalised page that the offsets refer to."""
    pieces = [_letters(piece.text) for piece in placed]
    drawn = "".join(pieces)
    owners = [piece.box for piece, letters in zip(placed, pieces, strict=True) for _ in letters]
    read = _letters(page_text)
    boxes = {}
    for name, found in evidence.items():
        words, offset = _letters(found.quote), len(_letters(page_text[: found.offset]))
        start = _same_place(words, offset, read, drawn)
        if start is not None:
            boxes[name] = _lines(owners[start : start + len(words)])
            continue
        # The page draws label and value apart, so each word is looked for alone.
        boxes[name] = []
        for word in filter(None, map(_letters, found.quote.split())):
            if (start := _same_place(word, offset, read, drawn)) is not None:
                boxes[name] += _lines(owners[start : start + len(word)])
            offset += len(word)
    return boxes


def _same_place(words: str, offset: int, read: str, drawn: str) -> int | None:
    """The third occurrence in the text is the third on the page, if both have equally many; else the nearest."""
    if not words:
        return None
    in_text, on_page = list(_occurrences(read, words)), list(_occurrences(drawn, words))
    if len(in_text) == len(on_page) and offset in in_text:
        return on_page[in_text.index(offset)]
    return min(on_page, key=lambda position: abs(position - offset), default=None)


def _lines(boxes: list[Box]) -> list[Box]:
    line, numbers = 0, []
    for before, box in zip(boxes[:1] + boxes, boxes, strict=False):
        if not before.top <= (box.top + box.bottom) / 2 <= before.bottom:
            line += 1
        numbers.append((line, box))
    merged = []
    for _, group in groupby(numbers, key=lambda item: item[0]):
        lefts, tops, rights, bottoms = zip(*(box for _, box in group), strict=True)
        merged.append(Box(min(lefts), min(tops), max(rights), max(bottoms)))
    return merged
