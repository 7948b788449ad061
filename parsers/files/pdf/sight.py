"""Which characters a person sees, and which are crossed out: the page is rendered with and without them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .glyphs import Glyph, address, turned
from .paint import paint, scale_of, show
from .survey import Rect, Survey

# In grey levels of 255. A pale watermark differs from its paper by 25.
_SEEN, _CROSSED = 20, 60
# Less of a character's box than this is its neighbour's fringe.
_INKED = 0.08
# The part of a line's height, from its baseline, that neither underlines nor rules touch.
_CORE = (0.12, 0.55)
_MAX_LAYERS = 6
# In pixels. The stem of a small letter is drawn up to a pixel beside its box.
_NARROWEST = 3


def look(page: Any, found: Survey, glyphs: list[Glyph], turns: int) -> tuple[list[Glyph], list[Glyph]]:
    """The unseen characters, and the crossed ones."""
    scale, (west, _, _, north) = scale_of(found), found.shown

    def picture() -> NDArray[np.int16]:
        width, height, pixels = paint(page, found, found.shown)
        return np.frombuffer(pixels, np.uint8).reshape(height, width).astype(np.int16)

    def area(box: Rect) -> tuple[slice, slice]:
        edges = (north - box[3], north - box[1], box[0] - west, box[2] - west)
        top, bottom, left, right = (round(edge * scale) if abs(edge) < 1e6 else -1 for edge in edges)
        rows = slice(max(top, 0), max(bottom, top + 1, 0))
        return rows, slice(max(left, 0), max(right, left + 1, 0))

    show((handle for handle, _ in found.texts), False)
    paper = picture()
    tiny = set(map(address, found.tiny))
    unseen, crossed = [], []
    for layer in _layers([(handle, area(box)) for handle, box in found.texts], paper.shape):
        show(layer, True)
        ink = np.abs(picture() - paper) >= _SEEN
        show(layer, False)
        owners = set(map(address, layer))
        for glyph in glyphs:
            if glyph.owner not in owners or glyph.ink[3] - glyph.ink[1] < 0.01:
                continue
            own = ink[area(_widened(glyph.ink, _NARROWEST / scale))]
            if glyph.owner in tiny or np.count_nonzero(own) <= _INKED * own.size:
                unseen.append(glyph)
            elif glyph.text.isalnum():
                low, high = (glyph.baseline + share * (glyph.cell[3] - glyph.cell[1]) for share in _CORE)
                core = paper[area(turned((glyph.cell[0], low, glyph.cell[2], high), -turns))]
                if core.size and core.max() - core.min() > _CROSSED and np.ptp(core, axis=turns % 2).mean() > _CROSSED:
                    crossed.append(glyph)
    return unseen, crossed


def _widened(box: Rect, least: float) -> Rect:
    across, up = max(least - box[2] + box[0], 0) / 2, max(least - box[3] + box[1], 0) / 2
    return box[0] - across, box[1] - up, box[2] + across, box[3] + up


def _layers(texts: list[tuple[Any, tuple[slice, slice]]], shape: tuple[int, ...]) -> list[list[Any]]:
    """Groups texts that do not overlap. Rendered together, a new amount would vouch for the covered one."""
    layers: list[tuple[list[Any], NDArray[np.bool_]]] = []
    for handle, area in texts:
        free = next((layer for layer in layers if not layer[1][area].any()), None)
        if free is None and len(layers) < _MAX_LAYERS:
            layers.append(([], np.zeros(shape, np.bool_)))
        handles, taken = free or layers[-1]
        handles.append(handle)
        taken[area] = True
    return [handles for handles, _ in layers]
