"""From the paths a user names to the documents in them."""

import os
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path

from kapma.models import KapmaError
from kapma.models.limits import MAX_CONTAINER_BYTES, UnreadableError, enforce

from .files.containers import Item, is_clutter
from .pipeline.unpacking import unpack


def require_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if not os.path.lexists(path):
            raise KapmaError("path_missing", f"{path} does not exist.")


def walk(paths: Iterable[Path | str], with_labels: bool = False) -> Iterator[str]:
    """Files in a stable order. Inside folders, system clutter and the label files beside documents are passed over."""
    visited: set[str] = set()
    for path in map(str, paths):
        yield from _walk(path, with_labels, visited) if os.path.isdir(path) else [path]


def _walk(folder: str, with_labels: bool, visited: set[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in visited:
        return
    visited.add(real)
    try:
        with os.scandir(folder) as scan:
            entries = sorted((entry.name, entry.path, entry.is_dir()) for entry in scan if not is_clutter(entry.name))
    except OSError:
        # Reading it fails again, and that gives the folder its row.
        yield folder
        return
    labels = set() if with_labels else {name for name, _, _ in entries if is_label(name)}
    stems = {os.path.splitext(name)[0] for name, _, _ in entries if name not in labels} if labels else ()
    for name, path, is_folder in entries:
        if is_folder:
            yield from _walk(path, with_labels, visited)
        elif not (name in labels and name[:-5] in stems):
            yield path


def is_label(name: str) -> bool:
    return name.lower().endswith(".json")


def printable(path: str) -> str:
    """A file name that is not valid Unicode, with its odd bytes escaped."""
    return path if path.isascii() else path.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def read_file(path: str | Path) -> bytes:
    """A regular file's bytes, within the size limit. Raises UnreadableError."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableError("cannot_open", "It is not a regular file, or a folder that cannot be listed.")
        enforce(status.st_size, MAX_CONTAINER_BYTES, "bytes")
        with open(path, "rb") as file:
            return file.read(MAX_CONTAINER_BYTES + 1) if status.st_size == 0 else file.read()
    except OSError as error:
        raise UnreadableError("cannot_open", f"It cannot be opened: {error.strerror}.") from error


def items_of(path: str) -> Iterator[Item]:
    """The documents in a file. One that cannot be opened still gives an item, with the reason."""
    try:
        data = read_file(path)
    except UnreadableError as error:
        yield Item(printable(path), None, error)
    else:
        yield from unpack(printable(path), data)
