"""Chosen objects of a page, rendered in grey. The page must be unrotated."""

import ctypes
from collections.abc import Iterable
from typing import Any, NamedTuple

from kapma.models.limits import UnreadableError

from .pdfium import raw
from .survey import Rect, Survey

_SCALE, _MAX_PIXELS = 2.0, 2500
# Shares of the page's height.
_HEAD, _FOOT, _LOGO, _WHOLE = 0.16, 0.12, 0.2, 0.6


class Painted(NamedTuple):
    width: int
    height: int
    pixels: bytes


class Artwork(NamedTuple):
    """What a part of a page shows besides its text and rules."""

    painted: Painted
    in_margin: bool
    fills_page: bool


def scale_of(found: Survey) -> float:
    left, bottom, right, top = found.shown
    return min(_SCALE, _MAX_PIXELS / max(right - left, top - bottom, 1))


def show(handles: Iterable[Any], shown: bool) -> None:
    for handle in handles:
        raw.FPDFPageObj_SetIsActive(handle, shown)


def paint(page: Any, found: Survey, part: Rect) -> Painted:
    scale, (west, south, east, north) = scale_of(found), found.shown
    # Rows of a multiple of four bytes have no padding.
    width, height = int((part[2] - part[0]) * scale) // 4 * 4 + 4, int((part[3] - part[1]) * scale) + 1
    bitmap = raw.FPDFBitmap_CreateEx(width, height, raw.FPDFBitmap_Gray, None, 0)
    if not bitmap:
        raise UnreadableError("damaged", "A page of the PDF cannot be drawn.")
    try:
        buffer = raw.FPDFBitmap_GetBuffer(bitmap)
        ctypes.memset(buffer, 255, width * height)
        place = (west - part[0], part[3] - north, east - west, north - south)
        raw.FPDF_RenderPageBitmap(bitmap, page, *(round(points * scale) for points in place), 0, 0)
        return Painted(width, height, ctypes.string_at(buffer, width * height))
    finally:
        raw.FPDFBitmap_Destroy(bitmap)


def artwork(page: Any, found: Survey) -> list[Artwork]:
    """The head, body and foot of the page, where they have any. Leaves all else on the page switched off."""
    west, south, east, north = found.shown
    height = north - south
    head, foot = north - _HEAD * height, south + _FOOT * height
    zones: tuple[list[Rect], ...] = ([], [], [])
    fills_page = False
    for _, box, kind, _ in found.art:
        left, bottom, right, top = max(west, box[0]), max(south, box[1]), min(east, box[2]), min(north, box[3])
        middle = (bottom + top) / 2
        if top - bottom > _WHOLE * height and kind == raw.FPDF_PAGEOBJ_IMAGE:
            fills_page = True
            for zone, (low, high) in zip(zones, ((head, north), (foot, head), (south, foot)), strict=True):
                zone.append((left, low, right, high))
        elif top - bottom > _LOGO * height or foot < middle < head:
            zones[1].append((left, bottom, right, top))
        else:
            zones[0 if middle >= head else 2].append((left, bottom, right, top))
    show((handle for handle, _ in found.texts), False)
    show((item.handle for item in found.drawn), False)
    show((item.handle for item in found.art), True)
    return [Artwork(paint(page, found, _around(zone)), at != 1, fills_page) for at, zone in enumerate(zones) if zone]


def _around(boxes: list[Rect]) -> Rect:
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)
