"""An adjustment as a person reads it in a terminal."""

from kapma.models import AdjustedSeries, Adjustment
from kapma.models.actions import words
from kapma.tables.formats.output import as_text

from .display import Screen, show_findings

_MOVING = ("strike", "size", "version", "settlement_price")


def factors_in_words(answer: Adjustment) -> str:
    factors = {f" for {one.isin}": one.r_factor for one in answer.classes} or {"": answer.r_factor}
    return ", ".join(("none" if factor is None else f"{factor:f}") + whose for whose, factor in factors.items())


def show_adjustment(screen: Screen, answer: Adjustment) -> None:
    is_basket = any(step.name == "basket" for step in answer.steps)
    outcome = "a basket, without an R-factor" if is_basket else f"R-factor {factors_in_words(answer)}"
    screen.line(f"{answer.company}: {outcome}" if answer.company else outcome, "bold")
    screen.columns(None, [(step.name, step.value, step.explanation) for step in answer.steps], dim_last=True)
    if answer.series:
        several = len(answer.classes) > 1
        header = ["product", "series", *map(words, _MOVING), *(["R-factor"] if several else []), ""]
        screen.line()
        screen.columns(header, [_cells(row, several) for row in answer.series])
    screen.line()
    for successor in answer.successors:
        screen.line(f"  successor: {words(successor.kind)}, size {successor.size} {successor.code or ''}".rstrip())
    show_findings(screen, answer.findings)


def _cells(row: AdjustedSeries, with_factor: bool) -> list[str]:
    name = (row.expiry, row.call_put, "LEPO" if row.lepo else "", "flex" if row.flexible else "")
    cells = [f"{row.product} → {row.new_code}" if row.new_code else row.product, " ".join(filter(None, name))]
    for figure in _MOVING:
        old_and_new = dict.fromkeys((getattr(row.old, figure), getattr(row, figure)))
        cells.append(" → ".join(map(as_text, old_and_new)).strip())
    if with_factor:
        cells.append(as_text(row.r_factor))
    return [*cells, _remark(row)]


def _remark(row: AdjustedSeries) -> str:
    if row.remark:
        return row.remark
    if row.delivers:
        return f"delivers {row.delivers}"
    return "" if row.equalisation_estimate is None else f"equalisation ≈ {row.equalisation_estimate}"
