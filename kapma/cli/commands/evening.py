"""`kapma due` and `kapma run`."""

import gc
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli import options
from kapma.cli.display import Screen
from kapma.cli.event_display import COLUMNS, alarm_lines, record_of, show_events
from kapma.cli.options import text_option
from kapma.cli.output import Format, Output, tell, tell_findings
from kapma.cli.wording import with_columns
from kapma.events.evening.due import STRAY, Evening
from kapma.events.evening.run import Report
from kapma.jobs import evening as job
from kapma.jobs.files import open_archive, optional_file, user_file
from kapma.models import KapmaError
from kapma.models.evening.log import Outcome
from kapma.models.text.spelling import read_date
from kapma.models.text.wording import counted
from kapma.tables.formats.output import records_table
from kapma.tables.prices import prices_by_share

OnOption = Annotated[str | None, text_option("The last cum day. Default: today.", "DATE")]
PRICES_HELP = "Columns isin, close, currency; optionally regular_dividend, other_close, r_factor."


def _day(on: str | None) -> date:

    return options.value("--on", on, read_date) or date.today()


def due(
    db: options.DbOption,
    on: OnOption = None,
    prices: Annotated[Path | None, text_option(f"Check these against what is due. {PRICES_HELP}", "FILE")] = None,
    overdue: Annotated[bool, typer.Option("--overdue", help="List what earlier evenings left undone.")] = False,
    format: options.FormatOption = None,
    output: options.OutputOption = None,
    decimal_mark: options.DecimalMarkOption = None,
    fx: options.FxOption = None,
    ecb_file: options.EcbFileOption = None,
) -> None:
    """The events whose last cum day it is, with their state and what each still lacks.

    kapma due --db archive.db --on 2027-05-13
    """

    out, day = Output(format, output, [db, prices, ecb_file]), _day(on)
    given = prices_by_share(user_file(prices).data, str(prices), day, options.mark_of(decimal_mark)) if prices else {}
    with open_archive(db) as store:
        evening, lacks, alarms = job.due(store, day, job.market_of(given, optional_file(ecb_file), fx or ()))
    states = evening.overdue if overdue else evening.due
    records = [record_of(event, lacks[event.id]) for event in states]
    out.write(records, lambda: [records_table("due", COLUMNS, records)], lambda screen: show_events(screen, records))
    tell(f"{counted(len(evening.due), 'event')} with the last cum day {day}.")
    if evening.overdue and not overdue:
        names = "; ".join(f"{event.terms.company or 'no company'} (ex {max(event.days)})" for event in evening.overdue)
        tell(f"Overdue: {names}. --overdue shows what they lack.")
    for event, raised in alarms:
        tell("\n  ".join([f"The last run found this about {event.terms.company}:", *alarm_lines(event.id, raised)]))
    for event in evening.strays:
        tell(f"A letter is not placed ({event.id}). {STRAY}")
    _tell_rest(evening)
    lacking = any(record["lacks"] for record in records) if prices else any(event.obstacles for event in states)
    raise typer.Exit(lacking or bool(evening.strays) or (overdue and bool(states)))


def _tell_rest(evening: Evening) -> None:

    if evening.more:
        tell("Older events are overdue too. If they were adjusted elsewhere: kapma event settle --before DATE")
    if evening.unreadable:
        tell(f"{counted(evening.unreadable, 'file')} in the archive could not be read: kapma list --status unreadable")
    if evening.undated:
        names = "; ".join(f"{event.terms.company or 'no company'} ({event.id})" for event in evening.undated)
        tell(f"Never due while no ex-date is known: {names}.")


def run(
    db: options.DbOption,
    prices: Annotated[Path, text_option(PRICES_HELP, "FILE")],
    series: Annotated[Path, text_option("The whole book, as CSV, xlsx, xls or ods.", "FILE")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The new book.")],
    on: OnOption = None,
    positions: Annotated[
        Path | None, text_option("Positions in Eurex Clearing's columns, to carry to their new series.", "FILE")
    ] = None,
    format: Annotated[
        Format | None, typer.Option("--format", "-f", case_sensitive=False, help="Default: the ending of -o, else csv.")
    ] = None,
    who: options.WhoOption = None,
    decimal_mark: options.DecimalMarkOption = None,
    fx: options.FxOption = None,
    ecb_file: options.EcbFileOption = None,
) -> None:
    """Adjust the whole book for all that is due, and log it. An event that is held back leaves its rows unchanged.

    kapma run --db archive.db --prices prices.csv --series book.csv -o adjusted.csv
    """

    inputs, day = [db, prices, series, positions, ecb_file], _day(on)
    out = Output(format, output, inputs)
    beside = out.beside(inputs) if positions and out.format is not Format.xlsx else None
    # The rows hold no cycles, and each collection would walk all of them.
    gc.disable()
    given = job.RunFiles(
        day=day,
        who=options.name_of(who),
        price_files=[user_file(prices)],
        positions=optional_file(positions),
        ecb_file=optional_file(ecb_file),
        series=user_file(series),
        format=out.file_format,
        fx=fx or (),
        decimal_mark=options.mark_of(decimal_mark),
    )
    with open_archive(db) as store:
        report = job.run(store, given)
    _tell_outcomes(report.outcomes)
    if any(one.remark == "never adjusted" for one in report.outcomes):
        tell("An event that was adjusted elsewhere, in all your books: kapma event settle ID")
    _tell_rest(report.evening)
    tell_findings(report.findings)
    try:
        for target, file in zip((out, beside), report.files, strict=False):
            assert target
            target.write_bytes(file.data)
    except KapmaError as error:
        advice = f"Run {report.run} is logged, but its book is not written. Run again: that gives the same book."
        raise KapmaError(error.code, f"{error} {advice}") from None
    tell(_summary(report, f"{output} and {beside.path}" if beside else str(output)))
    raise typer.Exit(not report.is_green)


def _tell_outcomes(outcomes: Sequence[Outcome]) -> None:

    screen = Screen(sys.stderr)
    for one in outcomes:
        verdict = "HELD BACK" if one.verdict == "held" else one.verdict.replace("_", " ")
        factors = ", ".join(f"{factor:f}" for factor in one.r_factors)
        facts = (one.remark, factors and f"R-factor {factors}", one.series and f"{one.series} series")
        said = ", ".join(str(fact) for fact in (*facts, one.entry and f"log entry {one.entry}") if fact)
        about = ", ".join(str(part) for part in (one.isin, one.ex_date and f"ex {one.ex_date}", one.event) if part)
        screen.parts(
            (f"{verdict:<16} ", "bold green" if one.is_clear else "bold yellow"),
            (f"{one.company or 'no company'} ({about}){': ' * bool(said)}{said}", ""),
        )
        for problem in (*one.problems, *alarm_lines(one.event, one.alarms)):
            screen.line(f"{'':<17}{with_columns(problem)}", "yellow")


def _summary(report: Report, written: str) -> str:
    verdicts = [outcome.verdict for outcome in report.outcomes]
    counts = [f"{counted(verdicts.count('adjusted'), 'event')} adjusted"]
    counts += [
        f"{verdicts.count(name)} {said}"
        for name, said in (("held", "held back"), ("overdue", "overdue"))
        if name in verdicts
    ]
    again = (
        f"It repeats run {report.run}, so the log is unchanged." if report.repeated else f"This is run {report.run}."
    )
    return f"Wrote {written} for {report.evening.day}: {', '.join(counts)}. {again}"
