"""A PDF's text layer through PDFium. It is not thread-safe, so every use holds one lock."""

import ctypes
import math
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kapma.models.limits import MAX_CHARACTERS, MAX_PAGES, UnreadableError, enforce

from .layer import Sight, TextLayer
from .pdfium import raw
from .visible import visible_text

_LOCK = threading.RLock()
_UNMAPPED = re.compile("[\x00\x01\x03-\x08\x0e-\x1f\ue000-\uefff\ufffd]")
# A page number or a letterhead alone is shorter than this, and may sit on top of a scanned page.
_SPARSE_PAGE = 200
# A picture that covers this share of a page is more than a logo.
_SCAN_AREA = 0.25
# A blank page has a rule or a logo at most; text drawn as outlines has hundreds of objects.
_DRAWN_TEXT_OBJECTS = 30


def _load(data: bytes) -> Any:
    if document := raw.FPDF_LoadMemDocument64(data, len(data), None):
        return document
    if raw.FPDF_GetLastError() in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
        raise UnreadableError("password_protected", "The PDF needs a password.")
    raise UnreadableError("damaged", "The PDF is damaged or cut off.")


@contextmanager
def opened(data: bytes) -> Iterator[Any]:
    """Opens a pypdfium2 document, for a PDF whose `text_layer` could be read."""
    with _LOCK:
        import pypdfium2

        try:
            with pypdfium2.PdfDocument(data) as document:
                yield document
        except pypdfium2.PdfiumError as error:
            raise UnreadableError("damaged", f"The PDF is damaged ({error})") from error


def text_layer(data: bytes) -> TextLayer:
    """The text that each page shows. It uses PDFium's handles: pypdfium2's objects would add a tenth to the time."""
    with _LOCK:
        document = _load(data)
        try:
            return _read_pages(document)
        finally:
            raw.FPDF_CloseDocument(document)


def _read_pages(document: Any) -> TextLayer:
    enforce(count := raw.FPDF_GetPageCount(document), MAX_PAGES, "pages")
    pages, hidden, sight, total = [], [], Sight(), 0
    page: Any = None
    try:
        for index in range(count):
            # The page before closes only now: with it PDFium would drop the fonts, and parse them again.
            before, page = page, raw.FPDF_LoadPage(document, index)
            raw.FPDF_ClosePage(before)
            if not page:
                raise UnreadableError("damaged", f"Page {index + 1} of the PDF is damaged.")
            text = _page_text(page, index, sight)
            enforce(total := total + len(text), MAX_CHARACTERS, "characters")
            garbled = len(_UNMAPPED.findall(text[:300])) > len(text[:300]) / 5
            if garbled or (len(text) < _SPARSE_PAGE and _shows_more(page, text)):
                hidden.append(index)
            pages.append("" if garbled else text)
    finally:
        raw.FPDF_ClosePage(page)
    return TextLayer(pages, hidden, sight, sight.annotated or raw.FPDFDoc_GetAttachmentCount(document) > 0)


def _page_text(page: Any, index: int, sight: Sight) -> str:
    # PDFium orders lines as the page is displayed, so the text must stand upright first.
    raw.FPDFPage_SetRotation(page, 0)
    characters = raw.FPDFText_LoadPage(page)
    try:
        if turns := text_turns(characters):
            raw.FPDFPage_SetRotation(page, turns)
            unturned, characters = characters, raw.FPDFText_LoadPage(page)
            raw.FPDFText_ClosePage(unturned)
            raw.FPDFPage_SetRotation(page, 0)
        return visible_text(page, characters, _text(characters), index, sight, turns)
    finally:
        raw.FPDFText_ClosePage(characters)


def _text(characters: Any) -> str:
    count = raw.FPDFText_CountChars(characters)
    if count <= 0:
        return ""
    enforce(count, MAX_CHARACTERS, "characters")
    # ctypes builds a new class for each new length, so only a few lengths are used.
    buffer = (ctypes.c_ushort * (2 << count.bit_length()))()
    written = raw.FPDFText_GetText(characters, 0, count, buffer)
    return ctypes.string_at(buffer, 2 * max(written - 1, 0)).decode("utf-16-le", "replace")


def text_turns(characters: Any) -> int:
    """The clockwise quarter turns that set most of an unrotated page's text upright."""
    count = raw.FPDFText_CountChars(characters)
    angles = [raw.FPDFText_GetCharAngle(characters, index) for index in range(0, count, count // 7 + 1)]
    if not any(angles):
        return 0
    turns = [-round(angle / (math.pi / 2)) % 4 for angle in angles]
    return int(Counter(turns).most_common(1)[0][0])


def _shows_more(page: Any, text: str) -> bool:
    count = raw.FPDFPage_CountObjects(page)
    objects = [raw.FPDFPage_GetObject(page, index) for index in range(min(count, 500))]
    drawn = [item for item in objects if raw.FPDFPageObj_GetType(item) != raw.FPDF_PAGEOBJ_TEXT]
    if not text.strip() or len(drawn) > _DRAWN_TEXT_OBJECTS:
        return bool(count)
    area = 0.0
    for item in drawn:
        if raw.FPDFPageObj_GetType(item) != raw.FPDF_PAGEOBJ_PATH:
            left, bottom, right, top = (ctypes.c_float() for _ in range(4))
            raw.FPDFPageObj_GetBounds(item, left, bottom, right, top)
            area += (right.value - left.value) * (top.value - bottom.value)
    return bool(area > _SCAN_AREA * raw.FPDF_GetPageWidthF(page) * raw.FPDF_GetPageHeightF(page))


def upright_page(document: Any, index: int) -> Any:
    """The page, turned so that its text reads from left to right. A page without text stays as it is displayed."""
    page = document[index]
    displayed = page.get_rotation()
    page.set_rotation(0)
    characters = raw.FPDFText_LoadPage(page.raw)
    try:
        page.set_rotation(90 * text_turns(characters) if raw.FPDFText_CountChars(characters) > 0 else displayed)
    finally:
        raw.FPDFText_ClosePage(characters)
    return page
