"""A firm's additions to the phrasebook: forms of its own, and passages that a reviewer said change nothing."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, get_args

from kapma.models.choices import Language
from kapma.models.limits import UnreadableError
from kapma.models.text.decoding import decode
from kapma.parsers.layout import values
from kapma.parsers.layout.values import Shape, shape_of

from .book import Phrasebook, numbered_lines, shipped_book
from .check import check
from .notation import Line
from .slots import NUMBER_WORDS
from .words import tokens

_PLACEHOLDERS = {values.ISSUER: "{issuer}", values.SHORT_NAME: "{issuer}", values.DATE: "{date}", values.URL: "{url}"}
_ARTICLES = ("ein", "eine", "einer", "einen", "einem")
# These two are compiled on first use, which most runs never reach.
_FIGURE = (
    rf"[{values.MONEY}=*×%]|\d| [/+] |(?i:h[aä]lft|halb|doppel|\wfach|(?:drit|vier|fünf|sechs|ach|zehn|s)tel\b|prozent"
    r"|\bhalf|twice|double|\wfold\b|third|tenth|per ?cent|verhältnis|\bratio\b|multipli|divid(?!end)|\bminus\b|\bplus\b"
    r"|\bR-? ?Fa[ck]tor|\b(?:euros?|cents?|pence|franken|dollars?|EUR|CHF|USD|GBP)\b)"
)
_YEAR = r"\b(?:19|20)[0-9]{2}(?:/[0-9]{2,4})?\b(?![.,][0-9])"


class Taught(NamedTuple):
    """A passage that a reviewer said changes nothing.

    With `sha256`, `text` is a passage of that one document. Without, it is a passage's `general` text.
    """

    text: str
    by: str
    on: str
    """The day, as text."""
    sha256: str | None = None


@dataclass(frozen=True)
class Additions:
    """A firm's own forms and taught passages. Immutable and picklable, so that workers can be handed one."""

    forms: tuple[tuple[Language, Line], ...] = ()
    taught: tuple[Taught, ...] = ()

    def __add__(self, other: "Additions") -> "Additions":
        return Additions(self.forms + other.forms, self.taught + other.taught)

    def book(self, language: Language) -> Phrasebook:
        return _book(language, self.forms) if self.forms else shipped_book(language)

    def teaches(self, text: str, general: str | None, sha256: str | None) -> Taught | None:
        """Who said that this passage changes nothing, if anyone did."""
        return self._index.get((key_of(text), sha256 or "")) or (
            self._index.get((key_of(general), None)) if general else None
        )

    @cached_property
    def _index(self) -> dict[tuple[str, str | None], Taught]:
        return {(key_of(taught.text), taught.sha256): taught for taught in self.taught}


@lru_cache(maxsize=8)
def _book(language: Language, forms: tuple[tuple[Language, Line], ...]) -> Phrasebook:
    return Phrasebook(language, (line for written_in, line in forms if written_in == language))


def key_of(text: str) -> str:
    """A key that is equal for the same words, whatever their case, hyphens, commas and line breaks."""
    return "".join(word for word, _, _ in tokens(text)).rstrip(".")


def general_text(shape: Shape, text: str) -> str | None:
    """The passage with placeholders for issuer, dates and addresses. None if it holds an amount, ratio or formula."""
    if _holds_figure(shape.text):
        return None
    pieces, position = [], 0
    for mark in shape.marks:
        if placeholder := _PLACEHOLDERS.get(shape.text[mark.at]):
            pieces += [text[position : mark.start], placeholder]
            # The dot of "S.A." belongs to the name, unless it also ends the passage.
            position = mark.end + (placeholder == "{issuer}" and text[mark.end : mark.end + 2] in (". ", ".,"))
    return "".join(pieces) + text[position:]


def _holds_figure(shape: str) -> bool:
    words = [word for word, _, _ in tokens(shape)]
    counts_shares = sum(word.endswith("aktie") for word in words) > 1
    numbers = any(word in NUMBER_WORDS and (counts_shares or word not in _ARTICLES) for word in words)
    return numbers or re.search(_FIGURE, re.sub(_YEAR, "", shape)) is not None


def read_additions(data: bytes, name: str) -> Additions:
    """Reads a phrasebook file. Raises KapmaError with the line of the first fault."""
    try:
        lines = numbered_lines(name, unicodedata.normalize("NFC", decode(data)))
    except UnreadableError:
        raise Line(name, 1, "").fault("it is not a text file") from None
    language: Language = "de"
    forms: list[tuple[Language, Line]] = []
    taught: list[Taught] = []
    teacher = None
    for line in lines:
        text = line.text.strip()
        if not text or text[0] == "#":
            continue
        if line.text[0].isspace() and teacher:
            if _holds_figure(shape_of(text, ",", []).text):
                raise line.fault("a passage with an amount, a ratio or a formula cannot be taught")
            taught.append(Taught(text, teacher[1] or name, teacher[2] or ""))
        elif teacher := re.fullmatch(r"taught(?: by (.+?))?(?: on ([0-9-]{10}))?:?", line.text.rstrip()):
            continue
        elif chosen := re.fullmatch(r"language:? (\w+)", line.text.rstrip()):
            if not (known := [code for code in get_args(Language) if code == chosen[1].lower()]):
                raise line.fault("the language must be de or en")
            language = known[0]
        else:
            forms.append((language, line))
    additions = Additions(tuple(forms), tuple(taught))
    for written_in in sorted({language for language, _ in forms}):
        book = additions.book(written_in)
        check(book, book.own_entries)
    return additions


def write_taught(taught: Iterable[Taught]) -> str:
    """Writes taught passages as a phrasebook file. What holds for one document only is left out."""
    blocks = [
        f"taught by {' '.join(item.by.split())}{f' on {item.on}' if item.on else ''}\n  {item.text.lstrip('# ')}\n"
        for item in taught
        if item.sha256 is None
    ]
    return "\n".join(["# Passages that change nothing. Give this file to kapma with --phrasebook.\n", *blocks])
