"""The firm's own phrasebook files, kept in the archive so that reading a document again loses none of their forms."""

import json
import os
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

from kapma.models import KapmaError
from kapma.models.text.decoding import decode
from kapma.parsers import Additions, read_additions
from kapma.parsers.inputs import printable, read_file

if TYPE_CHECKING:
    from kapma.archive.store import Store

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
    """Raises KapmaError with the file and line of the first fault."""
    return sum((read_additions(data, name) for name, data in files), Additions())


def additions_of(paths: Iterable[str | os.PathLike[str]]) -> Additions:
    return additions_in(read_files(paths))


def keep(store: "Store", files: Iterable[File]) -> int:
    """Makes these checked files the archive's phrasebook."""
    from kapma.archive.database import transaction
    from kapma.archive.store import now

    packed = json.dumps([(name, decode(data)) for name, data in files])
    with transaction(store.connection):
        execute = store.connection.execute
        if execute("SELECT files FROM phrasebooks ORDER BY id DESC LIMIT 1").fetchone() != (packed,):
            execute("INSERT INTO phrasebooks (at, files) VALUES (?, ?)", (now().isoformat(), packed))
        return int(execute("SELECT max(id) FROM phrasebooks").fetchone()[0])


def latest(store: "Store") -> int | None:
    found: int | None = store.connection.execute("SELECT max(id) FROM phrasebooks").fetchone()[0]
    return found


def read_with(store: "Store", document: int) -> int | None:
    row = store.connection.execute("SELECT phrasebook FROM documents WHERE id = ?", (document,)).fetchone()
    return row[0] if row else None


def files_of(store: "Store", phrasebook: int | None) -> tuple[File, ...]:
    row = store.connection.execute("SELECT files FROM phrasebooks WHERE id = ?", (phrasebook,)).fetchone()
    return tuple((name, text.encode()) for name, text in json.loads(row[0])) if row else ()


def load(store: "Store", phrasebook: int | None) -> Additions:
    try:
        return additions_in(files_of(store, phrasebook))
    except KapmaError as error:
        # It was sound when it was kept, but may use a rule that an upgrade has renamed.
        message = f"The archive's phrasebook no longer fits: {error} Mend it, and run `kapma ingest --reparse` with it."
        raise KapmaError(error.code, message) from None
