"""Holds entries to the statements' fields and to their own examples."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, get_args, get_origin, get_type_hints

from kapma.parsers.layout.document import Document
from kapma.parsers.layout.values import Amount

from . import forms
from .book import Phrasebook
from .notation import Entry, Example, Line
from .passages import issuer_of, passages
from .statements import BY_NAME, Statement, name_of

EXAMPLE_ISSUER = "Muster AG"
_SLOT_TYPES = {"money": Amount, "date": date, "number": Decimal, "digits": Decimal, "whole": int}
_Fills = frozenset[str]


def check(book: Phrasebook, entries: list[Entry]) -> None:
    """Checks the entries' forms and examples. Raises KapmaError with the line of the first fault."""
    for entry in entries:
        if not entry.forms:
            raise entry.header.fault("this entry has no form")
        book.forms_of(entry)
    for entry in entries:
        for line, form in zip(entry.forms, book.forms_of(entry), strict=True):
            if _reaches(form, book.rules.get(entry.name), set()):
                raise line.fault(f"<{entry.name}> cannot be part of itself")
    # A rule that was extended must still fit every entry that uses it.
    lines = [line for entry in entries for line in entry.forms]
    seen: dict[tuple[forms.Form, str | None], _Fills] = {}
    for entry in sorted(book.entries, key=lambda entry: entry.forms[0] not in lines):
        for line, form in zip(entry.forms, book.forms_of(entry), strict=True):
            try:
                if entry.name in ("sentence", "line") and form.may_be_empty:
                    raise ValueError("all of this form may be left out")
                if entry.name in ("sentence", "line") or entry.means:
                    _fills(form, None, seen)
            except ValueError as error:
                raise (line if line in lines else lines[0]).fault(str(error)) from None
    for entry in entries:
        for example in entry.examples:
            _check_example(book, example)


def _parts(form: forms.Form) -> Iterable[forms.Form]:
    match form:
        case forms.InOrder() | forms.AnyOrder():
            return form.parts
        case forms.OneOf():
            return form.options
        case forms.Rule(name="clause" | "line"):
            return ()
        case forms.Maybe() | forms.Repeated() | forms.Means() | forms.Rule():
            return [form.part]
    return ()


def _reaches(form: forms.Form, rule: forms.Form | None, seen: set[forms.Form]) -> bool:
    if form in seen:
        return False
    seen.add(form)
    return form is rule or any(_reaches(part, rule, seen) for part in _parts(form))


def _fills(form: forms.Form, statement: str | None, seen: dict[tuple[forms.Form, str | None], _Fills]) -> _Fills:
    """The fields that the form always fills. Raises ValueError for one that the statement lacks."""
    if (form, statement) in seen:
        return seen[form, statement]
    filled: _Fills = frozenset()
    match form:
        case forms.Means():
            given = _fills(form.part, form.statement, seen).union(
                _field(form.statement, *setting) for setting in form.settings
            )
            kind = BY_NAME[form.statement]
            if lacking := set(kind._fields) - set(kind._field_defaults) - given:
                raise ValueError(f"a {form.statement} needs {', '.join(sorted(lacking))}")
        case forms.Setting():
            filled = frozenset([_field(statement, *form.fixed)])
        case forms.Slot(field=str(name)):
            filled = frozenset([_field(statement, name, _SLOT_TYPES.get(form.slot, str))])
        case _:
            each = [_fills(part, statement, seen) for part in _parts(form)]
            if isinstance(form, forms.OneOf):
                filled = frozenset.intersection(*each)
            elif not isinstance(form, forms.Maybe):
                filled = filled.union(*each)
    seen[form, statement] = filled
    return filled


def _field(statement: str | None, name: str, value: str | type) -> str:
    if statement is None:
        raise ValueError(f"{{{name}}} gives a value, so its entry needs `means`; write {{_:slot}} to take any value")
    hints = get_type_hints(BY_NAME[statement])
    if name not in hints:
        raise ValueError(f"a {statement} has no {name}, only {', '.join(hints) or 'itself'}")
    allowed = set(_allowed(hints[name]))
    as_type = (int, Decimal) if isinstance(value, str) and value.isdigit() else (str,) if isinstance(value, str) else ()
    if not allowed & {value, *as_type}:
        choices = ", ".join(sorted(item for item in allowed if isinstance(item, str)))
        raise ValueError(
            f"the {name} of a {statement} cannot be that" + (f"; it is one of {choices}" if choices else "")
        )
    return name


def _allowed(hint: object) -> Iterator[object]:
    if get_origin(hint) is Literal or not get_args(hint):
        yield from get_args(hint) or [hint]
    else:
        yield from (allowed for inner in get_args(hint) for allowed in _allowed(inner))


def stated_by(text: str, book: Phrasebook) -> list[Statement] | None:
    """The statements of a text. None if any of the text is not understood."""
    found = list(passages(Document([text]), issuer_of(EXAMPLE_ISSUER, book), book, len(text)))
    if any(passage.ending == "unknown" for passage in found):
        return None
    return [phrase.statement for passage in found for phrase in passage.phrases]


def spelt(statement: Statement) -> str:
    """As an example's expected reading gives it: `payment special EUR 0.80 share`."""
    defaults = statement._field_defaults
    given = [value for name, value in zip(statement._fields, statement, strict=True) if value != defaults.get(name)]
    flat = [item for value in given for item in (value if type(value) is tuple else [value])]
    return " ".join(
        [name_of(type(statement)), *(str(item.money if isinstance(item, Amount) else item) for item in flat)]
    )


def _check_example(book: Phrasebook, example: Example) -> None:
    statements = stated_by(example.line.text, book)
    if statements is None:
        raise example.line.fault(f"no form matches this example (its issuer must be {EXAMPLE_ISSUER})")
    read = list(dict.fromkeys(map(spelt, statements)))
    expected: Line | None = example.expected
    if expected and set(read or ["remark"]) != {part.strip() for part in expected.text.split(";")}:
        raise expected.fault(f"the example reads as `{'; '.join(read) or 'remark'}`")
