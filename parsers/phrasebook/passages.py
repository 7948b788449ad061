"""A document as passages with their statements."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from kapma.parsers.layout.document import Document
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.layout.values import Shape, shape_of

from .book import Phrasebook
from .recipes import Filler, Place, PlacedStatement, Recipe, marks_in, place_of, recipe
from .segments import Ending, Piece, match_in_part, match_whole
from .words import fold

# Where a passage surely ends: at a bullet, at a full stop that is no abbreviation's, and before an article that opens
# a line. Cutting there is only for speed: most stretches recur in every circular.
_CUT = re.compile(
    r"•|\.(?<=[a-zäöüß)]{4}\.)(?<!Corp\.|Ziff\.|zzgl\.|Gebr\.|inkl\.|prox\.)(?=\s+[A-ZÄÖÜ])"
    r"|\n(?=Die |Der |The |Pro[zc]edere\n)"
    # A table recurs far more often in parts than as a whole.
    r"|\n(?=Regelwerk)(?<=[A-Z0-9]{11}[0-9]\n)|\n(?=Options?kontrakt auf Aktien)(?<=[0-9)]\n)"
)
# Longer stretches have lost their punctuation, and are read in pieces so that time stays linear.
_LONGEST_STRETCH = 3000

# The passages of a shape, whatever its values.
_Plan = tuple[tuple[Place, Ending, tuple[Recipe, ...]], ...]


class MatchedPassage(NamedTuple):
    """A heading, row or sentence, by its place in the document's text, with what it states."""

    start: int
    end: int
    ending: Ending
    phrases: tuple[PlacedStatement, ...] = ()


def issuer_of(name: str, book: Phrasebook) -> Issuer:
    return Issuer(name, lambda word: fold(word) in book.vocabulary)


def passages(
    document: Document, issuer: Issuer | None, book: Phrasebook, limit: int, position: int = 0
) -> Iterator[MatchedPassage]:
    """Cuts the text from `position` to `limit` into passages.

    Every character is in exactly one, but for spaces, bullets, commas and quotation marks.
    """
    lined, one_line = document.lined, document.is_one_line
    for origin, stretch in _stretches(lined, position, min(limit, len(lined))):
        if issuer and issuer.may_be_in(stretch):
            found = _read(stretch, issuer, book, one_line)
        else:
            found = _read_recurring(stretch, book, one_line)
        for start, end, ending, phrases in found:
            yield MatchedPassage(origin + start, origin + end, ending, phrases)


def _stretches(lined: str, position: int, limit: int) -> Iterator[tuple[int, str]]:
    """The text between two cuts, and where it starts."""
    cuts = [cut.end() for cut in _CUT.finditer(lined, position, limit)]
    for cut in [*cuts, limit]:
        while position < cut:
            end = cut
            if cut - position > _LONGEST_STRETCH:
                reach = position + _LONGEST_STRETCH
                end = max(lined.rfind("\n", position, reach) + 1, position + _LONGEST_STRETCH // 2)
            yield position, lined[position:end]
            position = end


@lru_cache(maxsize=4096)
def _read_recurring(stretch: str, book: Phrasebook, one_line: bool) -> tuple[MatchedPassage, ...]:
    """Reads a stretch that does not name the issuer. Most of those stand in every circular."""
    return _read(stretch, None, book, one_line)


def _read(stretch: str, issuer: Issuer | None, book: Phrasebook, one_line: bool) -> tuple[MatchedPassage, ...]:
    text = stretch.replace("\n", " ").removesuffix("•")
    shape = shaped(text, issuer, book)
    if not shape.text.strip(" |,\"„“”'«»"):
        return ()
    plan = _whole_plan(shape.text, book) or _partial_plan(_with_line_breaks(shape, stretch), book, one_line)
    filler = Filler(shape, text, book.decimal_mark)
    shifts, found = filler.shifts, []
    for (start, before, end, within), ending, recipes in plan:
        start += shifts[before]
        end += shifts[within]
        if ending == "line" and "\nkein" in stretch and _takes_negation(stretch, end):
            found.append(MatchedPassage(start, end, "unknown"))
        else:
            found.append(MatchedPassage(start, end, ending, filler.phrases(recipes, start)))
    return tuple(found)


def _takes_negation(stretch: str, end: int) -> bool:
    """A "kein" that opens the next row belongs to that row, and does not fill the empty cell before it."""
    return stretch.endswith(("\nkein", "\nkeine"), 0, end) and stretch[end : end + 1] == " "


@lru_cache(maxsize=4096)
def _whole_plan(shape: str, book: Phrasebook) -> _Plan:
    """The plan for a shape that is known throughout, or else an empty one."""
    return _planned(match_whole(shape, book) or (), shape)


@lru_cache(maxsize=1024)
def _partial_plan(lined: str, book: Phrasebook, one_line: bool) -> _Plan:
    return _planned(match_in_part(lined, book, one_line), lined)


def _planned(pieces: tuple[Piece, ...], shape: str) -> _Plan:
    marks = marks_in(shape)
    return tuple(
        (place_of(start, end, marks), ending, tuple(recipe(template, marks) for template in templates))
        for start, end, ending, templates in pieces
    )


def shaped(text: str, issuer: Issuer | None, book: Phrasebook) -> Shape:
    return shape_of(text, book.decimal_mark, issuer.places(text) if issuer else [])


def _with_line_breaks(shape: Shape, stretch: str) -> str:
    pieces, position = [], 0
    for at, start, end, _ in shape.marks:
        pieces += [stretch[position:start], shape.text[at]]
        position = end
    # The shape has no closing bullet, and none of the text's own marks.
    lines = ("".join(pieces) + stretch[position:]).split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    return "\n".join(shape.text[start : end - 1] for start, end in pairwise(starts))
