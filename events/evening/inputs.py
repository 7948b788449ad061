"""What an evening run is given."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Protocol

from kapma.engine import EcbRates
from kapma.models import (
    AdjustedSeries,
    Finding,
    Product,
    Series,
)
from kapma.models.evening.log import InputFile
from kapma.models.evening.position import Position, PositionChange
from kapma.models.evening.price import Price


class AdjustableBook(Protocol):
    """The series file. Reading files is the business of `kapma.tables`."""

    @property
    def file(self) -> InputFile: ...
    @property
    def findings(self) -> tuple[Finding, ...]: ...
    def count(self, codes: Collection[str]) -> int: ...
    def renamed_to(self, codes: Collection[str]) -> set[str]: ...
    def on_shares(self, isins: Collection[str]) -> set[str]: ...
    def series(self, products: Sequence[Product]) -> tuple[Series, ...]: ...
    def apply(self, codes: Collection[str], rows: Sequence[AdjustedSeries]) -> None: ...
    def restore(self, codes: Collection[str], which: Iterable[bool]) -> None: ...
    def remark(self, codes: Collection[str], text: str) -> None: ...


@dataclass(frozen=True)
class RunInputs:
    """`files` are the inputs besides the book. `render` gives the outputs, in the `formats`, once the book is done."""

    day: date
    who: str
    book: AdjustableBook
    prices: Mapping[str, Price]
    formats: str
    render: Callable[[Mapping[int, PositionChange]], Sequence[tuple[str, str, bytes]]]
    files: tuple[InputFile, ...] = ()
    positions: Sequence[Position] = ()
    rates: EcbRates | None = None
    fx: Mapping[str, Decimal] = field(default_factory=dict)
