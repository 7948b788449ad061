"""A best reading of a passage that no form matches. It fills fields for the reviewer, and never gives ok.

known_phrases   the phrases that the phrasebook knows inside an unknown passage
pairing         relates those phrases to each other
roles           what a loose amount is, with spaCy
entities        the companies, ISINs, products and actions that free text names
revising        whether sentences withdraw, postpone or correct an action
revision_words  the words that this goes by
revised_days    which date is the old ex-date, and which the new
ambiguous_days  why no one ex-date may be given
"""

from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.layout.values import MONEY
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.passages import shaped
from kapma.parsers.phrasebook.recipes import PlacedStatement

from .known_phrases import known_phrases
from .pairing import with_codes, with_halves, with_regular_days

# A longer passage has lost its punctuation, and a guess at it would be worthless.
_LONGEST = 1500


def guess(text: str, issuer: Issuer | None, book: Phrasebook) -> tuple[tuple[PlacedStatement, ...], bool]:
    """Guesses the statements of a passage, and tells whether they took spaCy."""
    text = text[:_LONGEST]
    shape = shaped(text, issuer, book)
    phrases = with_halves(with_codes(known_phrases(shape, text, book), shape))
    placed = {phrase.start for phrase in phrases}
    loose = [mark for mark in shape.marks if shape.text[mark.at] == MONEY and mark.start not in placed]
    if loose:
        from .roles import bind

        phrases = sorted([*phrases, *bind(text, loose, phrases, book)], key=lambda phrase: phrase.start)
    return tuple(with_regular_days(phrases)), bool(loose)
