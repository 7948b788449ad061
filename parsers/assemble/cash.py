"""The terms of a special dividend or a capital repayment."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from kapma.models import CapitalRepayment, Money, Schedule, SpecialDividend
from kapma.parsers.phrasebook.statements import Claim, Day, Link, NoRegularDividend, Payment, Revises

from .instalments import Listed, schedule_of
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, agreed, doubt

PAID_IN_CASH = {"special_dividend": "special", "capital_repayment": "repayment"}
# The roles that these actions account for, besides their own.
DIVIDEND_ROLES = frozenset({"regular", "dividend", "total"})


def payments(statements: Statements, *roles: str) -> list[Fact[Payment]]:
    return [payment for payment in statements.of(Payment) if payment.value.role in roles]


def _latest_first(stated: list[Fact[Payment]], statements: Statements) -> list[Fact[Payment]]:
    """The amounts with the likeliest first: one that is said to be raised or corrected, else the last."""
    if len({fact.passage for fact in stated}) < 2:
        return stated
    revised = {fact.passage for fact in statements.of(Revises)}
    revised |= {fact.passage for fact in statements.of(Link) if fact.value.how == "raised"}
    named = [fact for fact in stated if fact.value.role != "unclear" or not fact.guessed]
    best = max([fact for fact in stated if fact.passage in revised] or named or stated, key=lambda fact: fact.passage)
    return sorted(stated, key=lambda fact: fact.value.money.money.in_one_unit != best.value.money.money.in_one_unit)


def one_amount(stated: list[Fact[Payment]], field: str, statements: Statements) -> Traced[Money | None]:
    """The one amount that these statements give. It may be repeated; another one is a doubt."""
    if not stated:
        return Traced(None, [])
    stated = _latest_first(stated, statements) if len(stated) > 1 else stated
    money = stated[0].value.money.money
    trace: Trace = [Cite(field, stated[0].span)]
    first_in = {fact.passage: fact for fact in reversed(stated)}
    for fact in stated:
        if fact.value.money.doubt:
            trace.append(Remark("amount_unsure", fact.value.money.doubt, field, fact.span))
        if fact is not stated[0] and fact.value.money.money.in_one_unit != money.in_one_unit:
            trace += doubt("amount_conflict", f"Besides {money}, another amount is given", field, fact)
        elif first_in[fact.passage] is not fact and first_in[fact.passage].value.classes == fact.value.classes:
            trace += doubt("amount_conflict", "The amount is given twice", field, fact, True)
        elif fact.value.per == "new_share" and not field.endswith(("price", "disadvantage")):
            trace += doubt("terms_qualified", "The amount is per new share, not per share held", field, fact, True)
    if not money.amount and not field.endswith("regular"):
        trace += doubt("amount_unsure", "The amount is zero", field, stated[0])
    return Traced(money, trace)


def cash_action(
    statements: Statements, name: str, path: str, types: Collection[str], listed: Listed
) -> Traced[SpecialDividend | CapitalRepayment]:
    is_dividend = name == "special_dividend"
    field = f"{path}.{'special' if is_dividend else 'amount'}"
    schedule, trace = schedule_of(statements, listed, f"{path}.schedule") if is_dividend else Traced(None, [])
    stated, totals = payments(statements, PAID_IN_CASH[name]), payments(statements, "total")
    alone = sum(other in PAID_IN_CASH for other in types) == 1
    if alone and (schedule or not stated):
        stated += payments(statements, "unclear")
    if alone and not stated and not is_dividend and (plain := payments(statements, "dividend")[-1:]):
        stated = plain
        trace += doubt("amount_unsure", "This is not called a repayment", field, plain[0], True)
        statements = statements.having(Payment, (fact for fact in statements.of(Payment) if fact not in plain))
    each = [fact for fact in stated if fact.value.each]
    if schedule and each:
        # An unmarked amount beside a marked one is the total.
        stated, totals = each, totals + [fact for fact in stated if not fact.value.each]
    elif schedule and stated:
        trace += doubt(
            "instalment_unclear", "It is not clear whether this is per instalment or in all", field, stated[0]
        )
    elif each and not any(fact.value.classes for fact in statements.of(Payment)):
        trace += doubt("schedule_unclear", "The payment recurs, but it is not stated how often", path, each[0], True)
    paid, found = one_amount(stated, field, statements)
    trace += found
    for link in statements.of(Link) if len(types) > 1 else ():
        if link.value.how == "after" and any(link.passage == fact.passage and link.span < fact.span for fact in stated):
            trace += doubt("terms_qualified", "The amount may be per share after the other action", field, link, True)
    regular = apart = None
    # With both kinds of payment, the regular dividend is named once, on the special dividend.
    if is_dividend or alone:
        besides = [] if alone else payments(statements, "repayment")[:1]
        regular, found = _regular(statements, paid, totals, besides, schedule, path)
        apart, days = _regular_ex_date(statements, f"{path}.regular_ex_date")
        trace += found + days
    if is_dividend:
        return Traced(SpecialDividend(special=paid, regular=regular, schedule=schedule, regular_ex_date=apart), trace)
    return Traced(CapitalRepayment(amount=paid, regular=regular, regular_ex_date=apart), trace)


def _regular_ex_date(statements: Statements, field: str) -> Traced[date | None]:
    """The regular dividend's ex-date. None unless it differs from the effective date."""
    stated = [(fact.value.date, fact) for fact in statements.of(Day) if fact.value.role == "regular_ex"]
    if not stated and not statements.of(Claim):
        return Traced(None, [])
    day, trace = agreed(stated, field, "date_conflict", "Another ex-date is given for the regular dividend")
    if day and any(fact.value.date == day for fact in statements.of(Day) if fact.value.role in ("effective", "ex")):
        day, trace = None, trace[1:]
    for claim in statements.of(Claim) if day is None else ():
        if claim.value.what == "regular_apart":
            trace += doubt("terms_qualified", "No other ex-date is given for the regular dividend", field, claim, True)
    return Traced(day, trace)


