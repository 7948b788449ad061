"""The actions with their terms. A figure that no action takes up sends the notice to review."""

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
from .kinds import EXCHANGES, action_types
from .ratios import Exchange, exchanges, ratio_of
from .statements import Cite, Part, Remark, Said, Statements, Trace, agreed, doubt, note
from .transfers import check_basket, each_company, transfer_terms

TRANSFERS = EXCHANGES | {"share_distribution", "spin_off"}


def read_actions(
    statements: Statements, classes: Classes, listed: Listed, family: Family
) -> Part[tuple[AnyAction, ...]]:
    types, trace = action_types(statements, family)
    worded, found = exchanges(statements)
    views, differences = by_class(statements, classes)
    trace += found + differences
    with_ratio = [name for name in types if name not in ADMINISTRATIVE and name not in PAID_IN_CASH]
    # A page that only reports the result has no terms to lose.
    result_only = stated_factor(statements) and not statements.has_unknown and not _has_terms(statements)
    actions: list[AnyAction] = []
    for name, named_at in types.items():
        own = [pair for pair in worded if _owner(pair.new, statements, with_ratio) == name]
        bare = [said for said in statements.of(Ratio) if _owner(said, statements, with_ratio) == name]
        for isin, view, pairs in _occurrences(name, statements, views, own):
            path = f"actions.{len(actions)}"
            part: Part[AnyAction]
            if name in ADMINISTRATIVE:
                part = _administrative(view, name, path, classes)
            elif name in PAID_IN_CASH:
                part = cash_action(view, name, path, types, listed)
            else:
                part = _with_ratio(view, name, path, pairs, bare)
            actions.append(part.value.model_copy(update={"isin": isin}) if isin else part.value)
            trace += [Cite(f"{path}.type", named_at.span), *part.trace]
            trace += [Cite(f"{path}.isin", said.span) for said in statements.of(Isin) if said.it.isin == isin][:1]
            for term in part.value.missing():
                message = f"The {words(name)} lacks a term: {words(term)}"
                severity: Literal["note", "review"] = "note" if result_only and family == "web" else "review"
                trace.append(Remark("term_missing", message, f"{path}.{term}", severity=severity))
    if not actions:
        trace.append(Remark("action_unknown", "No known corporate action is named", "actions"))
    ratios: list[Said[Statement]] = [*statements.of(Ratio), *(pair.new for pair in worded)]
    for said in ratios:
        if not _owner(said, statements, with_ratio):
            trace += doubt("ratio_unaccounted", "This ratio has no place in the notice", "actions", said, True)
    return Part(tuple(actions), trace + _left_over(statements, types))


def _has_terms(statements: Statements) -> bool:
    """Or any sentence that announces the action, which should have given them."""
    headings = statements.rows("action")
    announced = any(said.passage not in headings for said in statements.of(Mention))
    return announced or any(statements.of(kind) for kind in (Payment, Ratio, Shares))


def _occurrences(
    name: str, statements: Statements, views: dict[str | None, Statements], pairs: list[Exchange]
) -> list[tuple[str | None, Statements, list[Exchange]]]:
    """An action stands once, or for each class that has its own amounts, or for each company that is spun off."""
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
    own = [said.it.money.money for said in payments(statements, *PAID_IN_CASH.values())]
    trace: Trace = []
    for said in statements.of(Payment):
        taken_as_own = (
            said.it.role == "unclear"
            and paying == 1
            and (not own or said.it.money.money in own or statements.of(Instalments))
        )
        if said.it.role not in roles and not taken_as_own:
            trace += doubt("amount_unaccounted", "This amount has no place in the notice", "actions", said)
    for instalments in statements.of(Instalments)[:1] if "special_dividend" not in types else ():
        trace += doubt("schedule_unclear", "Only a special dividend can have instalments", "actions", instalments, True)
    for claim in statements.of(Claim):
        if claim.it.what == "no_dividend_right" and not payments(statements, "disadvantage"):
            trace += doubt("terms_qualified", "The dividend disadvantage is not given", "actions", claim, True)
        elif claim.it.what == "regular_apart" and not paying:
            trace += doubt("terms_qualified", "No payment is announced", "actions", claim, True)
    for day in statements.of(Day) if not paying else ():
        if day.it.role == "regular_ex":
            trace += doubt("date_unaccounted", "This date has no place in the notice", "actions", day, True)
    for party in statements.of(Party) if TRANSFERS.isdisjoint(types) else ():
        if party.it.role == "other" and not any(
            same_company(party.it.name, new.it.name) for new in _new_names(statements)
        ):
            trace += doubt("company_mismatch", "This company has no part in the action", "company", party)
    return trace


def _owner(said: Said[Statement], statements: Statements, candidates: list[str]) -> str | None:
    """Of several actions with a ratio: the one named right after it ("1-for-5 split"), else last before it."""
    if len(candidates) < 2:
        return next(iter(candidates), None)
    start, end = said.span
    mentions = sorted(
        (other for other in statements.of(Mention) if other.it.action in candidates), key=lambda other: other.span
    )
    adjacent = [other for other in mentions if start <= other.span[0] <= end + 1]
    beside = [other for other in mentions if other.passage == said.passage]
    earlier = [other for other in beside or mentions if other.span[0] < start]
    chosen = adjacent[:1] or earlier[-1:] or beside[:1]
    return chosen[0].it.action if chosen else None


def _new_names(statements: Statements) -> list[Said[Party]]:
    return [party for party in statements.of(Party) if party.it.role == "new_name"]


def _administrative(statements: Statements, name: str, path: str, classes: Classes) -> Part[AnyAction]:
    if name == "delisting":
        return Part(Delisting(), [])
    term = "new_isin" if name == "isin_change" else "new_name"
    stated: list[tuple[str, Said[Statement]]] = [(said.it.name, said) for said in _new_names(statements)]
    if name == "isin_change":
        stated = [(said.it.isin, said) for said in statements.of(Isin) if said.it.role == "new"]
    code = "isin_conflict" if name == "isin_change" else "name_unclear"
    value, trace = agreed(stated, f"{path}.{term}", code, f"Another {words(term)} is given")
    if name == "isin_change" and len(classes) > 1:
        trace.append(Remark("class_unclear", "It is not clear which share class changes its ISIN", f"{path}.isin"))
    if value is None:
        trace.append(note(f"{term}_missing", f"The {words(term)} is not stated", f"{path}.{term}"))
    return Part(IsinChange(new_isin=value) if name == "isin_change" else NameChange(new_name=value), trace)


def _with_ratio(
    statements: Statements, name: str, path: str, worded: list[Exchange], bare: list[Said[Ratio]]
) -> Part[AnyAction]:
    pair, trace = ratio_of(name, path, worded, bare, stated_factor(statements))
    names = ("held", "new") if name in TRANSFERS or name == "rights_issue" else ("shares_before", "shares_after")
    terms: dict[str, object] = dict(zip(names, pair or (), strict=False))
    parts: dict[str, Part[object]] = {}
    if name == "rights_issue":
        stated = payments(statements, "price") or [
            said for said in payments(statements, "unclear", "cash") if said.guessed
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
        return Part(model.model_validate({"type": name, **terms}), trace)
    except ValidationError as error:
        trace.append(Remark("terms_conflict", f"The terms do not fit: {explain(error)}", path))
        return Part(model.model_validate({"type": name}), trace)
