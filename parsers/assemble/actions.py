"""Which actions a notice is about, and their terms. A figure that no action takes up sends the notice to review."""

from collections.abc import Collection
from typing import Literal

from pydantic import ValidationError

from kapma.models import Delisting, IsinChange, NameChange
from kapma.models.actions import ACTION_MODELS, ADMINISTRATIVE, AnyAction, words
from kapma.models.errors import explain
from kapma.parsers.layout.family import Family
from kapma.parsers.layout.names import same_company
from kapma.parsers.phrasebook.statements import (
    Claim,
    Day,
    Instalments,
    Isin,
    Link,
    Mention,
    Party,
    Payment,
    Ratio,
    Shares,
    Statement,
)

from .cash import DIVIDEND_ROLES, PAID_IN_CASH, cash_action, one_amount, payments
from .classes import Classes, by_class
from .formula import stated_factor
from .instalments import Listed
from .ratios import Exchange, exchanges, ratio_of
from .statements import Cite, Fact, Remark, Statements, Trace, Traced, agreed, doubt, note
from .transfers import EXCHANGES, check_basket, each_company, transfer_terms

TRANSFERS = EXCHANGES | {"share_distribution", "spin_off"}
# Words that leave the type open, and the types they can stand for. The first is the usual one.
_OPEN = {
    "capital_increase": ("rights_issue", "bonus_issue"),
    "capital_reduction": ("capital_repayment", "reverse_split"),
    "stock_dividend": ("bonus_issue", "share_distribution"),
}
# A word for the first is also used loosely for the others.
_LOOSE = {
    **_OPEN,
    "stock_split": ("bonus_issue",),
    "bonus_issue": ("stock_split",),
    "merger": ("takeover",),
    "takeover": ("merger",),
    "share_distribution": ("spin_off", "bonus_issue"),
    "spin_off": ("share_distribution",),
}
# A heading may name the first where the text, with the amount, names the last.
_MISNAMED = (
    ("special_dividend", "special", "capital_repayment"),
    ("capital_repayment", "repayment", "special_dividend"),
)


def read_actions(
    statements: Statements, classes: Classes, listed: Listed, family: Family
) -> Traced[tuple[AnyAction, ...]]:
    types, trace = _action_types(statements, family)
    worded, found = exchanges(statements)
    views, differences = by_class(statements, classes)
    trace += found + differences
    with_ratio = [name for name in types if name not in ADMINISTRATIVE and name not in PAID_IN_CASH]
    # A page that only reports the result has no terms to lose.
    result_only = stated_factor(statements) and not statements.has_unknown and not _has_terms(statements)
    actions: list[AnyAction] = []
    for name, named_at in types.items():
        own = [pair for pair in worded if _owner(pair.new, statements, with_ratio) == name]
        bare = [fact for fact in statements.of(Ratio) if _owner(fact, statements, with_ratio) == name]
        for isin, view, pairs in _occurrences(name, statements, views, own):
            path = f"actions.{len(actions)}"
            part: Traced[AnyAction]
            if name in ADMINISTRATIVE:
                part = _administrative(view, name, path, classes)
            elif name in PAID_IN_CASH:
                part = cash_action(view, name, path, types, listed)
            else:
                part = _with_ratio(view, name, path, pairs, bare)
            actions.append(part.value.model_copy(update={"isin": isin}) if isin else part.value)
            trace += [Cite(f"{path}.type", named_at.span), *part.trace]
            trace += [Cite(f"{path}.isin", fact.span) for fact in statements.of(Isin) if fact.value.isin == isin][:1]
            for term in part.value.missing():
                message = f"The {words(name)} lacks a term: {words(term)}"
                severity: Literal["note", "review"] = "note" if result_only and family == "web" else "review"
                trace.append(Remark("term_missing", message, f"{path}.{term}", severity=severity))
    if not actions:
        trace.append(Remark("action_unknown", "No known corporate action is named", "actions"))
    ratios: list[Fact[Statement]] = [*statements.of(Ratio), *(pair.new for pair in worded)]
    for fact in ratios:
        if not _owner(fact, statements, with_ratio):
            trace += doubt("ratio_unaccounted", "This ratio has no place in the notice", "actions", fact, True)
    return Traced(tuple(actions), trace + _left_over(statements, types))


