"""How a form can begin, as a set of bits: one for the first few letters of each word that can come first.

Most forms are ruled out at a place by a single `&`. Two heads that share a bit only cost a needless try.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import or_
from zlib import crc32

from .words import Words

# Every place has this one.
ANY_HEAD = 1
_HEAD_LETTERS = 4
_HEAD_BITS = 509


def head(word: str) -> int:
    return 2 << crc32(word[:_HEAD_LETTERS].encode(errors="replace")) % _HEAD_BITS


def union(heads: Iterable[int]) -> int:
    return reduce(or_, heads, 0)


@lru_cache(maxsize=8192)
def _heads_of(letters: str) -> int:
    """A word that is shorter than these letters may begin here too."""
    return ANY_HEAD | union(head(letters[: length + 1]) for length in range(len(letters)))


class Heads(dict[int, int]):
    """What may begin at each place of a text."""

    def __init__(self, words: Words) -> None:
        self._words = words

    def __missing__(self, at: int) -> int:
        heads = _heads_of(self._words.letters[at : at + _HEAD_LETTERS])
        if meant := self._words.typos.get(at):
            heads |= union(map(head, meant))
        self[at] = heads
        return heads
