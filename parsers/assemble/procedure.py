"""The procedure against what the engine does for the action. A difference is a finding that says both."""

from collections.abc import Sequence
from typing import NamedTuple

from kapma.models import Method, Notice, ShareTransfer
from kapma.models.actions import ADMINISTRATIVE, AnyAction, words
from kapma.models.result import STRIKE_DECIMALS_STATED
from kapma.models.rules.needs import always_has_factor
from kapma.models.rules.rounding import (
    FACTOR_DECIMALS,
    FLEXIBLE_STRIKE_DECIMALS,
    FUTURE_PRICE_DECIMALS,
    PENCE_STRIKE_DECIMALS,
    SIZE_DECIMALS,
    STRIKE_DECIMALS,
    size_rule_on,
)
from kapma.parsers.phrasebook.statements import (
    BasketPart,
    Conversion,
    Definition,
    FormulaPicture,
    NewContract,
    Rounding,
    Statement,
    Subject,
    Treatment,
    UsesMethod,
)

from .formula import FACTOR
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, agreed, doubt, note

_NAMES: dict[Subject, str] = {
    "strike": "strikes", "flexible_strike": "flexible strikes", "size": "contract sizes", "version": "versions",
    "settlement_price": "settlement prices", "position": "positions", "factor": "the R-factor", "isin": "the ISIN",
    "code": "product codes", "name": "the name", "underlying": "the underlying", "contracts": "the contracts",
}  # fmt: skip
_DEEDS = {
    "multiplied": "multiplies {} by R", "divided": "divides {} by R", "raised": "raises {} by {}",
    "unchanged": "leaves {} unchanged", "changed": "changes {}",
    "replaced": "replaces {} with another share", "adjusted": "adjusts {}", "closed": "closes {}",
}  # fmt: skip
_WITH_FACTOR: dict[Subject, str] = {
    "strike": "multiplied", "flexible_strike": "multiplied", "settlement_price": "multiplied", "size": "divided",
    "version": "raised",
}  # fmt: skip
_DECIMALS: dict[Subject, tuple[int, ...]] = {
    "factor": (FACTOR_DECIMALS,),
    "strike": (STRIKE_DECIMALS, PENCE_STRIKE_DECIMALS),
    "flexible_strike": (FLEXIBLE_STRIKE_DECIMALS,),
    "settlement_price": (FUTURE_PRICE_DECIMALS,),
}
_MODES = {"half_up": "to the nearest", "down": "down", "up": "up"}
_DAYS = {"cum": " of the last cum day", "ex": " of the ex-day", "payment": " of the payment day", None: ""}


class _Handling(NamedTuple):
    """All that the engine's treatment of a notice depends on."""

    method: Method | None
    types: frozenset[str]
    has_factor: bool
    renames: bool


def method_of(statements: Statements, actions: Sequence[AnyAction]) -> Traced[Method | None]:
    """The adjustment method: as named, else as the procedure shows it."""
    stated: list[tuple[Method, Fact[Statement]]] = [(fact.value.method, fact) for fact in statements.of(UsesMethod)]
    stated += [("r_factor", fact) for fact in statements.of(Definition) if fact.value.symbol == FACTOR][:1]
    stated += [("basket", fact) for fact in statements.of(BasketPart)[:1]]
    if not stated:
        stated = [
            ("r_factor", fact) for fact in statements.of(Treatment) if fact.value.how in ("multiplied", "divided")
        ]
    stated.sort(key=lambda item: item[1].guessed)
    method, trace = agreed(stated, "method", "method_conflict", "A second adjustment method is named")
    real = [action for action in actions if action.type not in ADMINISTRATIVE]
    if method and actions and not any(_allows(action, method) for action in real or actions):
        message = f"This method is not used for the {words((real or actions)[0].type)}"
        trace += doubt("method_conflict", message, "method", stated[0][1], True)
    return Traced(method, trace)


def _allows(action: AnyAction, method: Method) -> bool:
    if isinstance(action, ShareTransfer):
        if method == "basket":
            return not action.replaces_share or not action.cash_only
        return action.replaces_share if method == "fair_value" else not action.cash_only
    if action.type == "delisting":
        return method == "fair_value"
    return method == "r_factor" and always_has_factor(action)


def conversion(statements: Statements) -> Traced[bool]:
    trace: Trace = []
    for fact in statements.of(Conversion):
        source, day = fact.value
        if source != "ecb" or day not in ("cum", None):
            rate = f"{'the ECB rate' if source == 'ecb' else 'another rate'}{_DAYS[day]}"
            trace += _differs(f"converts at {rate}", "at the ECB rate of the last cum day", fact, "formula_differs")
    ecb = [fact for fact in statements.of(Conversion) if fact.value.source == "ecb"]
    return Traced(bool(ecb), trace + [Cite("converts_currency", fact.passage) for fact in ecb[:1]])


def _differs(theirs: str, ours: str, fact: Fact[Statement], code: str = "procedure_differs") -> Trace:
    message = f"The circular {theirs}, but kapma {ours}"
    return [] if fact.guessed else [Remark(code, message, "method", fact.passage, teachable=True)]


