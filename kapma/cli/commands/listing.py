"""`kapma list`."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.damage import damage_in
from kapma.archive.query import Query, count
from kapma.archive.reparse import catch_up
from kapma.cli.display import Screen
from kapma.cli.options import DbOption, FormatOption, OutputOption, text_option, value
from kapma.cli.output import Output, tell
from kapma.events.lookup import grouped
from kapma.jobs.files import open_archive
from kapma.models import Result
from kapma.models.actions import words
from kapma.models.notice import share_classes
from kapma.models.text.cells import read_cell
from kapma.models.text.spelling import read_date
from kapma.models.text.wording import field_in_words
from kapma.tables.notices import results_table


def list_documents(
    db: DbOption,
    isin: Annotated[str | None, text_option("Only notices that name this share, in any role.", "ISIN")] = None,
    product: Annotated[
        str | None, text_option("Only notices that name this product, by its old or new code.", "CODE")
    ] = None,
    company: Annotated[str | None, text_option("Part of the company's name, in any case.", "TEXT")] = None,
    action: Annotated[str | None, text_option("Such as special_dividend or rights_issue.", "TYPE")] = None,
    status: Annotated[str | None, text_option("ok, needs_review, not_a_notice or unreadable.", "STATUS")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="DATE", help="Earliest effective date.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Latest effective date.")] = None,
    upcoming: Annotated[bool, typer.Option("--upcoming", help="Ex-dates from today on, the nearest first.")] = False,
    format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Query and export the archive. Circulars about one event stand together.

    kapma list --db archive.db --upcoming

    kapma list --db archive.db --action rights_issue --from 2024-01-01 -o rights.xlsx
    """

    out = Output(format, output, [db])
    first = value("--from", start, read_date)
    query = Query(
        isin=isin,
        product=product,
        company=company,
        action=value("--action", action, lambda text: read_cell("type", text)),
        status=value("--status", status, lambda text: read_cell("status", text)),
        start=max(first or date.min, date.today()) if upcoming else first,
        end=value("--to", end, read_date),
        decision="not_rejected" if upcoming else None,
        order="soonest" if upcoming else "latest",
    )
    with open_archive(db) as store:
        catch_up(store)
        with store.snapshot():
            results = grouped(store, query)
            out.write(
                results, lambda: [results_table(results, from_archive=True)], lambda screen: _show(screen, results)
            )
        tell(f"{count(store, query)} of {count(store, Query())} documents.")
        if outdated := store.outdated():
            tell(
                f"{outdated} stored as ok by kapma 0.1, which did not check every passage. They may be wrong until "
                f"you run: kapma ingest --reparse --db {db}"
            )


def _show(screen: Screen, results: Iterable[Result]) -> None:

    rows, event = [], None
    for result in results:
        notice, follows = result.notice, bool(result.event and result.event.id == event)
        event = result.event and result.event.id
        about = ("", "", "", "")
        if notice:
            actions = ", ".join(words(action.type) for action in notice.actions)
            about = (
                str(notice.effective_date or ""),
                "  └ same event" if follows else notice.company or "",
                " ".join(share_classes(notice)),
                actions,
            )
        rows.append(
            [
                (result.sha256 or "")[:12],
                result.standing or result.status,
                *about,
                Path(result.source).name,
                "; ".join(_remarks(result, follows)),
            ]
        )
    if rows:
        screen.columns(["id", "status", "ex-date", "company", "ISIN", "action", "file", ""], rows)


def _remarks(result: Result, follows: bool) -> Iterator[str]:
    """What a row says beside its status. `follows`: the row above is about the same event."""
    event = result.event
    if review := result.review:
        yield f"{'first ' if result.awaits_second else ''}{review.decision} by {review.reviewer}"
    if damage_in(result.findings):
        yield "DAMAGED until --reparse"
    elif result.cause and result.cause.code not in ("rejected", result.status):
        yield words(result.cause.code)
    if result.status == "ok" and result.procedure_doubts:
        yield f"NOT ADJUSTED: {words(result.procedure_doubts[0].code)}"
    if result.outdated:
        yield "MAY BE WRONG until --reparse"
    if event and event.instalments and not follows:
        yield event.instalments
    if event and event.disagreements and not result.standing:
        yield f"DISAGREE on {', '.join(map(field_in_words, event.disagreements))}"
    if event and event.state == "adjusted":
        yield "adjusted"
