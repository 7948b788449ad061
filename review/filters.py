"""How the templates put things, so that no internal name reaches a page."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from kapma.archive.decisions import AWAITING, state_of
from kapma.events.evening import due
from kapma.models import Notice, Result
from kapma.models.actions import words
from kapma.models.text.cells import CHOICES
from kapma.models.text.wording import action_in_words, capitalised, field_in_words, terms_in_words
from kapma.tables.log import prices_of

from .wording import in_plain_words, on_run_pages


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
    "plain": in_plain_words,
    "in_fields": on_run_pages,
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
