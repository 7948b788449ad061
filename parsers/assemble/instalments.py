"""Instalments: how many there are, which one the circular is about, and each one's terms where they are listed."""

from itertools import groupby, pairwise
from typing import NamedTuple

from kapma.models import Instalment, Schedule
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.statements import Day, Instalments, ListedInstalment, Payment, Statement

from .statements import Cite, Part, Remark, Said, Statements, Trace, agreed, doubt


class Listed(NamedTuple):
    """`rest` reads like a circular about the current instalment alone."""

    rest: Statements
    instalments: tuple[Instalment, ...] = ()
    cites: tuple[Cite, ...] = ()


def listed_instalments(statements: Statements, family: Family) -> Part[Listed]:
    # On a web page, a second amount with a second date is likelier a correction.
    inferred = _inferred(statements) if family != "web" and len(statements.of(Day)) > 2 else []
    items = sorted(statements.of(ListedInstalment) + inferred, key=lambda said: said.span)
    if len(items) < 2:
        message = "Only one instalment is listed"
        return Part(Listed(statements), doubt("schedule_unclear", message, "actions", items[0], True) if items else [])
    items = [
        _with_its_day(item, following, statements) for item, following in zip(items, [*items[1:], None], strict=True)
    ]
    found: list[Instalment] = []
    cites: list[Cite] = []
    trace: Trace = []
    for item in inferred:
        trace += doubt("schedule_unclear", "This is taken for one of several instalments", "actions", item, True)
    for index, item in enumerate(items):
        terms: list[tuple[str, object, Said[Statement]]] = [
            ("special" if said.it.role == "unclear" else said.it.role, said.it.money.money, said)
            for said in statements.of(Payment)
            if item.holds(said)
        ]
        terms += [("ex_date", said.it.date, said) for said in statements.of(Day) if item.holds(said)]
        kept = {name: value for name, value, _ in terms if name in Instalment.model_fields}
        unsure = any(isinstance(said.it, Payment) and said.it.money.doubt for _, _, said in terms)
        if unsure or len(kept) < len(terms) or "special" not in kept or item.it.number not in (None, index + 1):
            trace += doubt("schedule_unclear", "This instalment does not fit into the list", "actions", item, True)
        found.append(Instalment.model_validate(kept))
        cites += [Cite(f"instalments.{index}.{name}", said.span) for name, _, said in terms if name in kept]
    days = [item.ex_date for item in found if item.ex_date]
    if any(later <= earlier for earlier, later in pairwise(days)):
        trace += doubt("schedule_unclear", "The instalments' ex-dates are not in order", "actions", items[-1], True)
    undated = 0 < len(days) < len(found)
    if undated or (not any(item.regular for item in found) and _has_regular(statements)):
        trace += doubt("schedule_unclear", "The list does not give each instalment's terms", "actions", items[-1], True)
    return Part(Listed(_about_current(statements, items, found), tuple(found), tuple(cites)), trace)


def _inferred(statements: Statements) -> list[Said[ListedInstalment]]:
    """Special dividends that no form lists, each with an ex-date of its own beside it."""
    listed = statements.of(ListedInstalment)
    found, dates = [], {said.it.date for said in statements.of(Day) if any(item.holds(said) for item in listed)}
    for passage, group in groupby(statements.of(Payment), key=lambda said: said.passage):
        paid = sorted((said for said in group if not any(item.holds(said) for item in listed)), key=lambda it: it.span)
        specials = [said for said in paid if said.it.role in ("special", "unclear")]
        beside = statements.beside(paid[0], Day) if paid else []
        days = [said for said in beside if said.it.role in ("ex", "unclear", "regular_ex")]
        days = [said for said in days if not any(item.holds(said) for item in listed)]
        if not days or len(days) != len(specials):
            continue
        each = len(paid) // len(days) if len(paid) % len(days) == 0 else 0
        for index, day in enumerate(days):
            own = [day.span, *(said.span for said in paid[index * each : (index + 1) * each] or [specials[index]])]
            found.append(Said(ListedInstalment(), (min(own)[0], max(own)[1]), passage, day.guessed))
            dates.add(day.it.date)
    return found if len(dates) == len(found) + len(listed) > 1 else []


