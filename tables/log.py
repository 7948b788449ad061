"""The log as tables."""

from collections.abc import Iterable

from kapma.models import Adjustment
from kapma.models.evening.log import LogEntry
from kapma.models.text.wording import terms_in_words

from .formats.output import Cell, Table
from .series import adjustment_tables

_COLUMNS = (
    "entry", "what", "at", "who", "event", "company", "isin", "ex_date", "last_cum_day", "terms", "prices", "rates",
    "r_factor", "series", "circulars", "inputs", "run", "version", "remark",
)  # fmt: skip


def prices_of(entry: LogEntry) -> str:
    names = {"close": "close", "regular_dividend": "regular", "other_close": "other share", "r_factor": "given R"}
    shares = []
    for price in entry.prices:
        values = ((label, getattr(price, name)) for name, label in names.items())
        figures = ", ".join(f"{label} {value}" for label, value in values if value is not None)
        shares.append(f"{price.isin} {figures}" if len(entry.prices) > 1 else figures)
    return "; ".join(shares)


def factors_of(entry: LogEntry) -> str:
    return ", ".join(f"{factor:f}" for factor in entry.factors)


def standing_of(entry: LogEntry) -> str:
    said = (
        entry.reverses and f"reverses entry {entry.reverses}",
        entry.reversed_by and f"reversed by entry {entry.reversed_by}",
        entry.comment,
    )
    return ": ".join(str(part) for part in said if part)


def _cells(entry: LogEntry) -> tuple[Cell, ...]:
    return (
        entry.id,
        entry.what,
        entry.at.isoformat(),
        entry.who,
        entry.event,
        entry.company,
        entry.isin,
        entry.ex_date,
        entry.day,
        terms_in_words(entry.terms),
        prices_of(entry),
        ", ".join(f"{rate:f} {currency} per EUR" for currency, rate in entry.rates.items()),
        entry.r_factor or factors_of(entry),
        entry.series,
        "; ".join(f"{one.source} ({one.sha256})" for one in entry.circulars),
        "; ".join(f"{one.role} {one.name} ({one.sha256})" for one in entry.inputs),
        entry.run,
        entry.version,
        standing_of(entry),
    )


def log_table(entries: Iterable[LogEntry]) -> Table:
    return Table("log", _COLUMNS, list(map(_cells, entries)))


def entry_table(entry: LogEntry) -> Table:
    filled = [(name, str(cell)) for name, cell in zip(_COLUMNS, _cells(entry), strict=True) if cell not in (None, "")]
    return Table("entry", ("name", "value"), filled)


def entry_tables(entry: LogEntry, adjustment: Adjustment) -> list[Table]:
    return [*adjustment_tables(adjustment), entry_table(entry)]
