"""A page's characters one by one, for the few pages whose text must be mended."""

import ctypes
from dataclasses import dataclass
from typing import Any

from .pdfium import raw
from .survey import Rect

MAX_GLYPHS = 20_000
_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# A footnote mark's baseline is above its line's by this share of the line's height.
_RAISED = (0.15, 0.9)


@dataclass(slots=True)
class Glyph:
    text: str
    owner: int | None = None
    """The address of its text object. White space has none."""
    ink: Rect = (0, 0, 0, 0)
    cell: Rect = (0, 0, 0, 0)
    """Its share of the line, with the text set upright."""
    baseline: float = 0


def address(handle: Any) -> int | None:
    return ctypes.cast(handle, ctypes.c_void_p).value


def turned(box: Rect, turns: int) -> Rect:
    """By clockwise quarter turns about the origin."""
    for _ in range(turns % 4):
        box = (box[1], -box[2], box[3], -box[0])
    return box


def glyphs(characters: Any, turns: int) -> list[Glyph]:
    found, cell = [], raw.FS_RECTF()
    left, right, bottom, top, x, y = (ctypes.c_double() for _ in range(6))
    for index in range(raw.FPDFText_CountChars(characters)):
        code = raw.FPDFText_GetUnicode(characters, index)
        text = chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0xFFFE else "\ufffd"
        if text.isspace():
            found.append(Glyph(text))
            continue
        raw.FPDFText_GetCharBox(characters, index, left, right, bottom, top)
        raw.FPDFText_GetLooseCharBox(characters, index, cell)
        raw.FPDFText_GetCharOrigin(characters, index, x, y)
        if text == "\u00ad" and min(top.value - bottom.value, right.value - left.value) > 0.1:
            text = "-"  # Some fonts give their visible hyphen this code.
        owner = address(raw.FPDFText_GetTextObject(characters, index))
        ink = (left.value, bottom.value, right.value, top.value)
        upright = turned((cell.left, cell.bottom, cell.right, cell.top), turns)
        found.append(Glyph(text, owner, ink, upright, turned((x.value, y.value, x.value, y.value), turns)[1]))
    return found


def raise_marks(page: list[Glyph]) -> None:
    """Writes raised digits as superscripts, so that they never join the number before them."""
    base = None
    for glyph in page:
        if not glyph.owner or not glyph.text:
            continue
        if base and glyph.text in "0123456789":
            height = base.cell[3] - base.cell[1]
            if -height / 2 < glyph.cell[0] - base.cell[2] < height and (
                _RAISED[0] * height < glyph.baseline - base.baseline < _RAISED[1] * height
            ):
                glyph.text = glyph.text.translate(_SUPERSCRIPT)
                continue
        base = glyph


def insert(page: list[Glyph], text: str, box: Rect) -> None:
    """Puts `text` where `box` stands among the lines."""
    middle = (box[1] + box[3]) / 2
    placed = [(at, glyph.cell) for at, glyph in enumerate(page) if glyph.owner]
    before = [(cell[0], at) for at, cell in placed if cell[1] <= middle <= cell[3] and cell[0] < box[0]]
    if before:
        page.insert(max(before)[1] + 1, Glyph(f" {text} "))
    else:
        page.insert(next((at for at, cell in placed if cell[1] < middle), len(page)), Glyph(f"\n{text} "))
