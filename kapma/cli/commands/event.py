"""`kapma event`: an event's circulars, and what a person rules about it."""

from datetime import date
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kapma.cli import options
from kapma.cli.options import text_option

if TYPE_CHECKING:
    from kapma.archive.store import Store
    from kapma.cli.display import Screen
    from kapma.events.state import EventState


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
    release EVENT          adjust a listed instalment without its circular
    undo NUMBER            take a ruling back
    """
    from kapma.archive.database import connect
    from kapma.archive.reparse import catch_up
    from kapma.archive.store import Store
    from kapma.cli.event_display import COLUMNS, record_of
    from kapma.cli.output import Output, tell
    from kapma.events import rulings
    from kapma.models import KapmaError
    from kapma.models.text.spelling import read_date
    from kapma.tables.formats.output import records_table

    out, day = Output(format, output, [db]), options.value("--before", before, read_date)
    if bool(circular) == bool(day) or (day and act is not Act.settle):
        raise KapmaError("bad_option", "Name one circular. Only settle takes --before in its place.")
    if bool(other) != (act in (Act.replace, Act.join)):
        raise KapmaError("bad_option", f"{act.value} takes {'one circular' if other else 'two circulars'}.")
    with connect(db) as connection:
        store = Store(connection)
        catch_up(store)
        if day:
            number = rulings.settle_before(store, options.name_of(who), day, comment)
            return tell(f"Ruling {number}: events that went ex before {day} are no longer named as overdue.")
        if (about := _act(store, act, circular or "", other, who, comment)) is None:
            return None
        case = rulings.case_of(store, *about)
        record = record_of(case, {})
        out.write(
            [record], lambda: [records_table("event", COLUMNS, [record])], lambda s: _show(s, store, case), record
        )
    return None


def _named(store: "Store", reference: str) -> tuple[int, date | None]:
    """A listed instalment goes by ID@DATE."""
    import re

    from kapma.cli.terms import stored_document
    from kapma.models.text.spelling import read_date

    if listed := re.fullmatch(r"(.+)@([0-9.-]{8,10})", reference):
        return stored_document(store, Path(listed[1])), options.value(reference, listed[2], read_date)
    return stored_document(store, Path(reference)), None


def _act(
    store: "Store", act: Act, circular: str, other: str | None, who: str | None, comment: str
) -> tuple[int, date | None] | None:
    """Gives the event that it was about."""
    from kapma.cli.output import tell
    from kapma.events import rulings
    from kapma.models import KapmaError

    if act is Act.undo:
        if not circular.isdecimal():
            raise KapmaError("bad_option", "undo takes a ruling's number. `kapma event show` lists them.")
        undone = rulings.undo(store, options.name_of(who), int(circular), comment)
        tell(f"Ruling {circular} ({undone.what}) is undone.")
        return (undone.document, undone.day) if undone.document else None
    document, instalment = _named(store, circular)
    rulings.case_of(store, document, instalment)
    if act in (Act.approve, Act.reject):
        _decide(store, document, act is Act.approve, options.name_of(who), comment)
    elif verb := next((verb for verb in rulings.PAST if verb == act.value), None):
        second = _named(store, other)[0] if other else None
        number = rulings.rule(store, verb, options.name_of(who), document, second, instalment, comment)
        tell(f"Ruling {number}: {rulings.PAST[verb]}. To take it back: kapma event undo {number}")
    return document, instalment


def _decide(store: "Store", document: int, approves: bool, who: str, comment: str) -> None:
    from kapma.archive.approval_checks import obstacles
    from kapma.archive.decisions import decide
    from kapma.cli.output import tell
    from kapma.events.rulings import case_of
    from kapma.models import KapmaError
    from kapma.models.text.wording import field_in_words

    stored, case = store.get(document), case_of(store, document)
    notice = stored.result.notice
    assert notice
    if notice.revision == "withdrawal" and (approves or len(case.circulars) > 1):
        message = "This is a withdrawal. `kapma event withdraw` confirms it, and `kapma event reinstate` dismisses it."
        raise KapmaError("ruling_refused", message)
    if approves and (found := obstacles(notice)):
        fields = ", ".join(map(field_in_words, found))
        raise KapmaError("notice_incomplete", f"It cannot be approved as it is. Correct at the desk: {fields}.")
    decide(store, document, stored.revision, who, notice if approves else None, comment)
    for finding in stored.result.findings if approves else ():
        tell(f"{'note' if finding.severity == 'note' else 'approved in spite of'}: {finding.message}")


def _show(screen: "Screen", store: "Store", case: "EventState") -> None:
    from kapma.cli.event_display import record_of, show_events
    from kapma.events.rulings import PAST
    from kapma.models.text.wording import terms_in_words

    show_events(screen, [record_of(case, {})])
    screen.line()
    rows = [
        [
            one.key[:12],
            one.issued,
            one.notice.revision or ("lists it" if one.listed else "circular"),
            case.standings.get(one.id) or one.decision or one.status.replace("_", " "),
            one.ex_date,
            Path(store.get(one.id).result.source).name,
            terms_in_words(one.notice),
        ]
        for one in case.circulars
    ]
    screen.columns(["id", "issued", "kind", "status", "ex-date", "file", "terms"], rows)
    if case.rulings:
        screen.line()
        said = [(one.id, PAST[one.what], one.who, one.at, one.comment) for one in case.rulings]
        screen.columns(["ruling", "what", "who", "when", "why"], said)
