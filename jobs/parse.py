"""Documents to results, with nothing stored."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from kapma.archive.teaching.phrasebooks import additions_of
from kapma.models import Finding, KapmaError, Result
from kapma.parsers import Additions, Item, read_documents, unpack
from kapma.parsers.inputs import items_of, walk
from kapma.parsers.workers import read_all

from .files import Progress

Source = str | os.PathLike[str] | bytes
_BYTES = (bytes, bytearray, memoryview)


@dataclass(frozen=True)
class Reading:
    """How documents are read: with so many workers, this time limit for each, and the firm's phrasebook files."""

    jobs: int | None = None
    timeout: float | None = None
    phrasebook: Sequence[Path] = ()


def parse_paths(paths: Sequence[Path], reading: Reading, output: Path | None, progress: Progress) -> Iterator[Result]:
    """A result for each document in these files and folders, but for the `output` and the phrasebook."""
    additions = additions_of(reading.phrasebook)
    own = {path.resolve() for path in (output, *reading.phrasebook) if path}
    files = [path for path in walk(paths) if not (own and Path(path).resolve() in own)]
    if not files:
        raise KapmaError("no_documents", f"There are no files in {', '.join(map(str, paths))}.")

    def items() -> Iterator[Item]:
        with progress("Reading", len(files)) as advance:
            for path in files:
                yield from items_of(path)
                advance()

    return read_all(items(), reading.jobs, reading.timeout, additions)


def parse_source(source: Source, additions: Additions) -> Iterator[Result]:
    """A result for each document, read in this process."""
    if isinstance(source, _BYTES):
        items = unpack("<bytes>", bytes(source))
    else:
        items = (item for path in walk([os.fspath(source)]) for item in items_of(path))
    return (result for item in items for result in read_documents(item, additions))


def parse_one(source: Source, additions: Additions) -> Result:
    """The result of a single document. Raises KapmaError if there are several, or none."""
    results = list(islice(parse_source(source, additions), 3))
    if len(results) == 1:
        return results[0]
    if len(results) == 2 and results[1].source == f"{results[0].source}!mail":
        # A mail's own words are a document beside its attachment, whose findings tell of them too.
        return results[0] if results[0].notice else results[1]
    if results and _is_one_pdf(source):
        # Callers rely on one result for one PDF.
        message = "The PDF holds several documents, and this is only the first. `parse_all` gives each."
        finding = Finding(code="several_documents", severity="review", message=message)
        status = "needs_review" if results[0].notice else results[0].status
        return results[0].model_copy(update={"status": status, "findings": (*results[0].findings, finding)})
    name = "The input" if isinstance(source, _BYTES) else os.fspath(source)
    holds = "several documents" if results else "no document"
    raise KapmaError("not_one_document", f"{name} holds {holds}; one is needed.")


def _is_one_pdf(source: Source) -> bool:
    if isinstance(source, _BYTES):
        return bytes(source[:5]) == b"%PDF-"
    if not os.path.isfile(source):
        return False
    with open(source, "rb") as file:
        return file.read(5) == b"%PDF-"
