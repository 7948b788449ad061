"""What an evening run is given."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, Protocol

from kapma.engine import EcbRates
from kapma.models import (
    AdjustedSeries,
    Finding,
    Product,
    Series,
)
from kapma.models.evening.history import Before
from kapma.models.evening.log import InputFile
from kapma.models.evening.position import Position, PositionChange
from kapma.models.evening.price import Price
from kapma.models.evening.row import Row


class AdjustableBook(Protocol):
    """The series file. Reading files is the business of `kapma.tables`."""

    @property
    def file(self) -> InputFile: ...
    @property
    def findings(self) -> tuple[Finding, ...]: ...
    @property
    def codes(self) -> frozenset[str]: ...
    def count(self, codes: Collection[str]) -> int: ...
    def renamed_to(self, codes: Collection[str]) -> set[str]: ...
    def on_shares(self, isins: Collection[str]) -> set[str]: ...
    def rows(self, codes: Collection[str]) -> list[Row]: ...
    def prices(self, codes: Collection[str]) -> list[Decimal | None]: ...
    def series(self, products: Sequence[Product]) -> tuple[Series, ...]: ...
    def apply(self, codes: Collection[str], rows: Sequence[AdjustedSeries]) -> None: ...
    def restore(self, codes: Collection[str], former: Iterable[Before | Literal["history"] | None]) -> None: ...
    def remark(self, codes: Collection[str], text: str) -> None: ...


@dataclass(frozen=True)
class Market:
    """The evening's prices by ISIN, and its exchange rates."""

    prices: Mapping[str, Price] = field(default_factory=dict)
    rates: EcbRates | None = None
    fx: Mapping[str, Decimal] = field(default_factory=dict)


@dataclass(frozen=True)
class RunInputs:
    """`files` are the inputs besides the book. `render` gives the outputs, in the `formats`, once the book is done."""

    day: date
    who: str
    book: AdjustableBook
    market: Market
    formats: str
    render: Callable[[Mapping[int, PositionChange]], Sequence[tuple[str, str, bytes]]]
    files: tuple[InputFile, ...] = ()
    positions: Sequence[Position] = ()
