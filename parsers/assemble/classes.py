"""Share classes: which ISIN each has, and which amounts are for which."""

from collections.abc import Mapping
from itertools import groupby

from kapma.parsers.phrasebook.statements import Claim, Isin, OfClass, Payment, Ratio, ShareClass, Shares

from .ratios import exchanges
from .statements import Cite, Fact, Statements, Trace, Traced, doubt

Classes = Mapping[ShareClass, str]
# Unless the table names a class, these words just mean "share".
_PLAIN = frozenset({"ordinary", "registered", "bearer"})
_NOT_FOR_ALL = ("class_unclear", "This is not said of every share under the contracts", "actions")


def share_classes(statements: Statements) -> Traced[Classes]:
    found: dict[ShareClass, str] = {}
    cites: Trace = []
    trace: Trace = []
    for fact in statements.of(Isin):
        for name in fact.value.classes if fact.value.role == "own" else ():
            if name not in found and fact.value.isin not in found.values():
                cites.append(Cite(f"isins.{len(found)}", fact.span))
                found[name] = fact.value.isin
            elif found.get(name) != fact.value.isin:
                trace += doubt("isin_conflict", "The ISINs and the share classes do not pair up", "isin", fact, True)
    for claim in statements.of(Claim) if len(found) < 2 else ():
        if claim.value.what == "several_classes":
            trace += doubt("class_unclear", "Only one share class is listed", "isins", claim, True)
    return Traced(found, trace + _check_words(statements, found) + (cites if len(found) > 1 else []))


def _leaves_out(named: set[ShareClass], classes: Classes) -> bool:
    return bool(named and (classes.keys() - named if classes else not named & _PLAIN))


def _check_words(statements: Statements, classes: Classes) -> Trace:
    """Doubts ratios, taken together, and any other passage that is not about all classes alike."""
    if not (words := statements.of(OfClass)):
        return []
    trace: Trace = []
    in_ratios: list[Fact[OfClass]] = []
    for _, group in groupby(words, key=lambda fact: fact.passage):
        beside = list(group)
        if any(statements.beside(beside[0], kind) for kind in (Shares, Ratio)):
            in_ratios += beside
        elif not statements.beside(beside[0], Payment) and _leaves_out(_named(beside), classes):
            trace += doubt(*_NOT_FOR_ALL, beside[0], True)
    if _leaves_out(_named(in_ratios), classes):
        trace += doubt(*_NOT_FOR_ALL, in_ratios[0], True)
    for pair in exchanges(statements).value:
        held, new = (_named([fact for fact in words if half.holds(fact)]) for half in (pair.held, pair.new))
        crosses = held != new and (held | new) - _PLAIN if not classes else held and new and held != new
        if crosses and pair.new.value.of != "other":
            trace += doubt("class_unclear", "The new shares are of another class", "actions", pair.new, True)
    return trace


def _named(words: list[Fact[OfClass]]) -> set[ShareClass]:
    return {name for fact in words for name in fact.value.classes}


def _with_classes(statements: Statements) -> list[Fact[Payment]]:
    """The payments with their classes, which in a passage stand either before their amounts or after them."""
    found = []
    for _, group in groupby(statements.of(Payment), key=lambda fact: fact.passage):
        paid = list(group)
        words = statements.beside(paid[0], OfClass)
        starts = sorted(fact.span[0] for fact in paid)
        lead = bool(words) and min(fact.span[0] for fact in words) < starts[0]
        # By how many amounts precede them
        runs: dict[int, set[ShareClass]] = {}
        for fact in words:
            runs.setdefault(sum(start < fact.span[0] for start in starts), set()).update(fact.value.classes)
        for payment in paid:
            at = starts.index(payment.span[0])
            own = runs[max(key for key in runs if key <= at)] if lead else runs.get(at + 1, set())
            found.append(
                payment._replace(value=payment.value._replace(classes=payment.value.classes or tuple(sorted(own))))
            )
    return found


def by_class(statements: Statements, classes: Classes) -> Traced[dict[str | None, Statements]]:
    """By ISIN, the statements that hold for it. Under None alone where the classes do not differ."""
    stated = _with_classes(statements) if statements.of(OfClass) else statements.of(Payment)
    if not any(fact.value.classes for fact in stated):
        return Traced({None: statements}, [])
    for role in dict.fromkeys(fact.value.role for fact in stated):
        same = [fact for fact in stated if fact.value.role == role]
        if _leaves_out({name for fact in same for name in fact.value.classes}, classes):
            return Traced(
                {None: statements}, doubt(*_NOT_FOR_ALL, next(fact for fact in same if fact.value.classes), True)
            )
    if not classes:
        return Traced({None: statements}, [])
    own = {isin: [fact for fact in stated if name in (fact.value.classes or [name])] for name, isin in classes.items()}
    terms = {frozenset((fact.value.role, fact.value.money.money.in_one_unit) for fact in part) for part in own.values()}
    if len(terms) == 1:
        return Traced({None: statements.having(Payment, next(iter(own.values())))}, [])
    return Traced({isin: statements.having(Payment, part) for isin, part in own.items()}, [])
