"""From a document's bytes to its text and passages, by the kind of file."""

from kapma.models.limits import MAX_CHARACTERS, UnreadableError, enforce
from kapma.parsers.files.containers import is_pdf
from kapma.parsers.files.html.page import decode_page, is_html, visible_text
from kapma.parsers.files.pdf.layer import TextLayer
from kapma.parsers.layout.document import Document
from kapma.parsers.letters.mail_text import decode_mail
from kapma.parsers.phrasebook.additions import Additions

from .ahead import Begun
from .extracted import Extracted
from .matching import match
from .pdf_readers import extract_pdf

NO_ADDITIONS = Additions()


def extract(data: bytes, layer: TextLayer | Begun | None = None, additions: Additions = NO_ADDITIONS) -> Extracted:
    """The text of a PDF, a web page or a text file, as the parser sees it. Raises UnreadableError."""
    if is_pdf(data):
        return extract_pdf(data, layer if isinstance(layer, Begun) else Begun(layer), additions)
    text = decode_page(data)
    if is_html(text):
        return extract_text(visible_text(text), "html", additions)
    return extract_text(text, "text", additions)


def extract_text(text: str, reader: str, additions: Additions) -> Extracted:
    """Like `extract`, for decoded text. This is the one place where a stored mail is recognised."""
    enforce(len(text), MAX_CHARACTERS, "characters")
    document = Document(text.split("\f"))
    if not document.text:
        raise UnreadableError("empty", "The file is empty.")
    # A mail's words are no part of the circular that they quote.
    if mail := decode_mail(text, document):
        return Extracted(document, None, [reader], mail=mail)
    return Extracted(document, match(document, additions), [reader])
