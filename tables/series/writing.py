"""An adjustment as tables."""

from collections.abc import Mapping, Sequence
from itertools import chain
from operator import attrgetter

from kapma.models import Adjustment
from kapma.models.base import plain
from kapma.models.evening.history import last_in
from kapma.tables.formats.output import Cell, Table, xlsx_bytes
from kapma.tables.formats.sheet import column_key

from .columns import COLUMN_OF, HEADINGS, LASTING, OLD_FIELDS, OUTCOME_FIELDS, RESULT_COLUMNS

_COLUMNS = (*HEADINGS, *(f"old.{name}" for name in OLD_FIELDS), "r_factor", *OUTCOME_FIELDS, "history")


def series_table(adjustment: Adjustment) -> Table:
    rows = adjustment.series
    names = (*_COLUMNS, "adjusted", "extra")
    # One pass over the rows: in a long file, visiting a row costs more than reading its fields.
    *read, adjusted, extras = zip(*map(attrgetter(*names), rows), strict=True)
    cells = dict(zip(_COLUMNS, map(list, read), strict=True))
    for place, (changed, history) in enumerate(zip(adjusted, cells["history"], strict=True)):
        if changed:
            # Another engine may give the factor only once, for all rows.
            cells["r_factor"][place] = cells["r_factor"][place] or adjustment.r_factor
        elif history:
            show_last(cells, place, history)
        else:
            cells["r_factor"][place] = None
    headings = dict.fromkeys(chain.from_iterable(extras))
    return table_of(cells, {heading: [extra.get(heading) for extra in extras] for heading in headings})


def show_last(cells: Mapping[str, list[Cell]], place: int, history: str) -> None:
    """Gives a row that is left alone the R-factor and the former values of its last adjustment."""
    mark, before = last_in(history)
    cells["r_factor"][place] = mark.r_factor
    for field, value in zip(OLD_FIELDS, before, strict=True):
        cells[f"old.{field}"][place] = value


def table_of(cells: Mapping[str, Sequence[Cell]], extras: Mapping[str, Sequence[Cell]]) -> Table:
    """The series table, without unused columns. The user's own come after kapma's, and the long history last."""
    columns = {
        COLUMN_OF.get(name, name.replace(".", "_")): cells[name]
        for name in _COLUMNS
        if name.removeprefix("old.") in (*OLD_FIELDS, "r_factor")
        or any(cell is not None for cell in cells.get(name, ()))
    }
    taken = RESULT_COLUMNS | set(map(column_key, columns))
    for heading, own in extras.items():
        ours = columns.get(heading) if heading in LASTING else None
        if ours and all(not old or not new or old == new for old, new in zip(own, ours, strict=True)):
            columns[heading] = [new or old for old, new in zip(own, ours, strict=True)]
            continue
        name = heading
        while name in columns or column_key(name) in taken or (name != heading and name in extras):
            name += " (input)"
        columns[name] = own
    order = sorted(columns, key=lambda name: name == "history")
    return Table("series", order, zip(*(columns[name] for name in order), strict=True))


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
