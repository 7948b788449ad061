"""How far the engine's row-by-row check clears the user's own figures. Green needs all of them compared."""

from collections import Counter
from typing import NamedTuple

from kapma.models import Adjustment, AdjustmentRequest, Finding
from kapma.models.published import Check, Line, Reconciliation
from kapma.models.result import doubts

NOUNS = {
    "close": "closing price",
    "other_close": "other share's closing price",
    "r_factor": "R-factor",
    "size": "contract size",
    "strike": "strike",
    "settlement_price": "settlement price",
    "version": "version",
    "equalisation": "equalisation estimate",
}
_GAPS = ("rows_not_printed", "rows_partly_printed", "product_without_rows", "nothing_checked")
# Without a book, only the prices and the R-factor are the user's.
_ABOUT_ROWS = (*_GAPS, "products_differ", "share_unknown")


class Compared(NamedTuple):
    """`checks` has the differences first. `gaps` say which of the user's figures met none of Eurex's."""

    checks: tuple[Check, ...] = ()
    gaps: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    unread: tuple[Line, ...] = ()

    @property
    def different(self) -> list[Check]:
        return [check for check in self.checks if check.outcome == "different"]

    @property
    def doubts(self) -> list[Finding]:
        return list(doubts(self.findings))

    @property
    def counted(self) -> str:
        """Such as `closing price, R-factor, 3 strikes`. A version goes with its strike or size."""
        counts = Counter(check.what for check in self.checks if check.outcome != "not_checked")
        met = [(noun, counts[what]) for what, noun in NOUNS.items() if counts[what] and what != "version"]
        return ", ".join(noun if count == 1 else f"{count} {noun}s" for noun, count in met)


def _as_booked(check: Check, adjustment: Adjustment) -> Check:
    """Eurex prints strikes in cents, and the clerk knows them as the book has them."""
    strike = adjustment.series[check.row - 1].strike if check.row and check.what == "strike" else None
    if strike and check.computed == strike * 100:
        return check.model_copy(update={"computed": strike, "published": check.published.scaleb(-2)})
    return check


def compared(report: Reconciliation, request: AdjustmentRequest, adjustment: Adjustment) -> Compared:
    """The row-by-row `report` on this adjustment, with what it leaves unchecked."""
    findings = [one for one in report.findings if adjustment.series or one.code not in _ABOUT_ROWS]
    # A figure that was never computed is not one of the user's.
    checks = [_as_booked(one, adjustment) for one in report.checks if one.computed is not None or adjustment.series]
    met = Counter(check.what for check in checks)
    own = {
        "close": len(request.closes) or bool(request.close),
        "other_close": bool(request.other_close),
        "r_factor": len({adjustment.r_factor, *(one.r_factor for one in adjustment.classes)} - {None}),
    }
    gaps = [
        f"The text has no {NOUNS[what]}{' for the other share classes' * bool(met[what])}."
        for what, count in own.items()
        if count > met[what]
    ]
    return Compared(
        tuple(sorted(checks, key=lambda check: check.outcome != "different")),
        (*gaps, *(one.message for one in findings if one.code in _GAPS)),
        (*(one for one in findings if one.code not in _GAPS), *doubts(adjustment.findings)),
        report.unread,
    )
