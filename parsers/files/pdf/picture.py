"""A page as a picture, with the place of each piece of text on it."""

import ctypes
from typing import TYPE_CHECKING, Any, NamedTuple

from kapma.models.limits import MAX_PAGE_PIXELS

from .pdfium import raw
from .text_layer import opened, upright_page

if TYPE_CHECKING:
    from PIL.Image import Image

_GRID = 10_000


class Box(NamedTuple):
    """In fractions of the picture's width and height, from the top left."""

    left: float
    top: float
    right: float
    bottom: float


class Placed(NamedTuple):
    text: str
    box: Box


def render(data: bytes, index: int, dpi: int) -> "Image":
    with opened(data) as document:
        page = upright_page(document, index)
        scale = min(dpi / 72, MAX_PAGE_PIXELS / max(*page.get_size(), 1))
        picture: Image = page.render(scale=scale).to_pil().convert("RGB")
        return picture


def placed_characters(data: bytes, index: int) -> list[Placed]:
    with opened(data) as document:
        page = upright_page(document, index)
        characters = page.get_textpage()
        placed = []
        for position in range(characters.count_chars()):
            code = raw.FPDFText_GetUnicode(characters, position)
            if 32 < code < 0x110000:
                left, bottom, right, top = characters.get_charbox(position, loose=True)
                (x0, y0), (x1, y1) = _on_picture(page, left, top), _on_picture(page, right, bottom)
                placed.append(Placed(chr(code), Box(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))))
        return placed


def _on_picture(page: Any, x: float, y: float) -> tuple[float, float]:
    column, row = ctypes.c_int(), ctypes.c_int()
    raw.FPDF_PageToDevice(page, 0, 0, _GRID, _GRID, 0, x, y, column, row)
    return column.value / _GRID, row.value / _GRID
