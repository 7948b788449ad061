"""The products, what happens to each, and their successors."""

from collections.abc import Sequence
from itertools import groupby

from kapma.models import Kind, Product, ShareTransfer, Successor
from kapma.models.actions import AnyAction, words
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.statements import Heading, NewContract, Products, Renamed

from .classes import Classes
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, doubt

_LEFT_ALONE = ("exempt", "idle")


def products(statements: Statements, family: Family, classes: Classes) -> Traced[tuple[Product, ...]]:
    kinds, trace = _kinds(statements, family)
    paths = {code: f"products.{index}" for index, code in enumerate(kinds)}
    stated = statements.of(Products)
    roles = {fact.value.role for fact in stated}
    exempt: set[str] = set()
    isins: dict[str, str] = {}
    renamed: dict[str, str] = {}
    if not roles.isdisjoint(_LEFT_ALONE):
        exempt, found = _exempt(statements, kinds, paths)
        trace += found
    if len(classes) > 1 or any(fact.value.classes or fact.value.isin for fact in stated):
        isins, found = _isins(statements, paths, classes)
        trace += found
    if "loose" in roles or statements.of(Renamed):
        renamed, found = _renamed(statements, paths)
        trace += found
    if "adjusted" in roles:
        trace += _check_scope(statements, {code: kind for code, kind in kinds.items() if code not in exempt})
    if family == "table" and not kinds:
        trace.append(Remark("products_missing", "The table names no product", "products"))
    listed = [
        Product(
            kind=kind,
            code=code,
            isin=isins.get(code),
            adjusted=False if code in exempt else None,
            new_code=renamed.get(code),
        )
        for code, kind in kinds.items()
    ]
    return Traced(tuple(listed), trace)


def _kinds(statements: Statements, family: Family) -> Traced[dict[str, Kind]]:
    """Each product's kind, by code. Under a table, those that the text names must be the table's."""
    stated = [fact for fact in statements.of(Products) if fact.value.role != "loose"]
    has_list = family == "table" or any(fact.value.role == "listed" for fact in stated)
    new_codes = set() if has_list else _new_codes(statements)
    kinds: dict[str, Kind] = {}
    trace: Trace = []
    for fact in sorted(stated, key=lambda fact: fact.value.role != "listed"):
        kind, codes, role, of_class, isin = fact.value
        if (of_class or isin) and role == "listed":
            # The row's label stands before all of its classes.
            kind = statements.beside(fact, Products)[0].value.kind
        # Several "futures" may be of several kinds.
        kind = "unspecified" if kind == "future" and len(codes) > 1 and role in _LEFT_ALONE else kind
        for code in codes:
            if code not in kinds and (role == "listed" or (not has_list and code not in new_codes)):
                trace.append(Cite(f"products.{len(kinds)}", fact.span))
                kinds[code] = kind
            elif code not in kinds:
                if role != "result" or has_list:
                    trace += doubt("product_unaccounted", "This product is not in the table", "products", fact)
            elif kinds[code] == "unspecified" and not has_list:
                kinds[code] = kind
            elif not (_is_a(kinds[code], kind) and role != "listed") and kind != kinds[code] != "unspecified":
                trace += doubt("product_conflict", f"{code} is given as two kinds of product", "products", fact)
    return Traced(kinds, trace)


def _new_codes(statements: Statements) -> set[str]:
    renamed = {fact.value.new for fact in statements.of(Renamed) if fact.value.new != fact.value.old}
    return renamed.union(*(fact.value.codes for fact in statements.of(NewContract)))


def _is_a(kind: Kind, word: Kind) -> bool:
    """Whether the word covers this kind. In prose, "future" covers all kinds of future."""
    return word in (kind, "unspecified") or kind == "unspecified" or (word == "future" and kind.endswith("future"))


def _exempt(statements: Statements, kinds: dict[str, Kind], paths: dict[str, str]) -> Traced[set[str]]:
    stated, tables = statements.of(Products), statements.rows("isin_table")
    exempt: set[str] = set()
    trace: Trace = []
    for fact in (fact for fact in stated if fact.value.role in _LEFT_ALONE):
        kind, codes, role = fact.value[:3]
        of_kind = [code for code, other in kinds.items() if other == kind != "unspecified"]
        related = [code for code, other in kinds.items() if _is_a(other, kind) and other != "unspecified"]
        if not codes and (related != of_kind or kind == "unspecified" or (role == "exempt" and not of_kind)):
            message = "The circular leaves contracts unadjusted, but kapma cannot tell which"
            if not fact.guessed:
                trace.append(Remark("procedure_differs", message, "products", fact.passage, teachable=True))
        meant = [code for code in codes or of_kind if code in kinds]
        exempt.update(meant)
        trace += [Cite(f"{paths[code]}.adjusted", fact.passage) for code in meant]
        # What was announced for a product may lapse for lack of open interest; what was published for it cannot.
        against = ("result",) if role == "idle" else ("result", "adjusted")
        adjusted = {
            code
            for other in stated
            if other.value.role in against and other.passage not in tables
            for code in other.value.codes
        }
        if adjusted.intersection(meant) or (role == "exempt" and _empties_a_part(statements, kinds, exempt)):
            trace += doubt("product_conflict", "This product is adjusted elsewhere in the text", "products", fact, True)
    return Traced(exempt, trace)


