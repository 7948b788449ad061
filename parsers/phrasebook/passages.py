"""A document as passages with their statements."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from kapma.parsers.layout.document import Document
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.layout.tuples import maker
from kapma.parsers.layout.values import Shape, shape_of

from .book import Phrasebook
from .cover import Ending, Piece, cover_in_part
from .memory import remembered_cover
from .recipes import Filler, Phrase, Place, Recipe, marks_in, place_of, recipe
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
# The procedure is read as one where it does not name the issuer, unless it is longer than any real one.
_PROCEDURE = "\nProzedere\n"
_LONGEST_PROCEDURE = 6000

# The passages of a shape, whatever its values.
_Plan = tuple[tuple[Place, Ending, tuple[Recipe, ...]], ...]


class Passage(NamedTuple):
    start: int
    end: int
    ending: Ending
    phrases: tuple[Phrase, ...] = ()


_passage = maker(Passage)


@lru_cache(maxsize=256)
def issuer_of(name: str, book: Phrasebook) -> Issuer:
    return Issuer(name, lambda word: fold(word) in book.vocabulary)


def passages(
    document: Document, issuer: Issuer | None, book: Phrasebook, limit: int, position: int = 0
) -> Iterator[Passage]:
    """Every character up to `limit` is in exactly one, but for spaces, bullets, commas and quotation marks."""
    lined, one_line = document.lined, document.is_one_line
    limit = min(limit, len(lined))
    procedure = lined.find(_PROCEDURE, position, limit) + 1
    if not procedure or limit - procedure > _LONGEST_PROCEDURE or (issuer and issuer.may_be_in(lined[procedure:limit])):
        return _stretches(lined, position, [*_cuts(lined, position, limit), limit], issuer, book, one_line)
    # The last of these cuts is the one before the procedure's heading.
    cuts = _cuts(lined, position, procedure + len(_PROCEDURE) - 1)
    rest = _moved(_read_procedure(lined[procedure:limit], book, one_line), procedure)
    return chain(_stretches(lined, position, cuts, issuer, book, one_line), rest)


@lru_cache(maxsize=256)
def _read_procedure(lined: str, book: Phrasebook, one_line: bool) -> tuple[Passage, ...]:
    return tuple(_stretches(lined, 0, [*_cuts(lined, 0, len(lined)), len(lined)], None, book, one_line))


def _cuts(lined: str, position: int, limit: int) -> list[int]:
    return [*map(re.Match.end, _CUT.finditer(lined, position, limit))]


def _moved(found: tuple[Passage, ...], by: int) -> list[Passage]:
    return [_passage((by + start, by + end, ending, phrases)) for start, end, ending, phrases in found]


def _stretches(
    lined: str, position: int, cuts: list[int], issuer: Issuer | None, book: Phrasebook, one_line: bool
) -> Iterator[Passage]:
    for cut in cuts:
        while position < cut:
            end = cut
            if cut - position > _LONGEST_STRETCH:
                reach = position + _LONGEST_STRETCH
                end = max(lined.rfind("\n", position, reach) + 1, position + _LONGEST_STRETCH // 2)
            stretch = lined[position:end]
            if issuer and issuer.may_be_in(stretch):
                yield from _read(stretch, issuer, book, one_line, position)
            else:
                yield from _moved(_read_again(stretch, None, book, one_line), position)
            position = end


def _read(
    stretch: str, issuer: Issuer | None, book: Phrasebook, one_line: bool, origin: int = 0
) -> tuple[Passage, ...]:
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
            found.append(Passage(origin + start, origin + end, "unknown"))
        else:
            found.append(_passage((origin + start, origin + end, ending, filler.phrases(recipes, start))))
    return tuple(found)


def _takes_negation(stretch: str, end: int) -> bool:
    """A "kein" that opens the next row belongs to that row, and does not fill the empty cell before it."""
    return stretch.endswith(("\nkein", "\nkeine"), 0, end) and stretch[end : end + 1] == " "


_read_again = lru_cache(maxsize=4096)(_read)


@lru_cache(maxsize=4096)
def _whole_plan(shape: str, book: Phrasebook) -> _Plan:
    """Empty unless all of the shape is known."""
    return _planned(remembered_cover(shape, book) or (), shape)


@lru_cache(maxsize=1024)
def _partial_plan(lined: str, book: Phrasebook, one_line: bool) -> _Plan:
    return _planned(cover_in_part(lined, book, one_line), lined)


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
