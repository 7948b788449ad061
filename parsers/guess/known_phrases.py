"""The phrases that the phrasebook knows inside an unknown passage."""

from functools import lru_cache

from kapma.parsers.layout.values import Shape
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.forms import Attempt
from kapma.parsers.phrasebook.recipes import Filler, PlacedStatement, Recipe, marks_in, recipe
from kapma.parsers.phrasebook.segments import templates
from kapma.parsers.phrasebook.words import Words


def known_phrases(shape: Shape, text: str, book: Phrasebook) -> list[PlacedStatement]:
    """Finds the matches of `hint` rules from left to right, each time the longest."""
    return list(Filler(shape, text, book.decimal_mark).phrases(_recipes(shape.text, book)))


# A new wording, or a sender's signature, recurs in document after document.
@lru_cache(maxsize=1024)
def _recipes(shape: str, book: Phrasebook) -> tuple[Recipe, ...]:
    words = Words(shape, book.vocabulary, book.decimal_mark, mend=True)
    attempt, marks, found, reached = Attempt(words), marks_in(shape), [], 0
    hints = [rule for rule in book.hints if attempt.allows(rule)]
    for at in words.starts[:-1]:
        if at < reached:
            continue
        ends = [
            (end, captures)
            for rule in hints
            if not rule.gate.isdisjoint(attempt.heads[at])
            for end, captures in rule.match(attempt, at).items()
            if end in words.index and end > at
        ]
        if ends:
            reached, captures = max(ends, key=lambda item: item[0])
            found += [recipe(template, marks) for template in templates(words, captures)]
    return tuple(found)
