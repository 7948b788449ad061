"""The share's ISIN and the dates."""

from collections.abc import Sequence
from datetime import date

from kapma.models import IsinChange, ShareTransfer
from kapma.models.actions import AnyAction, words
from kapma.models.isin import is_valid
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.statements import Day, Isin

from .classes import Classes
from .statements import Fact, Remark, Statements, Trace, Traced, agreed, doubt, note

# Longer than any real notice period; a wrong year is likelier.
_MAX_DAYS_AHEAD = 550
# By role: how many days after the ex-date such a day can lie, and what it is called.
_WINDOWS = {
    "cum": (-7, -1, "The last cum day"),
    "decided": (-10_000, 0, "The day of the decision"),
    "paid": (0, 10_000, "The day of payment"),
    "later": (0, 10_000, "This day"),
    "record": (-7, 7, "The record date"),
    "regular_ex": (-366, 366, "The regular dividend's ex-date"),
}


def own_isin(statements: Statements, actions: Sequence[AnyAction], classes: Classes) -> Traced[str | None]:
    """The share's ISIN. Every other ISIN must be accounted for too."""
    stated = statements.of(Isin)
    has_other = any(isinstance(action, ShareTransfer) for action in actions)
    own = [fact for fact in stated if fact.value.role == "own"]
    if not own and not has_other and not any(isinstance(action, IsinChange) for action in actions):
        own = [fact for fact in stated if fact.value.role == "unclear"]
    further = list(classes.values())[1:]
    own = [fact for fact in own if fact.value.isin not in further]
    isin, trace = agreed(((fact.value.isin, fact) for fact in own), "isin", "isin_conflict", "Another ISIN is given")
    known = {isin, *(fact.value.isin for fact in stated if fact.value.role != "unclear")}
    for fact in stated:
        role, value = fact.value.role, fact.value.isin
        field = "isin" if role == "own" else None
        if role == "new":
            field = _new_isin_field(actions)
        if not is_valid(value):
            trace.append(Remark("isin_check_digit", f"The check digit of {value} is wrong", field))
        if value not in known or (role == "other" and not has_other):
            trace += doubt("isin_unaccounted", "It is not clear whose ISIN this is", "isin", fact)
        elif value in (isin, *further) and role not in ("own", "unclear"):
            trace += doubt("isin_conflict", "This is the share's present ISIN", field, fact, True)
    if isin is None:
        trace.append(note("isin_missing", "No ISIN is stated", "isin"))
    return Traced(isin, trace)


def _new_isin_field(actions: Sequence[AnyAction]) -> str | None:
    return next(
        (f"actions.{index}.new_isin" for index, action in enumerate(actions) if action.type == "isin_change"), None
    )


def dates(statements: Statements, family: Family) -> Traced[tuple[date | None, date | None]]:
    """The issue date and the effective date."""
    days = statements.of(Day)
    conflict = ("date_conflict", "Another date is given")
    issued, trace = agreed(
        ((fact.value.date, fact) for fact in days if fact.value.role == "issue"), "issue_date", *conflict
    )
    stated = [(fact.value.date, fact) for fact in days if fact.value.role in ("effective", "ex")]
    if family == "web" and len({fact.passage for fact in days if fact.value.role in ("effective", "ex")}) > 1:
        # A page grows with each update, and a day that was left open is settled further down.
        known = [item for item in reversed(stated) if item[0] and not item[1].guessed]
        stated = known + [item for item in stated if item[1].guessed]
    effective, found = agreed(stated, "effective_date", *conflict)
    trace += found
    for name, day in (("issue_date", issued), ("effective_date", effective)):
        if day is None:
            trace.append(note(f"{name}_missing", f"No {words(name)} is stated", name))
    if issued and effective and not 0 <= (effective - issued).days <= _MAX_DAYS_AHEAD:
        how = "before" if effective < issued else "very long after"
        trace.append(Remark("dates_out_of_order", f"The effective date is {how} the issue date", "effective_date"))
    for fact in days:
        trace += _check_day(fact, effective, family)
    if effective and effective.weekday() >= 5:
        trace.append(note("effective_date_weekend", "The effective date falls on a weekend", "effective_date"))
    return Traced((issued, effective), trace)


def _check_day(fact: Fact[Day], effective: date | None, family: Family) -> Trace:
    role, day = fact.value
    role = "unclear" if role == "page" and family != "web" else role
    if (role == "unclear" and day != effective) or (role == "regular_ex" and not effective):
        return doubt("date_unaccounted", "This date may be the effective date", "effective_date", fact, True)
    if day and effective and role in _WINDOWS:
        least, most, name = _WINDOWS[role]
        if not least <= (day - effective).days <= most:
            return doubt("dates_out_of_order", f"{name} does not fit the ex-date", "effective_date", fact, True)
    return []
