"""The closing price and the R-factor that the page prints, and whether the terms give that R."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from kapma.models import Money, PrintedPrice, Published, ShareTransfer
from kapma.models.actions import ADMINISTRATIVE, AnyAction
from kapma.models.choices import PENCE, STERLING
from kapma.models.names import LEGAL_FORMS, core
from kapma.models.rules.formulas import implied_regular
from kapma.models.rules.needs import is_cash_offer, needs_price
from kapma.models.rules.rounding import FACTOR_DECIMALS, half_up
from kapma.parsers.phrasebook.statements import Close, Products, Revises

from .formula import expected, stated_factors
from .ratios import FACTOR_TOLERANCE
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, agreed, doubt, note

_QUANTITIES = {
    "special": "special", "amount": "repayment", "regular": "regular", "price": "price", "cash": "cash",
    "dividend_disadvantage": "disadvantage",
}  # fmt: skip
_AROUND_A_NAME = LEGAL_FORMS | {"of", "for", "the", "share", "shares", "underlying", "stock"}
# The last digit is sometimes cut, not rounded.
_LAST_DIGIT = Fraction(15, 10**9)
_LOWER_THE_PRICE = {
    "special_dividend",
    "capital_repayment",
    "rights_issue",
    "bonus_issue",
    "share_distribution",
    "spin_off",
}
_DIVIDEND_DECIMALS = 6
_FIELD = "published.r_factor"


def published(statements: Statements, company: str | None, actions: Sequence[AnyAction]) -> Traced[Published | None]:
    factors, closes = stated_factors(statements), statements.of(Close)
    if not factors and not closes:
        return Traced(None, [])
    trace: Trace = []
    factor = None
    if factors:
        results = [item for item in factors if len(item[1].value.terms) == 1] or factors
        near = [item for item in results if abs(item[0] - results[0][0]) <= FACTOR_TOLERANCE]
        factor, source = results[-1] if statements.of(Revises) else near[-1]
        trace.append(Cite(_FIELD, source.span))
        for other, line in factors:
            if abs(other - factor) > FACTOR_TOLERANCE or not other:
                trace += doubt("factor_conflict", f"The R-factor is taken to be {factor}, but", _FIELD, line, True)
        real = {action.type for action in actions} - ADMINISTRATIVE
        if factor >= 1 and real and real <= _LOWER_THE_PRICE:
            trace += doubt("factor_conflict", "This action's R-factor must be below 1", _FIELD, source, True)
    codes = {code.lower() for fact in statements.of(Products) for code in fact.value.codes}
    own = [fact for fact in closes if _names(fact.value.name, company, codes)]
    others = [action.company for action in actions if isinstance(action, ShareTransfer) and action.company]
    foreign = [fact for fact in closes if fact not in own]
    for fact in foreign:
        if not own or not fact.value.amount or not any(_names(fact.value.name, name, set()) for name in others):
            trace += doubt("close_unclear", "This may be another share's price", "published.close", fact, True)
    stated = [
        (PrintedPrice(amount=fact.value.amount, currency=fact.value.currency), fact)
        for fact in (own or foreign[:1])[:: -1 if statements.of(Revises) else 1]
        if fact.value.amount
    ]
    close, found = agreed(stated, "published.close", "close_unclear", "Another closing price is given")
    if close and own and factor:
        found += _check_factor(factor, close, foreign[:1], actions)
    return Traced(Published(close=close, r_factor=factor or None) if close or factor else None, trace + found)


def _names(name: str, company: str | None, codes: set[str]) -> bool:
    """Whether this names the company: also by some of its words, by a product code, or by nothing at all."""
    given, full = [word for word in core(name) if word not in _AROUND_A_NAME], core(company or "")
    return set(given) <= codes.union(full) or "".join(given) == "".join(full)


def _check_factor(
    factor: Decimal, close: PrintedPrice, others: list[Fact[Close]], actions: Sequence[AnyAction]
) -> Trace:
    real = [action for action in actions if action.type not in ADMINISTRATIVE]
    if not real or any(action.missing() or is_cash_offer(action) for action in real):
        return []
    if not any(map(needs_price, real)):
        # The formula's check has compared it.
        return []
    amounts = {
        _QUANTITIES[name]: value
        for action in real
        for name, value in action
        if isinstance(value, Money) and not (name == "regular" and getattr(action, "regular_ex_date", None))
    }
    transfers = [action for action in real if isinstance(action, ShareTransfer)]
    currencies = {money.in_one_unit[0] for money in amounts.values()}
    currencies |= {Money(amount=close.amount, currency=close.currency).in_one_unit[0]} if close.currency else set()
    if len(currencies) > 1 or len(transfers) > len(others) or any(action.isin for action in real):
        return [note("factor_not_compared", "The R-factor needs a price or rate that is not printed", _FIELD)]
    readings = list(_readings(close, amounts, others))
    results = [_factor(real, values) for values, _ in readings]
    places = -int(factor.as_tuple().exponent)
    tolerance = max(_LAST_DIGIT, Fraction(1, 2 * 10**places) if places > 3 else _LAST_DIGIT)
    computed, (values, currency) = min(
        zip(results, readings, strict=True), key=lambda it: abs(it[0] - Fraction(factor))
    )
    if abs(computed - Fraction(factor)) <= tolerance:
        return []
    ours = half_up(computed, FACTOR_DECIMALS)
    message = f"The terms and the closing price give R = {ours}, but Eurex printed {factor}. "

    def factor_with(regular: Fraction) -> Fraction:
        return _factor(real, values | {"regular": regular})

    regular = None
    if amounts.keys() - {"price", "cash"}:
        regular = implied_regular(values["close"], factor_with, Fraction(factor), tolerance, _DIVIDEND_DECIMALS)
    message += f"A regular dividend of {currency} {regular} would" if regular is not None else "No regular dividend can"
    return [Remark("published_factor_differs", f"{message} explain it", _FIELD)]


def _readings(
    close: PrintedPrice, amounts: dict[str, Money], others: list[Fact[Close]]
) -> Iterator[tuple[dict[str, Fraction], str]]:
    """The amounts and prices in the first amount's currency. A sterling price may be in pence, whatever it says."""
    currency = next((money.currency for money in amounts.values()), close.currency or "")
    unit = Fraction(Money(amount=Decimal(1), currency=currency).in_one_unit[1]) if currency else Fraction(1)
    values = {name: Fraction(money.in_one_unit[1]) / unit for name, money in amounts.items()}
    scales = [Fraction(1)]
    if currency in STERLING:
        pence = Fraction(1, 100) if currency == "GBP" else Fraction(1)
        scales = [pence] if close.currency == PENCE else [pence, 100 * pence]
    for scale in scales:
        prices = dict(
            zip(("close", "other_close"), (close.amount, *(fact.value.amount for fact in others)), strict=False)
        )
        yield values | {name: Fraction(price) * scale for name, price in prices.items()}, currency


def _factor(actions: Sequence[AnyAction], values: dict[str, Fraction]) -> Fraction:
    try:
        return expected(actions, "regular" in values, **values).factor
    except ZeroDivisionError:
        return Fraction(0)
