"""Events as records, and as a person reads them in a terminal."""

from collections.abc import Mapping, Sequence

from kapma.events.evening.due import cum_day
from kapma.events.evening.prices import missing
from kapma.events.state import EventState
from kapma.models.evening.price import Price
from kapma.models.notice import share_classes
from kapma.models.text.wording import terms_in_words
from kapma.tables.formats.output import Record

from .display import Screen

COLUMNS = (
    "event", "state", "company", "isin", "isins", "ex_date", "last_cum_day", "terms", "products", "lacks", "circulars",
    "log_entry",
)  # fmt: skip
_STYLES = {"announced": "bold", "adjusted": "bold green", "in_review": "bold yellow", "contradicted": "bold yellow"}


def record_of(event: EventState, prices: Mapping[str, Price]) -> Record:
    terms, waiting = event.terms, event.state in ("announced", "in_review", "contradicted")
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
        "lacks": [obstacle.message for obstacle in event.obstacles] + (missing(event, prices) if waiting else []),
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
