"""How a form can begin, as a set of bits: one for the first few letters of each word that can come first.

Most forms are ruled out at a place by a single `&`. Two heads that share a bit only cost a needless try.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from zlib import crc32

from kapma.parsers.phrasebook.words import Words

# Every place has this one.
ANY_HEAD = 1
_HEAD_LETTERS = 4
_HEAD_BITS = 509


def head(word: str) -> int:
    return 2 << crc32(word[:_HEAD_LETTERS].encode(errors="replace")) % _HEAD_BITS


def union(heads: Iterable[int]) -> int:
    return reduce(or_, heads, 0)


class Heads(dict[int, int]):
    """What may begin at each place of a text."""

    def __init__(self, words: Words) -> None:
        self._words = words

    def __missing__(self, at: int) -> int:
        heads, checksum = ANY_HEAD, 0
        # A word that is shorter than a head may begin here too, so each further letter gives one.
        for letter in self._words.letters[at : at + _HEAD_LETTERS]:
            checksum = crc32(letter.encode(errors="replace"), checksum)
            heads |= 2 << checksum % _HEAD_BITS
        if meant := self._words.typos.get(at):
            heads |= union(map(head, meant))
        self[at] = heads
        return heads
