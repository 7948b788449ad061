"""The public Python functions."""

import os
from collections.abc import Iterator, Mapping

from kapma import engine, parsers
from kapma.archive.teaching.phrasebooks import additions_in, additions_of
from kapma.jobs.parse import Source, parse_one, parse_source
from kapma.models import Adjustment, AdjustmentRequest, Result


def _additions(phrasebook: Source | None) -> parsers.Additions:
    if isinstance(phrasebook, bytes | bytearray | memoryview):
        return additions_in((("<phrasebook>", bytes(phrasebook)),))
    return additions_of([] if phrasebook is None else [os.fspath(phrasebook)])


def parse_all(source: Source, *, phrasebook: Source | None = None) -> Iterator[Result]:
    """One result for each document in a file, zip, mail or folder. Bad input gives an `unreadable` result.

    `phrasebook` is a firm's own phrasebook file, as a path or its bytes. A faulty one raises KapmaError with its line.
    """
    return parse_source(source, _additions(phrasebook))


def parse(source: Source, *, phrasebook: Source | None = None) -> Result:
    """Reads one document from a path or from its bytes. Raises KapmaError only if there are several, or none.

    Of several circulars in one PDF it gives the first, for review.
    """
    return parse_one(source, _additions(phrasebook))


def parse_text(text: str, *, phrasebook: Source | None = None) -> Result:
    """Reads a circular's text. Form feeds separate pages."""
    return parsers.parse_text(text, additions=_additions(phrasebook))


def adjust(request: AdjustmentRequest | Mapping[str, object]) -> Adjustment:
    """Runs kapma's engine. Raises RefusedError where it would have to guess."""
    return engine.adjust(AdjustmentRequest.model_validate(request))
