"""Says the inputs that a message names as the flags, or the columns of the prices, that give them."""

from typing import TypeVar

from kapma.models import Adjustment, AdjustmentRequest
from kapma.models.evening.log import LogEntry
from kapma.models.evening.price import Price
from kapma.models.published import Reconciliation
from kapma.models.text.inputs import Input, worded

Report = TypeVar("Report", Adjustment, AdjustmentRequest, LogEntry, Reconciliation)


def flag(named: Input) -> str:
    example = f'"{named.example}"' if " " in named.example else named.example
    return f"--{named.field.replace('_', '-')} {example}".strip()


def with_flags(message: str) -> str:
    return worded(message, flag)


def with_columns(message: str) -> str:
    """For a run, which takes its prices from a file."""

    def column(named: Input) -> str:
        return f"“{named.field}” in the prices" if named.field in Price.model_fields else flag(named)

    return worded(message, column)


def in_flags(report: Report) -> Report:
    """The report with flags in its findings and steps."""
    findings = (one.model_copy(update={"message": with_flags(one.message)}) for one in report.findings)
    said: dict[str, object] = {"findings": tuple(findings)}
    if isinstance(report, Adjustment | LogEntry):
        steps = (one.model_copy(update={"explanation": with_flags(one.explanation)}) for one in report.steps)
        said["steps"] = tuple(steps)
    return report.model_copy(update=said)
