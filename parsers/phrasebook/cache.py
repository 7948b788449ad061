"""Keeps the compiled phrasebook in the user's cache folder. Any doubt about a kept file means compiling it again."""

import hashlib
import io
import os
import pickle
import sys
from contextlib import suppress
from typing import Any, NamedTuple

from kapma.models.version import VERSION

from . import forms
from .sieve import Sieve
from .slots import SLOTS

# Several installations and languages share the folder.
_FILES_KEPT = 18
_PREFIX = "phrasebook-"


class Shelf(NamedTuple):
    """The files that belong to one language, for as long as its forms and the matcher's code stay the same."""

    stem: str

    def take(self, name: str) -> Any:
        """None unless a sound file is there."""
        # A damaged pickle can raise anything.
        with suppress(Exception):
            return _Forms(io.BytesIO(_read(f"{self.stem}-{name}"))).load()

    def put(self, name: str, value: object) -> None:
        with suppress(OSError):
            _write(f"{self.stem}-{name}", value)


def shelf_for(name: str, sources: list[str]) -> Shelf | None:
    """None if nothing can be kept."""
    try:
        folder = _folder()
        return Shelf(os.path.join(folder, f"{_PREFIX}{name}-{_key(sources)}")) if os.access(folder, os.W_OK) else None
    except OSError:
        return None


def _folder() -> str:
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not os.path.isabs(home):
        raise FileNotFoundError(home)
    folder = os.path.join(home, "kapma")
    os.makedirs(folder, 0o700, exist_ok=True)
    _require_private(os.stat(folder))
    return folder


def _require_private(status: os.stat_result) -> None:
    """Whoever can write the cache decides what is read as ok. On Windows, the user's profile is private already."""
    if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
        raise PermissionError


def _key(sources: list[str]) -> str:
    marks = [(name, sorted(slot.marks or ())) for name, slot in SLOTS.items()]
    digest = hashlib.sha256(ascii((VERSION, sys.version, marks)).encode())
    for source in sources:
        with open(source, "rb") as file:
            digest.update(file.read() + b"\0")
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
    """The file appears whole or not at all."""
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
