"""The reading ladder: the quickest reader first, the slow ones only when the document needs them."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from kapma.models import Finding, Result
from kapma.models.limits import MAX_CHARACTERS, MAX_LETTER_CHARACTERS, UnreadableError, enforce
from kapma.models.result import doubts, unreadable
from kapma.parsers.files.containers import MAIL_HEAD, Item, is_pdf
from kapma.parsers.files.pdf.layer import TextLayer
from kapma.parsers.layout.document import Document
from kapma.parsers.phrasebook.additions import Additions

from .ahead import Begun
from .extracted import Extracted
from .matching import match
from .reading import read_notice

T = TypeVar("T")

_NONE = Additions()
_NOT_A_NOTICE = Finding(code="not_a_notice", severity="review", message="It is not a Eurex corporate action notice.")


def extract(data: bytes, layer: TextLayer | Begun | None = None, additions: Additions = _NONE) -> Extracted:
    """Raises UnreadableError."""
    if is_pdf(data):
        from .pdf_readers import extract_pdf

        return extract_pdf(data, layer if isinstance(layer, Begun) else Begun(layer), additions)
    from kapma.parsers.files.html.page import decode_page, is_html, visible_text

    text = decode_page(data)
    if is_html(text):
        return _extract_text(visible_text(text), "html", additions)
    return _extract_text(text, "text", additions)


def read_item(item: Item, layer: TextLayer | Begun | None = None, additions: Additions = _NONE) -> Result:
    """As one document, whatever it holds. Never raises on bad input: the cause goes into the result."""
    result = read_or_split(replace(item, whole=True), layer, additions)
    assert isinstance(result, Result)
    return result


def read_or_split(
    item: Item, layer: TextLayer | Begun | None = None, additions: Additions = _NONE
) -> Result | list[Item]:
    """For a PDF with joined or embedded circulars, those in place of a result. They are still to be read."""
    try:
        extracted = _extract_or_split(item, layer, additions)
        if isinstance(extracted, list):
            return extracted
        result = _result(extracted, item.source, item.sha256, additions)
    except UnreadableError as error:
        result = failed(item, error.code, error.message)
        return _with_mail(item, result, None) or result
    result = _covered(result, item, extracted.document)
    return _with_mail(item, result, extracted) or result


def _with_mail(item: Item, result: Result, extracted: Extracted | None) -> list[Item]:
    """An attachment and its mail, where the mail's words need a notice of their own."""
    if item.whole or not item.covers or not any(finding.field == "revision" for finding in result.findings):
        return []
    from kapma.parsers.letters.mail_body import beside_attachment

    letter = beside_attachment(item, result, extracted.document if extracted else None)
    return [replace(item, whole=True), letter] if letter else []


def each_document(item: Item, read: Callable[[Item], T | list[Item]]) -> Iterator[T]:
    """What `read` makes of each circular in the item, in this process. It answers as `read_or_split` does."""
    found = read(item)
    if isinstance(found, list):
        for part in found:
            yield from each_document(part, read)
    else:
        yield found


def read_documents(item: Item, additions: Additions = _NONE) -> Iterator[Result]:
    """One result for each circular in the item, in this process."""
    return each_document(item, lambda part: read_or_split(part, None, additions))


def documents_of(item: Item) -> Iterator[Item]:
    """The item, or the circulars that are joined or embedded in it. It reads a PDF in this process."""
    return each_document(item, _itself_or_parts)


def _itself_or_parts(item: Item) -> Item | list[Item]:
    found = read_or_split(item) if item.covers or is_pdf(item.data or b"") else None
    return found if isinstance(found, list) else item


def failed(item: Item, code: str, message: str) -> Result:
    """What its mail says is kept, for the day when it can be read."""
    return _covered(unreadable(item.source, item.sha256, code, message), item, None)


def _covered(result: Result, item: Item, document: Document | None) -> Result:
    if not item.covers:
        return result
    from kapma.parsers.letters.covering_note import with_covers

    return with_covers(result, item.covers, document)


def _extract_or_split(item: Item, layer: TextLayer | Begun | None, additions: Additions) -> Extracted | list[Item]:
    if item.error:
        raise item.error
    data = item.data or b""
    if item.whole or not is_pdf(data):
        return extract(data, layer, additions)
    from .joined_pdfs import parts_of

    try:
        extracted = extract(data, layer, additions)
    except UnreadableError as error:
        if not (parts := parts_of(item, None)):
            raise
        # A portfolio needs no text of its own. Pages that failed for another reason keep their row.
        return parts if error.code == "no_text" else [replace(item, error=error), *parts]
    return parts_of(item, extracted) or extracted


def parse_text(text: str, source: str = "<text>", additions: Additions = _NONE) -> Result:
    """Reads text that is already decoded. Form feeds separate pages."""
    data = text.encode("utf-8", "replace")
    sha256 = hashlib.sha256(data).hexdigest()
    try:
        return _result(_extract_text(data.decode(), "text", additions), source, sha256, additions)
    except UnreadableError as error:
        return unreadable(source, sha256, error.code, error.message)


def _extract_text(text: str, reader: str, additions: Additions) -> Extracted:
    enforce(len(text), MAX_CHARACTERS, "characters")
    document = Document(text.split("\f"))
    if not document.text:
        raise UnreadableError("empty", "The file is empty.")
    # A mail's words are no part of the circular that they quote.
    matched = None if document.text.startswith(MAIL_HEAD) else match(document, additions)
    return Extracted(document, matched, [reader])


def _result(extracted: Extracted, source: str, sha256: str | None, additions: Additions) -> Result:
    readers = tuple(extracted.readers)
    if extracted.matched is None:
        plain = Result(
            source=source, sha256=sha256, status="not_a_notice", findings=(_NOT_A_NOTICE,), read_with=readers
        )
        return _letter(extracted, plain, additions) or plain
    notice, findings, evidence, used_spacy = read_notice(extracted.matched, additions, sha256, extracted.findings)
    result = Result(
        source=source,
        sha256=sha256,
        status="needs_review" if doubts(findings) else "ok",
        notice=notice,
        findings=findings,
        evidence={name: extracted.document.evidence(*span) for name, span in evidence.items()},
        read_with=(*readers, "spacy") if used_spacy else readers,
    )
    if notice.revision and extracted.matched.outline.family != "table":
        from kapma.parsers.letters.notice import with_gaps_filled

        return with_gaps_filled(result, extracted.document)
    return result


def _letter(extracted: Extracted, plain: Result, additions: Additions) -> Result | None:
    """What is no circular may still revise one."""
    document = extracted.document
    if len(document.text) > MAX_LETTER_CHARACTERS and not document.text.startswith(MAIL_HEAD):
        return None
    from kapma.parsers.letters.notice import read_letter

    def read_quoted(quoted: Document) -> Result:
        matched = match(quoted, additions)
        return _result(Extracted(quoted, matched, extracted.readers), "", None, additions) if matched else plain

    result = read_letter(document, plain, read_quoted)
    return result and result.model_copy(update={"findings": (*result.findings, *extracted.findings)})
