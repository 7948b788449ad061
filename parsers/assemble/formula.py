"""The circular's formula for R against the engine's. Both are worked out for sample prices, so any spelling will do."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kapma.models import RightsIssue, ShareCountChange, ShareTransfer, SpecialDividend
from kapma.models.actions import AnyAction, Payout
from kapma.models.rules import formulas
from kapma.models.rules.needs import is_cash_offer, needs_price
from kapma.parsers.layout.values import Amount
from kapma.parsers.phrasebook.statements import Definition

from .ratios import FACTOR_TOLERANCE
from .statements import Fact, Remark, Statements, Trace

Terms = tuple[str | Decimal | Amount, ...]
FACTOR = "factor"
# Unrelated primes, so that two different formulas do not give the same number by chance.
_SAMPLES = {
    "close": Fraction(100_003),
    "other_close": Fraction(1009),
    "regular": Fraction(211),
    "special": Fraction(307),
    "repayment": Fraction(401),
    "price": Fraction(5003),
    "cash": Fraction(601),
    "disadvantage": Fraction(701),
}
_NOT_THE_CLOSE = {
    "average": "an average price", "opening": "the opening price", "ex_close": "the price on the ex-day",
}  # fmt: skip


class Expected(NamedTuple):
    """What the engine does. `quantities` has two readings where "new shares" may mean the added ones or all."""

    factor: Fraction
    wording: str
    quantities: list[dict[str, Fraction]]
    needs_price: bool


def stated_factors(statements: Statements) -> list[tuple[Decimal, Fact[Definition]]]:
    ends = ((fact.value.terms[-2:], fact) for fact in statements.of(Definition) if fact.value.symbol == FACTOR)
    return [(end[-1], fact) for end, fact in ends if isinstance(end[-1], Decimal) and end[:-1] in ((), ("equals",))]


def stated_factor(statements: Statements) -> Decimal | None:
    return next((factor for factor, _ in stated_factors(statements)), None)


def expected(actions: Sequence[AnyAction], deducts_regular: bool, **given: Fraction) -> Expected:
    """What the shared formulas give for these actions. `given` replaces sample amounts."""
    values = _SAMPLES | given
    # Where the classes differ in their amounts only, one formula serves all.
    first_class = next((action.isin for action in actions if action.isin), None)
    own = [action for action in actions if action.isin in (None, first_class)]
    payouts, distributions, others = formulas.in_stages(own)
    known = {name: values[name] for name in ("close", "other_close")}
    known["regular"] = values["regular"] if deducts_regular else Fraction(0)
    paid_out, deducted = Fraction(0), []
    for payout in payouts:
        name = "special" if isinstance(payout, SpecialDividend) else "repayment"
        known[name] = values[name]
        paid_out += known[name]
        deducted.append("special dividend" if name == "special" else name)
    for distribution in distributions:
        known |= _share_quantities(distribution, values["cash"])
        known["value"] = formulas.distributed_value(distribution, known["other_close"], known["cash"])
        paid_out += known["value"]
        deducted.append("value of the distribution")
    prices = formulas.ex_prices(known["close"], known["regular"], paid_out)
    wording = [_payout_wording(deducted, deducts_regular)] if deducted else []
    factor, share, added = prices.ratio, prices.without_payouts, None
    for action in others:
        known |= _share_quantities(action, values["cash"])
        if isinstance(action, RightsIssue):
            paid = known["price"] = values["price"]
            if action.dividend_disadvantage:
                known["disadvantage"] = values["disadvantage"]
                paid += known["disadvantage"]
            ratio = formulas.rights_ratio(action, share, paid)
            known["right"] = share * (1 - ratio)
        elif isinstance(action, ShareTransfer):
            ratio = formulas.offer_ratio(action, known["other_close"], known["cash"])
        else:
            ratio = formulas.count_ratio(action)
            added = known["after"] - known["before"] if action.type == "bonus_issue" else None
        factor, share = factor * ratio, share * ratio
        wording.append(_ratio_wording(action))
    readings = [known, known | {"new": added}] if added else [known]
    return Expected(factor, " × ".join(wording), readings, any(map(needs_price, own)))


def _share_quantities(action: ShareCountChange | RightsIssue | ShareTransfer, cash: Fraction) -> dict[str, Fraction]:
    """The numbers of shares and the cash beside them, by the names that a circular's formula has for them."""
    pair = (
        (action.shares_before, action.shares_after)
        if isinstance(action, ShareCountChange)
        else (action.held, action.new)
    )
    held, new = (Fraction(count or 0) for count in pair)
    return {
        "before": held,
        "new": new,
        "after": held + new if isinstance(action, RightsIssue) else new,
        "exchange": new / held,
        "cash": cash if isinstance(action, ShareTransfer) and action.cash else Fraction(0),
    }


