"""From a template to its statement. What the shape alone decides is worked out once, for all texts of that shape."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from kapma.parsers.layout.values import MARKS, Shape, codes_in

from .forms import Filled, Fixed
from .segments import Template
from .slots import SLOTS, number_in, whole_in
from .statements import BY_NAME, Contradiction, Statement

_LISTS = frozenset({"codes", "terms", "subjects", "about", "classes"})
_MARK = re.compile(f"[{MARKS}]")

# The start in the shape and the number of marks before it, then the same for the end.
Place = tuple[int, int, int, int]


class PlacedStatement(NamedTuple):
    """A statement and the place of its values, counted from the start of its passage."""

    statement: Statement
    start: int
    end: int


class _Source(NamedTuple):
    """Where a field's value comes from: a slot at a place, or without one the form's own `fixed` value."""

    field: str
    slot: str | None
    place: Place = (0, 0, 0, 0)
    fixed: object = None


class _Open(NamedTuple):
    """A statement that takes values from the text. `settled` are the fields that take none."""

    kind: type[Statement]
    settled: Mapping[str, object]
    sources: tuple[_Source, ...]


class Recipe(NamedTuple):
    """How to make one statement from any text of a shape, and which words to quote for it."""

    statement: Statement | _Open
    quote: Place


def marks_in(shape: str) -> list[int]:
    return [mark.start() for mark in _MARK.finditer(shape)]


def place_of(start: int, end: int, marks: list[int]) -> Place:
    return start, bisect_left(marks, start), end, bisect_left(marks, end)


def recipe(template: Template, marks: list[int]) -> Recipe:
    filled = [part for part in template.slots if isinstance(part, Filled)]
    read = {part.field for part in filled}
    settled: dict[str, object] = {}
    sources = []
    for part in template.slots:
        if isinstance(part, Filled):
            is_mark = part.slot != "code" and SLOTS[part.slot].marks
            sources.append(_Source(part.field, "mark" if is_mark else part.slot, place_of(part.start, part.end, marks)))
            continue
        value = _fixed(template.statement, part)
        if part.field in read:
            sources.append(_Source(part.field, None, fixed=value))
        elif part.field in _LISTS and isinstance(earlier := settled.get(part.field, ()), tuple):
            settled[part.field] = (*earlier, value)
        else:
            settled[part.field] = value
    kind = BY_NAME[template.statement]
    # An amount, a name or a code is quoted alone; anything else with the words that give it its meaning.
    alone = filled and template.statement in ("payment", "party", "products", "clause")
    start, end = (filled[0].start, filled[-1].end) if alone else (template.start, template.end)
    statement = _Open(kind, settled, tuple(sources)) if filled else kind(**settled)  # type: ignore[arg-type]
    return Recipe(statement, place_of(start, end, marks))


def _fixed(statement: str, setting: Fixed) -> object:
    if not setting.value.isdigit():
        return setting.value
    return Decimal(setting.value) if statement in ("shares", "basket_part", "definition") else int(setting.value)


class Filler:
    """One text's values, for the recipes of its shape."""

    def __init__(self, shape: Shape, text: str, decimal_mark: str) -> None:
        self.shifts = shape.shifts()
        self._marks = shape.marks
        self._text = text
        self._decimal_mark = decimal_mark

    def phrases(self, recipes: Iterable[Recipe], origin: int = 0) -> tuple[PlacedStatement, ...]:
        shifts, found = self.shifts, []
        for statement, (start, before, end, within) in recipes:
            if isinstance(statement, _Open):
                statement = self._statement(statement)
            found.append(PlacedStatement(statement, start + shifts[before] - origin, end + shifts[within] - origin))
        return tuple(found)

    def _statement(self, unfilled: _Open) -> Statement:
        kind, settled, sources = unfilled
        fields = {**settled}
        printed: tuple[str, ...] = ()
        for field, slot, place, fixed in sources:
            read = self._read(slot, place) if slot else (fixed,)
            if field in _LISTS and isinstance(earlier := fields.get(field, ()), tuple):
                fields[field] = earlier + read
            elif len(read) > 1 or (field in fields and (slot or field in printed) and fields[field] != read[0]):
                return Contradiction(field)
            else:
                fields[field] = read[0]
            if slot:
                printed += (field,)
        return kind(**fields)  # type: ignore[arg-type]  # `check` holds the forms to the fields

    def _read(self, slot: str, place: Place) -> tuple[object, ...]:
        if slot == "mark":
            return (self._marks[place[1]].value,)
        start, end = place[0] + self.shifts[place[1]], place[2] + self.shifts[place[3]]
        printed = self._text[start:end]
        match slot:
            case "code" | "any_code":
                return codes_in(printed)
            case "number" | "digits":
                return (number_in(printed, self._decimal_mark),)
            case "whole":
                return (whole_in(printed),)
            case "name" | "firm" if self._text[end : end + 1] == "." and re.search(r"\.\w$", printed):
                return (printed + ".",)
        return (printed,)
