"""A cheap look at a page's objects: is there cause to think that a person sees other text than the page holds?"""

import ctypes
import math
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from .pdfium import raw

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
    box = raw.FS_RECTF()
    raw.FPDF_GetPageBoundingBox(page, box)
    found = Survey((box.left, box.bottom, box.right, box.top))
    _walk(found, page, raw.FPDFPage_CountObjects(page), None, 0)
    if found.drawn and found.budget >= 0:
        _weigh_drawings(found)
    return found


def _walk(found: Survey, parent: Any, count: int, matrix: Any, depth: int) -> None:
    found.budget -= count if depth <= _MAX_DEPTH else MAX_OBJECTS
    if found.budget < 0:
        return
    get, texts = raw.FPDFFormObj_GetObject if depth else raw.FPDFPage_GetObject, found.texts
    x0, y0, x1, y1 = (ctypes.c_float() for _ in range(4))
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    west, south, east, north = found.shown
    last_bottom = last_right = last_top = -1e9
    for index in range(count):
        item = get(parent, index)
        raw.FPDFPageObj_GetBounds(item, x0, y0, x1, y1)
        box = x0.value, y0.value, x1.value, y1.value
        if depth:
            box = _moved(box, matrix)
        left, bottom, right, top = box
        if (mode := raw.FPDFTextObj_GetTextRenderMode(item)) < 0:
            if (kind := raw.FPDFPageObj_GetType(item)) == raw.FPDF_PAGEOBJ_FORM:
                _enter(found, item, matrix, depth)
            elif left < east and right > west and bottom < north and top > south:
                found.drawn.append(Drawn(item, box, kind, len(texts)))
            continue
        if right <= left:
            continue
        texts.append((item, box))
        raw.FPDFPageObj_GetFillColor(item, red, green, blue, alpha)
        is_pale = alpha.value < 255 or red.value + green.value + blue.value > _DARK
        # PDFium drops a clip that cuts nothing off.
        if mode or is_pale or raw.FPDFClipPath_CountPaths(raw.FPDFPageObj_GetClipPath(item)) > 0:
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
    matrix = raw.FS_MATRIX(1, 0, 0, 1, 0, 0)
    raw.FPDFPageObj_GetMatrix(item, matrix)
    own = matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f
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
    size = ctypes.c_float()
    raw.FPDFTextObj_GetFontSize(text, size)
    return abs(size.value) * math.hypot(*_matrix(text, outer)[2:4])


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
        segments = raw.FPDFPath_CountSegments(item.handle)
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
    filled, stroked = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(item.handle, filled, stroked)
    if not filled.value:
        # Two strokes may be a cross.
        return _RECTANGLE <= segments <= _FRAME or _is_grid(item.handle, segments)
    if item.after > first_text or segments > _FRAME:
        return False
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    raw.FPDFPageObj_GetFillColor(item.handle, red, green, blue, alpha)
    return red.value + green.value + blue.value > _LIGHT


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