def _regular(
    statements: Statements,
    paid: Money | None,
    totals: list[Fact[Payment]],
    besides: list[Fact[Payment]],
    schedule: Schedule | None,
    path: str,
) -> Traced[Money | None]:
    field = f"{path}.regular"
    stated, plain = payments(statements, "regular"), payments(statements, "dividend")
    with_amounts = {fact.passage for fact in statements.of(Payment)} if statements.of(Link) else set()
    links = [link for link in statements.of(Link) if link.passage in with_amounts]
    included = [link for link in links if link.value.how == "included"]
    if not stated and any(link.value.how == "added" for link in links) and (totals or not included):
        # A plain "dividend" that the special one is added to. Otherwise it may be the total.
        stated, plain = plain, []
    regular, trace = one_amount(stated, field, statements)
    totals = totals + [fact for fact in plain if included or fact.value.money.money != regular]
    for denial in statements.of(NoRegularDividend)[:1]:
        if regular:
            trace += doubt("amount_conflict", "A regular dividend is both given and denied", field, denial, True)
        elif paid:
            regular = Money(amount=Decimal(0), currency=paid.currency)
            trace.append(Cite(field, denial.span))
    if included and not totals:
        trace += doubt("total_unclear", "One amount seems to include another", path, included[0], True)
    if not schedule:
        for fact in (fact for fact in stated if fact.value.each):
            trace += doubt("schedule_unclear", "The regular dividend recurs, the other does not", field, fact, True)
    for total in totals if paid else ():
        assert paid
        money, parts = total.value.money.money, [paid, *(fact.value.money.money for fact in besides)]
        if schedule and schedule.instalments:
            specials = [item.special for item in schedule.instalments if item.special]
            regulars = [item.regular for item in schedule.instalments if item.regular]
            if _adds_up(money, specials, None, 1) or _adds_up(money, specials + regulars, None, 1):
                continue
        elif _adds_up(money, parts, regular, (schedule and schedule.count) or 1):
            continue
        if regular is None and not schedule and money.currency == paid.currency and money.amount > paid.amount:
            regular = Money(amount=money.amount - paid.amount, currency=paid.currency)
            message = f"No regular dividend is named; {regular} is what remains if this is the total"
            trace += [Cite(field, total.span), Remark("regular_derived", message, field, total.span)]
        else:
            trace += doubt("total_mismatch", "The parts do not add up to this amount", path, total)
    return Traced(regular, trace)


def _adds_up(total: Money, parts: list[Money], regular: Money | None, count: int) -> bool:
    currency, amount = total.in_one_unit
    if any(part.in_one_unit[0] != currency for part in (*parts, regular or total)):
        return False
    special = sum(part.in_one_unit[1] for part in parts)
    ordinary = regular.in_one_unit[1] if regular else 0
    return amount in (
        {special + ordinary, (special + ordinary) * count, special * count} if count > 1 else {special + ordinary}
    )
