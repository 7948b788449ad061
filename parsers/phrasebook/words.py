"""A shape as the matcher sees it: letters and signs, without case, spaces, hyphens, commas and quotation marks.

So a lost hyphen, a split compound or a letter-spaced word matches like the clean one.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from kapma.parsers.layout.values import MARKS

ENDINGS = frozenset({"e", "en", "er", "es", "em", "n", "s"})
_TOKEN = re.compile(r"[0-9]+(?:[.,'][0-9]+)+|[^\W_]+|\S")
_FOLDED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "×": "*", "∗": "*", "÷": "/"})
_SILENT = frozenset(",\"„“”'«»|")
# In a shorter word, a changed letter too often gives another word.
_LONG_WORD = 7


def fold(word: str) -> str:
    """In lower case, with umlauts spelt out."""
    return word.lower() if word.isascii() else word.lower().translate(_FOLDED)


def tokens(text: str) -> list[tuple[str, int, int]]:
    """The words, numbers and signs of a text: each folded, with its start and end."""
    found = []
    for token in _TOKEN.finditer(text):
        word, (start, end) = token[0], token.span()
        if word not in _SILENT and not (
            word == "-" and _joins_words(text[max(start - 1, 0) : start], text[end : end + 1])
        ):
            found.append((fold(word), start, end))
    return found


def _joins_words(before: str, after: str) -> bool:
    """Whether a hyphen between these characters joins words, unlike a minus or a dash."""
    return bool(before) and (before.isalpha() or before in MARKS + ".)" or (before.isdigit() and after.islower()))


class Words:
    """A shape's tokens, joined into `letters`. Positions count the characters of those."""

    def __init__(self, shape: str, vocabulary: "Vocabulary", decimal_mark: str, mend: bool = False) -> None:
        self.shape = shape
        self.vocabulary = vocabulary
        self.decimal_mark = decimal_mark
        self.tokens = tokens(shape)
        self.letters = "".join(word for word, _, _ in self.tokens)
        self.index: dict[int, int] = {}
        """The token that starts at a position."""
        self.starts: list[int] = []
        self.token_end: list[int] = []
        self.typos: dict[int, frozenset[str]] = {}
        for number, (word, _, _) in enumerate(self.tokens):
            position = len(self.token_end)
            self.index[position] = number
            self.starts.append(position)
            self.token_end += [position + len(word)] * len(word)
            if mend and (meant := vocabulary.meant_by(word)):
                self.typos[position] = meant
        self.index[len(self.letters)] = len(self.tokens)
        self.starts.append(len(self.letters))
        self.searched = " ".join([self.letters, *(word for meant in self.typos.values() for word in meant)])

    def printed(self, number: int) -> str:
        """A token as the shape has it; nothing past the end."""
        return self.shape[self.tokens[number][1] : self.tokens[number][2]] if number < len(self.tokens) else ""

    def gap_before(self, number: int) -> str:
        if not 0 < number < len(self.tokens):
            return ""
        return self.shape[self.tokens[number - 1][2] : self.tokens[number][1]]

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Where these positions lie in the shape, widened to whole tokens."""
        while start not in self.index:
            start -= 1
        if end <= start:
            return (self.tokens[self.index[start]][1] if start < len(self.letters) else len(self.shape),) * 2
        return self.tokens[self.index[start]][1], self.tokens[self.index[self.token_end[end - 1]] - 1][2]


class Vocabulary:
    """The words of the phrasebook. One of these is never taken for a typo of another."""

    def __init__(self, words: Iterable[str], inflected: Iterable[str]) -> None:
        self._words = frozenset(words)
        self._inflected = frozenset(inflected)
        self._similar: dict[str, dict[int, list[tuple[str, str]]]] = {}

    def __contains__(self, word: str) -> bool:
        return word in self._words or any(word[-cut:] in ENDINGS and word[:-cut] in self._inflected for cut in (1, 2))

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._words))

    def meant_by(self, word: str) -> frozenset[str]:
        """The words that this unknown one may be a typo of."""
        if len(word) < 4 or not word.isalpha() or word in self:
            return frozenset()
        by_length = self._starting_with(word[0])
        # One slip cannot change both halves of a word.
        half = (len(word) - 1) // 2
        front, back = word[:half], word[-half:]
        return frozenset(
            stem
            for length in range(len(word) - 1, len(word) + 2)
            for spelt, stem in by_length.get(length, ())
            if (spelt.startswith(front) or spelt.endswith(back)) and _is_slip(word, spelt)
        )

    def _starting_with(self, letter: str) -> dict[int, list[tuple[str, str]]]:
        """Each spelling with its stem, by length."""
        if (by_length := self._similar.get(letter)) is None:
            by_length = defaultdict(list)
            for stem in (stem for stem in self._words if stem[0] == letter):
                for ending in ("", *ENDINGS) if stem in self._inflected else ("",):
                    by_length[len(stem + ending)].append((stem + ending, stem))
            self._similar[letter] = by_length
        return by_length


def _is_slip(typed: str, word: str) -> bool:
    """Two letters swapped or one doubled; in a long word also one letter lost, added or changed."""
    at = next((at for at, (one, other) in enumerate(zip(typed, word, strict=False)) if one != other), None)
    at = min(len(typed), len(word)) if at is None else at
    if len(typed) == len(word):
        swapped = typed[at : at + 2] == word[at : at + 2][::-1] and typed[at + 2 :] == word[at + 2 :]
        return swapped or (len(word) >= _LONG_WORD and typed[at + 1 :] == word[at + 1 :])
    short, long = sorted((typed, word), key=len)
    # An umlaut turns "konnte" into "könnte".
    umlaut = long[at] == "e" and long[at - 1] in "aou" and long is typed
    return short[at:] == long[at + 1 :] and not umlaut and (len(word) >= _LONG_WORD or long[at] == long[at - 1])
