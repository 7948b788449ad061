"""The procedure against what the engine does for the action. A difference is a finding that says both."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from kapma.models import Method, Notice, ShareTransfer
from kapma.models.actions import ADMINISTRATIVE, AnyAction, words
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
from .statements import Cite, Part, Remark, Said, Statements, Trace, agreed, doubt, note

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
_DECIMALS: dict[Subject, tuple[int, ...]] = {"factor": (8,), "flexible_strike": (4,), "settlement_price": (4,)}
_MODES = {"half_up": "to the nearest", "down": "down", "up": "up"}
_DAYS = {"cum": " of the last cum day", "ex": " of the ex-day", "payment": " of the payment day", None: ""}


class _Case(NamedTuple):
    """All that the engine's treatment of a notice depends on."""

    method: Method | None
    types: frozenset[str]
    has_factor: bool
    renames: bool


def needs_factor(action: AnyAction) -> bool:
    return action.type not in ADMINISTRATIVE and (
        not isinstance(action, ShareTransfer) or action.type == "share_distribution"
    )


def method_of(statements: Statements, actions: Sequence[AnyAction]) -> Part[Method | None]:
    """As named, else as the procedure shows it."""
    stated: list[tuple[Method, Said[Statement]]] = [(said.it.method, said) for said in statements.of(UsesMethod)]
    stated += [("r_factor", said) for said in statements.of(Definition) if said.it.symbol == FACTOR][:1]
    stated += [("basket", said) for said in statements.of(BasketPart)[:1]]
    if not stated:
        stated = [("r_factor", said) for said in statements.of(Treatment) if said.it.how in ("multiplied", "divided")]
    stated.sort(key=lambda item: item[1].guessed)
    method, trace = agreed(stated, "method", "method_conflict", "A second adjustment method is named")
    real = [action for action in actions if action.type not in ADMINISTRATIVE]
    if method and actions and not any(_allows(action, method) for action in real or actions):
        message = f"This method is not used for the {words((real or actions)[0].type)}"
        trace += doubt("method_conflict", message, "method", stated[0][1], True)
    return Part(method, trace)


def _allows(action: AnyAction, method: Method) -> bool:
    if isinstance(action, ShareTransfer):
        if method == "basket":
            return not action.replaces_share or not action.cash_only
        return action.replaces_share if method == "fair_value" else not action.cash_only
    return method == ("fair_value" if action.type == "delisting" else "r_factor" if needs_factor(action) else None)


def conversion(statements: Statements) -> Part[bool]:
    trace: Trace = []
    if not statements.of(Conversion):
        return Part(False, trace)
    for said in statements.of(Conversion):
        source, day = said.it
        if source != "ecb" or day not in ("cum", None):
            rate = f"{'the ECB rate' if source == 'ecb' else 'another rate'}{_DAYS[day]}"
            trace += _differs(f"converts at {rate}", "at the ECB rate of the last cum day", said, "formula_differs")
    ecb = [said for said in statements.of(Conversion) if said.it.source == "ecb"]
    return Part(bool(ecb), trace + [Cite("converts_currency", said.passage) for said in ecb[:1]])


def _differs(theirs: str, ours: str, said: Said[Statement], code: str = "procedure_differs") -> Trace:
    message = f"The circular {theirs}, but kapma {ours}"
    return [] if said.guessed else [Remark(code, message, "method", said.passage, teachable=True)]


def check_procedure(statements: Statements, notice: Notice, futures_from: int | None) -> Trace:
    """`futures_from` is where the part on futures starts."""
    trace: Trace = []
    has_factor = notice.method == "r_factor" or (notice.method is None and any(map(needs_factor, notice.actions)))
    types = frozenset([action.type for action in notice.actions])
    case = _Case(notice.method, types, has_factor, any(product.new_code for product in notice.products))
    for treatment in statements.of(Treatment):
        for theirs, ours in _compare(treatment.it, case):
            trace += _differs(theirs, ours, treatment)
    for rounding in statements.of(Rounding):
        for_futures = futures_from is not None and rounding.span[0] > futures_from
        for subject in rounding.it.subjects or _rounded_subjects(statements, rounding):
            trace += _check_rounding(rounding, subject, notice, for_futures)
    for new in statements.of(NewContract):
        if new.it.version:
            trace += _differs(f"starts new series at version {new.it.version}", "at version 0", new)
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


