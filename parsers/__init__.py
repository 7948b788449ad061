"""Bytes to text to notice."""

from .files.containers import Item
from .ladder import extract, parse_text, read_documents, read_item
from .phrasebook.own import Additions, Taught, read_additions, write_taught
from .unpacking import unpack

__all__ = [
    "Additions", "Item", "Taught", "extract", "parse_text", "read_additions", "read_documents", "read_item",
    "unpack", "write_taught",
]  # fmt: skip
