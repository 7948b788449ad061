"""The public Python functions."""

import os
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from kapma.models import Adjustment, AdjustmentRequest, Finding, KapmaError, Result

if TYPE_CHECKING:
    from kapma.parsers import Additions

Source = str | os.PathLike[str] | bytes


def _additions(phrasebook: Source | None) -> "Additions":
    from kapma.archive.teaching.phrasebooks import additions_in, additions_of

    if isinstance(phrasebook, bytes | bytearray | memoryview):
        return additions_in((("<phrasebook>", bytes(phrasebook)),))
    return additions_of([] if phrasebook is None else [os.fspath(phrasebook)])


def parse_all(source: Source, *, phrasebook: Source | None = None) -> Iterator[Result]:
    """One result for each document in a file, zip, mail or folder. Bad input gives an `unreadable` result.

    `phrasebook` is a firm's own phrasebook file, as a path or its bytes. A faulty one raises KapmaError with its line.
    """
    return read_source(source, _additions(phrasebook))


def read_source(source: Source, additions: "Additions") -> Iterator[Result]:
    from kapma.parsers import read_documents, unpack
    from kapma.parsers.inputs import items_of, walk

    if isinstance(source, bytes | bytearray | memoryview):
        items = unpack("<bytes>", bytes(source))
    else:
        items = (item for path in walk([os.fspath(source)]) for item in items_of(path))
    return (result for item in items for result in read_documents(item, additions))


def parse(source: Source, *, phrasebook: Source | None = None) -> Result:
    """Reads one document from a path or from its bytes. Raises KapmaError only if there are several, or none.

    Of several circulars in one PDF it gives the first, for review.
    """
    return read_one(source, _additions(phrasebook))


def read_one(source: Source, additions: "Additions") -> Result:
    results = list(islice(read_source(source, additions), 3))
    if len(results) == 2 and results[1].source == f"{results[0].source}!mail":
        # A mail's own words are a document beside its attachment, whose findings tell of them too.
        return results[0] if results[0].notice else results[1]
    if len(results) > 1 and _is_one_pdf(source):
        # Callers rely on one result for one PDF.
        message = "The PDF holds several documents, and this is only the first. `parse_all` gives each."
        finding = Finding(code="several_documents", severity="review", message=message)
        status = "needs_review" if results[0].notice else results[0].status
        return results[0].model_copy(update={"status": status, "findings": (*results[0].findings, finding)})
    if len(results) != 1:
        name = "The input" if isinstance(source, bytes | bytearray | memoryview) else os.fspath(source)
        raise KapmaError(
            "not_one_document", f"{name} holds {'several documents' if results else 'no document'}; one is needed."
        )
    return results[0]


def _is_one_pdf(source: Source) -> bool:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source[:5]) == b"%PDF-"
    if not os.path.isfile(source):
        return False
    with open(source, "rb") as file:
        return file.read(5) == b"%PDF-"


def parse_text(text: str, *, phrasebook: Source | None = None) -> Result:
    """Reads a circular's text. Form feeds separate pages."""
    from kapma import parsers

    return parsers.parse_text(text, additions=_additions(phrasebook))


def adjust(request: AdjustmentRequest | Mapping[str, object]) -> Adjustment:
    """Runs kapma's engine. Raises RefusedError where it would have to guess."""
    from kapma import engine

    return engine.adjust(AdjustmentRequest.model_validate(request))
