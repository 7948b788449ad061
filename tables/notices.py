"""A result as one row of a spreadsheet, and a row of a label sheet as a label. Both have the same columns."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

from kapma.models import Notice, Result
from kapma.models.actions import ACTION_MODELS, terms_of
from kapma.models.choices import KINDS
from kapma.models.errors import explain
from kapma.models.text.cells import read_cell, write_cell
from kapma.models.text.label import Label, checks_something, suggestion
from kapma.models.text.product_terms import ACTION_TERMS, PRODUCT_TERMS, assign, product_terms
from kapma.models.text.spelling import read_sheet_date, shows_month_first

from .formats.grid import Priced
from .formats.output import Cell, Table
from .formats.sheet import SheetError, column_key, read_sheet

# Column: the action's term. `company` and `isin` are taken by the issuer.
_RENAMED = {"company": "other_company", "isin": "action_isin"}
_TERMS = {_RENAMED.get(term, term): term for name in ACTION_MODELS for term in terms_of(name)}
_FIGURES = {"published_close": "close", "published_r_factor": "r_factor"}
_INSTALMENTS = "instalment_terms"
_FRONT = ("company", "isin", "issue_date", "effective_date")
_BACK = ("method", "converts_currency", "successors", "rulebook_clauses", "language", "revision")
_MAIN_TERMS = [column for column, term in _TERMS.items() if term not in ACTION_TERMS]
_MAIN_COLUMNS = ("source", "status", *_FRONT, "actions", *_MAIN_TERMS, *KINDS, *_BACK)
# These come last, so that the released columns keep their places.
_FURTHER_COLUMNS = (
    "isins",
    *PRODUCT_TERMS,
    *(_RENAMED.get(term, term) for term in ACTION_TERMS),
    _INSTALMENTS,
    *_FIGURES,
)
LABEL_COLUMNS = (*_MAIN_COLUMNS, *_FURTHER_COLUMNS)
_REPORT_COLUMNS = ("findings", "sha256")
_ARCHIVE_COLUMNS = ("decision", "reviewer", "event", "instalments", "disagreements", "paths")
_EVENT_COLUMNS = ("event_state", "standing")

_COLUMN_OF = {
    **{column_key(name): name for name in LABEL_COLUMNS},
    **dict.fromkeys(("document", "file", "filename", "datei", "dokument"), "source"),
    "action": "actions",
    "exdate": "effective_date",
}
_FREE_COLUMNS = frozenset(
    map(
        column_key,
        (*_REPORT_COLUMNS, *_ARCHIVE_COLUMNS, *_EVENT_COLUMNS, "comment", "comments", "note", "notes", "kommentar"),
    )
)
_MONEY_COLUMNS = ("special", "regular", "amount", "price", "cash", "dividend_disadvantage", "published_close")
_DATE_COLUMNS = ("issue_date", "effective_date", "regular_ex_date")
_ABSENT = ("-", "–", "null", "none")
# Between the values of several actions that have the same term.
_NEXT_ACTION = " | "


def results_table(results: Iterable[Result], from_archive: bool = False) -> Table:
    header = (*_MAIN_COLUMNS, *_REPORT_COLUMNS, *(_ARCHIVE_COLUMNS if from_archive else ()), *_FURTHER_COLUMNS)
    header += _EVENT_COLUMNS if from_archive else ()
    return Table("notices", header, ([cells.get(name) or None for name in header] for cells in map(_cells, results)))


def _cells(result: Result) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"source": result.source, "status": result.status, "sha256": result.sha256}
    cells["findings"] = " ".join(finding.message for finding in result.findings)
    cells["paths"] = "; ".join(result.paths)
    if review := result.review:
        cells |= {
            "decision": "first approval" if result.awaits_second else review.decision,
            "reviewer": review.reviewer,
        }
    if event := result.event:
        cells |= {"event": event.id, "instalments": event.instalments, "disagreements": ", ".join(event.disagreements)}
        cells |= {"event_state": event.state, "standing": result.standing}
    if notice := result.notice:
        cells |= {name: write_cell(getattr(notice, name)) for name in _FRONT + _BACK}
        cells |= {"issue_date": notice.issue_date, "effective_date": notice.effective_date}
        cells["actions"] = ", ".join(action.type for action in notice.actions)
        for column, term in _TERMS.items():
            cells[column] = _per_action(getattr(action, term) for action in notice.actions if hasattr(action, term))
        for kind in KINDS:
            cells[kind] = ", ".join(product.code for product in notice.products if product.kind == kind)
        cells |= _further_cells(notice)
    return cells


def _further_cells(notice: Notice) -> dict[str, Cell]:
    values = {"isins": notice.isins, **product_terms(notice.products)}
    figures = {column: write_cell(getattr(notice.published, name, None)) for column, name in _FIGURES.items()}
    schedules = (action.schedule for action in notice.actions if hasattr(action, "schedule"))
    return {
        **{column: write_cell(value) for column, value in values.items()},
        **figures,
        _INSTALMENTS: _per_action(schedule and schedule.instalments for schedule in schedules),
    }


def _per_action(values: Iterable[object]) -> str | None:
    texts = list(map(write_cell, values))
    return _NEXT_ACTION.join(text or "-" for text in texts) if any(texts) else None


def empty_label_sheet(documents: Iterable[str]) -> list[Table]:
    rows = [[name, *[None] * (len(LABEL_COLUMNS) - 1)] for name in documents]
    return [Table("labels", LABEL_COLUMNS, rows), Table("how to fill it in", ("column", "what to write"), _GUIDE)]


_GUIDE = (
    ("any", "An empty cell is not checked. A dash (-) means that the value must be absent."),
    ("status", "ok, needs_review, not_a_notice or unreadable"),
    ("issue_date, effective_date", "2024-05-19 or 19.05.2024"),
    ("actions", f"All that apply, with commas: {', '.join(ACTION_MODELS)}"),
    ("special, regular, amount, price, cash", "EUR 0,80 or GBp 13.00"),
    ("schedule", "1 of 4 quarterly"),
    ("shares_before, shares_after, held, new", "A number. If two actions have the term, one value each: 5 | 3"),
    (", ".join(KINDS), "Product codes with commas. Once one of these cells is filled, the empty ones mean none."),
    ("method", "r_factor, basket or fair_value"),
    ("converts_currency", "yes or no"),
    ("successors", "option 100, future 1000 ABCG"),
    ("rulebook_clauses", "1.6.7 (2), 2.6.10.1 (2)"),
    ("isins", "Every share class, where there are several: DE0007664005, DE0007664039"),
    ("product_isins", "Each product's share class: VOW: DE0007664005, VO3: DE0007664039"),
    ("not_adjusted", "Codes of the products that are exempt or had no open interest"),
    ("new_codes", "Old and new code: BST: BSTB, BSTF: BSBF"),
    ("regular_ex_date", "The regular dividend's ex-date, where it is not the effective date"),
    ("dividend_disadvantage", "EUR 0,75"),
    ("other_isin", "Of the bidder's, the spun-off or the distributed share"),
    ("action_isin", "The share class of each action, where they differ: DE0007664005 | DE0007664039"),
    (
        _INSTALMENTS,
        "Special / regular / ex-date, in order: USD 0.50 / USD 0.20 / 2022-11-11; USD 0.70 / - / 2023-01-09",
    ),
    ("published_close", "EUR 46,30, or 46,30 if no currency is printed"),
    ("published_r_factor", "0.98556999"),
)


def read_label_sheet(data: bytes, name: str) -> tuple[dict[str, Label | None], list[str]]:
    """Labels by document, and the sheet's mistakes. Bad cells are left out; a row of nothing else has None."""
    sheet = read_sheet(
        data,
        name,
        lambda keys: "source" in map(_COLUMN_OF.get, keys) and len(keys) > 1,
        "a source column",
        _COLUMN_OF.__contains__,
    )
    columns = [_COLUMN_OF.get(column_key(heading)) for heading in sheet.header]
    if repeated := next((column for column in columns if column and columns.count(column) > 1), None):
        raise SheetError(name, [f"two columns give the {repeated}."])
    problems = [
        f"unknown column {heading!r}{suggestion(heading, list(LABEL_COLUMNS))}"
        for heading, column in zip(sheet.header, columns, strict=True)
        if heading and column is None and column_key(heading) not in _FREE_COLUMNS
    ]
    labels: dict[str, Label | None] = {}
    dated = [index for index, column in enumerate(columns) if column in _DATE_COLUMNS]
    month_first = shows_month_first(row[index] for _, row in sheet.rows for index in dated)
    for number, row in sheet.rows:
        cells = {
            column: _as_shown(column, text, month_first)
            for column, text in zip(columns, row, strict=False)
            if column and text
        }
        source = cells.pop("source", None)
        if source is None or source in labels:
            problems.append(f"row {number} {'repeats ' + source if source else 'names no document'}")
            continue
        label, faults = _without_bad_cells(cells)
        labels[source] = label if not faults or checks_something(label) else None
        problems += [f"row {number}, column {column}: {faults[column]}" for column in cells if column in faults]
    return labels, problems


