"""Walks a web page and writes down what a person sees."""

import re
from collections import ChainMap
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

from kapma.models.limits import MAX_CHARACTERS, UnreadableError, enforce
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal

from .appearance import Look, is_raised, look_of
from .cascade import Declared, Node, Sheets
from .site_furniture import Site
from .tree import Element, tree_of

_Kind: TypeAlias = Literal["plain", "struck", "raised", "lowered", "doubtful"]

_SPACE = re.compile(r"\s+")
_FIGURE = re.compile(r"(?:[A-Z]{3} )?[0-9]+(?:[.,:][0-9]+)*")
_NO_MARK = re.compile(r"st|nd|rd|th|®|™|©")
_STAMP = re.compile(r"(?i)entwurf|superseded|\bdraft")
_TYPED_IN = ("text", "number", "date")


class _Run(NamedTuple):
    text: str
    kind: _Kind = "plain"
    is_link: bool = False


class _Place(NamedTuple):
    kind: _Kind = "plain"
    is_link: bool = False
    is_decided: bool = False
    """Inside the main content, or inside something that is kept or left out as a whole."""


_BREAK = _Run("\n")


def text_of(page: str) -> str:
    if (root := tree_of(page)) is None:
        return ""
    try:
        return _written(_Walk(root).runs)
    except RecursionError:
        raise UnreadableError("too_large", "Its styles are nested too deeply.") from None


class _Walk:
    def __init__(self, root: Element) -> None:
        self.runs: list[_Run] = []
        self._characters = 0
        self._sheets, self._site = Sheets(root), Site(root)
        self._visit(self._sheets.root, Look(ChainMap()), _Place())

    def _visit(self, node: Node, parent: Look, place: _Place) -> None:
        element: Element = node.etree_element
        declared = self._sheets.declared(node)
        look = look_of(element, declared[None], parent, self._sheets.are_incomplete)
        if look is None:
            if not _is_left_open(element):
                return
            look = parent._replace(is_doubtful=True)
        may_be_frame = not place.is_decided and self._site.may_be_frame(element)
        place = _Place(
            "raised" if is_raised(element, declared[None], look) else "lowered" if element.tag == "sub" else place.kind,
            place.is_link or element.tag in ("a", "button", "select", "label"),
            place.is_decided or may_be_frame or element in self._site.mains,
        )
        start = len(self.runs)
        edge = [] if look.display.startswith(("inline", "contents")) and element.tag != "br" else [_BREAK]
        self.runs += edge
        self._generate(element, declared.get("before"), look, place)
        self._write(_field_value(element) or element.text, look, place)
        for child in node.iter_children() if element.tag != "select" else ():
            self._visit(child, look, place)
            self._write(child.etree_element.tail, look, place)
        self._generate(element, declared.get("after"), look, place)
        self.runs += edge
        if may_be_frame:
            inside = self.runs[start:]
            prose = [_Run(" ") if run.is_link else run for run in inside]
            if self._site.is_frame(element, _written(inside), _written(prose)):
                self.runs[start:] = edge

    def _generate(self, element: Element, css: Declared | None, parent: Look, place: _Place) -> None:
        """Words that a style sheet adds. Bullets and icons say nothing."""
        if css and any(map(str.isalnum, css.get("content", ""))):
            pseudo = element.makeelement("span", {}, None)
            if look := look_of(pseudo, css, parent, False):
                self._write(css["content"], look, place._replace(kind="raised"))

    def _write(self, text: str | None, look: Look, place: _Place) -> None:
        if not text:
            return
        kind: _Kind = "struck" if look.is_struck else "doubtful" if look.is_doubtful else place.kind
        if not look.is_legible or (look.blends_in and not self._sheets.are_incomplete):
            # It still takes up room, so its neighbours must not join.
            text = " "
        elif look.blends_in and kind != "struck":
            # A sheet that was not saved with the page may give it a background.
            kind = "doubtful"
        for number, line in enumerate(text.split("\n") if look.keeps_lines else [text]):
            line = _SPACE.sub(" ", line)
            self._characters += len(line.strip()) + bool(number)
            enforce(self._characters, MAX_CHARACTERS, "characters")
            self.runs += [_BREAK] * bool(number) + [_Run(line, kind, place.is_link)]


def _is_left_open(element: Element) -> bool:
    """Whether it holds a paragraph that a browser would have begun outside it."""
    in_paragraph = element.tag == "p" or next(element.iterancestors("p"), None) is not None
    return in_paragraph and element.tag not in ("template", "noscript") and element.find(".//p") is not None


def _field_value(element: Element) -> str | None:
    label = element.get("alt", "")
    if element.tag == "img" and (warns_of_withdrawal(label) or _STAMP.search(label)):
        return f" [picture: {label}] "
    if element.tag == "input" and element.get("type", "text").lower() in _TYPED_IN:
        return element.get("value")
    if element.tag == "select" and (options := list(element.iter("option"))):
        return next((option for option in options if option.get("selected") is not None), options[0]).text
    return None


def _written(runs: list[_Run]) -> str:
    struck = sum(len(run.text.strip()) for run in runs if run.kind == "struck")
    if struck > 200 and 2 * struck > sum(len(run.text.strip()) for run in runs):
        # A notice that is struck out as a whole must still be known as one, or nobody would look at it.
        plain = [run._replace(kind="plain") if run.kind == "struck" else run for run in runs]
        return f"{_written(plain)}\n[struck out: most of this text]"
    lines = ("".join(_pieces(list(line))) for _, line in groupby(runs, lambda run: run is _BREAK))
    return "\n".join(filter(None, (" ".join(line.split()) for line in lines)))


def _pieces(line: list[_Run]) -> Iterator[str]:
    parts = [(kind, "".join(run.text for run in runs)) for kind, runs in groupby(line, lambda run: run.kind)]
    for at, (kind, text) in enumerate(parts):
        before = parts[at - 1][1][-1:] if at else ""
        after = parts[at + 1][1] if at + 1 < len(parts) and parts[at + 1][0] == "plain" else ""
        words = text.strip()
        ends_a_word = _NO_MARK.fullmatch(words) if kind == "raised" else kind == "lowered" and before.isalpha()
        if kind == "plain" or not words or ends_a_word:
            yield text
        elif kind == "struck" and _is_replaced(before, text, after):
            yield " "
        elif kind == "struck":
            # The strokes show the reviewer what it said, and keep any reader from taking a value out of it.
            yield f" [struck out: {re.sub(r'(?<=[^ ])', chr(0x336), words)}] "
        else:
            yield f" [{'perhaps hidden:' if kind == 'doubtful' else 'note'} {words}] "


def _is_replaced(before: str, struck: str, after: str) -> bool:
    """Whether a whole figure is struck out and another of its form follows at once."""
    old, new = _FIGURE.fullmatch(struck.strip()), _FIGURE.match(after.lstrip())
    starts_a_word = not before.strip() or struck[0] == " "
    return bool(old and new and starts_a_word and re.sub("[0-9]+", "0", old[0]) == re.sub("[0-9]+", "0", new[0]))