def _payout_wording(deducted: list[str], deducts_regular: bool) -> str:
    if deducts_regular:
        return f"(close − regular dividend − {' − '.join(deducted)}) / (close − regular dividend)"
    return f"(close − {' − '.join(deducted)}) / close"


def _ratio_wording(action: ShareCountChange | RightsIssue | ShareTransfer) -> str:
    if isinstance(action, ShareCountChange):
        return f"{action.shares_before} / {action.shares_after}"
    if isinstance(action, RightsIssue):
        price = "(price + dividend disadvantage)" if action.dividend_disadvantage else "price"
        return f"(held × close + new × {price}) / ((held + new) × close)"
    if action.cash:
        return f"1 / ({action.new} / {action.held} + cash / bidder's close)"
    return f"{action.held} / {action.new}"


def check_formula(statements: Statements, actions: Sequence[AnyAction], part_is_known: bool) -> Trace:
    lines = [fact for fact in statements.of(Definition) if not fact.guessed]
    if not lines or any(action.missing() or is_cash_offer(action) for action in actions):
        return []
    payments = [action for action in actions if isinstance(action, Payout)]
    deducts = any(action.regular and action.regular.amount and not action.regular_ex_date for action in payments)
    if payments and not any(action.regular or action.regular_ex_date for action in payments):
        # None is stated, so the formula may leave it out.
        deducts = any("regular" in fact.value.terms for fact in lines)
    wanted = expected(actions, deducts)
    trace: Trace = []
    for fact in lines:
        trace += _check_amounts(fact, actions)
    if fault := _fault(tuple(fact.value for fact in lines), wanted, part_is_known):
        index, reason = fault
        message = f"{reason}, but kapma computes R = {wanted.wording or 'nothing'} from the closing auction price"
        trace.append(Remark("formula_differs", message, "method", lines[index].passage, teachable=True))
    return trace


def _check_amounts(fact: Fact[Definition], actions: Sequence[AnyAction]) -> Trace:
    """Compares an amount in a formula line with the announced one, as in "E Bezugspreis EUR 11,40"."""
    fields = {"special": "special", "regular": "regular", "repayment": "amount", "price": "price", "cash": "cash"}
    fields["disadvantage"] = "dividend_disadvantage"
    terms = fact.value.terms
    for index, term in enumerate(terms):
        if isinstance(term, Amount):
            name = next((other for other in reversed(terms[:index]) if other != "equals"), None)
            stated = [getattr(action, fields.get(str(name), "none"), None) for action in actions]
            if term.money.in_one_unit not in [money.in_one_unit for money in stated if money]:
                message = "The formula has another amount than the announcement"
                return [Remark("amount_conflict", message, "actions", fact.passage)]
    return []


def _fault(lines: tuple[Definition, ...], wanted: Expected, complete: bool) -> tuple[int, str] | None:
    """The line that is to blame, and why."""
    for index, line in enumerate(lines):
        if other := next((_NOT_THE_CLOSE[str(term)] for term in line.terms if term in _NOT_THE_CLOSE), None):
            return index, f"The circular takes {other}"
        is_step = line.symbol[0] == "S" and line.symbol[1:].isdigit()
        if is_step and isinstance(line.terms[0], Decimal) and all(line.symbol not in one.terms for one in lines):
            return index, f"The circular gives a figure for {line.symbol} and does not use it"
    faults = [_fault_in_reading(lines, dict(reading), wanted, complete) for reading in wanted.quantities]
    return faults[0] if all(faults) else None


