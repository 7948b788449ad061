"""The circular's formula for R against the engine's. Both are worked out for sample prices, so any spelling will do."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from math import prod
from typing import NamedTuple

from kapma.models import CapitalRepayment, RightsIssue, ShareCountChange, ShareTransfer, SpecialDividend
from kapma.models.actions import ADMINISTRATIVE, AnyAction
from kapma.parsers.layout.values import Amount
from kapma.parsers.phrasebook.statements import Definition

from .ratios import FACTOR_TOLERANCE
from .statements import Remark, Said, Statements, Trace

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
    quantities: tuple[tuple[tuple[str, Fraction], ...], ...]
    needs_price: bool


class _Shape(NamedTuple):
    """An action without its amounts."""

    type: str
    first: Decimal | None
    second: Decimal | None
    has_cash: bool
    """Of a rights issue: it has a dividend disadvantage."""


def stated_factors(statements: Statements) -> list[tuple[Decimal, Said[Definition]]]:
    if not statements.of(Definition):
        return []
    ends = ((said.it.terms[-2:], said) for said in statements.of(Definition) if said.it.symbol == FACTOR)
    return [(end[-1], said) for end, said in ends if isinstance(end[-1], Decimal) and end[:-1] in ((), ("equals",))]


def stated_factor(statements: Statements) -> Decimal | None:
    return next((factor for factor, _ in stated_factors(statements)), None)


def _shape(action: AnyAction) -> _Shape:
    if isinstance(action, ShareCountChange):
        return _Shape(action.type, action.shares_before, action.shares_after, False)
    if isinstance(action, RightsIssue | ShareTransfer):
        return _Shape(
            action.type,
            action.held,
            action.new,
            bool(action.dividend_disadvantage if isinstance(action, RightsIssue) else action.cash),
        )
    return _Shape(action.type, None, None, False)


def expected(actions: Sequence[AnyAction], deducts_regular: bool, **values: Fraction) -> Expected:
    """As `engine/factor.py` computes it; a test holds the two together. `values` replace the sample prices."""
    # Where the classes differ in their amounts only, one formula serves all.
    first_class = next((action.isin for action in actions if action.isin), None)
    own = (action for action in actions if action.type not in ADMINISTRATIVE and action.isin in (None, first_class))
    return _expected(tuple(map(_shape, own)), deducts_regular, tuple(values.items()))


@lru_cache(maxsize=256)
def _expected(actions: tuple[_Shape, ...], deducts_regular: bool, given: tuple[tuple[str, Fraction], ...]) -> Expected:
    values = _SAMPLES | dict(given)
    known = {name: values[name] for name in ("close", "other_close")}
    known["regular"] = values["regular"] * deducts_regular
    before = after = known["close"] - known["regular"]
    ratios, deducted, wording, added = list[Fraction](), [], [], {}
    for kind, first, second, has_cash in actions:
        if not first or not second:
            name = "special" if kind == "special_dividend" else "repayment"
            known[name] = values[name]
            after -= known[name]
            deducted.append("special dividend" if name == "special" else name)
            continue
        held, new = Fraction(first), Fraction(second)
        known |= {"before": held, "after": new, "new": new, "exchange": new / held}
        known["cash"] = values["cash"] * (has_cash and kind != "rights_issue")
        if kind in ("share_distribution", "spin_off"):
            known["value"] = new / held * known["other_close"] + known["cash"]
            after -= known["value"]
            deducted.append("value of the distribution")
        elif kind == "rights_issue":
            share, known["price"], known["after"] = after * prod(ratios), values["price"], held + new
            paid = known["price"]
            if has_cash:
                known["disadvantage"] = values["disadvantage"]
                paid += values["disadvantage"]
            ratios.append((held * share + new * paid) / ((held + new) * share))
            known["right"] = share * (1 - ratios[-1])
            price = "(price + dividend disadvantage)" if has_cash else "price"
            wording.append(f"(held × close + new × {price}) / ((held + new) × close)")
        elif kind in ("merger", "takeover"):
            ratios.append(1 / (new / held + known["cash"] / known["other_close"]))
            wording.append(f"1 / ({second} / {first} + cash / bidder's close)" if has_cash else f"{first} / {second}")
        else:
            ratios.append(held / new)
            added = {"new": new - held} if kind == "bonus_issue" else {}
            wording.append(f"{first} / {second}")
    if deducted:
        base = "close − regular dividend" if deducts_regular else "close"
        wording.insert(0, f"({base} − {' − '.join(deducted)}) / {f'({base})' if deducts_regular else base}")
    readings = (tuple(known.items()), *([tuple((known | added).items())] if added else []))
    needs_price = bool(deducted) or "price" in known or bool(known.get("cash"))
    return Expected(after / before * prod(ratios), " × ".join(wording), readings, needs_price)


def check_formula(statements: Statements, actions: Sequence[AnyAction], part_is_known: bool) -> Trace:
    lines = [said for said in statements.of(Definition) if not said.guessed]
    if not lines or any(action.missing() or getattr(action, "cash_only", False) for action in actions):
        return []
    payments = [action for action in actions if isinstance(action, SpecialDividend | CapitalRepayment)]
    deducts = any(action.regular and action.regular.amount and not action.regular_ex_date for action in payments)
    if payments and not any(action.regular or action.regular_ex_date for action in payments):
        # None is stated, so the formula may leave it out.
        deducts = any("regular" in said.it.terms for said in lines)
    wanted = expected(actions, deducts)
    trace: Trace = []
    for said in lines:
        trace += _check_amounts(said, actions)
    if fault := _fault(tuple(said.it for said in lines), wanted, part_is_known):
        index, reason = fault
        message = f"{reason}, but kapma computes R = {wanted.wording or 'nothing'} from the closing auction price"
        trace.append(Remark("formula_differs", message, "method", lines[index].passage, teachable=True))
    return trace


def _check_amounts(said: Said[Definition], actions: Sequence[AnyAction]) -> Trace:
    """As in "E Bezugspreis EUR 11,40"."""
    fields = {"special": "special", "regular": "regular", "repayment": "amount", "price": "price", "cash": "cash"}
    fields["disadvantage"] = "dividend_disadvantage"
    terms = said.it.terms
    for index, term in enumerate(terms):
        if isinstance(term, Amount):
            name = next((other for other in reversed(terms[:index]) if other != "equals"), None)
            stated = [getattr(action, fields.get(str(name), "none"), None) for action in actions]
            if term.money.in_one_unit not in [money.in_one_unit for money in stated if money]:
                return [
                    Remark(
                        "amount_conflict",
                        "The formula has another amount than the announcement",
                        "actions",
                        said.passage,
                    )
                ]
    return []


@lru_cache(maxsize=256)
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
        try:
            sides = [_Sum(side, symbols, known).value() for side in _sides(line.terms)]
            named = wanted.factor if line.symbol == FACTOR else _Sum((line.symbol,), symbols, known).value()
        except LookupError as error:
            if complete:
                return index, f"The circular's formula uses {error.args[0]}, which is not defined for this action"
            continue
        except (ValueError, ZeroDivisionError, RecursionError):
            return index, "The circular's formula cannot be worked out"
        for side, terms in zip(sides, _sides(line.terms), strict=True):
            printed = len(terms) == 1 and isinstance(terms[0], Decimal)
            if printed and line.symbol == FACTOR and wanted.needs_price:
                continue
            if abs(side - named) > (FACTOR_TOLERANCE if printed else 0):
                return (
                    index,
                    "The circular's formula gives another R-factor"
                    if line.symbol == FACTOR
                    else "The circular has another figure",
                )
    if "reference" in symbols and symbols.pop("reference") != ("close",):
        return 0, "The circular takes another price"
    if complete and all(line.symbol != FACTOR for line in lines) and symbols:
        return len(lines) - 1, "The circular's formula breaks off"
    return None


def _sides(terms: Terms) -> list[Terms]:
    kept = [term for term in terms if not isinstance(term, Amount)]
    return [tuple(side) for is_sign, side in groupby(kept, key=lambda term: term == "equals") if not is_sign]


class _Sum:
    """Works out terms with the usual precedence. Raises LookupError for an undefined name."""

    def __init__(self, terms: Terms, symbols: Mapping[str, Terms], known: Mapping[str, Fraction]) -> None:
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
        return _Sum(sides[0] if sides else (), others, self._known).value()