def _action_types(statements: Statements, family: Family) -> Traced[dict[str, Fact[Statement]]]:
    """The types of the actions, each with the words that name it: the heading's, checked against every mention."""
    headings = statements.rows("action")
    headed: dict[str, Fact[Statement]] = {}
    in_text: dict[str, Fact[Statement]] = {}
    for mention in statements.of(Mention):
        (headed if mention.passage in headings else in_text).setdefault(mention.value.action, mention)
    named = {*headed, *in_text}
    leading = headed or {name: fact for name, fact in in_text.items() if not fact.guessed} or in_text
    types: dict[str, Fact[Statement]] = {}
    for name, fact in leading.items():
        settled = _settled(name, named, statements)
        if headed or settled == name == "stock_split" or not types.keys() & _LOOSE.get(name, ()):
            types.setdefault(settled, fact)
    trace: Trace = []
    for name, fact in in_text.items():
        if _settled(name, named, statements) in types or types.keys() & _LOOSE.get(name, ()):
            continue
        if name == "stock_split" and "reverse_split" in in_text and not _has_terms_beside(statements, fact):
            # "The split will lead to an adjustment", of a reverse split
            continue
        if name == "delisting" and types.keys() & EXCHANGES:
            trace.append(note("delisting_follows", "The text also mentions a delisting", "actions"))
        elif name not in ADMINISTRATIVE or name == "delisting":
            trace += doubt(
                "action_mismatch", "The text names an action that the heading does not", "actions", fact, True
            )
            if not fact.guessed:
                types.setdefault(_settled(name, named, statements), fact)
        elif not types.keys() & EXCHANGES or (family == "web" and not fact.guessed):
            types.setdefault(name, fact)
    for name, role, other in _MISNAMED:
        misnamed = name in headed and name not in in_text and other in in_text
        if misnamed and all(payment.value.role != role for payment in statements.of(Payment)):
            types = {other: in_text[other], **{kind: fact for kind, fact in types.items() if kind != name}}
    trace += _check_repeated(statements, in_text)
    # In a merger, a new ISIN or name in the text is the other company's. One in the table is the contracts'.
    tables = statements.rows("isin_table")
    changes: list[tuple[str, Fact[Statement]]] = [
        *(("isin_change", fact) for fact in statements.of(Isin) if fact.value.role == "new"),
        *(("name_change", fact) for fact in statements.of(Party) if fact.value.role == "new_name"),
    ]
    for name, change in changes:
        if not change.guessed and (change.passage in tables or not types.keys() & EXCHANGES):
            types.setdefault(name, change)
    return Traced(types, trace)


def _has_terms_beside(statements: Statements, fact: Fact[Statement]) -> bool:
    return any(statements.beside(fact, kind) for kind in (Payment, Ratio, Shares))


def _check_repeated(statements: Statements, first: dict[str, Fact[Statement]]) -> Trace:
    """Doubts "also a special dividend" when one has been named: it may be a second one."""
    trace: Trace = []
    for link in (link for link in statements.of(Link) if link.value.how == "introduced"):
        named = next((fact for fact in statements.beside(link, Mention) if fact.span > link.span), None)
        with_terms = _has_terms_beside(statements, link)
        added = any(other.value.how in ("added", "after") for other in statements.beside(link, Link))
        if named and first.get(named.value.action, named).passage != link.passage and (added or not with_terms):
            trace += doubt("action_mismatch", "This may be a second action of the same kind", "actions", link, True)
    return trace


def _settled(name: str, named: set[str], statements: Statements) -> str:
    if name in _OPEN:
        return next((option for option in _OPEN[name] if option in named), _OPEN[name][0])
    # A special dividend with a ratio and no amount is paid in shares, unless the ratio is another action's.
    in_shares = (
        name == "special_dividend"
        and any(fact.value.side != "held" for fact in statements.of(Shares))
        and not any(payment.value.role == "special" for payment in statements.of(Payment))
        and not named & {"reverse_split", "stock_split", "rights_issue", *EXCHANGES}
    )
    if in_shares:
        return next((option for option in ("spin_off", "bonus_issue") if option in named), "share_distribution")
    return name


def _has_terms(statements: Statements) -> bool:
    """Whether any term is stated, or any sentence announces the action and so should have given them."""
    headings = statements.rows("action")
    announced = any(fact.passage not in headings for fact in statements.of(Mention))
    return announced or any(statements.of(kind) for kind in (Payment, Ratio, Shares))


def _occurrences(
    name: str, statements: Statements, views: dict[str | None, Statements], pairs: list[Exchange]
) -> list[tuple[str | None, Statements, list[Exchange]]]:
    """Each time that an action stands: once, for each class with its own amounts, or for each company spun off."""
    if name in PAID_IN_CASH or name in ("rights_issue", *EXCHANGES):
        return [(isin, view, pairs) for isin, view in views.items()]
    several = each_company(statements, pairs) if name in TRANSFERS else []
    return [(None, view, own) for view, own in several] or [(None, statements, pairs)]


