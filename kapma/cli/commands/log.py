"""`kapma log`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.store import Store
from kapma.cli import options
from kapma.cli.adjustment_display import show_adjustment
from kapma.cli.display import Screen
from kapma.cli.options import text_option
from kapma.cli.output import Format, Output, tell
from kapma.cli.wording import with_flags
from kapma.events import log as entries
from kapma.events.log import adjustment_of, files_of
from kapma.jobs import log as job
from kapma.jobs.files import open_archive, optional_file
from kapma.jobs.wording import reworded
from kapma.models import KapmaError
from kapma.models.evening.log import LogEntry
from kapma.models.notice import share_classes
from kapma.tables.log import entry_table, entry_tables, factors_of, log_table, prices_of, standing_of


def log(
    db: options.DbOption,
    entry: Annotated[
        int | None, typer.Argument(metavar="[ENTRY]", min=1, help="Show this entry with its rows.", show_default=False)
    ] = None,
    run: Annotated[int | None, text_option("Write this run's files again, to -o.", "NUMBER")] = None,
    reverse: Annotated[
        int | None, text_option("Reverse all of this entry's event, which is due again.", "ENTRY")
    ] = None,
    series: Annotated[
        Path | None, text_option("With --reverse: take the adjustment off this book, and write it to -o.", "FILE")
    ] = None,
    isin: Annotated[str | None, text_option("Only entries about this share.", "ISIN")] = None,
    who: options.WhoOption = None,
    comment: Annotated[str, text_option("Why it is reversed.", "TEXT")] = "",
    format: options.FormatOption = None,
    output: options.OutputOption = None,
) -> None:
    """Every adjustment that a run made: event, inputs, R-factor, who and when. Nothing in it is ever changed.

    kapma log --db archive.db

    kapma log 3 --db archive.db -o entry-3.xlsx

    kapma log --reverse 3 --db archive.db --comment "wrong close"
    """

    out = Output(format, output, [db, series])
    if sum(number is not None for number in (entry, run, reverse)) > 1:
        raise KapmaError("bad_option", "Give only one of ENTRY, --run and --reverse.")
    if (series and reverse is None) or (output is None and (series or run is not None)):
        raise KapmaError("bad_option", "--series goes with --reverse, and it and --run need -o FILE.")
    with open_archive(db) as store:
        if reverse is not None:
            _reverse(store, reverse, options.name_of(who), comment, series, out)
        elif run is not None:
            _write_run(store, run, out, db)
        elif entry:
            _write_entry(store, entry, out)
        else:
            found = [reworded(one, with_flags) for one in entries.entries(store)[::-1]]
            found = [one for one in found if not isin or isin.upper() in share_classes(one.terms)]
            out.write(found, lambda: [log_table(found)], lambda screen: _show(screen, found))
            tell(f"{len(found)} {'entry' if len(found) == 1 else 'entries'}.")


def _write_entry(store: Store, number: int, out: Output) -> None:

    entry, adjustment = adjustment_of(store, number)
    entry, adjustment = reworded(entry, with_flags), reworded(adjustment, with_flags)

    def show(screen: Screen) -> None:
        screen.columns(None, entry_table(entry).rows)
        screen.line()
        show_adjustment(screen, adjustment)

    whole = {**entry.model_dump(mode="json"), "adjustment": adjustment.model_dump(mode="json")}
    out.write(adjustment.series, lambda: entry_tables(entry, adjustment), show, whole)


def _write_run(store: Store, run: int, out: Output, db: Path) -> None:

    files = files_of(store, run)
    if out.format not in (Format.table, Format(files[0].format)):
        raise KapmaError("bad_option", f"Run {run} wrote {files[0].format}. Give -o a name that ends so.")
    for file in files:
        target = out if file.role == "series" else out.beside([db])
        target.write_bytes(file.data)
        tell(f"Wrote {target.path}.")


def _reverse(store: Store, number: int, who: str, comment: str, series: Path | None, out: Output) -> None:

    done = job.reverse(store, number, who, comment, optional_file(series), out.file_format)
    for old, new in done.made.items():
        tell(f"Log entry {new} reverses entry {old}.")
    if series:
        out.write_bytes(done.book)
        tell(f"Wrote {out.path}, with {done.rows} series as they were before.")
    tell(f"If the event of {done.entry.company} still takes place, run {done.entry.day} on the book as it was before.")


def _show(screen: Screen, entries: Sequence[LogEntry]) -> None:

    rows = [
        [
            entry.id,
            f"{entry.at:%Y-%m-%d %H:%M}",
            entry.who,
            entry.company,
            entry.isin,
            entry.ex_date,
            prices_of(entry),
            factors_of(entry),
            entry.series,
            entry.run,
            standing_of(entry),
        ]
        for entry in entries
    ]
    if rows:
        header = ["entry", "when (UTC)", "who", "company", "ISIN", "ex-date", "prices", "R-factor", "series", "run", ""]
        screen.columns(header, rows)
