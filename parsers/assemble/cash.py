"""The terms of a special dividend or a capital repayment."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from kapma.models import CapitalRepayment, Money, Schedule, SpecialDividend
from kapma.parsers.phrasebook.statements import Claim, Day, Link, NoRegularDividend, Payment, Revises

from .instalments import Listed, schedule_of
from .statements import Cite, Part, Remark, Said, Statements, Trace, agreed, doubt

PAID_IN_CASH = {"special_dividend": "special", "capital_repayment": "repayment"}
# The roles that these actions account for, besides their own.
DIVIDEND_ROLES = frozenset({"regular", "dividend", "total"})


def payments(statements: Statements, *roles: str) -> list[Said[Payment]]:
    return [payment for payment in statements.of(Payment) if payment.it.role in roles]


def _latest_first(stated: list[Said[Payment]], statements: Statements) -> list[Said[Payment]]:
    """Of differing amounts, one that is said to be raised or corrected is likeliest, else the last."""
    if len({said.passage for said in stated}) < 2:
        return stated
    revised = {said.passage for said in statements.of(Revises)}
    revised |= {said.passage for said in statements.of(Link) if said.it.how == "raised"}
    named = [said for said in stated if said.it.role != "unclear" or not said.guessed]
    best = max([said for said in stated if said.passage in revised] or named or stated, key=lambda said: said.passage)
    return sorted(stated, key=lambda said: said.it.money.money.in_one_unit != best.it.money.money.in_one_unit)


def one_amount(stated: list[Said[Payment]], field: str, statements: Statements) -> Part[Money | None]:
    """Repetitions are fine."""
    if not stated:
        return Part(None, [])
    stated = _latest_first(stated, statements) if len(stated) > 1 else stated
    money = stated[0].it.money.money
    trace: Trace = [Cite(field, stated[0].span)]
    first_in = {said.passage: said for said in reversed(stated)}
    for said in stated:
        if said.it.money.doubt:
            trace.append(Remark("amount_unsure", said.it.money.doubt, field, said.span))
        if said is not stated[0] and said.it.money.money.in_one_unit != money.in_one_unit:
            trace += doubt("amount_conflict", f"Besides {money}, another amount is given", field, said)
        elif first_in[said.passage] is not said and first_in[said.passage].it.classes == said.it.classes:
            trace += doubt("amount_conflict", "The amount is given twice", field, said, True)
        elif said.it.per == "new_share" and not field.endswith(("price", "disadvantage")):
            trace += doubt("terms_qualified", "The amount is per new share, not per share held", field, said, True)
    if not money.amount and not field.endswith("regular"):
        trace += doubt("amount_unsure", "The amount is zero", field, stated[0])
    return Part(money, trace)


def cash_action(
    statements: Statements, name: str, path: str, types: Collection[str], listed: Listed
) -> Part[SpecialDividend | CapitalRepayment]:
    is_dividend = name == "special_dividend"
    field = f"{path}.{'special' if is_dividend else 'amount'}"
    schedule, trace = schedule_of(statements, listed, f"{path}.schedule") if is_dividend else Part(None, [])
    stated, totals = payments(statements, PAID_IN_CASH[name]), payments(statements, "total")
    alone = sum(other in PAID_IN_CASH for other in types) == 1
    if alone and (schedule or not stated):
        stated += payments(statements, "unclear")
    if alone and not stated and not is_dividend and (plain := payments(statements, "dividend")[-1:]):
        stated = plain
        trace += doubt("amount_unsure", "This is not called a repayment", field, plain[0], True)
        statements = statements.having(Payment, (said for said in statements.of(Payment) if said not in plain))
    each = [said for said in stated if said.it.each]
    if schedule and each:
        # An unmarked amount beside a marked one is the total.
        stated, totals = each, totals + [said for said in stated if not said.it.each]
    elif schedule and stated:
        trace += doubt(
            "instalment_unclear", "It is not clear whether this is per instalment or in all", field, stated[0]
        )
    elif each and not any(said.it.classes for said in statements.of(Payment)):
        trace += doubt("schedule_unclear", "The payment recurs, but it is not stated how often", path, each[0], True)
    paid, found = one_amount(stated, field, statements)
    trace += found
    for link in statements.of(Link) if len(types) > 1 else ():
        if link.it.how == "after" and any(link.passage == said.passage and link.span < said.span for said in stated):
            trace += doubt("terms_qualified", "The amount may be per share after the other action", field, link, True)
    regular = apart = None
    # With both kinds of payment, the regular dividend is named once, on the special dividend.
    if is_dividend or alone:
        besides = [] if alone else payments(statements, "repayment")[:1]
        regular, found = _regular(statements, paid, totals, besides, schedule, path)
        apart, days = _regular_ex_date(statements, f"{path}.regular_ex_date")
        trace += found + days
    if is_dividend:
        return Part(SpecialDividend(special=paid, regular=regular, schedule=schedule, regular_ex_date=apart), trace)
    return Part(CapitalRepayment(amount=paid, regular=regular, regular_ex_date=apart), trace)


def _regular_ex_date(statements: Statements, field: str) -> Part[date | None]:
    """None unless it differs from the effective date."""
    stated = [(said.it.date, said) for said in statements.of(Day) if said.it.role == "regular_ex"]
    if not stated and not statements.of(Claim):
        return Part(None, [])
    day, trace = agreed(stated, field, "date_conflict", "Another ex-date is given for the regular dividend")
    if day and any(said.it.date == day for said in statements.of(Day) if said.it.role in ("effective", "ex")):
        day, trace = None, trace[1:]
    for claim in statements.of(Claim) if day is None else ():
        if claim.it.what == "regular_apart":
            trace += doubt("terms_qualified", "No other ex-date is given for the regular dividend", field, claim, True)
    return Part(day, trace)


def _regular(
    statements: Statements,
    paid: Money | None,
    totals: list[Said[Payment]],
    besides: list[Said[Payment]],
    schedule: Schedule | None,
    path: str,
) -> Part[Money | None]:
    field = f"{path}.regular"
    stated, plain = payments(statements, "regular"), payments(statements, "dividend")
    with_amounts = {said.passage for said in statements.of(Payment)} if statements.of(Link) else set()
    links = [link for link in statements.of(Link) if link.passage in with_amounts]
    included = [link for link in links if link.it.how == "included"]
    if not stated and any(link.it.how == "added" for link in links) and (totals or not included):
        # A plain "dividend" that the special one is added to. Otherwise it may be the total.
        stated, plain = plain, []
    regular, trace = one_amount(stated, field, statements)
    totals = totals + [said for said in plain if included or said.it.money.money != regular]
    for denial in statements.of(NoRegularDividend)[:1]:
        if regular:
            trace += doubt("amount_conflict", "A regular dividend is both given and denied", field, denial, True)
        elif paid:
            regular = Money(amount=Decimal(0), currency=paid.currency)
            trace.append(Cite(field, denial.span))
    if included and not totals:
        trace += doubt("total_unclear", "One amount seems to include another", path, included[0], True)
    if not schedule:
        for said in (said for said in stated if said.it.each):
            trace += doubt("schedule_unclear", "The regular dividend recurs, the other does not", field, said, True)
    for total in totals if paid else ():
        assert paid
        money, parts = total.it.money.money, [paid, *(said.it.money.money for said in besides)]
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
    return Part(regular, trace)


def _adds_up(total: Money, parts: list[Money], regular: Money | None, count: int) -> bool:
    currency, amount = total.in_one_unit
    if any(part.in_one_unit[0] != currency for part in (*parts, regular or total)):
        return False
    special = sum(part.in_one_unit[1] for part in parts)
    ordinary = regular.in_one_unit[1] if regular else 0
    return amount in (
        {special + ordinary, (special + ordinary) * count, special * count} if count > 1 else {special + ordinary}
    )
