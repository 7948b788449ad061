"""Which of many forms a text has the words for, in one pass over it."""

from collections.abc import Iterable
from typing import NamedTuple

_PIECE = 3


class Sieve(NamedTuple):
    """Each set of words that some form needs one of is a bit."""

    needed: tuple[int, ...]
    """By form"""
    words: dict[str, dict[str, int]]
    """By their first letters, each with the sets that hold it. Shorter words are filed under nothing."""

    @classmethod
    def of(cls, forms: Iterable[Iterable[frozenset[str]]]) -> "Sieve":
        bits: dict[frozenset[str], int] = {}
        needed = tuple(sum({bits.setdefault(needs, 1 << len(bits)) for needs in form}) for form in forms)
        words: dict[str, dict[str, int]] = {"": {}}
        for needs, bit in bits.items():
            for word in needs:
                alike = words.setdefault(word[:_PIECE] if len(word) >= _PIECE else "", {})
                alike[word] = alike.get(word, 0) | bit
        return cls(needed, words)

    def passed(self, text: str) -> list[int]:
        """The numbers of the forms."""
        held = 0
        for piece in self.words.keys() & ["", *[text[at : at + _PIECE] for at in range(len(text))]]:
            for word, bits in self.words[piece].items():
                if word in text:
                    held |= bits
        return [number for number, needed in enumerate(self.needed) if needed & held == needed]
