"""The files embedded in a PDF, and some of its pages as a PDF of their own."""

import ctypes
import io
import re
from collections.abc import Iterator
from typing import Any

from kapma.models.limits import MAX_DOCUMENT_BYTES, MAX_MEMBERS, UnreadableError, enforce

from .pdfium import raw
from .text_layer import opened

_FILE_ID = rb"(?s)/ID ?\[ ?(?:<[0-9A-Fa-f]*>|\((?:\\.|[^\\)])*\)) ?(?:<[0-9A-Fa-f]*>|\((?:\\.|[^\\)])*\)) ?\]"


def embedded_files(data: bytes) -> Iterator[tuple[str, bytes | UnreadableError]]:
    """Attachments, a portfolio's members, and files pinned to a page."""
    if not re.search(rb"/(?:EmbeddedFile|EF\b|ObjStm)", data):
        return
    with opened(data) as document:
        count = raw.FPDFDoc_GetAttachmentCount(document)
        enforce(count, MAX_MEMBERS, "files in one PDF")
        for index in range(count):
            yield _file(raw.FPDFDoc_GetAttachment(document, index))
        for page in document if b"/EmbeddedFile" in data or b"/FileAttachment" in data else ():
            for index in range(raw.FPDFPage_GetAnnotCount(page)):
                note = raw.FPDFPage_GetAnnot(page, index)
                try:
                    if attachment := raw.FPDFAnnot_GetFileAttachment(note):
                        yield _file(attachment)
                finally:
                    raw.FPDFPage_CloseAnnot(note)


def _file(attachment: Any) -> tuple[str, bytes | UnreadableError]:
    letters, size = (ctypes.c_ushort * 1024)(), ctypes.c_ulong()
    raw.FPDFAttachment_GetName(attachment, letters, 2048)
    name = bytes(letters).decode("utf-16-le", "replace").rstrip("\0") or "attachment"
    try:
        if not raw.FPDFAttachment_GetFile(attachment, None, 0, size):
            raise UnreadableError("damaged", "The file that is embedded in the PDF is damaged.")
        enforce(size.value, MAX_DOCUMENT_BYTES, "bytes")
    except UnreadableError as error:
        return name, error
    content = ctypes.create_string_buffer(size.value)
    raw.FPDFAttachment_GetFile(attachment, content, size.value, size)
    return name, content.raw


def only_pages(data: bytes, pages: range) -> bytes:
    """A PDF of these pages. The others are deleted: copying would lose form fields and hidden layers."""
    with opened(data) as document:
        for index in reversed(range(len(document))):
            if index not in pages:
                document.del_page(index)
        for index in reversed(range(raw.FPDFDoc_GetAttachmentCount(document))):
            raw.FPDFDoc_DeleteAttachment(document, index)
        document.save(saved := io.BytesIO(), flags=raw.FPDF_REMOVE_SECURITY)
    # PDFium draws a new id each time, and the archive knows a document by its checksum.
    body, mark, trailer = saved.getvalue().rpartition(b"trailer")
    trailer = re.sub(_FILE_ID, b"", trailer)
    # A part of a file that is cut off must show it too.
    return body + mark + (trailer if b"%%EOF" in data[-2048:] else trailer.replace(b"%%EOF", b""))
