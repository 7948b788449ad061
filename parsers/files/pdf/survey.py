"""A cheap look at a page's objects: is there cause to think that a person sees other text than the page holds?"""

import ctypes
import math
import struct
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from .pdfium import quick, raw

Rect = tuple[float, float, float, float]
"""Left, bottom, right and top, in points."""

MAX_OBJECTS = 20_000
_MAX_DEPTH = 12
# Past this many pairs of a text and a drawing, rendering is quicker than comparing them.
_MAX_PAIRS = 50_000
_LEGIBLE_POINTS = 3
# A rectangle has five segments, one with round corners under twenty.
_RECTANGLE, _FRAME, _MAX_GRID = 5, 20, 2000
_RULE_POINTS, _BULLET_POINTS, _MARK_GAP = 3, 8, 6
_DARK, _LIGHT = 3 * 150, 3 * 190

_page_box, _count = quick(raw.FPDF_GetPageBoundingBox), quick(raw.FPDFPage_CountObjects)
_object, _form_object = quick(raw.FPDFPage_GetObject), quick(raw.FPDFFormObj_GetObject)
_mode, _kind = quick(raw.FPDFTextObj_GetTextRenderMode), quick(raw.FPDFPageObj_GetType)
_bounds, _fill = quick(raw.FPDFPageObj_GetBounds), quick(raw.FPDFPageObj_GetFillColor)
_clip, _clips = quick(raw.FPDFPageObj_GetClipPath), quick(raw.FPDFClipPath_CountPaths)
_segments, _draw_mode = quick(raw.FPDFPath_CountSegments), quick(raw.FPDFPath_GetDrawMode)
_font_size, _own_matrix = quick(raw.FPDFTextObj_GetFontSize), quick(raw.FPDFPageObj_GetMatrix)
# Shared buffers are safe under the lock that PDFium needs anyway.
_BOX, _COLOUR, _MATRIX = (ctypes.c_float * 4)(), (ctypes.c_uint * 4)(), (ctypes.c_float * 6)()
_BOX_PARTS = tuple(ctypes.byref(_BOX, 4 * index) for index in range(4))
_COLOUR_PARTS = tuple(ctypes.byref(_COLOUR, 4 * index) for index in range(4))
_read_box, _read_colour = struct.Struct("4f").unpack, struct.Struct("4I").unpack


class Drawn(NamedTuple):
    handle: Any
    box: Rect
    kind: int
    after: int
    """How many texts were drawn before it."""


@dataclass(slots=True)
class Survey:
    shown: Rect
    texts: list[tuple[Any, Rect]] = field(default_factory=list)
    drawn: list[Drawn] = field(default_factory=list)
    art: list[Drawn] = field(default_factory=list)
    """Pictures and outlines, which may hold words."""
    tiny: list[Any] = field(default_factory=list)
    suspect: bool = False
    """Some text may be unseen or crossed out."""
    raised: bool = False
    budget: int = MAX_OBJECTS


def survey(page: Any) -> Survey:
    _page_box(page, _BOX)
    left, top, right, bottom = _read_box(_BOX)
    found = Survey((left, bottom, right, top))
    _walk(found, page, _count(page), None, 0)
    if found.drawn and found.budget >= 0:
        _weigh_drawings(found)
    return found


def _walk(found: Survey, parent: Any, count: int, matrix: Any, depth: int) -> None:
    found.budget -= count if depth <= _MAX_DEPTH else MAX_OBJECTS
    if found.budget < 0:
        return
    get, texts = _form_object if depth else _object, found.texts
    (x0, y0, x1, y1), (r, g, b, a) = _BOX_PARTS, _COLOUR_PARTS
    west, south, east, north = found.shown
    last_bottom = last_right = last_top = -1e9
    for index in range(count):
        item = get(parent, index)
        _bounds(item, x0, y0, x1, y1)
        left, bottom, right, top = box = _moved(_read_box(_BOX), matrix) if depth else _read_box(_BOX)
        if (mode := _mode(item)) < 0:
            if (kind := _kind(item)) == raw.FPDF_PAGEOBJ_FORM:
                _enter(found, item, matrix, depth)
            elif left < east and right > west and bottom < north and top > south:
                found.drawn.append(Drawn(item, box, kind, len(texts)))
            continue
        if right <= left:
            continue
        texts.append((item, box))
        _fill(item, r, g, b, a)
        red, green, blue, alpha = _read_colour(_COLOUR)
        # PDFium drops a clip that cuts nothing off.
        if mode or alpha < 255 or red + green + blue > _DARK or _clips(_clip(item)) > 0:
            found.suspect = True
        if left < west or right > east or bottom < south or top > north:
            found.suspect = True
        if top - bottom < _LEGIBLE_POINTS and _size(item, matrix) < _LEGIBLE_POINTS:
            found.tiny.append(item)
            found.suspect = True
        if last_bottom + 1.5 < bottom < last_top + 1 and top > last_top - 1 and -3 < left - last_right < _MARK_GAP:
            found.raised = True
        last_bottom, last_right, last_top = bottom, right, top