def check_procedure(statements: Statements, notice: Notice, futures_from: int | None) -> Trace:
    """Compares each step of the procedure with the engine's. `futures_from` is where the part on futures starts."""
    trace: Trace = []
    has_factor = notice.method == "r_factor" or (notice.method is None and any(map(always_has_factor, notice.actions)))
    types = frozenset([action.type for action in notice.actions])
    handling = _Handling(notice.method, types, has_factor, any(product.new_code for product in notice.products))
    for treatment in statements.of(Treatment):
        for theirs, ours in _compare(treatment.value, handling):
            trace += _differs(theirs, ours, treatment)
    for_strikes = []
    for rounding in statements.of(Rounding):
        for_futures = futures_from is not None and rounding.span[0] > futures_from
        for subject in rounding.value.subjects or _rounded_subjects(statements, rounding):
            trace += _check_rounding(rounding, subject, notice, for_futures)
            if subject == "strike":
                for_strikes.append(rounding)
    trace += _strike_decimals(for_strikes)
    for new in statements.of(NewContract):
        if new.value.version:
            trace += _differs(f"starts new series at version {new.value.version}", "at version 0", new)
    for picture in statements.of(FormulaPicture)[:1]:
        if all(action.type != "rights_issue" for action in notice.actions):
            trace.append(
                Remark("formula_unknown", "This formula cannot be read", "method", picture.passage, teachable=True)
            )
        else:
            trace.append(
                note("formula_not_compared", "The formula is typeset, so it was not compared with kapma's", "method")
            )
    return trace


def _compare(treatment: Treatment, handling: _Handling) -> list[tuple[str, str]]:
    """Where they differ: what the circular does, and what the engine does."""
    subjects, how, step = treatment
    differences = []
    for subject in subjects:
        allowed = _allowed(subject, handling)
        if allowed and (how not in allowed or (how == "raised" and step != 1)):
            name = _NAMES[subject]
            differences.append((_DEEDS[how].format(name, step), _DEEDS[allowed[0]].format(name, 1)))
    return differences


def _allowed(subject: Subject, handling: _Handling) -> tuple[str, ...]:
    """What a circular may do to the subject, the engine's own way first. Empty for what the engine has no say in."""
    method, types, has_factor, renames = handling
    if subject in _WITH_FACTOR:
        return (_WITH_FACTOR[subject], "adjusted", "changed") if has_factor else ("unchanged",)
    replaced = method == "basket" or bool(types & {"merger", "takeover"})
    settled = method == "fair_value" or "delisting" in types or (not method and "takeover" in types)
    if subject == "contracts":
        if settled:
            return ("closed", "unchanged", "adjusted")
        return ("adjusted",) if types - ADMINISTRATIVE else ("adjusted", "unchanged")
    if subject == "position":
        return ("closed", "unchanged") if settled else ("unchanged", "adjusted")
    if subject in ("isin", "name"):
        if f"{subject}_change" in types:
            return ("changed", "adjusted")
        return ("unchanged", "changed", "adjusted") if replaced else ("unchanged",)
    if subject == "underlying":
        if types & {"merger", "takeover"}:
            return ("replaced", "changed", "adjusted")
        renamed = ("unchanged", "replaced", "changed", "adjusted") if types & ADMINISTRATIVE else ("unchanged",)
        return ("changed", "adjusted") if method == "basket" else renamed
    if subject == "code":
        return ("changed", "adjusted") if renames else ("unchanged",)
    return ()


def _rounded_subjects(statements: Statements, rounding: Fact[Rounding]) -> tuple[Subject, ...]:
    """What a bare "… and rounded" speaks of: that which was named last."""
    earlier = [fact for fact in statements.of(Treatment) if fact.span[0] < rounding.span[0]]
    lines = [fact for fact in statements.of(Definition) if fact.span[0] < rounding.span[0]]
    if lines and (not earlier or lines[-1].span > earlier[-1].span):
        return ("factor",)
    return earlier[-1].value.subjects if earlier else ("factor",)


def _decimals(subject: Subject, notice: Notice, for_futures: bool) -> tuple[int, ...]:
    """The numbers of decimals to which the engine may round this."""
    if subject != "size":
        return _DECIMALS.get(subject, ())
    if for_futures or all(product.kind != "option" for product in notice.products):
        return (SIZE_DECIMALS,)
    if notice.effective_date is None:
        return (SIZE_DECIMALS, 0)
    return (0,) if size_rule_on(notice.effective_date) == "whole_shares" else (SIZE_DECIMALS,)


def _check_rounding(rounding: Fact[Rounding], subject: Subject, notice: Notice, for_futures: bool) -> Trace:
    _, decimals, mode = rounding.value
    allowed = _decimals(subject, notice, for_futures)
    unstated_is_right = subject != "flexible_strike"
    if mode == "half_up" and (decimals in allowed or (decimals is None and unstated_is_right)):
        return []
    theirs = f"rounds {_NAMES[subject]} {_MODES[mode]}" + (f" at {decimals} decimals" if decimals is not None else "")
    code = "formula_differs" if subject == "factor" else "procedure_differs"
    ours = f"rounds to the nearest at {allowed[0]} decimals" if allowed else "does not round them"
    if subject == "strike":
        ours += f", or at {PENCE_STRIKE_DECIMALS} for a price in pence"
    return _differs(theirs, ours, rounding, code)


def _strike_decimals(roundings: list[Fact[Rounding]]) -> Trace:
    """A note with the decimals that are stated for strikes. The engine compares them, since it knows the close."""
    stated = [
        fact
        for fact in roundings
        if not fact.guessed and fact.value.mode == "half_up" and fact.value.decimals in _DECIMALS["strike"]
    ]
    if not stated:
        return []
    decimals = stated[0].value.decimals
    message = f"The circular rounds strikes at {decimals} decimals, which is compared when they are adjusted"
    trace: Trace = [Remark(STRIKE_DECIMALS_STATED, message, None, stated[0].passage, "note", decimals=decimals)]
    for fact in stated:
        if fact.value.decimals != decimals:
            theirs = f"rounds strikes at {decimals} and at {fact.value.decimals} decimals"
            trace += _differs(theirs, "rounds them all alike", fact)
    return trace
