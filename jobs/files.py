"""A user's files as the jobs take them: content with a name, or the archive."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import NamedTuple

from kapma.archive.database import connect
from kapma.archive.store import Store
from kapma.models import KapmaError
from kapma.parsers.inputs import read_file

Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
"""Takes what is being done and the number of steps, and yields the function that counts one."""


class UserFile(NamedTuple):
    name: str
    data: bytes


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Puts a file's name before any error in the block."""
    try:
        yield
    except KapmaError as error:
        raise KapmaError(error.code, f"{name}: {error}", error.field) from None


def user_file(path: Path) -> UserFile:
    with naming(path):
        return UserFile(str(path), read_file(path))


def optional_file(path: Path | None) -> UserFile | None:
    return user_file(path) if path else None


@contextmanager
def open_archive(db: Path, create: bool = False, on_wait: Callable[[], None] | None = None) -> Iterator[Store]:
    with connect(db, create, on_wait) as connection:
        yield Store(connection)