def _left_over(statements: Statements, types: Collection[str]) -> Trace:
    roles = {"nominal", "close", *(role for name, role in PAID_IN_CASH.items() if name in types)}
    paying = sum(name in PAID_IN_CASH for name in types)
    roles |= DIVIDEND_ROLES if paying else set()
    roles |= {"price", "disadvantage"} if "rights_issue" in types else set()
    roles |= {"cash", "price", "unclear"} if not TRANSFERS.isdisjoint(types) else set()
    trace: Trace = []
    for fact in statements.of(Payment):
        if fact.value.role in roles:
            continue
        own = [paid.value.money.money for paid in payments(statements, *PAID_IN_CASH.values())]
        taken_as_own = (
            fact.value.role == "unclear"
            and paying == 1
            and (not own or fact.value.money.money in own or statements.of(Instalments))
        )
        if not taken_as_own:
            trace += doubt("amount_unaccounted", "This amount has no place in the notice", "actions", fact)
    for instalments in statements.of(Instalments)[:1] if "special_dividend" not in types else ():
        trace += doubt("schedule_unclear", "Only a special dividend can have instalments", "actions", instalments, True)
    for claim in statements.of(Claim):
        if claim.value.what == "no_dividend_right" and not payments(statements, "disadvantage"):
            trace += doubt("terms_qualified", "The dividend disadvantage is not given", "actions", claim, True)
        elif claim.value.what == "regular_apart" and not paying:
            trace += doubt("terms_qualified", "No payment is announced", "actions", claim, True)
    for day in statements.of(Day) if not paying else ():
        if day.value.role == "regular_ex":
            trace += doubt("date_unaccounted", "This date has no place in the notice", "actions", day, True)
    for party in statements.of(Party) if TRANSFERS.isdisjoint(types) else ():
        if party.value.role == "other" and not any(
            same_company(party.value.name, new.value.name) for new in _new_names(statements)
        ):
            trace += doubt("company_mismatch", "This company has no part in the action", "company", party)
    return trace


def _owner(fact: Fact[Statement], statements: Statements, candidates: list[str]) -> str | None:
    """The action that a ratio belongs to: the one named right after it ("1-for-5 split"), else last before it."""
    if len(candidates) < 2:
        return next(iter(candidates), None)
    start, end = fact.span
    mentions = sorted(
        (other for other in statements.of(Mention) if other.value.action in candidates), key=lambda other: other.span
    )
    adjacent = [other for other in mentions if start <= other.span[0] <= end + 1]
    beside = [other for other in mentions if other.passage == fact.passage]
    earlier = [other for other in beside or mentions if other.span[0] < start]
    chosen = adjacent[:1] or earlier[-1:] or beside[:1]
    return chosen[0].value.action if chosen else None


def _new_names(statements: Statements) -> list[Fact[Party]]:
    return [party for party in statements.of(Party) if party.value.role == "new_name"]


def _administrative(statements: Statements, name: str, path: str, classes: Classes) -> Traced[AnyAction]:
    if name == "delisting":
        return Traced(Delisting(), [])
    term = "new_isin" if name == "isin_change" else "new_name"
    stated: list[tuple[str, Fact[Statement]]] = [(fact.value.name, fact) for fact in _new_names(statements)]
    if name == "isin_change":
        stated = [(fact.value.isin, fact) for fact in statements.of(Isin) if fact.value.role == "new"]
    code = "isin_conflict" if name == "isin_change" else "name_unclear"
    value, trace = agreed(stated, f"{path}.{term}", code, f"Another {words(term)} is given")
    if name == "isin_change" and len(classes) > 1:
        trace.append(Remark("class_unclear", "It is not clear which share class changes its ISIN", f"{path}.isin"))
    if value is None:
        trace.append(note(f"{term}_missing", f"The {words(term)} is not stated", f"{path}.{term}"))
    return Traced(IsinChange(new_isin=value) if name == "isin_change" else NameChange(new_name=value), trace)


def _with_ratio(
    statements: Statements, name: str, path: str, worded: list[Exchange], bare: list[Fact[Ratio]]
) -> Traced[AnyAction]:
    pair, trace = ratio_of(name, path, worded, bare, stated_factor(statements))
    names = ("held", "new") if name in TRANSFERS or name == "rights_issue" else ("shares_before", "shares_after")
    terms: dict[str, object] = dict(zip(names, pair or (), strict=False))
    parts: dict[str, Traced[object]] = {}
    if name == "rights_issue":
        stated = payments(statements, "price") or [
            fact for fact in payments(statements, "unclear", "cash") if fact.guessed
        ]
        parts["price"] = one_amount(stated, f"{path}.price", statements)
        disadvantage = payments(statements, "disadvantage")
        parts["dividend_disadvantage"] = one_amount(disadvantage, f"{path}.dividend_disadvantage", statements)
    elif name in TRANSFERS:
        parts = transfer_terms(statements, pair, name, path)
        trace += check_basket(statements, pair, path)
    for term, part in parts.items():
        terms[term] = part.value
        trace += part.trace
    model = ACTION_MODELS[name]
    try:
        return Traced(model.model_validate({"type": name, **terms}), trace)
    except ValidationError as error:
        trace.append(Remark("terms_conflict", f"The terms do not fit: {explain(error)}", path))
        return Traced(model.model_validate({"type": name}), trace)
