"""What was added on top of a page: comments, stamps, strike-outs and form fields."""

import ctypes
from collections.abc import Iterator
from typing import Any, NamedTuple

from .pdfium import raw
from .survey import Rect

_MAX_ANNOTATIONS, _MAX_BYTES = 1000, 20_000
_SILENT = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_EMPHASIS = (raw.FPDF_ANNOT_HIGHLIGHT, raw.FPDF_ANNOT_UNDERLINE, raw.FPDF_ANNOT_SQUIGGLY)
_NAMES = {
    raw.FPDF_ANNOT_STAMP: "a stamp",
    raw.FPDF_ANNOT_WATERMARK: "a watermark",
    raw.FPDF_ANNOT_STRIKEOUT: "a strike-out",
    raw.FPDF_ANNOT_REDACT: "a redaction",
    raw.FPDF_ANNOT_FILEATTACHMENT: "an attached file",
    raw.FPDF_ANNOT_WIDGET: "a form field",
}


class Note(NamedTuple):
    what: str
    text: str = ""
    field: Rect | None = None
    """Where a form field's value belongs in the text."""


def notes(page: Any, count: int) -> Iterator[Note]:
    if count > _MAX_ANNOTATIONS:
        yield Note(f"over {_MAX_ANNOTATIONS:,} annotations")
        return
    for index in range(count):
        if annotation := raw.FPDFPage_GetAnnot(page, index):
            try:
                note = _note(annotation)
            finally:
                raw.FPDFPage_CloseAnnot(annotation)
            if note:
                yield note


def _note(annotation: Any) -> Note | None:
    kind = raw.FPDFAnnot_GetSubtype(annotation)
    if kind in _SILENT or raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN:
        return None
    if kind != raw.FPDF_ANNOT_WIDGET:
        text = _string(annotation, b"Contents")
        if kind in _EMPHASIS and not text:
            return None
        return Note(_NAMES.get(kind, "a comment" if text else "a drawn mark"), text)
    box = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(annotation, box)
    if box.left == box.right or box.top == box.bottom:
        return None  # An invisible signature.
    if (value := _string(annotation, b"V")) and _string(annotation, b"FT") != "Btn":
        return Note(_NAMES[kind], value, (box.left, box.bottom, box.right, box.top))
    # The value may stand in a parent field, or only in the appearance.
    parts = (raw.FPDFAnnot_GetObject(annotation, at) for at in range(raw.FPDFAnnot_GetObjectCount(annotation)))
    shows_more = any(raw.FPDFPageObj_GetType(part) != raw.FPDF_PAGEOBJ_PATH for part in parts)
    return Note(_NAMES[kind]) if value or shows_more or raw.FPDFAnnot_HasKey(annotation, b"Parent") else None


def _string(annotation: Any, key: bytes) -> str:
    buffer = (ctypes.c_ushort * (_MAX_BYTES // 2))()
    length = raw.FPDFAnnot_GetStringValue(annotation, key, buffer, _MAX_BYTES)
    if length > _MAX_BYTES:
        return "…"
    return " ".join(ctypes.string_at(buffer, max(length - 2, 0)).decode("utf-16-le", "replace").split())
