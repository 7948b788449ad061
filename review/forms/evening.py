"""The form on Tonight: its files and prices, and the run that it starts."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from starlette.datastructures import FormData

from kapma.engine import EcbRates
from kapma.events.evening.inputs import RunInputs
from kapma.events.state import EventState
from kapma.models import KapmaError
from kapma.models.errors import explain
from kapma.models.evening.price import Price
from kapma.models.text.spelling import read_rates
from kapma.tables.evening import input_file, output_files
from kapma.tables.positions import read_positions
from kapma.tables.prices import read_prices
from kapma.tables.rates import rates_csv
from kapma.tables.series.book import SeriesBook

from .drafts import Drafts
from .files import format_like, uploaded
from .notice import Texts
from .price_fields import only_typed, price_fields, prices_in, typed_lines

ROLES = ("prices", "series", "positions", "rates")
TYPED = "typed at the desk"


class Entries:
    """The form as it stands. `fault` says why its prices file cannot be read."""

    def __init__(self, drafts: Drafts, day: date, due: Sequence[EventState], texts: Texts) -> None:
        self._drafts, self._day, self._due = drafts, day, due
        self.texts = texts
        self.files = {role: file for role in ROLES if (file := drafts.file(texts, role))}
        self._mark = mark if (mark := texts.get("decimal_mark")) in (",", ".") else None
        self._filed: dict[str, Price] = {}
        self.fault = ""
        try:
            if prices := self.files.get("prices"):
                self._filed = read_prices(prices.data, prices.name, day, self._mark)
        except KapmaError as error:
            self.fault = error.message
        self.fields = price_fields(due, texts, self._filed)

    def after(self, form: FormData) -> "Entries":
        """With the files that were just chosen or removed."""
        texts = dict(self.texts)
        for role in ROLES:
            file = uploaded(form, role)
            if file or texts.get("do") == f"remove_{role}":
                texts = only_typed(texts, self.fields) if role == "prices" else texts
                texts[f"{role}_kept"] = self._drafts.keep_file(file.data) if file else ""
                texts[f"{role}_name"] = file.name if file else ""
        if (wish := texts.get("do", "")).startswith("take_"):
            texts.pop(wish.removeprefix("take_"), None)
        # The file could not fill the fields when they were shown, and may now, with another decimal mark.
        if texts.pop("unfilled", ""):
            texts = only_typed(texts, (field for field in self.fields if not field.text))
        return Entries(self._drafts, self._day, self._due, texts)

    def order(self, who: str) -> RunInputs:
        """Raises KapmaError."""
        self._check()
        series, positions, rates = (self.files.get(role) for role in ("series", "positions", "rates"))
        if not series:
            raise KapmaError("book_missing", "Choose the book: the file with all your series.")
        try:
            fx = read_rates(self.texts["fx"]) if self.texts.get("fx", "").strip() else {}
        except ValueError as error:
            raise KapmaError("bad_field", f"Exchange rates: {explain(error)}.") from None
        book = SeriesBook(series.data, series.name, self._mark)
        held = read_positions(positions.data, positions.name, self._mark) if positions else ()
        format = chosen if (chosen := self.texts.get("format", "")) in ("csv", "xlsx") else format_like(series)
        inputs = (
            input_file("prices", *self.files["prices"]) if "prices" in self.files else None,
            input_file("prices", TYPED, lines) if (lines := typed_lines(self.fields)) else None,
            input_file("positions", *positions) if positions else None,
            input_file("rates", *rates) if rates else None,
        )
        return RunInputs(
            day=self._day,
            who=who,
            book=book,
            prices=prices_in(self._due, self.fields, self._filed),
            formats=f"{format} {self._mark}",
            render=partial(output_files, book, held, format),
            files=tuple(filter(None, inputs)),
            positions=held,
            rates=EcbRates(rates_csv(rates.data, rates.name), rates.name) if rates else None,
            fx=fx,
        )

    def _check(self) -> None:
        for role in ROLES:
            if self.texts.get(f"{role}_kept") and role not in self.files:
                name = self.texts.get(f"{role}_name", role)
                raise KapmaError("file_gone", f"The desk no longer has {name}. Choose it again.")
        if self.fault:
            raise KapmaError("bad_table", "The prices file cannot be read. Choose another, or remove it.")
        if any(field.error for field in self.fields):
            raise KapmaError("bad_field", "A price cannot be read. See the marked field.")
        if any(field.is_open for field in self.fields):
            raise KapmaError("prices_differ", "A typed price differs from the file's. Say which one holds.")
