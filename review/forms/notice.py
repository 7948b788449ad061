"""A notice as the texts in a form, and back. What was typed is never lost: the form is drawn from these texts."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from pydantic import ValidationError

from kapma.archive.approval_checks import obstacles
from kapma.archive.changes import flatten
from kapma.models import Notice, Result
from kapma.models.actions import ACTION_MODELS, Instalment, terms_of
from kapma.models.choices import KINDS
from kapma.models.errors import explain
from kapma.models.text.cells import CHOICES, read_cell, write_cell
from kapma.models.text.product_terms import ACTION_TERMS, PRODUCT_TERMS, assign

Texts = dict[str, str]

_FRONT = ("company", "isin", "isins", "issue_date", "effective_date")
_BACK = ("method", "successors", "converts_currency", "rulebook_clauses", "language", "revision")
_PRODUCTS = tuple(f"products.{kind}" for kind in KINDS)
_PRODUCT_TERMS = tuple(f"products.{name}" for name in PRODUCT_TERMS)
_FIGURES = ("published.close", "published.r_factor")
_INSTALMENT = re.compile(r"actions\.([0-9]+)\.schedule\.instalments\.([0-9]{1,3})\.(\w+)")
_MAX_ACTIONS = 12
_CHOICES = {**CHOICES, "converts_currency": ("no", "yes")}
_LABELS = {
    "type": "Action",
    "special": "Special dividend",
    "regular": "Regular dividend",
    "schedule": "Instalment",
    "held": "Shares held",
    "new": "New shares",
    "price": "Subscription price",
    "cash": "Cash per share",
    "unspecified": "Kind not stated",
    "converts_currency": "ECB conversion",
    "rulebook_clauses": "Rulebook",
    "isins": "Share classes",
    "product_isins": "Class of each",
    "regular_ex_date": "Regular ex-date",
    "other_isin": "Other company's ISIN",
    "close": "Published close",
    "r_factor": "Published R-factor",
}
# Shown only while the field has the focus, so that an example is never taken for a value.
_HINTS: dict[str, str] = {
    **dict.fromkeys(
        ("special", "regular", "amount", "price", "cash", "dividend_disadvantage", "close"), "like EUR 0,80"
    ),
    **dict.fromkeys(("issue_date", "effective_date", "regular_ex_date", "ex_date"), "like 19.05.2024"),
    **dict.fromkeys((*KINDS, "not_adjusted"), "codes, with commas"),
    "schedule": "like 1 of 4 quarterly",
    "successors": "like option 100, future 100 ABCG",
    "rulebook_clauses": "like 1.6.7 (2)",
    "isins": "all ISINs, with commas",
    "product_isins": "like VO3: DE0007664039, with commas",
    "new_codes": "like BST: BSTB, with commas",
}


class Field(NamedTuple):
    name: str
    label: str
    text: str
    hint: str
    choices: tuple[str, ...]
    parsed: str | None
    """The parser's reading, where it differs."""
    evidence: list[str]
    """The evidence to highlight."""
    spare: bool
    """A further term that neither the parser nor the reviewer has filled in. It is shown on request."""


def texts_of(notice: Notice | None) -> Texts:
    texts = {name: write_cell(value) for name, value in flatten(notice).items()}
    return {name: text.replace("_", " ") if name == "successors" else text for name, text in texts.items()}


def field_names(texts: Texts) -> list[str]:
    """Of the fields that a form with these texts has."""
    return [name for group in _names(texts, {}).values() for name in group]


def same(name: str, one: str, other: str) -> bool:
    """Whether two texts of a field mean the same, however they are spelt."""
    term = name.rpartition(".")[2]
    return _value(term, one) == _value(term, other)


def action_types(texts: Texts) -> dict[int, str]:
    """By position in the form. An emptied type removes its action."""
    types = {index: texts.get(f"actions.{index}.type", "") for index in range(_MAX_ACTIONS)}
    return {index: name for index, name in types.items() if name in ACTION_MODELS}


def listed_instalments(texts: Texts, action: int) -> set[int]:
    """The positions of an action's instalments. One whose fields are all empty is removed."""
    found = (_INSTALMENT.fullmatch(name) for name, text in texts.items() if text.strip())
    return {int(match[2]) for match in found if match and match[1] == str(action)}


def _action_names(texts: Texts, read: Texts, index: int, action_type: str) -> list[str]:
    names = []
    for term in ("type", *terms_of(action_type)):
        names.append(path := f"actions.{index}.{term}")
        if term == "schedule":
            # A removed instalment still shows what was read. The last one is empty, for adding another.
            listed = listed_instalments(texts, index) | listed_instalments(read, index)
            for number in (*sorted(listed), max(listed, default=-1) + 1):
                names += [f"{path}.instalments.{number}.{part}" for part in Instalment.model_fields]
    return names


def _names(texts: Texts, read: Texts) -> dict[str, list[str]]:
    actions = [name for action in action_types(texts).items() for name in _action_names(texts, read, *action)]
    return {
        "Notice": list(_FRONT),
        "actions": actions,
        "products": [*_PRODUCTS, *_PRODUCT_TERMS],
        "Procedure": [*_BACK, *_FIGURES],
    }


