"""Results as a person reads them in a terminal."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TextIO

from kapma.models import Finding, Notice, Result, Schedule
from kapma.models.actions import terms_of, words
from kapma.models.choices import KINDS
from kapma.models.text.cells import write_cell
from kapma.tables.formats.output import Cell, as_text

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
STATUS_STYLES = {"ok": "bold green", "needs_review": "bold yellow", "not_a_notice": "bold", "unreadable": "bold red"}
# A longer cell overflows its column instead of widening it for all rows.
_WIDEST_COLUMN = 48


def safe(text: str) -> str:
    """A document's text must not steer the terminal."""
    return _CONTROL.sub("?", text)


class Screen:
    """Styled through rich on a terminal. A pipe or a file gets plain text, and does not wait for rich to load."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._console = None
        if file.isatty():
            from rich.console import Console

            self._console = Console(file=file, soft_wrap=True)

    def parts(self, *parts: tuple[str, str]) -> None:
        """One line, from texts with their styles."""
        if self._console and any(style for _, style in parts):
            from rich.text import Text

            self._console.print(Text.assemble(*((safe(text), style) for text, style in parts)))
        else:
            self._file.write(safe("".join(text for text, _ in parts)).rstrip() + "\n")

    def line(self, text: str = "", style: str = "") -> None:
        self.parts((text, style))

    def columns(self, header: Sequence[str] | None, rows: Iterable[Sequence[Cell]], dim_last: bool = False) -> None:
        """Aligned columns. Unlike rich's tables this never shortens a figure, and stays quick for 100,000 rows."""
        table = list(rows)
        texts = [list(map(as_text, row)) for row in ([header, *table] if header else table)]
        widths = [min(_WIDEST_COLUMN, max(map(len, column))) for column in zip(*texts, strict=True)]
        numeric = [any(isinstance(row[index], int | Decimal) for row in table) for index in range(len(widths))]
        for number, row in enumerate(texts):
            cells = [
                text.rjust(width) if right else text.ljust(width)
                for text, width, right in zip(row, widths, numeric, strict=True)
            ]
            style = "bold" if header and not number else ""
            self.parts((f"  {'  '.join(cells[:-1])}  ", style), (cells[-1].rstrip(), "dim" if dim_last else style))


def show_findings(screen: Screen, findings: Iterable[Finding]) -> None:
    for finding in sorted(findings, key=lambda finding: finding.severity == "note"):
        is_note = finding.severity == "note"
        screen.line(f"  {'note ' if is_note else 'CHECK'}  {finding.message}", "dim" if is_note else "yellow")


def show_result(screen: Screen, result: Result) -> None:
    screen.parts((result.status, STATUS_STYLES[result.status]), (f"  {result.source}", "bold"))
    if result.notice:
        rows = [(name, value, _place(result, path)) for name, value, path in _fields(result.notice)]
        screen.columns(None, rows, dim_last=True)
    show_findings(screen, result.findings)
    screen.line()


def _place(result: Result, path: str) -> str:
    found = result.evidence_for(path) if path else None
    return f"p. {found.page} “{found.quote[:60]}{'…' if len(found.quote) > 60 else ''}”" if found else ""


def _fields(notice: Notice) -> Iterable[tuple[str, str, str]]:
    """Name, value, and the path of its evidence."""
    for name in ("company", "isin", "issue_date", "effective_date"):
        yield words(name), write_cell(getattr(notice, name)) or "not stated", name
    for index, isin in enumerate(notice.isins):
        yield "share class", isin, f"isins.{index}"
    for index, action in enumerate(notice.actions):
        yield "action", words(action.type), f"actions.{index}.type"
        for term in terms_of(action.type):
            name, path = "share class" if term == "isin" else words(term), f"actions.{index}.{term}"
            if isinstance(value := getattr(action, term), Schedule):
                yield from _schedule(value, path)
            elif value is not None:
                yield f"  {name}", str(value), path
            elif term in (*action.missing(), "regular"):
                yield f"  {name}", "not stated", ""
    for kind in KINDS:
        if codes := [product.code for product in notice.products if product.kind == kind]:
            yield "products" if kind == "unspecified" else words(kind), ", ".join(codes), ""
    yield from _product_terms(notice)
    yield "method", words(notice.method or "not stated"), "method"
    if notice.converts_currency:
        yield "currency", "converted at the ECB rate", "converts_currency"
    for index, successor in enumerate(notice.successors):
        yield (
            "successor",
            f"{words(successor.kind)}, size {successor.size} {successor.code or ''}".strip(),
            f"successors.{index}",
        )
    if notice.rulebook_clauses:
        yield "rulebook", ", ".join(notice.rulebook_clauses), ""
    if notice.published and (close := notice.published.close):
        yield "published close", f"{close.currency or ''} {close.amount:f}".strip(), "published.close"
    if notice.published and notice.published.r_factor:
        yield "published R-factor", f"{notice.published.r_factor:f}", "published.r_factor"


def _schedule(schedule: Schedule, path: str) -> Iterable[tuple[str, str, str]]:
    yield "  schedule", write_cell(schedule), path
    for index, instalment in enumerate(schedule.instalments):
        for term, value in instalment:
            if value is not None:
                yield f"    {index + 1}. {words(term)}", str(value), f"{path}.instalments.{index}.{term}"


def _product_terms(notice: Notice) -> Iterable[tuple[str, str, str]]:
    for index, product in enumerate(notice.products):
        if product.isin:
            yield f"  {product.code}", f"on {product.isin}", f"products.{index}.isin"
        if product.adjusted is False:
            yield f"  {product.code}", "not adjusted", f"products.{index}.adjusted"
        if product.new_code:
            yield f"  {product.code}", f"renamed to {product.new_code}", f"products.{index}.new_code"