def _enter(found: Survey, form: Any, outer: Any, depth: int) -> None:
    before = len(found.texts)
    _walk(found, form, raw.FPDFFormObj_CountObjects(form), _matrix(form, outer), depth + 1)
    # A form passes on its own clip and transparency.
    found.suspect = found.suspect or len(found.texts) > before


def _matrix(item: Any, outer: Any) -> tuple[float, ...]:
    own = tuple(_MATRIX[:]) if _own_matrix(item, _MATRIX) else (1, 0, 0, 1, 0, 0)
    if not outer:
        return own
    (p, q, r, s, x, y), (a, b, c, d, e, f) = own, outer
    return p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d, x * a + y * c + e, x * b + y * d + f


def _moved(box: Rect, matrix: tuple[float, ...]) -> Rect:
    a, b, c, d, e, f = matrix
    xs = [a * x + c * y + e for x in box[::2] for y in box[1::2]]
    ys = [b * x + d * y + f for x in box[::2] for y in box[1::2]]
    return min(xs), min(ys), max(xs), max(ys)


def _size(text: Any, outer: Any) -> float:
    size: float = _BOX[0] if _font_size(text, _BOX) else 0
    return abs(size) * math.hypot(*_matrix(text, outer)[2:4])


def _weigh_drawings(found: Survey) -> None:
    many = len(found.texts) * len(found.drawn) > _MAX_PAIRS
    found.suspect = found.suspect or many
    # The middle of each text: rules and underlines pass above or below it.
    cores = [] if many else [((box[1] + box[3]) / 2, box, at) for at, (_, box) in enumerate(found.texts)]
    # A damaged PDF may give a place that is not a number, which would upset the order.
    cores = sorted([core for core in cores if not math.isnan(core[0])])
    shapes, is_intricate = [], False
    for item in found.drawn:
        left, bottom, right, top = item.box
        level = cores[bisect_left(cores, (bottom - 2.2,)) : bisect_left(cores, (top + 2.2,))]
        met = level and [core for core in level if core[1][0] < right - 1 and core[1][2] > left + 1]
        if item.kind != raw.FPDF_PAGEOBJ_PATH:
            found.suspect = found.suspect or bool(met)
            if item.kind == raw.FPDF_PAGEOBJ_IMAGE and min(right - left, top - bottom) > _RULE_POINTS:
                found.art.append(item)
            continue
        segments = _segments(item.handle)
        if met and right - left > _RULE_POINTS:
            around = all(left <= x0 and bottom <= y0 and right >= x1 and top >= y1 for _, (x0, y0, x1, y1), _ in met)
            if around and _is_backdrop(item, segments, min(at for _, _, at in met)):
                continue
            found.suspect = True
            if around and segments <= _FRAME:
                continue
        if segments > _RECTANGLE and not _is_grid(item.handle, segments):
            shapes.append(item)
            is_intricate = is_intricate or segments > _FRAME
    if not shapes:
        return
    large = sum(max(box[2] - box[0], box[3] - box[1]) > _BULLET_POINTS for _, box, _, _ in shapes)
    # Bullets stand below each other, letters side by side.
    if (large and is_intricate) or len({round(item.box[0]) for item in shapes}) > 3:
        found.art += shapes


def _is_backdrop(item: Drawn, segments: int, first_text: int) -> bool:
    """Of a path around whole texts: whether it is a table's frame, or light shading that was drawn first."""
    _draw_mode(item.handle, *_COLOUR_PARTS[:2])
    if not _COLOUR[0]:
        # Two strokes may be a cross.
        return _RECTANGLE <= segments <= _FRAME or _is_grid(item.handle, segments)
    if item.after > first_text or segments > _FRAME:
        return False
    return bool(_fill(item.handle, *_COLOUR_PARTS) and sum(_COLOUR[:3]) > _LIGHT)


def _is_grid(path: Any, segments: int) -> bool:
    """Whether all its lines are level or upright."""
    if segments > _MAX_GRID:
        return False
    x, y, points = ctypes.c_float(), ctypes.c_float(), []
    for index in range(segments):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        if (kind := raw.FPDFPathSegment_GetType(segment)) == raw.FPDF_SEGMENT_BEZIERTO:
            return False
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        points.append((x.value, y.value, kind == raw.FPDF_SEGMENT_MOVETO))
    return all(new[2] or min(abs(new[0] - old[0]), abs(new[1] - old[1])) < 0.1 for old, new in pairwise(points))