def _fault_in_reading(
    lines: tuple[Definition, ...], known: dict[str, Fraction], wanted: Expected, complete: bool
) -> tuple[int, str] | None:
    numbers = {
        line.symbol: line.terms[-1] for line in lines if isinstance(line.terms[-1], Decimal) and len(line.terms) == 1
    }
    if isinstance(scale := numbers.get("before"), Decimal) and scale and "before" in known:
        # 10 to 20 is the same ratio as 1 to 2.
        factor = Fraction(scale) / known["before"]
        known |= {name: known[name] * factor for name in ("before", "after", "new")}
    symbols = {line.symbol: line.terms for line in reversed(lines) if line.symbol not in known}
    for index, line in sorted(enumerate(lines), key=lambda item: item[1].symbol != FACTOR):
        written = _sides(line.terms)
        try:
            sides = [_Expression(side, symbols, known).value() for side in written]
            named = wanted.factor if line.symbol == FACTOR else _Expression((line.symbol,), symbols, known).value()
        except LookupError as error:
            if complete:
                return index, f"The circular's formula uses {error.args[0]}, which is not defined for this action"
            continue
        except (ValueError, ZeroDivisionError, RecursionError):
            return index, "The circular's formula cannot be worked out"
        for side, terms in zip(sides, written, strict=True):
            printed = len(terms) == 1 and isinstance(terms[0], Decimal)
            if printed and line.symbol == FACTOR and wanted.needs_price:
                continue
            if side != named and abs(side - named) > (FACTOR_TOLERANCE if printed else 0):
                if line.symbol == FACTOR:
                    return index, "The circular's formula gives another R-factor"
                return index, "The circular has another figure"
    if "reference" in symbols and symbols.pop("reference") != ("close",):
        return 0, "The circular takes another price"
    if complete and all(line.symbol != FACTOR for line in lines) and symbols:
        return len(lines) - 1, "The circular's formula breaks off"
    return None


def _sides(terms: Terms) -> list[Terms]:
    """The terms between the equals signs, without amounts of money."""
    sides: list[list[str | Decimal]] = [[]]
    for term in terms:
        if term == "equals":
            sides.append([])
        elif not isinstance(term, Amount):
            sides[-1].append(term)
    return [tuple(side) for side in sides if side]


class _Expression:
    """Works out terms with the usual precedence. Raises LookupError for an undefined name.

    A symbol that has been worked out is added to `known`.
    """

    def __init__(self, terms: Terms, symbols: Mapping[str, Terms], known: dict[str, Fraction]) -> None:
        self._left = list(reversed(terms))
        self._symbols = symbols
        self._known = known

    def value(self) -> Fraction:
        value = self._sum()
        if self._left:
            raise ValueError(self._left[-1])
        return value

    def _sum(self) -> Fraction:
        value = self._product()
        while self._left[-1:] in (["plus"], ["minus"]):
            value += self._product() if self._left.pop() == "plus" else -self._product()
        return value

    def _product(self) -> Fraction:
        value = self._single()
        while self._left[-1:] in (["times"], ["over"]):
            value *= self._single() if self._left.pop() == "times" else 1 / self._single()
        return value

    def _single(self) -> Fraction:
        term = self._left.pop() if self._left else None
        if term == "opens":
            value = self._sum()
            if self._left[-1:] != ["closes"]:
                raise ValueError(term)
            self._left.pop()
            return value
        if isinstance(term, Decimal):
            return Fraction(term)
        if not isinstance(term, str) or term == "closes":
            raise ValueError(term)
        if term in self._known:
            return self._known[term]
        sides = _sides(self._symbols[term])
        others = {name: terms for name, terms in self._symbols.items() if name != term}
        self._known[term] = _Expression(sides[0] if sides else (), others, self._known).value()
        return self._known[term]
