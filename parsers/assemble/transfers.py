"""The terms that concern another company: its name, its ISIN, the cash beside its shares, and a basket."""

from decimal import Decimal
from typing import Literal

from kapma.models.names import core
from kapma.parsers.layout.names import same_company
from kapma.parsers.phrasebook.statements import BasketPart, Isin, Party, Payment, Shares

from .cash import one_amount, payments
from .ratios import Exchange, Pair
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, doubt

EXCHANGES = frozenset({"takeover", "merger"})


def each_company(statements: Statements, pairs: list[Exchange]) -> list[tuple[Statements, list[Exchange]]]:
    """Where shares of several companies are handed out: for each, what is said of it. Else nothing."""
    parties = [fact for fact in statements.of(Party) if fact.value.role == "other"]
    whose = [next((party.value.name for party in parties if pair.new.holds(party)), "") for pair in pairs]
    names = [name for at, name in enumerate(whose) if not any(same_company(name, other) for other in whose[:at])]
    if len(names) < 2 or not all(whose):
        return []

    def is_others(fact: Fact[Isin] | Fact[BasketPart] | Fact[Party], name: str) -> bool:
        """Whether this is about another of the companies. An ISIN follows its company's name."""
        near = [party for party in parties if party.passage == fact.passage and party.span[0] < fact.span[1]]
        return bool(near) and any(same_company(near[-1].value.name, other) for other in names if other != name)

    found: list[tuple[Statements, list[Exchange]]] = []
    for name in names:
        view = statements.having(Party, (fact for fact in statements.of(Party) if not is_others(fact, name)))
        isins = (fact for fact in statements.of(Isin) if fact.value.role != "other" or not is_others(fact, name))
        parts = (fact for fact in statements.of(BasketPart) if fact.value.of == "issuer" or not is_others(fact, name))
        view = view.having(Isin, isins).having(BasketPart, parts)
        # Cash is paid once, not with each company's shares.
        view = view.having(Payment, ()) if found else view
        found.append((view, [pair for pair, owner in zip(pairs, whose, strict=True) if same_company(owner, name)]))
    return found


def transfer_terms(statements: Statements, pair: Pair | None, name: str, path: str) -> dict[str, Traced[object]]:
    return {
        "cash": _cash(statements, pair, name, path),
        "company": _other_company(statements, f"{path}.company", needed=pair is not None),
        "other_isin": _other_isin(statements, name, f"{path}.other_isin"),
    }


def _other_isin(statements: Statements, name: str, field: str) -> Traced[object]:
    tables = statements.rows("isin_table")
    stated = [fact for fact in statements.of(Isin) if fact.value.role == "other"]
    stated = stated or [
        fact for fact in statements.of(Isin) if fact.value.role == "unclear" and _is_foreign(fact, statements)
    ]
    if name in EXCHANGES and statements.of(Shares):
        # The contracts move to the other share, so their new ISIN is its.
        stated += [fact for fact in statements.of(Isin) if fact.value.role == "new" and fact.passage not in tables]
    trace: Trace = [Cite(field, fact.span) for fact in stated[:1]]
    for fact in stated:
        if fact.value.isin != stated[0].value.isin:
            trace += doubt("isin_conflict", "The other share has two ISINs", field, fact, True)
    return Traced(stated[0].value.isin if stated else None, trace)


def _is_foreign(isin: Fact[Isin], statements: Statements) -> bool:
    """Guesses whether an ISIN is the other company's: it is not the issuer's, and its passage names that company."""
    placed = {fact.value.isin for fact in statements.of(Isin) if fact.value.role != "unclear"}
    return bool(placed and isin.value.isin not in placed and statements.beside(isin, Party))


def _cash(statements: Statements, pair: Pair | None, name: str, path: str) -> Traced[object]:
    field = f"{path}.cash"
    stated, prices = payments(statements, "cash"), payments(statements, "price", "unclear")
    all_cash = pair is None and name in EXCHANGES
    cash, trace = one_amount(
        sorted(stated + prices, key=lambda fact: fact.guessed) if all_cash else stated, field, statements
    )
    for fact in [] if all_cash else prices:
        # Beside shares, a "price" is the value of the whole offer, not its cash part.
        trace += doubt("amount_unaccounted", "This amount has no place in the notice", field, fact)
    if stated and pair and pair[0] != 1 and stated[0].value.per != "share":
        message = f"It is not clear whether the cash is for one share or for {pair[0]}"
        trace += doubt("cash_basis_unclear", message, field, stated[0], True)
    return Traced(cash, trace)


def _other_company(statements: Statements, field: str, needed: bool) -> Traced[object]:
    """The bidder, or the company whose shares are handed out, in its fullest spelling."""
    named = [party for party in statements.of(Party) if party.value.role == "other"]
    mentioned = [party for party in statements.of(Party) if party.value.role == "mentioned"]
    named = named + [party for party in mentioned if not named or same_company(party.value.name, named[0].value.name)]
    if not named:
        severity: Literal["review", "note"] = "review" if needed else "note"
        return Traced(None, [Remark("company_unclear", "The other company is not named", field, severity=severity)])
    same = [party for party in named if same_company(party.value.name, named[0].value.name)]
    best = max(same, key=lambda party: (len(core(party.value.name)), len(party.value.name)))
    trace: Trace = [Cite(field, best.span)]
    for party in named:
        if not same_company(party.value.name, best.value.name):
            trace += doubt("company_unclear", f"Besides {best.value.name}, another company is named", field, party)
    return Traced(best.value.name, trace)


def check_basket(statements: Statements, pair: Pair | None, path: str) -> Trace:
    parts, trace = statements.of(BasketPart), list[Cite | Remark]()
    for fact in parts if pair else ():
        assert pair
        beside = statements.beside(fact, BasketPart)
        wanted = Decimal(1) if fact.value.of == "issuer" else pair[1] / pair[0]
        # A fraction such as 1/3 is printed rounded.
        places = max(-int(fact.value.count.as_tuple().exponent), 0)
        close = places >= 4 and abs(fact.value.count - wanted) < Decimal(1).scaleb(-places)
        if not (fact.value.count == wanted or close) or sorted(part.value.of for part in beside) != ["issuer", "other"]:
            trace += doubt("ratio_conflict", "The basket does not fit the ratio", path, fact, True)
    return trace
