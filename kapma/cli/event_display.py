"""Events as records, and as a person reads them in a terminal."""

from collections.abc import Sequence

from kapma.events.evening.due import cum_day
from kapma.events.state import EventState
from kapma.models.evening.log import Alarm
from kapma.models.notice import share_classes
from kapma.models.text.wording import terms_in_words
from kapma.tables.formats.output import Record

from .display import Screen
from .wording import with_columns

COLUMNS = (
    "event", "state", "company", "isin", "isins", "ex_date", "last_cum_day", "terms", "products", "lacks", "circulars",
    "log_entry",
)  # fmt: skip
_STYLES = {"announced": "bold", "adjusted": "bold green", "in_review": "bold yellow", "contradicted": "bold yellow"}


def record_of(event: EventState, lacks: Sequence[str]) -> Record:
    terms = event.terms
    ex_date = terms.effective_date or max(event.days, default=None)
    return {
        "event": event.id,
        "state": event.state,
        "company": terms.company,
        "isin": terms.isin,
        "isins": list(share_classes(terms)),
        "ex_date": ex_date,
        "last_cum_day": ex_date and cum_day(ex_date, terms.isin),
        "terms": terms_in_words(terms),
        "products": [product.code for product in terms.products],
        "lacks": list(map(with_columns, lacks)),
        "circulars": [one.key[:12] for one in event.circulars],
        "log_entry": event.logged.id if event.logged else None,
    }


def show_events(screen: Screen, records: Sequence[Record]) -> None:
    for record in records:
        state, lacks = str(record["state"]), record["lacks"]
        title = "  ".join(str(record[name]) for name in ("company", "isin") if record[name])
        screen.parts((f"{state.replace('_', ' '):<13}", _STYLES.get(state, "bold red")), (title, "bold"))
        when = f"ex-date {record['ex_date']}, last cum day {record['last_cum_day']}" if record["ex_date"] else ""
        facts = (
            record["terms"],
            when,
            f"event {record['event']}",
            record["log_entry"] and f"log entry {record['log_entry']}",
        )
        screen.line(f"{'':<13}{'; '.join(str(fact) for fact in facts if fact)}")
        for obstacle in lacks if isinstance(lacks, list) else ():
            screen.line(f"{'':<13}{obstacle}", "yellow")


def alarm_lines(event: str, alarms: Sequence[Alarm]) -> list[str]:
    """Each alarm with the one thing to do next, and how to answer them."""
    lines = [f"{alarm} {_advice(alarm)}" for alarm in alarms]
    return [*lines, f"If the rows are right, say so: `kapma event answer {event}`."] if lines else []


def _advice(alarm: Alarm) -> str:
    restore = f"`kapma log --reverse {alarm.entry} --series` BOOK -o FILE"
    return {
        "run": f"Run its evening, {alarm.day}, on the book as it was then, and load the result.",
        "load": f"Load the rest from its book: `kapma log --run {alarm.run}`.",
        "restore": f"Restore them: {restore}.",
        "take_back": f"Take log entry {alarm.entry} back first: {restore}.",
        "check": "Check it against Eurex's result, and correct it in your system.",
    }[alarm.remedy]
