"""How the templates put things, so that no internal name reaches a page."""

import re
from collections.abc import Callable, Collection
from datetime import date
from typing import Any, NamedTuple

from kapma.archive.decisions import AWAITING, state_of
from kapma.events.evening import due
from kapma.models import Notice, Result
from kapma.models.actions import ACTION_MODELS, terms_of, words
from kapma.models.choices import KINDS
from kapma.models.text.cells import CHOICES
from kapma.models.text.product_terms import PRODUCT_TERMS
from kapma.models.text.wording import action_in_words, capitalised, field_in_words, terms_in_words
from kapma.tables.log import prices_of

_TERMS = {term for name in ACTION_MODELS for term in terms_of(name)} | {"type", "ex_date", "close", "r_factor"}
_TERMS |= {*KINDS, *PRODUCT_TERMS, *PRODUCT_TERMS.values()}
_SINGLE = [name for name in (*Notice.model_fields, *CHOICES["status"]) if "_" in name]
# A quotation is the document's own text, and stays as it is.
_INTERNAL = re.compile(
    rf"“[^”]*”|(?<![\w./\\-])((?:actions|products|published|{'|'.join(ACTION_MODELS)})"
    rf"(?:\.(?:[0-9]+|schedule|instalments))*\.(?:{'|'.join(sorted(_TERMS))})|{'|'.join(_SINGLE)})(?![\w-]|\.\w)"
)
_COMMANDS = {
    "`kapma ingest --reparse` has run": "it has been read again",
    "Run `kapma ingest --reparse`.": "Ask whoever looks after the archive to have it read again.",
    "with `kapma log --reverse --series`": "on that entry's page",
    "in `kapma review`": "on the notice's page",
    "“close” in the prices": "“Closing price”",
    "“regular_dividend” in the prices": "“Regular dividend”",
    "“other_close” in the prices": "“Other share's closing price”",
    "“r_factor” in the prices": "“Given R-factor”",
}
_LISTS_THEM = re.compile(r" `kapma [a-z ]+` (?:lists|shows) [^.]*\.")
FLAGS = {
    "close": "Closing price",
    "other_close": "Other share's closing price",
    "regular_dividend": "Regular dividend",
    "r_factor": "R-factor",
    "product": "Products",
    "ex_date": "Ex-date",
    "last_cum_day": "Last cum day",
    "market": "Home market",
    "fx": "Exchange rates",
    "decimal_mark": "Decimal mark",
    "ecb_file": "ECB rates file",
}


class Badge(NamedTuple):
    state: str
    text: str


def badge(result: Result) -> Badge:
    """Green is only for what can be adjusted as it stands."""
    state, event = state_of(result), result.event.state if result.event else None
    if is_withdrawal(result):
        return Badge("withdrawn", "Withdrawal confirmed") if state == "rejected" else Badge(state, _label(state))
    if state == AWAITING and not result.standing:
        return Badge("needs_review", "Needs second approval")
    if state != "rejected" and result.standing:
        state = result.standing
    elif result.status == "ok" and event in ("contradicted", "withdrawn", "adjusted"):
        state = event
    return Badge(state, _label(state))


def is_withdrawal(result: Result) -> bool:
    return result.notice is not None and result.notice.revision == "withdrawal"


def without_internal_names(message: str) -> str:
    """Findings are also written for programs and the command line."""
    for command, said in _COMMANDS.items():
        message = message.replace(command, said)
    message = _LISTS_THEM.sub("", message)
    return _INTERNAL.sub(lambda found: field_in_words(found[1]) if found[1] else found[0], message)


def without_flags(message: str, but: Collection[str] = ()) -> str:
    """The engine names command-line flags; here they are fields, `but` for those that the page lacks."""

    def field(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return f"“{FLAGS[name]}”" if name in FLAGS and name not in but else f"{flag[0]} on the command line"

    message = re.sub(r'"[A-Z0-9]{12}=', '"', without_internal_names(message))
    message = re.sub(
        r" \(--([a-z-]+) overrides\)", lambda hint: hint[0] * (hint[1].replace("-", "_") not in but), message
    )
    return re.sub(r"(?<![\w-])--([a-z][a-z-]+)", field, message)


def value_in_words(text: str | None, field: str | None) -> str:
    """A field's text. What follows a status is the reviewer's comment."""
    if (field or "").rpartition(".")[2] not in (*CHOICES, "successors"):
        return text or ""
    chosen, colon, comment = (text or "").partition(":")
    return words(chosen) + colon + comment


def cum_day(notice: Notice) -> date | None:
    return notice.effective_date and due.cum_day(notice.effective_date, notice.isin)


def _days_until(day: date) -> str:
    days = (day - date.today()).days
    return {0: "today", 1: "tomorrow"}.get(days, f"in {days} days" if days > 0 else "past")


def _label(identifier: str) -> str:
    return capitalised(words(identifier))


FILTERS: dict[str, Callable[..., Any]] = {
    "words": words,
    "label": _label,
    "capitalised": capitalised,
    "field": field_in_words,
    "value": value_in_words,
    "terms": terms_in_words,
    "action": action_in_words,
    "plain": without_internal_names,
    "in_fields": lambda message: without_flags(message, ("product", "ex_date", "last_cum_day", "market")),
    "long_day": lambda day: f"{day:%A}, {day.day} {day:%B %Y}",
    "minute": lambda at: str(at)[:16].replace("T", " "),
    "prices": prices_of,
    "badge": badge,
    "state": state_of,
    "is_withdrawal": is_withdrawal,
    "cum_day": cum_day,
    "days_until": _days_until,
    "figure": lambda number: "" if number is None else f"{number:f}" if not isinstance(number, int) else number,
    "file_name": lambda source: source.replace("\\", "/").rpartition("/")[2].removeprefix("upload:"),
}
