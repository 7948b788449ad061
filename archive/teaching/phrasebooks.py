"""The firm's own phrasebook files, kept in the archive so that reading a document again loses none of their forms."""

import json
import os
from collections.abc import Iterable
from functools import lru_cache

from kapma.archive.store import Store
from kapma.models import KapmaError
from kapma.models.text.decoding import decode
from kapma.parsers import Additions, read_additions
from kapma.parsers.inputs import printable, read_file

File = tuple[str, bytes]
"""A name and its content."""


def read_files(paths: Iterable[str | os.PathLike[str]]) -> tuple[File, ...]:
    files = []
    for path in paths:
        try:
            files.append((printable(os.fspath(path)), read_file(os.fspath(path))))
        except KapmaError as error:
            raise KapmaError(error.code, f"{path}: {error}") from None
    return tuple(files)


@lru_cache(maxsize=8)
def additions_in(files: tuple[File, ...]) -> Additions:
    """The forms and passages of these files. Raises KapmaError with the file and line of the first fault."""
    return sum((read_additions(data, name) for name, data in files), Additions())


def additions_of(paths: Iterable[str | os.PathLike[str]]) -> Additions:
    return additions_in(read_files(paths))


def keep(store: Store, files: Iterable[File]) -> int:
    """Makes these checked files the archive's phrasebook."""
    packed = json.dumps([(name, decode(data)) for name, data in files])
    with store.transaction():
        return store.add_phrasebook(packed)


def files_of(store: Store, phrasebook: int | None) -> tuple[File, ...]:
    packed = store.phrasebook_files(phrasebook) or "[]"
    return tuple((name, text.encode()) for name, text in json.loads(packed))


def load(store: Store, phrasebook: int | None) -> Additions:
    try:
        return additions_in(files_of(store, phrasebook))
    except KapmaError as error:
        # It was sound when it was kept, but may use a rule that an upgrade has renamed.
        message = f"The archive's phrasebook no longer fits: {error} Mend it, and run `kapma ingest --reparse` with it."
        raise KapmaError(error.code, message) from None
