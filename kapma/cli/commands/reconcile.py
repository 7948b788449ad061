"""`kapma reconcile`."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kapma.cli import options
from kapma.cli.formats import Format
from kapma.cli.options import text_option
from kapma.cli.wording import in_flags

if TYPE_CHECKING:
    from kapma.cli.display import Screen
    from kapma.models.evening.log import LogEntry
    from kapma.models.published import PublishedResult, Reconciliation
    from kapma.tables.formats.output import Table

_NEED_A_NOTICE = (
    "close", "other_close", "regular_dividend", "fx", "ecb_file", "market", "last_cum_day", "phrasebook", "product",
)  # fmt: skip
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
    flags = dict(locals())
    from kapma.cli.output import Output, tell
    from kapma.models import KapmaError

    out = Output(format, output, [file, notice, ecb_file, db, *(phrasebook or ())])
    if entry and (notice or not db):
        raise KapmaError("bad_option", "--entry needs --db, and takes the place of --notice.")
    against_log = db and not notice
    for name in (*_NEED_A_NOTICE, *(("ex_date", "size_rule") if against_log else ())):
        if flags[name] and not notice:
            reason = " A logged adjustment is compared as it was made." if against_log else ""
            raise KapmaError("bad_option", f"--{name.replace('_', '-')} needs --notice.{reason}")
    report = _against_log(file, db, entry) if db and against_log else _recomputed(file, notice, db, flags)
    report = in_flags(report)
    out.write([*report.checks, *report.unread], lambda: [_table(report)], lambda screen: _show(screen, report), report)
    if out.format is not Format.table or output:
        tell("\n".join([*(finding.message for finding in report.findings), report.summary]))
    raise typer.Exit(not report.ok)


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    from kapma.models import KapmaError

    try:
        yield
    except KapmaError as error:
        raise KapmaError(error.code, f"{file}: {error}") from None


def _published(file: Path) -> "PublishedResult":
    from kapma.parsers.pipeline.published_result import read_published

    data = options.content(file)
    with _naming(file):
        return read_published(data)


def _against_log(file: Path, db: Path, number: int | None) -> "Reconciliation":
    from kapma.archive.database import connect
    from kapma.archive.store import Store
    from kapma.engine.reconcile.rows import reconcile_adjustment
    from kapma.events import log
    from kapma.models import Finding, RefusedError

    published = _published(file)
    with connect(db) as connection:
        store = Store(connection)
        entry, adjustment = log.adjustment_of(store, number or _entry_for(published, log.entries(store)))
    if entry.reverses:
        message = f"Log entry {entry.id} is a reversal. The adjustment that it reverses is --entry {entry.reverses}."
        raise RefusedError("entry_is_reversal", message)
    with _naming(file):
        report = reconcile_adjustment(published, entry.request, adjustment)
    said = [Finding(code="log_entry", severity="note", message=f"Compared with log entry {_name(entry)}.")]
    if entry.reversed_by:
        message = f"This adjustment no longer stands: entry {entry.reversed_by} reversed it."
        said.append(Finding(code="entry_reversed", severity="review", message=message))
    return report.model_copy(update={"ok": report.ok and entry.stands, "findings": (*said, *report.findings)})


def _entry_for(published: "PublishedResult", entries: "list[LogEntry]") -> int:
    """By products alone: choosing by the figures would pick the entry that agrees."""
    from kapma.engine.reconcile.rows import products_named, products_of
    from kapma.models import RefusedError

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
    raise RefusedError("entry_unclear", f"{message} Give --entry N; `kapma log` lists them.")


def _name(entry: "LogEntry") -> str:
    return f"{entry.id} ({entry.company or entry.isin or entry.event}, ex-date {entry.ex_date})"


def _recomputed(file: Path, notice: Path | None, db: Path | None, flags: dict[str, Any]) -> "Reconciliation":
    from kapma import engine
    from kapma.cli import terms
    from kapma.engine.contracts import size_rule_on
    from kapma.models import RefusedError
    from kapma.models.text.spelling import read_date

    result = terms.load_result(notice, db, flags["phrasebook"]) if notice else None
    if result and result.procedure_doubts:
        message = f"{result.source} is not used, since its procedure is in doubt. {result.procedure_doubts[0].message}"
        raise RefusedError("procedure_in_doubt", f"{message} Without --notice, Eurex's own R-factor is taken.")
    request = terms.with_flags(engine.request_from(result), flags) if result else None
    day = options.value("--ex-date", flags["ex_date"], read_date)
    rule = flags["size_rule"].value if flags["size_rule"] else size_rule_on(day) if day else None
    published = _published(file)
    with _naming(file):
        return engine.reconcile(published, request, rule, terms.ecb_rates(flags["ecb_file"]))


def _table(report: "Reconciliation") -> "Table":
    from kapma.tables.formats.output import Table

    rows = [dict(check) for check in report.checks]
    rows += [{"line": unread.line, "outcome": "unread", "remark": unread.text} for unread in report.unread]
    header = [*_SHOWN, "row"] if report.coverage else _SHOWN
    return Table("checks", header, [[row.get(name) for name in header] for row in rows])


def _show(screen: "Screen", report: "Reconciliation") -> None:
    from kapma.cli.display import show_findings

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
