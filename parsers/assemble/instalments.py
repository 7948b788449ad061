"""Instalments: how many there are, which one the circular is about, and each one's terms where they are listed."""

from itertools import groupby, pairwise
from typing import NamedTuple

from kapma.models import Instalment, Schedule
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.statements import Day, Instalments, ListedInstalment, Payment, Statement

from .statements import Cite, Fact, Remark, Statements, Trace, Traced, agreed, doubt


class Listed(NamedTuple):
    """The listed instalments. `rest` reads like a circular about the current one alone."""

    rest: Statements
    instalments: tuple[Instalment, ...] = ()
    cites: tuple[Cite, ...] = ()


def listed_instalments(statements: Statements, family: Family) -> Traced[Listed]:
    # On a web page, a second amount with a second date is likelier a correction.
    inferred = _inferred(statements) if family != "web" and len(statements.of(Day)) > 2 else []
    items = sorted(statements.of(ListedInstalment) + inferred, key=lambda fact: fact.span)
    if len(items) < 2:
        message = "Only one instalment is listed"
        return Traced(
            Listed(statements), doubt("schedule_unclear", message, "actions", items[0], True) if items else []
        )
    items = [
        _with_its_day(item, following, statements) for item, following in zip(items, [*items[1:], None], strict=True)
    ]
    found: list[Instalment] = []
    cites: list[Cite] = []
    trace: Trace = []
    for item in inferred:
        trace += doubt("schedule_unclear", "This is taken for one of several instalments", "actions", item, True)
    for index, item in enumerate(items):
        terms: list[tuple[str, object, Fact[Statement]]] = [
            ("special" if fact.value.role == "unclear" else fact.value.role, fact.value.money.money, fact)
            for fact in statements.of(Payment)
            if item.holds(fact)
        ]
        terms += [("ex_date", fact.value.date, fact) for fact in statements.of(Day) if item.holds(fact)]
        kept = {name: value for name, value, _ in terms if name in Instalment.model_fields}
        unsure = any(isinstance(fact.value, Payment) and fact.value.money.doubt for _, _, fact in terms)
        if unsure or len(kept) < len(terms) or "special" not in kept or item.value.number not in (None, index + 1):
            trace += doubt("schedule_unclear", "This instalment does not fit into the list", "actions", item, True)
        found.append(Instalment.model_validate(kept))
        cites += [Cite(f"instalments.{index}.{name}", fact.span) for name, _, fact in terms if name in kept]
    days = [item.ex_date for item in found if item.ex_date]
    if any(later <= earlier for earlier, later in pairwise(days)):
        trace += doubt("schedule_unclear", "The instalments' ex-dates are not in order", "actions", items[-1], True)
    undated = 0 < len(days) < len(found)
    if undated or (not any(item.regular for item in found) and _has_regular(statements)):
        trace += doubt("schedule_unclear", "The list does not give each instalment's terms", "actions", items[-1], True)
    return Traced(Listed(_about_current(statements, items, found), tuple(found), tuple(cites)), trace)


def _inferred(statements: Statements) -> list[Fact[ListedInstalment]]:
    """Special dividends that no form lists, each with an ex-date of its own beside it."""
    listed = statements.of(ListedInstalment)
    found, dates = [], {fact.value.date for fact in statements.of(Day) if any(item.holds(fact) for item in listed)}
    for passage, group in groupby(statements.of(Payment), key=lambda fact: fact.passage):
        paid = sorted((fact for fact in group if not any(item.holds(fact) for item in listed)), key=lambda it: it.span)
        specials = [fact for fact in paid if fact.value.role in ("special", "unclear")]
        beside = statements.beside(paid[0], Day) if paid else []
        days = [fact for fact in beside if fact.value.role in ("ex", "unclear", "regular_ex")]
        days = [fact for fact in days if not any(item.holds(fact) for item in listed)]
        if not days or len(days) != len(specials):
            continue
        each = len(paid) // len(days) if len(paid) % len(days) == 0 else 0
        for index, day in enumerate(days):
            own = [day.span, *(fact.span for fact in paid[index * each : (index + 1) * each] or [specials[index]])]
            found.append(Fact(ListedInstalment(), (min(own)[0], max(own)[1]), passage, day.guessed))
            dates.add(day.value.date)
    return found if len(dates) == len(found) + len(listed) > 1 else []


