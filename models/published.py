"""Eurex's published adjustment result, and its comparison with ours."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from .base import Frozen, Number
from .result import Finding, doubts

Outcome = Literal["equal", "different", "not_checked"]


class Figure(Frozen):
    """One published number. Strikes are in quoting units: cents, or pence."""

    line: int
    what: Literal["size", "strike", "settlement_price", "equalisation"]
    product: str | None = None
    detail: str = ""
    old: Number | None = None
    new: Number
    old_version: int | None = None
    new_version: int | None = None
    lepo: bool = False


class ClosingPrice(Frozen):
    name: str
    amount: Number
    currency: str | None = None


class Line(Frozen):
    line: int
    text: str


class PublishedResult(Frozen):
    page_date: date | None = None
    closes: tuple[ClosingPrice, ...] = ()
    r_factor: Number | None = None
    r_factor_line: int = 0
    figures: tuple[Figure, ...] = ()
    skipped_products: tuple[str, ...] = ()
    unread: tuple[Line, ...] = ()


class Check(Frozen):
    """One published figure against ours. `line` is 0 where it is not known. `row` counts an adjustment's from 1."""

    line: int
    what: str
    product: str | None = None
    detail: str = ""
    old: Number | None = None
    published: Number
    computed: Number | None = None
    outcome: Outcome
    remark: str = ""
    row: int | None = None

    @property
    def is_open(self) -> bool:
        """Whether it leaves something to look into. An equalisation payment never does: it cannot be checked."""
        return self.outcome != "equal" and self.what != "equalisation"


class Coverage(Frozen):
    """How far an adjustment's rows and the published figures met."""

    rows_compared: int
    rows_not_printed: int
    figures_without_row: int


class Reconciliation(Frozen):
    """All checks of one published result. `coverage` is None where its figures were recomputed without rows."""

    schema_version: Literal[1] = 1
    ok: bool
    r_factor: Number
    implied_regular_dividend: str | None = None
    checks: tuple[Check, ...]
    unread: tuple[Line, ...]
    skipped_products: tuple[str, ...]
    findings: tuple[Finding, ...]
    coverage: Coverage | None = None

    @property
    def open_checks(self) -> list[Check]:
        return [check for check in self.checks if check.is_open]

    @property
    def summary(self) -> str:
        counts = Counter(check.outcome for check in self.checks)
        figures = (
            f"{counts['equal']} figures equal, {counts['different']} different, {counts['not_checked']} not checked"
        )
        if met := self.coverage:
            rows = f"{met.rows_compared} of {met.rows_compared + met.rows_not_printed} rows compared"
            figures = f"{rows}: {figures}; {met.figures_without_row} printed figures without a row"
        return f"{figures}; {len(self.unread)} lines not read."


def reconciliation_of(
    published: PublishedResult,
    checks: Sequence[Check],
    findings: Sequence[Finding],
    factor: Decimal,
    implied: str | None,
    coverage: Coverage | None = None,
) -> Reconciliation:
    """It is ok only if no check is open, every line was read and nothing is in doubt."""
    return Reconciliation(
        ok=not (any(check.is_open for check in checks) or published.unread or doubts(findings)),
        r_factor=factor,
        implied_regular_dividend=implied,
        checks=tuple(checks),
        unread=published.unread,
        skipped_products=published.skipped_products,
        findings=tuple(findings),
        coverage=coverage,
    )
