"""`kapma event`: an event's circulars, and what a person rules about it."""

import re
from datetime import date
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.cli import options
from kapma.cli.display import Screen
from kapma.cli.event_display import COLUMNS, alarm_lines, record_of, show_events
from kapma.cli.options import text_option
from kapma.cli.output import Output, tell
from kapma.events import rulings
from kapma.events.evening.inputs import Market
from kapma.events.evening.prices import lacking
from kapma.events.rulings import PAST
from kapma.events.state import EventState
from kapma.jobs.files import open_archive
from kapma.jobs.notices import decide_as_read, stored_document
from kapma.models import KapmaError
from kapma.models.evening.log import joined
from kapma.models.text.spelling import read_date
from kapma.models.text.wording import terms_in_words
from kapma.tables.formats.output import Record, records_table


class Act(Enum):
    show = "show"
    approve = "approve"
    reject = "reject"
    withdraw = "withdraw"
    reinstate = "reinstate"
    replace = "replace"
    join = "join"
    separate = "separate"
    settle = "settle"
    answer = "answer"
    release = "release"
    undo = "undo"


def event(
    act: Annotated[Act, typer.Argument(metavar="ACT", case_sensitive=False, help="One of those above.")],
    db: options.DbOption,
    circular: Annotated[
        str | None, typer.Argument(metavar="[CIRCULAR]", help="An id, ISIN or file name; or an event's id.")
    ] = None,
    other: Annotated[str | None, typer.Argument(metavar="[OTHER]", help="For replace and join.")] = None,
    before: Annotated[str | None, text_option("With settle: all that went ex before this day.", "DATE")] = None,
    who: options.WhoOption = None,
    comment: Annotated[str, text_option("Why, for the audit trail.", "TEXT")] = "",
    format: options.FormatOption = None,
    output: options.OutputOption = None,
) -> None:
    """Show an event, or rule on it. Every ruling is in the audit trail.

    \b
    show CIRCULAR          its state, circulars and rulings
    approve CIRCULAR       accept a circular in review as it was read
    reject CIRCULAR        it does not count
    withdraw CIRCULAR      withdraw its event, or confirm a withdrawal
    reinstate CIRCULAR     the event takes place after all
    replace OLD NEW        NEW holds, and OLD no longer does
    join CIRCULAR OTHER    they are about one event
    separate CIRCULAR      it is an event of its own
    settle CIRCULAR        its event was dealt with outside kapma
    answer EVENT           the rows that its alarms name are right
    release EVENT          adjust a listed instalment without its circular
    undo NUMBER            take a ruling back
    """

    out, day = Output(format, output, [db]), options.value("--before", before, read_date)
    if bool(circular) == bool(day) or (day and act is not Act.settle):
        raise KapmaError("bad_option", "Name one circular. Only settle takes --before in its place.")
    if bool(other) != (act in (Act.replace, Act.join)):
        raise KapmaError("bad_option", f"{act.value} takes {'one circular' if other else 'two circulars'}.")
    with open_archive(db) as store:
        catch_up(store)
        if day:
            number = rulings.settle_before(store, options.name_of(who), day, comment)
            return tell(f"Ruling {number}: events that went ex before {day} are no longer named as overdue.")
        if (about := _act(store, act, circular or "", other, who, comment)) is None:
            return None
        state = rulings.event_of(store, *about)
        record = record_of(state, lacking(store, state, Market()))
        out.write(
            [record],
            lambda: [records_table("event", COLUMNS, [record])],
            lambda s: _show(s, store, state, record),
            record,
        )
    return None


def _named(store: Store, reference: str) -> tuple[int, date | None]:
    """The document, and the day of a listed instalment, which goes by ID@DATE."""

    if listed := re.fullmatch(r"(.+)@([0-9.-]{8,10})", reference):
        return stored_document(store, Path(listed[1])), options.value(reference, listed[2], read_date)
    return stored_document(store, Path(reference)), None


def _act(
    store: Store, act: Act, circular: str, other: str | None, who: str | None, comment: str
) -> tuple[int, date | None] | None:
    """Carries out the act, and gives the event that it was about."""

    if act is Act.undo:
        if not circular.isdecimal():
            raise KapmaError("bad_option", "undo takes a ruling's number. `kapma event show` lists them.")
        undone = rulings.undo(store, options.name_of(who), int(circular), comment)
        tell(f"Ruling {circular} ({undone.what}) is undone.")
        return (undone.document, undone.day) if undone.document else None
    document, instalment = _named(store, circular)
    rulings.event_of(store, document, instalment)
    if act in (Act.approve, Act.reject):
        for finding in decide_as_read(store, document, act is Act.approve, options.name_of(who), comment):
            tell(f"{'note' if finding.severity == 'note' else 'approved in spite of'}: {finding.message}")
    elif verb := next((verb for verb in rulings.PAST if verb == act.value), None):
        second = _named(store, other)[0] if other else None
        number = rulings.rule(store, verb, options.name_of(who), document, second, instalment, comment)
        tell(f"Ruling {number}: {rulings.PAST[verb]}. To take it back: kapma event undo {number}")
    return document, instalment


def _show(screen: Screen, store: Store, state: EventState, record: Record) -> None:

    show_events(screen, [record])
    for line in alarm_lines(state.id, joined(one.alarm for one in rulings.alarms_of(store, state))):
        screen.line(f"{'':<13}{line}", "yellow")
    screen.line()
    rows = [
        [
            one.key[:12],
            one.issued,
            one.notice.revision or ("lists it" if one.listed else "circular"),
            state.standings.get(one.id) or one.decision or one.status.replace("_", " "),
            one.ex_date,
            Path(store.get(one.id).result.source).name,
            terms_in_words(one.notice),
        ]
        for one in state.circulars
    ]
    screen.columns(["id", "issued", "kind", "status", "ex-date", "file", "terms"], rows)
    if state.rulings:
        screen.line()
        said = [(one.id, PAST[one.what], one.who, one.at, one.comment) for one in state.rulings]
        screen.columns(["ruling", "what", "who", "when", "why"], said)
