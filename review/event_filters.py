"""How lists put an event, and where a clerk supplies what it lacks."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple

from kapma.events.evening.due import cum_day
from kapma.events.grouping.circulars import Circular
from kapma.events.state import EventState, Obstacle
from kapma.models.evening.log import Alarm, Outcome
from kapma.models.notice import share_classes
from kapma.models.result import ABOUT_FORMULA

from .filters import Badge

_STATES = {
    "announced": Badge("ok", "Announced"),
    "in_review": Badge("needs_review", "In review"),
    "contradicted": Badge("contradicted", "Contradicted"),
    "replaced": Badge("replaced", "Replaced"),
    "withdrawn": Badge("withdrawn", "Withdrawn"),
    "adjusted": Badge("adjusted", "Adjusted"),
    "rejected": Badge("rejected", "Rejected"),
}
_VERDICTS = {
    "adjusted": Badge("adjusted", "Adjusted"),
    "already_adjusted": Badge("adjusted", "Already adjusted"),
    "nothing_to_do": Badge("", "Nothing to do"),
    "held": Badge("needs_review", "Held back"),
    "overdue": Badge("needs_review", "Overdue"),
}


class Supply(NamedTuple):
    message: str
    action: str
    address: str


def address_of(about: EventState | Outcome, **more: object) -> str:
    query = "&".join(f"{name}={value}" for name, value in {"instalment": about.instalment, **more}.items() if value)
    return f"/event/{about.document}{'?' * bool(query)}{query}"


def ex_date_of(event: EventState) -> date | None:
    """Where an update in review moves it, the terms may still be those of the circular before."""
    stated = event.terms.effective_date
    return stated if stated in event.days else max(event.days, default=stated)


def cum_day_of(event: EventState) -> date | None:
    return cum_day(ex_date, event.terms.isin) if (ex_date := ex_date_of(event)) else None


def event_badge(event: EventState) -> Badge:
    """Green is only for what lacks nothing but its prices."""
    if event.state == "adjusted" and not event.logged:
        return Badge("needs_review", "Settled, with news") if event.lacks("settlement") else Badge("", "Settled")
    if event.state == "announced" and event.obstacles:
        return Badge("needs_review", "Circular missing" if event.lacks("circular") else "Incomplete")
    return _STATES[event.state]


def supplies(event: EventState) -> list[Supply]:
    return [Supply(obstacle.message, *_way_to(event, obstacle)) for obstacle in event.obstacles]


def _way_to(event: EventState, obstacle: Obstacle) -> tuple[str, str]:
    def notice(fitting: Iterable[Circular]) -> str:
        fitting = list(fitting)
        # Each kind of circular in review is a lack of its own.
        named = [one for one in fitting if (one.notice.revision or "circular") in obstacle.message]
        return f"/notice/{next((one.id for one in named or fitting), event.document)}"

    undecided = [one for one in event.circulars if one.withdraws and not one.decision]
    match obstacle.code:
        case "review":
            return "Review this circular", notice(one for one in event.current if one.status != "ok")
        case "procedure":
            return "Check the procedure", notice(one for one in event.current if one.procedure_doubts - ABOUT_FORMULA)
        case "formula":
            return "See the formula", notice(one for one in event.current if one.procedure_doubts)
        case "reparse":
            return "Open the circular", notice(one for one in event.current if one.outdated)
        case "ex_date" | "products":
            return "Complete the circular", notice(())
        case "confirmation" if undecided:
            return "Confirm the withdrawal", notice(undecided)
        case "confirmation":
            return "Confirm or reinstate", f"{address_of(event)}#rule"
        case "agreement" if event.summary.disagreements == ("rejection",):
            return "Review this circular", notice(one for one in event.current if not one.decision)
        case "agreement" | "placement" | "settlement":
            return "Compare the circulars", f"{address_of(event)}#circulars"
        case "circular":
            return "Use the listed terms", f"{address_of(event)}#rule"
        case "reversal" | "warning" | "damage" if event.logged:
            return f"Open log entry {event.logged.id}", f"/log/{event.logged.id}#reverse"
    return "Open the event", address_of(event)


def way_out(alarm: Alarm) -> Supply:
    """An alarm with the one thing to do next."""
    entry = f"/log/{alarm.entry}#reverse"
    advice, action, address = {
        "run": ("Run it on the book as it was then, and load the result.", f"Run {alarm.day}", f"/?on={alarm.day}"),
        "load": ("Load the rest from that run's book.", f"Open run {alarm.run}", f"/run/{alarm.run}"),
        "restore": ("Restore the book, and load the result.", "Restore the book", entry),
        "take_back": ("Reverse its entry first, and restore the book.", f"Open log entry {alarm.entry}", entry),
        "check": ("Check it against Eurex's result, and correct it in your system.", "Open the log", "/log"),
    }[alarm.remedy]
    return Supply(f"{alarm} {advice}", action, address)


EVENT_FILTERS: dict[str, Callable[..., Any]] = {
    "address": address_of,
    "ex_date": ex_date_of,
    "event_cum_day": cum_day_of,
    "event_badge": event_badge,
    "verdict_badge": lambda outcome: _VERDICTS[outcome.verdict],
    "supplies": supplies,
    "way_out": way_out,
    "isins": share_classes,
}
