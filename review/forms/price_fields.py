"""The evening's prices as fields. A run uses what the fields show, whether it was typed or came from a file."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from kapma.events.evening.prices import needs_of, prices_for
from kapma.events.state import EventState
from kapma.models import Money
from kapma.models.errors import explain
from kapma.models.evening.price import Price
from kapma.models.rules.currency import currency_of_input
from kapma.models.rules.needs import PriceInput
from kapma.models.text.spelling import amount_hint, read_money, read_number, write_money, write_number

from .notice import Texts

Figure = Money | Decimal
_LABELS: dict[PriceInput, tuple[str, str]] = {
    "close": ("Closing price", ""),
    "regular_dividend": ("Regular dividend", "0 if there is none"),
    "other_close": ("Other share's closing price", ""),
    "r_factor": ("Given R-factor", "as Eurex published it"),
}


class PriceField(NamedTuple):
    """It stands with the first `event` that takes it. `filed` is what the prices file gives.

    `currency` is the one to suggest, where the notice shows it.
    """

    event: str
    isin: str
    input: PriceInput
    required: bool
    text: str
    value: Figure | None
    filed: Figure | None
    error: str
    ticked: str
    currency: str | None

    @property
    def name(self) -> str:
        return f"{self.input}.{self.isin}"

    @property
    def label(self) -> str:
        return _LABELS[self.input][0]

    @property
    def hint(self) -> str:
        return _LABELS[self.input][1] or amount_hint(self.currency)

    @property
    def from_file(self) -> bool:
        return self.filed is not None and self.filed == self.value

    @property
    def difference(self) -> str:
        """Names both values, so that a tick never covers a later difference."""
        differs = self.filed is not None and not self.from_file and not self.error
        return f"{self.value} against {self.filed}" if differs else ""

    @property
    def is_open(self) -> bool:
        return bool(self.error) or self.difference not in ("", self.ticked)


def takes_prices(event: EventState) -> bool:
    """An adjusted event still does: running again checks them against the log's."""
    return event.state in ("announced", "in_review", "contradicted") or (
        event.state == "adjusted" and bool(event.logged)
    )


def price_fields(events: Sequence[EventState], texts: Texts, filed: Mapping[str, Price]) -> list[PriceField]:
    """The file fills those that `texts` do not have at all."""
    given, fields = _bearing(events, filed), dict[str, PriceField]()
    for event in sorted(filter(takes_prices, events), key=lambda event: bool(event.logged)):
        for isin, input, required in (need for need in needs_of(event) if need.isin):
            name, required = f"{input}.{isin}", required and not event.logged
            if name in fields:
                fields[name] = fields[name]._replace(required=required or fields[name].required)
                continue
            theirs: Figure | None = getattr(given.get(isin), input, None)
            text, value, error = texts.get(name, _written(theirs)).strip(), None, ""
            currency = currency_of_input(event.terms, input, isin)
            try:
                value = _read(input, text, fields.get(f"close.{isin}"), currency) if text else None
            except ValueError as fault:
                error = explain(fault)
            if isinstance(value, Money) and isinstance(theirs, Money) and _same(value, theirs):
                value = theirs
            ticked = texts.get(f"keep.{name}", "")
            fields[name] = PriceField(event.id, isin, input, required, text, value, theirs, error, ticked, currency)
    return list(fields.values())


def only_typed(texts: Texts, fields: Iterable[PriceField]) -> Texts:
    """Makes room for another file: what the last one filled in goes, and so do the empty fields."""
    gone = {field.name for field in fields if field.from_file or not field.text}
    return {name: text for name, text in texts.items() if name not in gone}


def prices_in(
    events: Sequence[EventState], fields: Iterable[PriceField], filed: Mapping[str, Price]
) -> dict[str, Price]:
    """A regular dividend in the file has no field where the circular states one. The run compares those two."""
    prices = _bearing(events, filed)
    for field in fields:
        price = prices.get(field.isin) or Price(isin=field.isin)
        prices[field.isin] = price.model_copy(update={field.input: field.value})
    return prices


def typed_lines(fields: Iterable[PriceField]) -> bytes:
    """What was typed, in one spelling and order, for its hash in the log."""
    typed = (field for field in fields if field.value != field.filed)
    return "".join(sorted(f"{one.isin},{one.input},{_written(one.value)}\n" for one in typed)).encode()


def _bearing(events: Sequence[EventState], filed: Mapping[str, Price]) -> dict[str, Price]:
    found: dict[str, Price] = {}
    for price in (price for event in events for price in prices_for(event, filed)):
        stated = {name: value for name, value in price if value is not None}
        found[price.isin] = found.get(price.isin, price).model_copy(update=stated)
    return found


def _same(one: Money, other: Money) -> bool:
    return one.in_one_unit == other.in_one_unit or not (one.amount or other.amount)


def _written(figure: Figure | None) -> str:
    return "" if figure is None else write_money(figure) if isinstance(figure, Money) else write_number(figure)


def _read(input: PriceInput, text: str, close: PriceField | None, suggested: str | None) -> Figure:
    currency = close.value.currency if close and isinstance(close.value, Money) else "EUR"
    figure = read_number(text) if input == "r_factor" else read_money(text, currency, suggested)
    if input != "regular_dividend" and not (figure.amount if isinstance(figure, Money) else figure):
        raise ValueError("it is 0. Leave it empty if it is not known")
    return figure