class _CellError(Exception):
    """A cell cannot be read. Arguments: the column and the reason."""


def _as_shown(column: str, text: str, month_first: bool | None) -> str:
    """A cell's text, with what its format and the sheet's other dates add to it."""
    if isinstance(text, Priced) and column in _MONEY_COLUMNS:
        return f"{text.currency} {text}"
    if column in _DATE_COLUMNS and _NEXT_ACTION.strip() not in text:
        with suppress(ValueError):
            return read_sheet_date(text, month_first).isoformat()
    return text


def _without_bad_cells(cells: dict[str, str]) -> tuple[Label, dict[str, str]]:
    """The label of the good cells, and the fault of each bad one."""
    cells = dict(cells)
    faults: dict[str, str] = {}
    while True:
        try:
            label = _label(cells, set(faults))
            break
        except _CellError as error:
            column, faults[column] = error.args[0], error.args[1]
            del cells[column]
    # A list must be complete, so a part of one would count right values as wrong.
    notice = label.get("notice", {})
    if faults.keys() & set(KINDS):
        notice.pop("products", None)
    if notice.get("actions") == [{}] or "actions" in faults:
        notice.pop("actions", None)
    return label, faults


def _value(column: str, text: str, field: str | None = None) -> Any:
    try:
        return None if text.strip().lower() in _ABSENT else _as_in_json(read_cell(field or column, text))
    except ValueError as error:
        raise _CellError(column, explain(error)) from None


