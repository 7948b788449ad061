"""An adjustment as tables."""

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

from kapma.models import Adjustment
from kapma.models.base import plain

from ..output import Cell, Table, xlsx_bytes
from ..sheet import column_key
from .columns import HEADINGS, OLD_FIELDS, OUTCOME_FIELDS, RESULT_COLUMNS


def series_table(adjustment: Adjustment) -> Table:
    """Columns that no row uses are left out."""
    rows = adjustment.series
    names = (*HEADINGS, *(f"old.{name}" for name in OLD_FIELDS), "adjusted", *OUTCOME_FIELDS, "r_factor", "extra")
    # One pass over the rows: in a long file, visiting a row costs more than reading its fields.
    *read, factors, extras = zip(*map(attrgetter(*names), rows), strict=True)
    columns: dict[str, Sequence[Cell]] = {}
    for name, cells in zip(names, read, strict=False):
        if name == "adjusted":
            # Another engine may give the factor only once, for all rows.
            pairs = zip(cells, factors, strict=True)
            columns["r_factor"] = [(own or adjustment.r_factor) if adjusted else None for adjusted, own in pairs]
        elif name.removeprefix("old.") in OLD_FIELDS or any(cell is not None for cell in cells):
            columns[name.replace(".", "_").replace("remark", "not_adjusted")] = cells
    taken = RESULT_COLUMNS | set(map(column_key, columns))
    headings = dict.fromkeys(chain.from_iterable(extras))
    for heading in headings:
        own = [extra.get(heading) for extra in extras]
        # An earlier output's share classes and new codes say nothing new.
        if heading in columns and all(
            not cell or cell == ours for cell, ours in zip(own, columns[heading], strict=True)
        ):
            continue
        name = heading
        while name in columns or column_key(name) in taken or (name != heading and name in headings):
            name += " (input)"
        columns[name] = own
    return Table("series", list(columns), zip(*columns.values(), strict=True))


def working_table(adjustment: Adjustment) -> Table:
    rows: list[Sequence[Cell]] = [("r_factor", adjustment.r_factor and plain(adjustment.r_factor), adjustment.company)]
    rows += [("r_factor", one.r_factor and plain(one.r_factor), one.isin) for one in adjustment.classes]
    rows += [(step.name, step.value, step.explanation) for step in adjustment.steps]
    rows += [("successor", new.size, f"{new.kind} {new.code or ''}".strip()) for new in adjustment.successors]
    rows += [(finding.severity, finding.code, finding.message) for finding in adjustment.findings]
    return Table("working", ["name", "value", "explanation"], rows)


def adjustment_tables(adjustment: Adjustment) -> list[Table]:
    return [*([series_table(adjustment)] if adjustment.series else []), working_table(adjustment)]


def adjustment_xlsx(adjustment: Adjustment) -> bytes:
    return xlsx_bytes(adjustment_tables(adjustment))
