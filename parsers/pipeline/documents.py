"""From a document to its result, or to the parts that are to be read in its place."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from kapma.models import Finding, Result
from kapma.models.limits import UnreadableError
from kapma.models.result import doubts, unreadable
from kapma.parsers.files.containers import Item, is_pdf
from kapma.parsers.files.pdf.layer import TextLayer
from kapma.parsers.layout.document import Document
from kapma.parsers.phrasebook.additions import Additions

from .ahead import Begun
from .extracted import Extracted
from .extraction import NO_ADDITIONS, extract, extract_text
from .joined_pdfs import parts_of
from .matching import Matched, match
from .reading import read_notice

T = TypeVar("T")

_NOT_A_NOTICE = Finding(code="not_a_notice", severity="review", message="It is not a Eurex corporate action notice.")


def parse_text(text: str, source: str = "<text>", additions: Additions = NO_ADDITIONS) -> Result:
    """Reads text that is already decoded. Form feeds separate pages."""
    data = text.encode("utf-8", "replace")
    sha256 = hashlib.sha256(data).hexdigest()
    try:
        return _result(extract_text(data.decode(), "text", additions), source, sha256, additions)
    except UnreadableError as error:
        return unreadable(source, sha256, error.code, error.message)


def read_item(item: Item, layer: TextLayer | Begun | None = None, additions: Additions = NO_ADDITIONS) -> Result:
    """Reads the item as one document, whatever it holds. Never raises on bad input: the cause goes into the result."""
    result = read_or_split(replace(item, whole=True), layer, additions)
    assert isinstance(result, Result)
    return result


def read_documents(item: Item, additions: Additions = NO_ADDITIONS) -> Iterator[Result]:
    """One result for each document in the item, read in this process."""
    return each_document(item, lambda part: read_or_split(part, None, additions))


def documents_of(item: Item) -> Iterator[Item]:
    """The documents that `read_documents` gives results for. A PDF or an attachment is read to find them."""

    def itself_or_parts(part: Item) -> Item | list[Item]:
        may_split = not part.whole and (part.covers or is_pdf(part.data or b""))
        found = read_or_split(part) if may_split else None
        return found if isinstance(found, list) else part

    return each_document(item, itself_or_parts)


def each_document(item: Item, read: Callable[[Item], T | list[Item]]) -> Iterator[T]:
    """Walks an item's parts, however they are nested. `read` gives a document's value, or the parts in its place."""
    found = read(item)
    if isinstance(found, list):
        for part in found:
            yield from each_document(part, read)
    else:
        yield found


def read_or_split(
    item: Item, layer: TextLayer | Begun | None = None, additions: Additions = NO_ADDITIONS
) -> Result | list[Item]:
    """Reads one item, or gives the parts that are to be read in its place.

    Those are the circulars that are joined or embedded in a PDF, or an attachment and the mail that revises it.
    """
    document = None
    try:
        extracted = _extract_or_split(item, layer, additions)
        if isinstance(extracted, list):
            return extracted
        result = _result(extracted, item.source, item.sha256, additions)
        document = extracted.document
    except UnreadableError as error:
        result = unreadable(item.source, item.sha256, error.code, error.message)
    result, mail = _with_mail(item, result, document)
    return [replace(item, whole=True), mail] if mail else result


def failed(item: Item, code: str, message: str) -> Result:
    """The result of an item that could not be read. What its mail says is kept, for the day when it can be."""
    result, _ = _with_mail(replace(item, whole=True), unreadable(item.source, item.sha256, code, message), None)
    return result


def _with_mail(item: Item, result: Result, document: Document | None) -> tuple[Result, Item | None]:
    if not item.covers:
        return result, None
    from kapma.parsers.letters.mail_body import with_mail

    return with_mail(item, result, document)


def _extract_or_split(item: Item, layer: TextLayer | Begun | None, additions: Additions) -> Extracted | list[Item]:
    if item.error:
        raise item.error
    data = item.data or b""
    if item.whole or not is_pdf(data):
        return extract(data, layer, additions)
    try:
        extracted = extract(data, layer, additions)
    except UnreadableError as error:
        if not (parts := parts_of(item, None)):
            raise
        # A portfolio needs no text of its own. Pages that failed for another reason keep their row.
        return parts if error.code == "no_text" else [replace(item, error=error), *parts]
    return parts_of(item, extracted) or extracted


def _result(extracted: Extracted, source: str, sha256: str | None, additions: Additions) -> Result:
    """Reads the text as a circular, a letter or a mail."""
    matched, readers = extracted.matched, tuple(extracted.readers)
    if matched:
        return _circular(matched, extracted.findings, source, sha256, readers, additions)
    from kapma.parsers.letters.notice import read_letter, read_mail

    # What is no circular may still revise one.
    plain = Result(source=source, sha256=sha256, status="not_a_notice", findings=(_NOT_A_NOTICE,), read_with=readers)
    if mail := extracted.mail:
        quoted = match(mail.circular, additions) if mail.circular else None
        letter = read_mail(mail, plain, _circular(quoted, [], "", None, readers, additions) if quoted else None)
    else:
        letter = read_letter(extracted.document, plain)
    if letter is None:
        return plain
    return letter.model_copy(update={"findings": (*letter.findings, *extracted.findings)})


def _circular(
    matched: Matched,
    about_file: list[Finding],
    source: str,
    sha256: str | None,
    readers: tuple[str, ...],
    additions: Additions,
) -> Result:
    notice, findings, evidence, used_spacy = read_notice(matched, additions, sha256, about_file)
    result = Result(
        source=source,
        sha256=sha256,
        status="needs_review" if doubts(findings) else "ok",
        notice=notice,
        findings=findings,
        evidence={name: matched.document.evidence(*span) for name, span in evidence.items()},
        read_with=(*readers, "spacy") if used_spacy else readers,
    )
    if not notice.revision or matched.outline.family == "table":
        return result
    from kapma.parsers.letters.notice import with_gaps_filled

    return with_gaps_filled(result, matched.document)
