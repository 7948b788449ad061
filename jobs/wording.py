"""A report with the inputs that its messages name said in a front end's words."""

from collections.abc import Callable
from typing import TypeVar

from kapma.models import Adjustment, AdjustmentRequest
from kapma.models.evening.log import LogEntry
from kapma.models.published import Reconciliation

Report = TypeVar("Report", Adjustment, AdjustmentRequest, LogEntry, Reconciliation)


def reworded(report: Report, say: Callable[[str], str]) -> Report:
    findings = (one.model_copy(update={"message": say(one.message)}) for one in report.findings)
    parts: dict[str, object] = {"findings": tuple(findings)}
    if isinstance(report, Adjustment | LogEntry):
        parts["steps"] = tuple(one.model_copy(update={"explanation": say(one.explanation)}) for one in report.steps)
    if isinstance(report, LogEntry):
        parts["request"] = reworded(report.request, say)
    return report.model_copy(update=parts)
