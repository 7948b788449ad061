"""The lines of a published result as passages. Besides figures and codes, they may hold only the `result_word`s."""

import re
from collections.abc import Iterator

from kapma.models import Kind
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.layout.results import Heading as Section
from kapma.parsers.layout.results import ResultLine, read_line
from kapma.parsers.layout.values import ISSUER_OR_CODE

from .book import Phrasebook
from .forms import Attempt
from .passages import MatchedPassage
from .recipes import PlacedStatement
from .statements import Close, Definition, Heading, Products, Statement
from .words import Words

# Under a bare "Futures" stand all kinds of future.
_KINDS: dict[Kind, re.Pattern[str]] = {
    "future": re.compile(r"single ?stock futures?|\bSSFs?\b", re.I),
    "dividend_future": re.compile(r"dividend futures?|\bSSDFs?\b", re.I),
    "total_return_future": re.compile(r"total return futures?|\bTRFs?\b", re.I),
    "tracking_future": re.compile(r"tracking futures?", re.I),
    "unspecified": re.compile(r"futures?\b|settlement", re.I),
    "option": re.compile(r"\b(?:options?|exercise prices?|strikes?)\b|adjusted series", re.I),
}
_PART = re.compile(r"(?!adjusted|new)(?:\w+ ){0,3}(?:options?|futures?)\b", re.I)
_LABEL_FIRST = re.compile(r"(?:closing|adjusted|current|R[- ]{0,3}factor[^=/*]{0,30}?: ?[0-9]+[.,][0-9])", re.I)


def result_passages(
    document: Document, issuer: Issuer | None, book: Phrasebook, limit: int
) -> Iterator[MatchedPassage]:
    lines = [(*found.span(), found[0]) for found in re.finditer(r".+", document.lined[:limit])]
    read, section = [], Section()
    for number, (_, _, text) in enumerate(lines, 1):
        read.append(read_line(text, number, section))
        section = read[-1].heading if _has_figures(read[-1]) or len(text) < 120 else section
    known = [not line.skips and line.all_figures_read and _is_label(line.words, issuer, book) for line in read]
    starts = (
        at
        for at, line in enumerate(read)
        if (known[at] and (_has_figures(line) or (line.codes and _LABEL_FIRST.match(lines[at][2])))) or line.figures
    )
    first = next(starts, None)
    if first is None:
        return
    while first and known[first - 1] and any(map(str.isalpha, read[first - 1].words)):
        first -= 1
    heading_kind: Kind = "unspecified"
    follows = True
    for at in range(first, len(lines)):
        (start, end, text), line = lines[at], read[at]
        # A line of prose may hold only such words, too.
        stands_alone = follows or read[at - 1].skips or lines[at - 1][2][-1] in ".:" or not text[0].islower()
        stands_alone = stands_alone or _has_figures(line) or bool(_LABEL_FIRST.match(text) and line.codes)
        changes = any(figure.old is not None for figure in line.figures)
        follows = (known[at] and stands_alone) or changes or (_has_figures(line) and bool(_LABEL_FIRST.match(text)))
        if not follows:
            continue
        named = _kind_in(text)
        if named and _PART.match(text):
            heading_kind = named
        elif named and named != "option" and heading_kind == "option":
            heading_kind = "unspecified"
        kind = named if named and named != "unspecified" else heading_kind
        phrases = tuple(PlacedStatement(statement, 0, end - start) for statement in _statements(line, kind))
        yield MatchedPassage(start, end, "line" if known[at] else "unknown", phrases)


def _kind_in(text: str) -> Kind | None:
    kinds = [kind for kind, words in _KINDS.items() if words.search(text)]
    several = len(set(kinds) - {"unspecified", "option"}) > 1
    return "unspecified" if several else next(iter(kinds), None)


def _has_figures(line: ResultLine) -> bool:
    return bool(line.closes or line.factors or line.figures)


def _is_label(words: str, issuer: Issuer | None, book: Phrasebook) -> bool:
    for start, end, mark in reversed(issuer.places(words) if issuer else []):
        words = words if mark == ISSUER_OR_CODE else words[:start] + words[end:]
    if len(words) > 200:
        return False
    attempt = Attempt(Words(words, book.vocabulary, book.decimal_mark, mend=True))
    return not attempt.letters or len(attempt.letters) in book.rules["result_words"].match(attempt, 0)


def _statements(line: ResultLine, kind: Kind) -> Iterator[Statement]:
    yield from (Close(close.amount, close.currency, close.name) for close in line.closes)
    yield from (Definition("factor", (factor,)) for factor in line.factors)
    if line.codes or line.figures:
        yield Products(kind, line.codes, "result")
    if not _has_figures(line):
        yield Heading("result")
