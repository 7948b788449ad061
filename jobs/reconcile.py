"""Eurex's published result against a logged adjustment, a notice, or its own R-factor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from kapma import engine
from kapma.archive.store import Store
from kapma.engine.from_notice import refusal
from kapma.engine.reconcile.rows import products_named, products_of, reconcile_adjustment
from kapma.events import log
from kapma.models import Adjustment, Finding, KapmaError, RefusedError, Result
from kapma.models.evening.log import LogEntry
from kapma.models.published import PublishedResult, Reconciliation
from kapma.models.rules.rounding import size_rule_on
from kapma.parsers.pipeline.published_result import read_published

from .adjust import AdjustInputs, request_for
from .figures import Figures, ecb_rates, ex_date_of, request_of
from .files import UserFile, naming
from .notices import Archived
from .own_figures import Compared, compared


class AgainstLog(NamedTuple):
    """`own` is the `report` as far as it clears the user's figures."""

    report: Reconciliation
    own: Compared


class AgainstNotice(NamedTuple):
    """Eurex's figures recomputed, and the user's against them. `failure` says why those could not be computed."""

    report: Reconciliation
    own: Compared
    failure: str | None


def against_log(store: Store, file: UserFile, number: int | None = None) -> AgainstLog:
    """Compares a logged adjustment row by row: that of entry `number`, or the one whose products the text names."""
    published = _published(file)
    entry, adjustment = log.adjustment_of(store, number or _entry_for(published, log.entries(store)))
    if entry.reverses:
        message = f"Log entry {entry.id} is a reversal. The adjustment that it reverses is `entry: {entry.reverses}`."
        raise RefusedError("entry_is_reversal", message, "entry")
    with naming(file.name):
        report = reconcile_adjustment(published, entry.request, adjustment)
    if entry.reversed_by:
        message = f"This adjustment no longer stands: entry {entry.reversed_by} reversed it."
        lapsed = Finding(code="entry_reversed", severity="review", message=message)
        report = report.model_copy(update={"ok": False, "findings": (lapsed, *report.findings)})
    note = Finding(code="log_entry", severity="note", message=f"Compared with log entry {_name(entry)}.")
    own = compared(report, entry.request, adjustment)
    return AgainstLog(report.model_copy(update={"findings": (note, *report.findings)}), own)


def recompute(
    file: UserFile, notice: Result | Archived | None, figures: Figures, ecb_file: UserFile | None = None
) -> Reconciliation:
    """Recomputes Eurex's figures from its R-factor, and that from the notice if there is one."""
    result = notice.result if isinstance(notice, Archived) else notice
    if result and result.procedure_doubts and refusal(result, has_factor=bool(figures.r_factor)):
        message = f"{result.source} is not used, since its procedure is in doubt. {result.procedure_doubts[0].message}"
        advice = "Without `notice`, Eurex's own R-factor is taken."
        raise RefusedError("procedure_in_doubt", f"{message} {advice}", "notice")
    request = request_of(result, figures) if result else None
    rule, day = figures.size_rule, ex_date_of(figures)
    if day and not rule:
        rule = size_rule_on(day)
    published = _published(file)
    with naming(file.name):
        return engine.reconcile(published, request, rule, ecb_rates(ecb_file))


def against_notice(file: UserFile, inputs: AdjustInputs) -> AgainstNotice:
    """Recomputes Eurex's figures, and compares the user's own prices and series with them."""
    assert isinstance(inputs.terms, Result | Archived)
    report, published = recompute(file, inputs.terms, inputs.figures, inputs.ecb_file), _published(file)
    if not (inputs.figures.close or inputs.figures.r_factor or inputs.series):
        return AgainstNotice(report, Compared(), None)
    own, failure = Compared(), None
    try:
        request = request_for(inputs)
    except KapmaError as error:
        # Where the series fail, the prices are still compared.
        request, failure = request_for(replace(inputs, series=None)), error.message
    try:
        answer = engine.adjust(request)
    except KapmaError as error:
        answer, failure = Adjustment(r_factor=request.r_factor), failure or error.message
    try:
        own = compared(reconcile_adjustment(published, request, answer), request, answer)
    except KapmaError as error:
        failure = failure or error.message
    news = tuple(finding for finding in own.findings if finding not in report.findings)
    return AgainstNotice(report, own._replace(findings=news, unread=()), failure)


def _published(file: UserFile) -> PublishedResult:
    with naming(file.name):
        return read_published(file.data)


def _entry_for(published: PublishedResult, entries: Sequence[LogEntry]) -> int:
    """Picks the entry by products alone: choosing by the figures would pick the one that agrees."""
    codes = products_named(published)
    found = [entry for entry in entries if entry.stands and codes & products_of(entry.request)]
    if len(found) == 1:
        return found[0].id
    if found:
        message = f"Several log entries are about the text's products: {'; '.join(map(_name, found))}."
    elif codes:
        message = f"No standing log entry is about {', '.join(sorted(codes))}."
    else:
        message = "The text names no product by which to find its log entry."
    raise RefusedError("entry_unclear", f"{message} Give `entry: N`; `kapma log` lists them.", "entry")


def _name(entry: LogEntry) -> str:
    return f"{entry.id} ({entry.company or entry.isin or entry.event}, ex-date {entry.ex_date})"
