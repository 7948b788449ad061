"""The known wording that is most like an unknown passage."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

from kapma.parsers.layout.values import MARKS, Shape

from .book import Phrasebook
from .check import EXAMPLE_ISSUER
from .passages import issuer_of, shaped
from .segments import match_whole
from .words import tokens

# Less alike than this, an example would only confuse.
_LEAST_LIKENESS = 0.3
# So would one that shares no value and only shorter words, such as articles.
_TELLING_LETTERS = 5
_MOST_WORDS = 120
_MOST_DROPPED = 6


class _Example(NamedTuple):
    words: list[str]
    wording: str
    printed: tuple[str, ...]
    held: frozenset[str]


def nearest(shape: Shape, text: str, book: Phrasebook) -> str | None:
    """The most similar known wording, with the passage's own values in place, so that only words differ."""
    found = _nearest(shape.text, book)
    if found is None:
        return None
    wording, printed = found
    own: dict[str, list[str]] = {mark: [] for mark in MARKS}
    for item in shape.marks:
        own[shape.text[item.at]].append(text[item.start : item.end])
    spare = iter(printed)

    def value(mark: re.Match[str]) -> str:
        fallback = next(spare, "…")
        return own[mark[0]].pop(0) if own[mark[0]] else fallback

    return re.sub(f"[{MARKS}]", value, wording)


@lru_cache(maxsize=1024)
def _nearest(shape: str, book: Phrasebook) -> tuple[str, tuple[str, ...]] | None:
    words = [word for word, _, _ in tokens(shape)][:_MOST_WORDS]
    for shorter in _without_strangers(shape, book):
        if (pieces := match_whole(shorter, book)) and len(pieces) == 1:
            return shorter, ()
    held = set(words)
    telling = {word for word in held if len(word) >= _TELLING_LETTERS or word in MARKS}
    related = [example for example in _examples(book) if not telling.isdisjoint(example.held)]
    likely = sorted(related, key=lambda example: -len(held & example.held) / (len(example.words) + len(held)))
    scored, least = [], _LEAST_LIKENESS
    for example in likely[:8]:
        # Aligning is slow, and cannot pair more words than the two have in common.
        if 2 * sum(map(example.held.__contains__, words)) / (len(words) + len(example.words)) < least:
            continue
        if (likeness := SequenceMatcher(None, words, example.words, autojunk=False).ratio()) >= least:
            scored.append((likeness, example[:3]))
            least = likeness
    return max(scored)[1][1:] if scored else None


def _without_strangers(shape: str, book: Phrasebook) -> Iterator[str]:
    """The passage without the run of words that holds all unknown ones, and without a neighbour or two."""
    words = shape.rstrip(".").split(" ")
    full_stop = "." if shape.endswith(".") else ""
    strange = [index for index, word in enumerate(words) if _is_strange(word, book)]
    if strange and strange[-1] - strange[0] < min(_MOST_DROPPED, len(words) / 3):
        for before, after in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1)):
            kept = words[: max(strange[0] - before, 0)] + words[strange[-1] + 1 + after :]
            if kept:
                yield " ".join(kept).rstrip(",") + full_stop


def _is_strange(word: str, book: Phrasebook) -> bool:
    return any(
        token.isalpha() and (token not in book.vocabulary or token in book.never) for token, _, _ in tokens(word)
    )


@lru_cache(maxsize=8)
def _examples(book: Phrasebook) -> list[_Example]:
    issuer, found = issuer_of(EXAMPLE_ISSUER, book), []
    for text in (example.line.text for entry in book.entries for example in entry.examples):
        shape = shaped(text, issuer, book)
        printed = tuple(text[mark.start : mark.end] for mark in shape.marks)
        words = [word for word, _, _ in tokens(shape.text)]
        found.append(_Example(words, shape.text, printed, frozenset(words)))
    return found