def sections(texts: Texts, parsed: Result) -> dict[str, list[Field]]:
    """The last action field is an empty one, for adding an action."""
    read = texts_of(parsed.notice)
    names = _names(texts, read)
    names["actions"].append(f"actions.{max(action_types(texts), default=-1) + 1}.type")
    return {title: [_field(name, texts, read, parsed) for name in group] for title, group in names.items()}


def _field(name: str, texts: Texts, read: Texts, parsed: Result) -> Field:
    term, text = name.rpartition(".")[2], texts.get(name, "")
    differs = parsed.notice is not None and not same(name, text, read.get(name, ""))
    return Field(
        name,
        _label(name, term, text),
        text,
        _HINTS.get(term, ""),
        _CHOICES.get(term, ()),
        read.get(name, "") if differs else None,
        _evidence(name, term, parsed),
        not text and not differs and _is_spare(name, term, texts),
    )


def _label(name: str, term: str, text: str) -> str:
    if instalment := _INSTALMENT.fullmatch(name):
        return f"No. {int(instalment[2]) + 1}: {term.replace('_', '-')}"
    if name.startswith("actions.") and term in ("company", "isin"):
        return "Other company" if term == "company" else "Share class"
    return "Add action" if term == "type" and not text else _LABELS.get(term, term)


def _is_spare(name: str, term: str, texts: Texts) -> bool:
    if instalment := _INSTALMENT.fullmatch(name):
        return int(instalment[2]) not in listed_instalments(texts, int(instalment[1]))
    return name in ("isins", *_PRODUCT_TERMS, *_FIGURES) or (name != "isin" and term in ACTION_TERMS)


def _evidence(name: str, term: str, parsed: Result) -> list[str]:
    products = list(enumerate(parsed.notice.products if parsed.notice else ()))
    if name in _PRODUCTS:
        return [f"products.{index}" for index, product in products if product.kind == term]
    if name in _PRODUCT_TERMS:
        return [key for index, _ in products if (key := f"products.{index}.{PRODUCT_TERMS[term]}") in parsed.evidence]
    inside = [key for key in parsed.evidence if key == name or key.startswith(f"{name}.")]
    # An instalment's words belong to its own fields, so that a click on them leads there.
    return [key for key in inside if term != "schedule" or ".instalments." not in key]


def _value(term: str, text: str) -> object:
    try:
        value = read_cell(term, text) if text.strip() else None
    except ValueError:
        return text
    # A choice of yes and no cannot be left empty.
    return None if value is False else value


def notice_from(texts: Texts) -> tuple[Notice | None, dict[str, str]]:
    """The notice if it can be approved, else what is wrong, by field."""
    values: dict[str, Any] = {}
    errors: dict[str, str] = {}
    for name in (name for name in field_names(texts) if texts.get(name, "").strip()):
        try:
            values[name] = read_cell(name.rpartition(".")[2], texts[name])
        except ValueError as error:
            errors[name] = explain(error)
    actions = _actions(values)
    products = [{"kind": kind, "code": code} for kind in KINDS for code in values.get(f"products.{kind}", ())]
    for term in PRODUCT_TERMS:
        try:
            assign(products, term, values.get(f"products.{term}", ()))
        except ValueError as error:
            errors[f"products.{term}"] = explain(error)
    fields = {name: values[name] for name in _FRONT + _BACK if name in values}
    fields["published"] = {name.rpartition(".")[2]: values[name] for name in _FIGURES if name in values} or None
    positions = list(actions)
    try:
        notice = Notice.model_validate({**fields, "products": products, "actions": list(actions.values())})
    except ValidationError as error:
        for problem in error.errors():
            place = [part for part in map(str, problem["loc"]) if part not in ACTION_MODELS]
            name = ".".join([*place, "type"][: {"actions": 3, "published": 2}.get(place[0], 1)])
            errors.setdefault(_in_form(name, positions), problem["msg"].removeprefix("Value error, "))
        return None, errors
    errors = {**{_in_form(name, positions): reason for name, reason in obstacles(notice).items()}, **errors}
    return None if errors else notice, errors


def _actions(values: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """By position in the form."""
    actions: dict[int, dict[str, Any]] = defaultdict(dict)
    listed: dict[int, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for name, value in values.items():
        if instalment := _INSTALMENT.fullmatch(name):
            listed[int(instalment[1])][instalment[2]][instalment[3]] = value
        elif name.startswith("actions."):
            actions[int(name.split(".")[1])][name.rpartition(".")[2]] = value
    for index, instalments in listed.items():
        actions[index].setdefault("schedule", {})["instalments"] = list(instalments.values())
    return actions


def _in_form(name: str, positions: list[int]) -> str:
    """A removed action leaves a gap in the form's numbering."""
    parts = name.split(".")
    return f"actions.{positions[int(parts[1])]}.{parts[2]}" if len(parts) == 3 and parts[0] == "actions" else name
