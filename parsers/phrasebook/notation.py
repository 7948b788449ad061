"""Reads phrasebook files. `docs/phrasebook.md` describes the notation."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from kapma.models import KapmaError

from .forms import AnyOrder, Fixed, Form, InOrder, Maybe, OneOf, Repeated, Setting, Slot, Word
from .slots import SLOTS
from .statements import BY_NAME
from .words import fold, tokens

_HEADER = re.compile(r"(rule|hint) ([a-z_0-9]+)|sentence|line|never")
_MEANS = re.compile(r" means ([a-z_]+)((?: [a-z_]+=\w+)*)")
_PIECE = re.compile(r'<\w+>|\{[^{}]*\}|"[^"]+"|\.\.\.|[][()|;]|[^][()|;<{}"\s]+?(?=\.\.\.|[][()|;<{}"\s]|$)|\S')
_CLOSING = frozenset("|;)]")


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def fault(self, reason: str) -> KapmaError:
        return KapmaError("bad_phrasebook", f"{self.file}, line {self.number}: {reason}.")


class Example(NamedTuple):
    line: Line
    expected: Line | None = None


@dataclass
class Entry:
    """A header with its forms and examples.

    `name` is a rule's, or else `sentence`, `line` or `never`. The last lists words that are no typos.
    """

    header: Line
    name: str
    is_hint: bool = False
    means: str | None = None
    settings: tuple[Fixed, ...] = ()
    forms: list[Line] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)


def entries(lines: list[Line]) -> list[Entry]:
    found: list[Entry] = []
    for line in lines:
        text = line.text.strip()
        if not text or text[0] == "#":
            continue
        if not line.text[0].isspace():
            found.append(_entry(line))
        elif not found:
            raise line.fault("an indented line needs a `sentence`, `line` or `rule NAME` above it")
        elif text[0] == ">":
            found[-1].examples.append(Example(line._replace(text=text[1:].strip())))
        elif text.startswith("=>") and found[-1].examples:
            found[-1].examples[-1] = found[-1].examples[-1]._replace(expected=line._replace(text=text[2:].strip()))
        elif line.text.startswith("    ") and found[-1].forms and found[-1].forms[-1].text.startswith("  "):
            last = found[-1].forms[-1]
            deeper = len(line.text) - len(line.text.lstrip()) > len(last.text) - len(last.text.lstrip())
            found[-1].forms[-1:] = [last._replace(text=f"{last.text} {text}")] if deeper else [last, line]
        else:
            found[-1].forms.append(line)
    return found


def _entry(line: Line) -> Entry:
    header = _HEADER.match(line.text)
    if not header:
        raise line.fault(
            "expected `sentence`, `line`, `rule NAME`, `taught` or `language`, or an indented form below one"
        )
    entry, rest = Entry(line, header[2] or header[0], header[1] == "hint"), line.text[header.end() :]
    if means := _MEANS.match(rest):
        if means[1] not in BY_NAME and means[1] != "remark":
            raise line.fault(f"`{means[1]}` is not one of remark, {', '.join(BY_NAME)}")
        entry.means = None if means[1] == "remark" else means[1]
        entry.settings = tuple(Fixed(*setting.split("=")) for setting in means[2].split())
        rest = rest[means.end() :]
    if rest.startswith(":"):
        if form := rest[1:].strip():
            entry.forms.append(line._replace(text=form))
    elif rest.strip():
        raise line.fault(f"`{rest.strip()}` is not understood; expected `means …` or a colon")
    return entry


def words_in(forms: str) -> Iterator[tuple[str, bool]]:
    """Each literal word, and whether it takes endings."""
    for word in set(re.findall(r"[^\W\d_]+~?", re.sub(r"<\w+>|\{[^{}]*\}", " ", forms))):
        yield fold(word.rstrip("~")), word[-1] == "~"


class FormReader:
    """One form, from its text. `rule` looks up a name, and gives None for an unknown one."""

    def __init__(self, line: Line, rule: Callable[[str], Form | None]) -> None:
        self._line = line
        self._rule = rule
        self._pieces = _PIECE.findall(line.text)[::-1]

    def read(self) -> Form:
        form = self._group()
        if self._pieces:
            raise self._line.fault(f"`{self._pieces[-1]}` has no opening bracket")
        return form

    def _group(self) -> Form:
        members = [self._alternatives()]
        while self._takes(";"):
            members.append(self._alternatives())
        return members[0] if len(members) == 1 else AnyOrder(members, self._named("filler"))

    def _alternatives(self) -> Form:
        options = [self._sequence()]
        while self._takes("|"):
            options.append(self._sequence())
        return options[0] if len(options) == 1 else OneOf(options)

    def _sequence(self) -> Form:
        parts: list[Form] = []
        while self._pieces and self._pieces[-1] not in _CLOSING:
            read = self._part(self._pieces.pop())
            if read and self._takes("..."):
                read = [Repeated(read[0] if len(read) == 1 else InOrder(read))]
            parts += read
        if not parts:
            raise self._line.fault("an alternative is empty; put what may be left out in [square brackets]")
        return parts[0] if len(parts) == 1 else InOrder(parts)

    def _takes(self, piece: str) -> bool:
        return bool(self._pieces and self._pieces[-1] == piece and self._pieces.pop())

    def _part(self, piece: str) -> list[Form]:
        if piece in ("(", "["):
            inner, closing = self._group(), ")" if piece == "(" else "]"
            if not self._takes(closing):
                raise self._line.fault(f"`{piece}` is not closed with `{closing}`")
            return [inner if piece == "(" else Maybe(inner)]
        if piece in ("<", "{", "}", '"', "..."):
            raise self._line.fault(f"`{piece}` is out of place")
        if piece[0] == "<":
            return [self._named(piece[1:-1])]
        if piece[0] == "{":
            return [self._slot(piece[1:-1])]
        if piece.isalpha():
            return [Word(fold(piece), piece)]
        text = piece.strip('"').removesuffix("~")
        found = tokens(text)
        return [Word(word, text[start:end], piece[-1] == "~" and end == len(text)) for word, start, end in found]

    def _named(self, name: str) -> Form:
        if (rule := self._rule(name)) is None:
            raise self._line.fault(f"there is no rule <{name}>")
        return rule

    def _slot(self, text: str) -> Form:
        name, equals, value = text.partition("=")
        if equals:
            return Setting(name, value)
        name, _, slot = text.rpartition(":")
        if slot not in SLOTS:
            raise self._line.fault(f"{{{slot}}} is not one of the slots {', '.join(SLOTS)}")
        return Slot(None if name == "_" or not SLOTS[slot].gives_value else name or slot, slot)
