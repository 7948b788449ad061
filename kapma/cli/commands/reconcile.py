"""`kapma reconcile`."""

from operator import attrgetter
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli import options
from kapma.cli.display import Screen, show_findings
from kapma.cli.options import text_option
from kapma.cli.output import Format, Output, tell
from kapma.cli.wording import with_flags
from kapma.jobs import reconcile as job
from kapma.jobs.figures import Figures
from kapma.jobs.files import open_archive, optional_file, user_file
from kapma.jobs.notices import notice_named
from kapma.jobs.wording import reworded
from kapma.models import KapmaError
from kapma.models.published import Reconciliation
from kapma.models.text.inputs import Input
from kapma.tables.formats.output import Table

_SHOWN = ("line", "what", "product", "detail", "old", "published", "computed", "outcome", "remark")


def reconcile(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Eurex's published result, as text or a saved web page.")
    ],
    notice: Annotated[Path | None, text_option("The circular, to check the R-factor too.", "CIRCULAR")] = None,
    db: Annotated[Path | None, text_option("The archive that holds the log, or the --notice.", "FILE")] = None,
    entry: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The log entry to compare. Default: the one whose products FILE names."),
    ] = None,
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
    """Compare Eurex's published result with a logged adjustment, or recompute its figures.

    kapma reconcile result.txt --db archive.db --entry 3

    kapma reconcile result.txt --notice circular.pdf
    """
    out = Output(format, output, [file, notice, ecb_file, db, *(phrasebook or ())])
    if entry and (notice or not db):
        raise KapmaError("bad_option", "--entry needs --db, and takes the place of --notice.")
    figures = Figures(
        close=close or (),
        regular_dividend=regular_dividend or (),
        other_close=other_close,
        product=product or (),
        ex_date=ex_date,
        last_cum_day=last_cum_day,
        market=market,
        size_rule=options.rule_of(size_rule),
        fx=fx or (),
    )
    given = [name for name, value in {**vars(figures), "ecb_file": ecb_file, "phrasebook": phrasebook}.items() if value]
    if notice:
        with notice_named(notice, db, phrasebook or ()) as terms:
            report = job.recompute(user_file(file), terms, figures, optional_file(ecb_file))
    elif db:
        _refuse(given, " A logged adjustment is compared as it was made.")
        with open_archive(db) as store:
            report = job.against_log(store, user_file(file), entry).report
    else:
        _refuse([name for name in given if name not in ("ex_date", "size_rule")], "")
        report = job.recompute(user_file(file), None, figures)
    report = reworded(report, with_flags)
    out.write([*report.checks, *report.unread], lambda: [_table(report)], lambda screen: _show(screen, report), report)
    if out.format is not Format.table or output:
        tell("\n".join([*(finding.message for finding in report.findings), report.summary]))
    raise typer.Exit(not report.ok)


def _refuse(names: list[str], reason: str) -> None:
    if names:
        raise KapmaError("bad_option", f"{Input(names[0])} needs --notice.{reason}", names[0])


def _table(report: Reconciliation) -> Table:

    rows = [dict(check) for check in report.checks]
    rows += [{"line": unread.line, "outcome": "unread", "remark": unread.text} for unread in report.unread]
    header = [*_SHOWN, "row"] if report.coverage else _SHOWN
    return Table("checks", header, [[row.get(name) for name in header] for row in rows])


def _show(screen: Screen, report: Reconciliation) -> None:

    screen.line(f"R-factor {report.r_factor:f}", "bold")
    estimates = [check for check in report.checks if check.row and check.outcome == "not_checked"]
    if checks := report.open_checks + estimates:
        screen.columns(_SHOWN, [[check.line or None, *attrgetter(*_SHOWN[1:])(check)] for check in checks])
    for unread in report.unread:
        screen.line(f"  line {unread.line} was not read: {unread.text}", "yellow")
    if report.skipped_products:
        screen.line(f"  Not adjusted by Eurex: {', '.join(report.skipped_products)}")
    show_findings(screen, report.findings)
    screen.line(report.summary, "bold green" if report.ok else "bold red")
