"""`kapma reconcile`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import options
from .formats import Format
from .options import text_option

if TYPE_CHECKING:
    from kapma.models.published import Reconciliation
    from kapma.tables.output import Table

    from .display import Screen

_NEED_A_NOTICE = (
    "db", "close", "other_close", "regular_dividend", "fx", "ecb_file", "market", "last_cum_day", "phrasebook",
    "product",
)  # fmt: skip


def reconcile(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Eurex's published result, as text or a saved web page.")
    ],
    notice: Annotated[Path | None, text_option("The circular, to check the R-factor too.", "CIRCULAR")] = None,
    db: Annotated[Path | None, text_option("Take --notice from this archive.", "FILE")] = None,
    close: options.CloseOption = None,
    other_close: options.OtherCloseOption = None,
    regular_dividend: options.RegularOption = None,
    product: options.ProductOption = None,
    ex_date: options.ExDateOption = None,
    size_rule: options.SizeRuleOption = None,
    fx: options.FxOption = None,
    ecb_file: options.EcbFileOption = None,
    market: options.MarketOption = None,
    last_cum_day: options.CumDayOption = None,
    phrasebook: options.PhrasebookOption = None,
    format: options.FormatOption = None,
    output: options.OutputOption = None,
) -> None:
    """Recompute every figure of Eurex's published result, and list differences and unread lines.

    kapma reconcile result.txt --notice circular.pdf
    """
    flags = dict(locals())
    from kapma import engine
    from kapma.engine.contracts import size_rule_on
    from kapma.models import KapmaError, RefusedError
    from kapma.models.spelling import read_date
    from kapma.parsers.published import read_published

    from . import terms
    from .output import Output, tell

    out = Output(format, output, [file, notice, ecb_file, db, *(phrasebook or ())])
    result = terms.load_result(notice, db, phrasebook) if notice else None
    if result and result.procedure_doubts:
        message = f"{result.source} is not used, since its procedure is in doubt. {result.procedure_doubts[0].message}"
        raise RefusedError("procedure_in_doubt", f"{message} Without --notice, Eurex's own R-factor is taken.")
    request = terms.with_flags(engine.request_from(result), flags) if result else None
    for name in _NEED_A_NOTICE:
        if flags[name] and not notice:
            raise KapmaError("bad_option", f"--{name.replace('_', '-')} needs --notice.")
    day = options.value("--ex-date", ex_date, read_date)
    rule = size_rule.value if size_rule else size_rule_on(day) if day else None
    data = options.content(file)
    try:
        report = engine.reconcile(read_published(data), request, rule, terms.ecb_rates(ecb_file))
    except KapmaError as error:
        raise KapmaError(error.code, f"{file}: {error}") from None
    out.write([*report.checks, *report.unread], lambda: [_table(report)], lambda screen: _show(screen, report), report)
    if out.format is not Format.table or output:
        tell("\n".join([*(finding.message for finding in report.findings), report.summary]))
    raise typer.Exit(not report.ok)


def _table(report: "Reconciliation") -> "Table":
    from kapma.models.published import Check
    from kapma.tables.output import Table

    rows = [dict(check) for check in report.checks]
    rows += [{"line": unread.line, "outcome": "unread", "remark": unread.text} for unread in report.unread]
    return Table("checks", list(Check.model_fields), [[row.get(name) for name in Check.model_fields] for row in rows])


def _show(screen: "Screen", report: "Reconciliation") -> None:
    from .display import show_findings

    screen.line(f"R-factor {report.r_factor:f}", "bold")
    if report.open_checks:
        rows = [[value for _, value in check] for check in report.open_checks]
        screen.columns([name for name, _ in report.open_checks[0]], rows)
    for unread in report.unread:
        screen.line(f"  line {unread.line} was not read: {unread.text}", "yellow")
    if report.skipped_products:
        screen.line(f"  Not adjusted by Eurex: {', '.join(report.skipped_products)}")
    show_findings(screen, report.findings)
    screen.line(report.summary, "bold green" if report.ok else "bold red")