def _empties_a_part(statements: Statements, kinds: dict[str, Kind], exempt: set[str]) -> bool:
    """Whether the procedure has a part for options or for futures, and none of them is left to adjust."""
    left = {"options" if kind == "option" else "futures" for code, kind in kinds.items() if code not in exempt}
    gone = {"options" if kinds[code] == "option" else "futures" for code in exempt} - left
    return not left or any(fact.value.part in gone for fact in statements.of(Heading))


def _isins(statements: Statements, paths: dict[str, str], classes: Classes) -> Traced[dict[str, str]]:
    isins: dict[str, str] = {}
    trace: Trace = []
    for fact in (fact for fact in statements.of(Products) if fact.value.classes or fact.value.isin):
        isin = classes.get(fact.value.classes[0]) if fact.value.classes else fact.value.isin
        isin = isin if isin in classes.values() else None
        for code in filter(paths.__contains__, fact.value.codes):
            if isin is None or len(fact.value.classes) > 1 or isins.setdefault(code, isin) != isin:
                trace += doubt("class_unclear", "This share class has no ISIN of its own", paths[code], fact, True)
            elif len(classes) > 1:
                trace.append(Cite(f"{paths[code]}.isin", fact.span))
    if len(classes) > 1 and (unplaced := [code for code in paths if code not in isins]):
        trace.append(Remark("class_unclear", f"No share class is given for {', '.join(unplaced)}", "products"))
    return Traced(isins if len(classes) > 1 else {}, trace)


def _renamed(statements: Statements, paths: dict[str, str]) -> Traced[dict[str, str]]:
    renamed: dict[str, str] = {}
    trace: Trace = []
    for fact in _changes_of_code(statements, paths):
        old, new, unsure = fact.value
        taken = new != old and (new in paths or any(new == other for code, other in renamed.items() if code != old))
        if old not in paths or taken or renamed.setdefault(old, new) != new:
            trace += doubt("product_conflict", "This change of code does not fit the products", "products", fact)
        elif old != new:
            trace.append(Cite(f"{paths[old]}.new_code", fact.span))
            trace += doubt("product_conflict", "This may also be a second product", paths[old], fact) if unsure else []
    return Traced({old: new for old, new in renamed.items() if old != new}, trace)


def _changes_of_code(statements: Statements, paths: dict[str, str]) -> list[Fact[Renamed]]:
    """The stated changes of code, and guessed ones.

    In an unknown passage, as many strange codes as known ones are taken to pair up in their order.
    """
    stated = statements.of(Renamed)
    successors = {code for fact in statements.of(NewContract) for code in fact.value.codes}
    loose = (fact for fact in statements.of(Products) if fact.value.role == "loose")
    for passage, group in groupby(loose, key=lambda fact: fact.passage) if statements.rows("products") else ():
        codes = {fact.value.codes[0]: fact for fact in group}
        old = [code for code in codes if code in paths]
        new = [code for code in codes if code not in paths and code not in successors]
        if old and len(old) == len(new):
            stated = [fact for fact in stated if fact.passage != passage]
            stated += [Fact(Renamed(*pair), codes[pair[1]].span, passage, True) for pair in zip(old, new, strict=True)]
    return stated


def _check_scope(statements: Statements, kinds: dict[str, Kind]) -> Trace:
    """Doubts a sentence that says what is adjusted and leaves a product out."""
    adjusted = [fact for fact in statements.of(Products) if fact.value.role == "adjusted"]
    published = {code for fact in statements.of(Products) if fact.value.role == "result" for code in fact.value.codes}
    left = [
        code
        for code, kind in kinds.items()
        if code not in published
        and not any(code in fact.value.codes if fact.value.codes else _is_a(kind, fact.value.kind) for fact in adjusted)
    ]
    if not left:
        return []
    return doubt("product_unaccounted", f"This leaves out {', '.join(left)}", "products", adjusted[0], True)


def successors(
    statements: Statements, listed: Sequence[Product], family: Family, actions: Sequence[AnyAction]
) -> Traced[tuple[Successor, ...]]:
    replaced = any(isinstance(action, ShareTransfer) and action.replaces_share for action in actions)
    found: list[tuple[Kind, int, str | None]] = []
    kinds = {product.kind for product in listed}
    trace: Trace = []
    stated = statements.of(NewContract)
    for fact in stated:
        kind, size, codes, _, on = fact.value
        if on == ("issuer" if replaced else "other"):
            trace += doubt("successor_conflict", "The new contract is on another share", "successors", fact)
        if not size or kind == "unspecified":
            if not any(other.value.size and other.value.kind == kind for other in stated) or codes:
                trace += doubt(
                    "successor_unread", "A new contract is announced without its kind or size", "successors", fact, True
                )
            continue
        if family == "table" and kind not in kinds:
            trace += doubt(
                "product_unaccounted", f"A new {words(kind)} is announced, but the table lists none", "products", fact
            )
        if codes and kind != "option" and any(product.code in codes for product in listed):
            trace += doubt("successor_conflict", "The new contract has the code of an old one", "successors", fact)
        for code in codes or [None]:
            if (kind, size, code) in found:
                continue
            if any(known == kind and not (its_code and code) for known, _, its_code in found):
                trace += doubt(
                    "successor_conflict", "This new contract is described twice, differently", "successors", fact
                )
                if fact.guessed:
                    continue
            trace.append(Cite(f"successors.{len(found)}", fact.span))
            found.append((kind, size, code))
    return Traced(tuple(Successor(kind=kind, size=size, code=code) for kind, size, code in found), trace)
