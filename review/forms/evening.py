"""The form on Tonight: its files and prices, and the run that it starts."""

from collections.abc import Mapping, Sequence
from datetime import date

from starlette.datastructures import FormData

from kapma.events.state import EventState
from kapma.jobs.evening import RunFiles
from kapma.jobs.files import UserFile
from kapma.models import KapmaError
from kapma.models.evening.price import Price
from kapma.tables.prices import prices_by_share

from .drafts import Drafts
from .files import format_like, uploaded
from .notice import Texts
from .price_fields import only_typed, price_fields, prices_in, typed_lines

ROLES = ("prices", "series", "positions", "rates")
TYPED = "typed at the desk"


class EveningForm:
    """The form as it stands. `fault` says why its prices file cannot be read."""

    def __init__(self, drafts: Drafts, day: date, due: Sequence[EventState], texts: Texts) -> None:
        self._drafts, self._day, self._due = drafts, day, due
        self.texts = texts = _without_reversed_prices(texts, due)
        self.files = {role: file for role in ROLES if (file := drafts.file(texts, role))}
        self._mark = mark if (mark := texts.get("decimal_mark")) in (",", ".") else None
        self._filed: Mapping[str, Price] = {}
        self.fault = ""
        try:
            if prices := self.files.get("prices"):
                self._filed = prices_by_share(prices.data, prices.name, day, self._mark)
            self.fields = price_fields(due, texts, self._filed)
        except KapmaError as error:
            self.fault, self._filed = error.message, {}
            self.fields = price_fields(due, texts, {})

    def after(self, form: FormData) -> "EveningForm":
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
        return EveningForm(self._drafts, self._day, self._due, texts)

    def run_files(self, who: str) -> RunFiles:
        """What the run is given. Raises KapmaError for a form that is not complete."""
        self._check()
        if not (series := self.files.get("series")):
            raise KapmaError("book_missing", "Choose the book: the file with all your series.")
        price_files = [self.files["prices"]] if "prices" in self.files else []
        if lines := typed_lines(self.fields):
            price_files.append(UserFile(TYPED, lines))
        chosen = self.texts.get("format", "")
        return RunFiles(
            day=self._day,
            who=who,
            series=series,
            format=chosen if chosen in ("csv", "xlsx") else format_like(series),
            price_files=price_files,
            prices=prices_in(self._due, self.fields, self._filed),
            positions=self.files.get("positions"),
            ecb_file=self.files.get("rates"),
            fx=self.texts.get("fx", "").split(),
            decimal_mark=self._mark,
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


def _without_reversed_prices(texts: Texts, due: Sequence[EventState]) -> Texts:
    """Empties the fields of an event that was reversed after they were typed, so that they are not run again unseen."""
    entries = [entry for event in due for entry in event.entries]
    seen = texts.get("last_entry", "")
    lapsed = [entry for entry in entries if entry.reverses and seen.isdecimal() and entry.id > int(seen[:18])]
    isins = {price.isin for entry in lapsed for price in entry.prices}
    kept = {name: "" if name.rpartition(".")[2] in isins else text for name, text in texts.items()}
    return {**kept, "last_entry": str(max((entry.id for entry in entries), default=0))}
