"""What the evening run did."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from pydantic import Field

from kapma.models.base import Frozen, Number
from kapma.models.notice import Notice, Successor
from kapma.models.request import AdjustmentRequest, ClassFactor, Step
from kapma.models.result import Finding

from .price import Price


class InputFile(Frozen):
    role: Literal["series", "prices", "positions", "rates"]
    name: str
    sha256: str


class LoggedCircular(Frozen):
    source: str
    sha256: str | None


class LogEntry(Frozen):
    """One event's adjustment. A reversal repeats the entry that it reverses, with its own name and time."""

    id: int = 0
    what: Literal["adjusted", "reversed"] = "adjusted"
    at: datetime
    who: str
    version: str
    run: int | None = None
    day: date = Field(description="The last cum day.")
    event: str
    company: str | None
    isin: str | None
    ex_date: date
    r_factor: Number | None
    classes: tuple[ClassFactor, ...] = ()
    series: int = Field(description="How many rows were adjusted.")
    series_sha256: str = Field(description="Of the event's rows, as they were read.")
    circulars: tuple[LoggedCircular, ...]
    terms: Notice
    prices: tuple[Price, ...]
    rates: dict[str, Number] = Field(description="Units per EUR.")
    inputs: tuple[InputFile, ...]
    request: AdjustmentRequest = Field(description="Without the series.")
    steps: tuple[Step, ...]
    findings: tuple[Finding, ...]
    successors: tuple[Successor, ...]
    comment: str = ""
    reverses: int | None = None
    reversed_by: int | None = None

    @property
    def stands(self) -> bool:
        return self.what == "adjusted" and self.reversed_by is None

    @property
    def factors(self) -> list[Decimal]:
        return list(dict.fromkeys(filter(None, (self.r_factor, *(one.r_factor for one in self.classes)))))


Remedy = Literal["run", "load", "restore", "take_back", "check"]


class Alarm(Frozen):
    """What is wrong with some products' rows, and the one thing to do next. `day` is their event's last cum day."""

    products: tuple[str, ...]
    message: str
    remedy: Remedy
    day: date
    entry: int | None = None
    run: int | None = None

    def __str__(self) -> str:
        return f"{', '.join(self.products)}: {self.message}."


def joined(alarms: Iterable[Alarm]) -> tuple[Alarm, ...]:
    """One alarm for all products that the same is wrong with."""
    products: dict[Alarm, list[str]] = {}
    for alarm in alarms:
        products.setdefault(alarm.model_copy(update={"products": ()}), []).extend(alarm.products)
    return tuple(alarm.model_copy(update={"products": tuple(codes)}) for alarm, codes in products.items())


Verdict = Literal["adjusted", "already_adjusted", "nothing_to_do", "held", "overdue"]


class Outcome(Frozen):
    """What a run did about one event. Any `problems` or `alarms` make it end with exit code 1."""

    event: str
    document: int
    instalment: date | None = Field(None, description="Set for an instalment that is only listed.")
    company: str | None
    isin: str | None
    ex_date: date | None
    verdict: Verdict
    remark: str = ""
    problems: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    series: int = 0
    r_factors: tuple[Number, ...] = ()
    entry: int | None = None
    alarms: tuple[Alarm, ...] = ()

    @property
    def is_clear(self) -> bool:
        return not (self.problems or self.alarms)
