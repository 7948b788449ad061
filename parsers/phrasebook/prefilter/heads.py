"""How a form can begin: the first few letters of each word that can come first. They rule out most forms."""

from collections.abc import Iterable

from kapma.parsers.phrasebook.words import Words

Heads = frozenset[str]

# Every place begins with no letters.
ANY_HEAD = frozenset([""])
_HEAD_LETTERS = 4


def heads_of(words: Iterable[str]) -> Heads:
    return frozenset([word[:_HEAD_LETTERS] for word in words])


def union(heads: Iterable[Heads]) -> Heads:
    return frozenset().union(*heads)


class HeadsByPlace(dict[int, list[str]]):
    """What may begin at each place of a text."""

    def __init__(self, words: Words) -> None:
        self._words = words

    def __missing__(self, at: int) -> list[str]:
        # A word that is shorter than a head may begin here too.
        heads = [self._words.letters[at : at + length] for length in range(_HEAD_LETTERS + 1)]
        if meant := self._words.typos.get(at):
            heads += heads_of(meant)
        self[at] = heads
        return heads