@lru_cache(maxsize=1024)
def _compare(treatment: Treatment, case: _Case) -> tuple[tuple[str, str], ...]:
    """Where they differ: what the circular does, and what the engine does."""
    subjects, how, step = treatment
    return tuple(
        (_DEEDS[how].format(_NAMES[subject], step), _DEEDS[allowed[0]].format(_NAMES[subject], 1))
        for subject in subjects
        if (allowed := _allowed(subject, case)) and (how not in allowed or (how == "raised" and step != 1))
    )


def _allowed(subject: Subject, case: _Case) -> tuple[str, ...]:
    """What the engine does comes first. Nothing for what it has no say in."""
    method, types, has_factor, renames = case
    replaced = method == "basket" or bool(types & {"merger", "takeover"})
    settled = method == "fair_value" or "delisting" in types or (not method and "takeover" in types)
    if subject in _WITH_FACTOR:
        return (_WITH_FACTOR[subject], "adjusted", "changed") if has_factor else ("unchanged",)
    if subject == "contracts":
        return (
            ("closed", "unchanged", "adjusted")
            if settled
            else ("adjusted",)
            if types - ADMINISTRATIVE
            else ("adjusted", "unchanged")
        )
    if subject == "position":
        return ("closed", "unchanged") if settled else ("unchanged", "adjusted")
    if subject in ("isin", "name"):
        changes = f"{subject}_change" in types
        return (
            ("changed", "adjusted") if changes else ("unchanged", "changed", "adjusted") if replaced else ("unchanged",)
        )
    if subject == "underlying":
        if types & {"merger", "takeover"}:
            return ("replaced", "changed", "adjusted")
        renamed = ("unchanged", "replaced", "changed", "adjusted") if types & ADMINISTRATIVE else ("unchanged",)
        return ("changed", "adjusted") if method == "basket" else renamed
    if subject == "code":
        return ("changed", "adjusted") if renames else ("unchanged",)
    return ()


def _rounded_subjects(statements: Statements, rounding: Said[Rounding]) -> tuple[Subject, ...]:
    """ "… and rounded" speaks of what was named last."""
    earlier = [said for said in statements.of(Treatment) if said.span[0] < rounding.span[0]]
    lines = [said for said in statements.of(Definition) if said.span[0] < rounding.span[0]]
    if lines and (not earlier or lines[-1].span > earlier[-1].span):
        return ("factor",)
    return earlier[-1].it.subjects if earlier else ("factor",)


def _decimals(subject: Subject, notice: Notice, for_futures: bool) -> tuple[int, ...]:
    """To which the engine may round."""
    if subject == "size":
        # Few circulars state this, and the request's models are slow to import.
        from kapma.models.request import WHOLE_SHARES_FROM

        day = notice.effective_date
        whole = not for_futures and any(product.kind == "option" for product in notice.products)
        return (4,) if not whole or (day and day < WHOLE_SHARES_FROM) else (0,) if day else (4, 0)
    if subject == "strike":
        in_pence = (notice.isin or "").startswith(("GB", "JE", "GG"))
        return (0,) if in_pence else (2,)
    return _DECIMALS.get(subject, ())


def _check_rounding(rounding: Said[Rounding], subject: Subject, notice: Notice, for_futures: bool) -> Trace:
    _, decimals, mode = rounding.it
    allowed = _decimals(subject, notice, for_futures)
    unstated_is_right = subject != "flexible_strike"
    if mode == "half_up" and (decimals in allowed or (decimals is None and unstated_is_right)):
        return []
    theirs = f"rounds {_NAMES[subject]} {_MODES[mode]}" + (f" at {decimals} decimals" if decimals is not None else "")
    code = "formula_differs" if subject == "factor" else "procedure_differs"
    return _differs(
        theirs, f"rounds to the nearest at {allowed[0]} decimals" if allowed else "does not round them", rounding, code
    )
