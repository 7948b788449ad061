"""Bytes to text to notice."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .files.containers import Item
    from .phrasebook.additions import Additions, Taught, read_additions, write_taught
    from .pipeline.documents import extract, parse_text, read_documents, read_item
    from .pipeline.unpacking import unpack

__all__ = [
    "Additions", "Item", "Taught", "extract", "parse_text", "read_additions", "read_documents", "read_item",
    "unpack", "write_taught",
]  # fmt: skip

_MODULES = ("pipeline.unpacking", "phrasebook.additions", "pipeline.documents")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Lazily, so that the first steps of reading can be taken without the last.
        for module in _MODULES if name in __all__ else ():
            if (found := getattr(import_module(f"{__name__}.{module}"), name, None)) is not None:
                return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