def _as_in_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_in_json(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_as_in_json, value))
    return value.isoformat() if isinstance(value, date) else value


def _label(cells: dict[str, str], bad: set[str]) -> Label:
    notice = {name: _value(name, cells[name]) for name in (*_FRONT, *_BACK, "isins") if name in cells}
    if figures := {name: _value(column, cells[column], name) for column, name in _FIGURES.items() if column in cells}:
        notice["published"] = figures
    if cells.keys() & set(KINDS):
        notice["products"] = [
            {"kind": kind, "code": code} for kind in KINDS for code in _value(kind, cells.get(kind, "-")) or ()
        ]
    for column in (column for column in PRODUCT_TERMS if column in cells):
        stated = _value(column, cells[column]) or ()
        if not bad.isdisjoint(KINDS):
            continue
        try:
            if "products" not in notice:
                raise ValueError("it needs the product codes, in the columns of their kinds")
            assign(notice["products"], column, stated)
        except ValueError as error:
            raise _CellError(column, str(error)) from None
    if cells.keys() & {"actions", _INSTALMENTS, *_TERMS}:
        notice["actions"] = _actions(cells, types_unknown="actions" in bad)
    return {
        **({"status": _value("status", cells["status"])} if "status" in cells else {}),
        **({"notice": notice} if notice else {}),
    }


def _actions(cells: dict[str, str], types_unknown: bool) -> list[Label]:
    """The actions of a row. Without the actions cell, the terms are those of a single action of any type."""
    types = [
        _value("actions", part, "type")
        for part in cells.get("actions", "").replace(";", ",").split(",")
        if part.strip()
    ]
    actions: list[Label] = [{"type": name} for name in types if name] if "actions" in cells else [{}]
    for column, term in (*_TERMS.items(), (_INSTALMENTS, "schedule")):
        if column in cells:
            field = "instalments" if column == _INSTALMENTS else term
            values = [_value(column, part, field) for part in cells[column].split(_NEXT_ACTION.strip())]
            takers = [action for action in actions if "type" not in action or term in terms_of(action["type"])]
            if len(values) != len(takers) and values != [None] and not types_unknown:
                raise _CellError(column, f"{len(values)} value(s) for {len(takers)} action(s) that have this term")
            for action, value in zip(takers, values * len(takers), strict=False):
                if column != _INSTALMENTS:
                    action[term] = value
                elif value or action.get(term, True):
                    action[term] = {**(action.get(term) or {}), field: value}
    return actions
