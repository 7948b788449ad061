"""Keeps the compiled phrasebook in the user's cache folder. Any doubt about a kept file means compiling it again."""

import hashlib
import io
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

from kapma import models

from . import forms
from .prefilter.sieve import Sieve

T = TypeVar("T")

# `parsers` may import nothing of kapma but `models`, so no other file can change what is compiled.
_SOURCE_FOLDERS = (str(Path(__file__).parent.parent), *models.__path__)
# Several installations and languages share the folder.
_FILES_KEPT = 18
_PREFIX = "phrasebook-"


def cached(name: str, make: Callable[[], T]) -> T | None:
    """What `make` gave when kapma's sources were the same, or else what it gives now. None if nothing can be kept."""
    try:
        folder = _folder()
        path = os.path.join(folder, f"{_PREFIX}{name}-{_key()}")
    except OSError:
        return None
    if not os.access(folder, os.W_OK):
        return None
    # A damaged pickle can raise anything.
    with suppress(Exception):
        return cast(T, _Forms(io.BytesIO(_read(path))).load())
    value = make()
    with suppress(OSError):
        _write(path, value)
    return value


def _folder() -> str:
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not os.path.isabs(home):
        raise FileNotFoundError(home)
    folder = os.path.join(home, "kapma")
    os.makedirs(folder, 0o700, exist_ok=True)
    _require_private(os.stat(folder))
    return folder


def _require_private(status: os.stat_result) -> None:
    """Refuses what others can write, as they would decide what is ok. On Windows, the profile is private."""
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
        raise PermissionError


def _key() -> str:
    """A hash of Python's version, and of every module and wording in the source folders."""
    digest = hashlib.sha256(sys.version.encode())
    for root in _SOURCE_FOLDERS:
        for folder, _, names in sorted(os.walk(root)):
            for name in sorted(names):
                if name.endswith((".py", ".txt")):
                    path = os.path.join(folder, name)
                    digest.update(os.fsencode(path.removeprefix(root)) + b"\0" + Path(path).read_bytes() + b"\0")
    return digest.hexdigest()[:32]


def _seal(path: str, data: bytes) -> bytes:
    return hashlib.sha256(os.path.basename(path).encode() + data).digest()


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        _require_private(os.fstat(file.fileno()))
        seal, data = file.read(32), file.read()
    if seal != _seal(path, data):
        raise ValueError("damaged")
    return data


def _write(path: str, value: object) -> None:
    """Writes the file whole or not at all, and clears away the oldest ones."""
    staged = f"{path}.{os.urandom(4).hex()}"
    try:
        with open(staged, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
            file.write(_seal(path, data) + data)
        os.replace(staged, path)
    finally:
        with suppress(OSError):
            os.unlink(staged)
    with suppress(OSError), os.scandir(os.path.dirname(path)) as files:
        ours = [file for file in files if file.name.startswith(_PREFIX)]
        for old in sorted(ours, key=lambda file: -file.stat().st_mtime)[_FILES_KEPT:]:
            os.unlink(old)


class _Forms(pickle.Unpickler):
    """Makes plain data and forms, and calls nothing else."""

    def find_class(self, module: str, name: str) -> type:
        kind = vars(forms).get(name) if module in (forms.__name__, Sieve.__module__) else None
        if isinstance(kind, type) and issubclass(kind, forms.Form | forms.Fixed | Sieve):
            return kind
        raise pickle.UnpicklingError(f"{module}.{name} is not a form")