def _has_regular(statements: Statements) -> bool:
    return any(fact.value.role == "regular" for fact in statements.of(Payment))


def _with_its_day(
    item: Fact[ListedInstalment], following: Fact[ListedInstalment] | None, statements: Statements
) -> Fact[ListedInstalment]:
    """The instalment with its ex-date, which may follow in a clause or sentence of its own."""
    days = [fact for fact in statements.of(Day) if fact.value.role == "ex" and fact.span[0] >= item.span[0]]
    day = min(days, key=lambda fact: fact.span, default=None)
    if day and day.passage[0] <= item.passage[1] + 3 and not (following and following.span[0] <= day.span[0]):
        return item._replace(span=(item.span[0], max(item.span[1], day.span[1])))
    return item


def _about_current(statements: Statements, items: list[Fact[ListedInstalment]], found: list[Instalment]) -> Statements:
    outside = [fact for fact in statements.of(Day) if not any(item.holds(fact) for item in items)]
    effective = {fact.value.date for fact in outside if fact.value.role in ("effective", "ex")} - {None}
    named = [fact.value.current or len(items) for fact in statements.of(Instalments) if fact.value.current is not None]
    dated = [number for number, item in enumerate(found, 1) if item.ex_date in effective]
    current = next((number for number in (*named, *dated) if number <= len(items)), None)
    own = items[current - 1] if current else items[-1]
    others = [item for item in items if item is not own]
    payments = [
        fact._replace(value=fact.value._replace(each="instalment")) if own.holds(fact) else fact
        for fact in statements.of(Payment)
        if not any(item.holds(fact) for item in others)
    ]
    days = outside + [
        fact._replace(value=fact.value._replace(role="ex"))
        for fact in statements.of(Day)
        if current and own.holds(fact)
    ]
    counted = Fact(Instalments(len(items), current=current), own.span, own.passage, own.guessed)
    rest = statements.having(Payment, payments).having(Day, days)
    return rest.having(Instalments, [*statements.of(Instalments), counted])


def schedule_of(statements: Statements, listed: Listed, path: str) -> Traced[Schedule | None]:
    stated = statements.of(Instalments)
    if not stated:
        return Traced(None, [])
    if not any(fact.value.count or fact.value.current is not None for fact in stated):
        message = "The dividend recurs, but it is not stated how often"
        return Traced(None, doubt("schedule_unclear", message, path, stated[0], True))
    conflict = ("schedule_unclear", "The instalments are described in two ways")
    count, trace = agreed(((fact.value.count, fact) for fact in stated if fact.value.count), f"{path}.count", *conflict)
    frequencies = ((fact.value.frequency, fact) for fact in stated if fact.value.frequency)
    frequency, found = agreed(frequencies, f"{path}.frequency", *conflict)
    trace += found
    currents = ((fact.value.current or count, fact) for fact in stated if fact.value.current is not None)
    current, found = agreed(currents, f"{path}.current", *conflict)
    trace += found
    for fact in stated:
        miscounted = fact.value.others and count and fact.value.others not in (count - 1, count - (current or 0))
        if miscounted or (fact.value.elsewhere and current and fact.value.elsewhere <= current):
            trace += doubt(*conflict, f"{path}.current", fact, True)
    trace += [Cite(f"{path}.{cite.field}", cite.span) for cite in listed.cites]
    if count is None:
        trace.append(Remark("schedule_unclear", "The number of instalments is not stated", path, stated[0].passage))
    elif current is None:
        trace.append(Remark("schedule_unclear", "It is not stated which instalment this circular is about", path))
    elif current > count:
        trace.append(Remark("terms_conflict", f"There is no instalment {current} of {count}", path, stated[-1].passage))
        current = None
    return Traced(Schedule(count=count, frequency=frequency, current=current, instalments=listed.instalments), trace)
