"""A PDF's text: the text layer first, geometry and character recognition only where a page needs them."""

import re

from kapma.models import Finding
from kapma.models.limits import MAX_OCR_PAGES, UnreadableError, enforce
from kapma.parsers.files.pdf.layer import Sight, quoted
from kapma.parsers.files.pdf.misread_isins import misread_isins
from kapma.parsers.files.pdf.paint import Artwork
from kapma.parsers.files.pdf.text_layer import text_layer
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import outline
from kapma.parsers.phrasebook.additions import Additions

from .ahead import Begun
from .extracted import Extracted
from .matching import Matched, match

_MAX_PICTURES = 12
_MAX_DOUBTS = 20
# Any page of prose in a western language has some of these.
_COMMON_WORD = r"(?i)\b(?:der|die|das|und|von|mit|für|the|and|for|with|les|des|del|che|que|het|och|ISIN)\b"
_SOME_PROSE = 300


def extract_pdf(data: bytes, begun: Begun, additions: Additions) -> Extracted:
    """Reads a PDF's pages and matches them. Raises UnreadableError."""
    layer = begun.layer or text_layer(data)
    pages, readers, findings = list(layer.pages), ["pdfium"], []
    if b"%%EOF" not in data[-2048:]:
        findings.append(_doubt("cut_off", "The PDF file has no end mark; it may be cut off."))
    sight, hidden = layer.sight, layer.hidden
    if blank := [str(index + 1) for index, page in enumerate(pages) if not page.strip() and index not in hidden]:
        findings.append(_doubt("page_without_text", f"Blank, so something may be missing: page {', '.join(blank)}."))
    if hidden:
        findings += _recognise_pictures(data, pages, hidden, readers)
    document = begun.document or Document(pages)
    matched = begun.matched or (match(document, additions) if document.text else None)
    if unreliable := [index for index in _unreliable_pages(pages, sight, matched) if index not in hidden]:
        findings += _recognise_again(data, pages, unreliable, readers)
        document = Document(pages)
        matched = match(document, additions) if document.text else None
    if not document.text:
        raise UnreadableError("no_text", "The PDF holds no text.")
    if "tesseract" not in readers and _needs_geometry(document, matched):
        from kapma.parsers.files.pdf.geometry import rebuild

        second = match(Document(rebuild(data, pages, sight.mended)), additions)
        if second and (matched is None or second.unknown_characters <= matched.unknown_characters):
            document, matched = second.document, second
            readers.append("pdfplumber")
    if matched:
        findings += _differences(sight, {*hidden, *unreliable})[:_MAX_DOUBTS]
    return Extracted(document, matched, readers, findings, layer.may_hold_files)


def _unreliable_pages(pages: list[str], sight: Sight, matched: Matched | None) -> list[int]:
    """Pages with text that is not what they show: a scanner's reading, nonsense, or an imprint on a scan."""
    found = set(sight.scans)
    if not matched:
        is_prose = re.compile(_COMMON_WORD).search
        found |= {at for at, page in enumerate(pages[:3]) if len(page) > _SOME_PROSE and not is_prose(page)}
        if 0 in found - set(sight.scans):
            found |= {at for at, page in enumerate(pages) if not is_prose(page)}
    for art, indexes in list(sight.art.items())[:_MAX_PICTURES]:
        if art.fills_page and not art.in_margin and len((_message_in(art) or "").split()) > 3:
            found.update(indexes)
    return sorted(found)


def _recognise_again(data: bytes, pages: list[str], indexes: list[int], readers: list[str]) -> list[Finding]:
    """Reads these pages from their pictures. Without Tesseract, the text that they hold is the best reading."""
    try:
        findings = _recognise_pictures(data, pages, indexes, readers)
    except UnreadableError:
        findings = []
    if any(finding.code == "ocr" for finding in findings):
        return findings
    return [_doubt("ocr", "The text may come from a scanner's character recognition. Check every value.")]


def _differences(sight: Sight, recognised: set[int]) -> list[Finding]:
    """The differences between what the pages show and the text that was read."""
    found = list(sight.doubts)
    for index, text in sight.unseen.items():
        if index not in recognised and Document([text]).text.strip(" .-_"):
            found.append(("hidden_text", index, f"text that cannot be seen, and was left out: {quoted(text)}"))
    for count, (art, indexes) in enumerate(sight.art.items()):
        if recognised.issuperset(indexes):
            continue
        words = _message_in(art) if count < _MAX_PICTURES else ""
        if words is not None:
            what = f"a picture that reads {quoted(words)}" if words else "a picture that could not be read"
            found.append(("picture", indexes[0], what))
    return [_doubt(code, f"Look at page {index + 1}. It has {what}.") for code, index, what in found]


def _message_in(art: Artwork) -> str | None:
    from kapma.parsers.files.pdf.artwork import message_in

    return message_in(art)


def _needs_geometry(document: Document, matched: Matched | None) -> bool:
    if matched:
        return matched.outline.family == "table" and not matched.table_is_clean
    front = document.text[:3000]
    return "Eurex" in front and "ISIN" in front and ("Regelwerk" in front or "Corporate Action" in front)


def _recognise_pictures(data: bytes, pages: list[str], hidden: list[int], readers: list[str]) -> list[Finding]:
    """Fills the pages that have no usable text layer. Without OCR, the others are still read."""
    from kapma.parsers.files.pdf.ocr import read_page

    numbers = ", ".join(str(index + 1) for index in hidden)
    try:
        enforce(len(hidden), MAX_OCR_PAGES, "scanned pages")
        for index in hidden:
            pages[index] = read_page(data, index).text or pages[index]
    except UnreadableError as error:
        if len(hidden) == len(pages) or not outline(Document(pages)):
            raise
        return [_doubt("page_without_text", f"Without text, and not read: page {numbers}. {error.message}")]
    if "tesseract" not in readers:
        readers.append("tesseract")
    message = f"Read by character recognition (page {numbers}), which can lose cells. Check every value."
    findings = [_doubt("ocr", message)]
    for index in hidden:
        for read, mended in misread_isins(pages[index]).items():
            pages[index] = pages[index].replace(read, mended)
            findings.append(_doubt("isin_mended", f"The scan reads {read}; {mended} fits the check digit.", "isin"))
    return findings


def _doubt(code: str, message: str, name: str | None = None) -> Finding:
    return Finding(code=code, severity="review", field=name, message=message)
