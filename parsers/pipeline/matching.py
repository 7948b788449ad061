"""From a normalised document to its passages and their statements."""

from collections.abc import Iterator
from typing import NamedTuple

from kapma.models.limits import MAX_NOTICE_CHARACTERS, MAX_UNKNOWN_PASSAGES
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import Outline, outline
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.phrasebook.additions import Additions
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.passages import MatchedPassage, issuer_of, passages
from kapma.parsers.phrasebook.statements import Products, Row
from kapma.parsers.phrasebook.tables import table_passages

_SIGNS_OF_A_TABLE = (" new\n", "\nNew ", " neu\n")
_SIGNS_OF_A_RESULT = ("losing", "actor", "djusted", "->")


class Matched(NamedTuple):
    """A document that is a notice, cut into passages."""

    document: Document
    outline: Outline
    book: Phrasebook
    issuer: Issuer | None
    passages: list[MatchedPassage]

    @property
    def unknown_characters(self) -> int:
        return sum(passage.end - passage.start for passage in self.passages if passage.ending == "unknown")

    @property
    def table_is_clean(self) -> bool:
        """Whether the rows stand together, each on its label's line. A table drawn by columns reads otherwise."""
        rows = [
            index
            for index, passage in enumerate(self.passages)
            if passage.ending == "line" and passage.phrases and type(passage.phrases[0].statement) is Row
        ]
        table = self.passages[rows[0] : rows[-1] + 2] if rows else []
        if len(rows) < 4 or not self.issuer or "unknown" in [passage.ending for passage in table[:-1]]:
            return False
        listed = [
            (bool(statement.codes), offset > 0 and self.document.lined[start + offset - 1] == "\n")
            for start, _, _, phrases in table
            for statement, offset, _ in phrases
            if type(statement) is Products
        ]
        filled, apart = [cell[0] for cell in listed], [cell[1] for cell in listed]
        # After an empty row, a code on a line of its own may be that row's.
        return any(filled) and (all(filled) or not any(apart))


def match(document: Document, additions: Additions) -> Matched | None:
    """Cuts a document into passages and matches them. None if it is not a corporate action notice."""
    if (found := outline(document)) is None:
        return None
    book = additions.book(found.language)
    issuer = issuer_of(document.text[slice(*found.issuer)], book) if found.issuer else None
    cut: list[MatchedPassage] = []
    unknown = 0
    for passage in _all_passages(document, issuer, book):
        cut.append(passage)
        if passage.ending == "unknown":
            unknown += 1
            if unknown == MAX_UNKNOWN_PASSAGES:
                break
    return Matched(document, found, book, issuer, cut) if cut else None


def _all_passages(document: Document, issuer: Issuer | None, book: Phrasebook) -> Iterator[MatchedPassage]:
    """Tables and results are read by their lines, and the text between them by its sentences."""
    by_lines: list[MatchedPassage] = []
    if any(map(document.lined.__contains__, _SIGNS_OF_A_TABLE)):
        by_lines += table_passages(document, issuer, book, MAX_NOTICE_CHARACTERS)
    if any(map(document.text.__contains__, _SIGNS_OF_A_RESULT)):
        # Its patterns take long to compile, and few documents have a result.
        from kapma.parsers.phrasebook.results import result_passages

        by_lines += result_passages(document, issuer, book, MAX_NOTICE_CHARACTERS)
    position = 0
    for passage in sorted(by_lines, key=lambda passage: (passage.start, -passage.end)):
        if passage.start >= position:
            yield from passages(document, issuer, book, passage.start, position)
            yield passage
            position = passage.end
    yield from passages(document, issuer, book, MAX_NOTICE_CHARACTERS, position)
