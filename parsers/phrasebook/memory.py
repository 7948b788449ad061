"""Remembers between commands how known wordings were matched, so that a routine circular needs no forms at all.

A wording goes by its hash, and its match holds only places and the phrasebook's own names: no text of a document.
"""

import hashlib
from typing import Any

from .book import Phrasebook
from .cache import Shelf
from .cover import Piece, Template, cover_whole
from .forms import Filled, Fixed

# Some twenty circulars that share no sentence, or hundreds that do.
_MOST = 600
_Plain = tuple[tuple[Any, ...], ...]
_known: dict[Shelf, dict[bytes, _Plain]] = {}
_changed: set[Shelf] = set()


def remembered_cover(shape: str, book: Phrasebook) -> tuple[Piece, ...] | None:
    """As `cover_whole`."""
    if (shelf := book.shelf) is None:
        return cover_whole(shape, book)
    if shelf not in _known:
        _known[shelf] = shelf.take("matches") or {}
    known, key = _known[shelf], hashlib.sha256(shape.encode("utf-8", "surrogatepass")).digest()
    if key in known:
        known[key] = known.pop(key)
        return tuple(Piece(start, end, ending, tuple(map(_template, own))) for start, end, ending, own in known[key])
    if pieces := cover_whole(shape, book):
        known[key] = _plain(pieces)
        _changed.add(shelf)
        if len(known) > _MOST:
            del known[next(iter(known))]
    return pieces


def keep_matches() -> None:
    """For a command that has read one document. In a bulk run, matching each wording once costs nothing much."""
    while _changed:
        shelf = _changed.pop()
        shelf.put("matches", _known[shelf])


def _plain(value: tuple[Any, ...]) -> _Plain:
    return tuple(_plain(part) if isinstance(part, tuple) else part for part in value)


def _template(plain: tuple[Any, ...]) -> Template:
    statement, start, end, slots = plain
    return Template(statement, start, end, tuple((Fixed if len(slot) == 2 else Filled)._make(slot) for slot in slots))