def _has_regular(statements: Statements) -> bool:
    return any(said.it.role == "regular" for said in statements.of(Payment))


def _with_its_day(
    item: Said[ListedInstalment], following: Said[ListedInstalment] | None, statements: Statements
) -> Said[ListedInstalment]:
    """The ex-date may follow in a clause or sentence of its own."""
    days = [said for said in statements.of(Day) if said.it.role == "ex" and said.span[0] >= item.span[0]]
    day = min(days, key=lambda said: said.span, default=None)
    if day and day.passage[0] <= item.passage[1] + 3 and not (following and following.span[0] <= day.span[0]):
        return item._replace(span=(item.span[0], max(item.span[1], day.span[1])))
    return item


def _about_current(statements: Statements, items: list[Said[ListedInstalment]], found: list[Instalment]) -> Statements:
    outside = [said for said in statements.of(Day) if not any(item.holds(said) for item in items)]
    effective = {said.it.date for said in outside if said.it.role in ("effective", "ex")} - {None}
    named = [said.it.current or len(items) for said in statements.of(Instalments) if said.it.current is not None]
    dated = [number for number, item in enumerate(found, 1) if item.ex_date in effective]
    current = next((number for number in (*named, *dated) if number <= len(items)), None)
    own = items[current - 1] if current else items[-1]
    others = [item for item in items if item is not own]
    payments = [
        said._replace(it=said.it._replace(each="instalment")) if own.holds(said) else said
        for said in statements.of(Payment)
        if not any(item.holds(said) for item in others)
    ]
    days = outside + [
        said._replace(it=said.it._replace(role="ex")) for said in statements.of(Day) if current and own.holds(said)
    ]
    counted = Said(Instalments(len(items), current=current), own.span, own.passage, own.guessed)
    rest = statements.having(Payment, payments).having(Day, days)
    return rest.having(Instalments, [*statements.of(Instalments), counted])


def schedule_of(statements: Statements, listed: Listed, path: str) -> Part[Schedule | None]:
    stated = statements.of(Instalments)
    if not stated:
        return Part(None, [])
    if not any(said.it.count or said.it.current is not None for said in stated):
        message = "The dividend recurs, but it is not stated how often"
        return Part(None, doubt("schedule_unclear", message, path, stated[0], True))
    conflict = ("schedule_unclear", "The instalments are described in two ways")
    count, trace = agreed(((said.it.count, said) for said in stated if said.it.count), f"{path}.count", *conflict)
    frequencies = ((said.it.frequency, said) for said in stated if said.it.frequency)
    frequency, found = agreed(frequencies, f"{path}.frequency", *conflict)
    trace += found
    currents = ((said.it.current or count, said) for said in stated if said.it.current is not None)
    current, found = agreed(currents, f"{path}.current", *conflict)
    trace += found
    for said in stated:
        miscounted = said.it.others and count and said.it.others not in (count - 1, count - (current or 0))
        if miscounted or (said.it.elsewhere and current and said.it.elsewhere <= current):
            trace += doubt(*conflict, f"{path}.current", said, True)
    trace += [Cite(f"{path}.{cite.field}", cite.span) for cite in listed.cites]
    if count is None:
        trace.append(Remark("schedule_unclear", "The number of instalments is not stated", path, stated[0].passage))
    elif current is None:
        trace.append(Remark("schedule_unclear", "It is not stated which instalment this circular is about", path))
    elif current > count:
        trace.append(Remark("terms_conflict", f"There is no instalment {current} of {count}", path, stated[-1].passage))
        current = None
    return Part(Schedule(count=count, frequency=frequency, current=current, instalments=listed.instalments), trace)
