"""A notice's terms, and the names of its fields, as a clerk would say them."""

import re
from decimal import Decimal

from kapma.models.actions import (
    ACTION_MODELS,
    AnyAction,
    CapitalRepayment,
    IsinChange,
    NameChange,
    RightsIssue,
    ShareCountChange,
    ShareTransfer,
    SpecialDividend,
    words,
)
from kapma.models.base import plain
from kapma.models.choices import KINDS
from kapma.models.notice import Notice

_FIELDS = {
    "type": "action",
    "effective_date": "ex-date",
    "ex_date": "ex-date",
    "special": "special dividend",
    "regular": "regular dividend",
    "schedule": "instalment",
    "held": "shares held",
    "new": "new shares",
    "price": "subscription price",
    "cash": "cash per share",
    "converts_currency": "ECB conversion",
    "rulebook_clauses": "rulebook clauses",
    "isins": "share classes",
    "regular_ex_date": "regular dividend's ex-date",
    "other_isin": "other company's ISIN",
    "actions.company": "other company",
    "actions.isin": "share class",
    "published": "published figures",
    "published.close": "published closing price",
    "published.r_factor": "published R-factor",
    **{f"products.{kind}": f"{words(kind)} codes" for kind in KINDS},
    "products.unspecified": "other product codes",
    **dict.fromkeys(("products.isin", "products.product_isins"), "products' share classes"),
    **dict.fromkeys(("products.adjusted", "products.not_adjusted"), "exempt products"),
    **dict.fromkeys(("products.new_code", "products.new_codes"), "new product codes"),
}
_INSTALMENT = re.compile(r"instalments\.([0-9]+)")


def capitalised(text: str) -> str:
    """The text with a capital first letter. Unlike str.capitalize, it leaves ISIN and EUR alone."""
    return text[:1].upper() + text[1:]


def field_in_words(name: str) -> str:
    """A field's name for use in a sentence. It takes `actions.0.special` as well as `special_dividend.special`."""
    parts = name.split(".")
    group, term = "actions" if parts[0] in ACTION_MODELS else parts[0], parts[-1]
    if term.isdecimal():
        return f"{words(parts[-2]).removesuffix('s')} {int(term) + 1}" if parts[1:] else term
    text = _FIELDS.get(f"{group}.{term}") or _FIELDS.get(term) or words(term)
    if instalment := _INSTALMENT.search(name):
        text += f" of instalment {int(instalment[1]) + 1}"
    if parts[0] == "actions" and parts[1:] and parts[1].isdecimal() and int(parts[1]):
        number = int(parts[1]) + 1
        return f"action {number}" if term == "type" else f"{text} (action {number})"
    return text


def terms_in_words(notice: Notice) -> str:
    """The actions on one line, such as `Special dividend EUR 1.20, regular EUR 0.90`. Empty without actions."""
    return "; ".join(map(action_in_words, notice.actions))


def action_in_words(action: AnyAction) -> str:
    """One action with its terms. A term that the document does not give is left out."""
    lead, *further = _terms(action)
    text = ", ".join(filter(None, (f"{capitalised(words(action.type))} {lead}".strip(), *further)))
    return f"{text} ({action.isin})" if action.isin else text


def _terms(action: AnyAction) -> tuple[str, ...]:
    match action:
        case SpecialDividend():
            schedule = action.schedule
            place = f"instalment {schedule.current or '?'} of {schedule.count}" if schedule and schedule.count else ""
            return _filled("{}", action.special), _regular(action), place
        case CapitalRepayment():
            return _filled("{}", action.amount), _regular(action)
        case ShareCountChange():
            unit = "share" if action.shares_after == 1 else "shares"
            return (_filled(f"{{}} → {{}} {unit}", action.shares_before, action.shares_after),)
        case RightsIssue():
            offer = f"{_filled('{} new for {}', action.new, action.held)} {_filled('at {}', action.price)}"
            return offer.strip(), _filled("dividend disadvantage {}", action.dividend_disadvantage)
        case ShareTransfer():
            link = {"merger": "with", "takeover": "by"}.get(action.type, "of")
            shares = _filled("{} for {} held", action.new, action.held)
            return _filled(f"{link} {{}}", action.company), shares, _filled("{} in cash per share", action.cash)
        case IsinChange():
            return (_filled("to {}", action.new_isin),)
        case NameChange():
            return (_filled("to {}", action.new_name),)
    return ("",)


def _regular(action: SpecialDividend | CapitalRepayment) -> str:
    return _filled("regular {} (ex {})", action.regular, action.regular_ex_date) or _filled(
        "regular {}", action.regular
    )


def _filled(phrase: str, *values: object) -> str:
    if any(value is None for value in values):
        return ""
    return phrase.format(*(plain(value) if isinstance(value, Decimal) else value for value in values))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
