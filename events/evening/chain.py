"""A product's chain: the events that change it, in order, each with what the log and people know of its rows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial

from kapma.archive.store import Store
from kapma.events.alarms import Answer, answers_for
from kapma.events.state import EventState
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.evening.history import EventMark
from kapma.models.evening.row import Row

from . import logged_rows
from .due import cum_day
from .figures import Rows
from .logged_rows import Change, EntryHead, EntryRows


@dataclass(eq=False)
class Link:
    """One event in one product's chain. `day` is its last cum day.

    `event` is set if it is still to be adjusted, with the `expected` factors where tonight's prices give them.
    """

    code: str
    ex_date: date
    day: date
    types: frozenset[str]
    rows_of: Callable[[int], EntryRows]
    book_rows: Callable[[str], Sequence[Row]]
    entries: list[EntryHead] = field(default_factory=list)
    event: EventState | None = None
    expected: Collection[Decimal] = ()
    answers: list[Answer] = field(default_factory=list)

    @property
    def standing(self) -> list[EntryHead]:
        return [entry for entry in self.entries if not entry.reversed_by]

    @property
    def reversed(self) -> list[EntryHead]:
        return [entry for entry in self.entries if entry.reversed_by]

    @property
    def codes(self) -> frozenset[str]:
        """The product's code, and the one that it had or got on this day."""
        return frozenset({self.code}).union(*(entry.codes for entry in self.entries))

    def changes(self, *entries: EntryHead) -> list[Change]:
        logged = [self.rows_of(entry.id).changes for entry in entries]
        return [change for changes in logged for code in self.codes for change in changes.get(code, ())]

    def factors(self, *entries: EntryHead) -> set[Decimal]:
        """The product's in these entries, or else all that they have."""
        logged = [self.rows_of(entry.id).factors for entry in entries]
        own = {factors[code] for factors in logged for code in self.codes if code in factors}
        return own or {factor for factors in logged for factor in factors.values()}

    @cached_property
    def before(self) -> Rows:
        return Rows(change.before for change in self.changes(*self.entries))

    @cached_property
    def after(self) -> Rows:
        return Rows(change.after for change in self.changes(*self.standing))

    @cached_property
    def after_reversed(self) -> Rows:
        return Rows(change.after for change in self.changes(*self.reversed))

    @property
    def left_figures_alone(self) -> bool:
        """Whether its runs saw the product and changed no figure of it, as for a basket or without open interest."""
        seen = any(self.code in self.rows_of(entry.id).changes for entry in self.standing)
        return (seen or any(answer.idle for answer in self.answers)) and not self.after.sizes

    def is_for(self, ex_date: date | None, types: frozenset[str]) -> bool:
        """Whether that is this event. One ex-date has one adjustment of a kind, whatever its amounts were."""
        return ex_date == self.ex_date and bool(types & self.types or not types or not self.types)

    def is_marked(self, mark: EventMark) -> bool:
        if mark.ex_date:
            return self.is_for(mark.ex_date, mark.types)
        return mark.r_factor in {*self.expected, *self.factors(*self.entries)}


def adjusted_codes(event: EventState) -> set[str]:
    return {product.code for product in event.terms.products if product.adjusted is not False}


def adjusting_types(event: EventState) -> frozenset[str]:
    """The kinds of action by which a link is known to be this event."""
    return frozenset(action.type for action in event.terms.actions) - ADMINISTRATIVE


def chains_of(
    store: Store,
    codes: Collection[str],
    book_rows: Callable[[str], Sequence[Row]],
    pending: Iterable[EventState],
    expected: Mapping[str, Sequence[Decimal]],
) -> dict[str, list[Link]]:
    """The chain of each product that has one: from the log, and from the events that are `pending`.

    `book_rows` gives a product's rows, and `expected` the R-factors of tonight's events by their ids. An entry's rows
    are read only when asked for.
    """
    rows_of = cache(partial(logged_rows.rows_of, store))
    chains: dict[str, list[Link]] = {}

    def link_for(code: str, ex_date: date, day: date, types: frozenset[str]) -> Link:
        chain = chains.setdefault(code, [])
        link = next((link for link in reversed(chain) if link.is_for(ex_date, types)), None)
        if link is None:
            chain.append(link := Link(code, ex_date, day, types, rows_of, book_rows))
        return link

    for code, heads in logged_rows.heads_of(store, codes).items():
        for head in heads:
            link_for(code, head.ex_date, head.day, head.types).entries.append(head)
    for event in pending:
        types = adjusting_types(event)
        # One in doubt may go ex on several days, and counts from the first.
        ex_date = min(event.days)
        for code in adjusted_codes(event).intersection(codes):
            link = link_for(code, ex_date, cum_day(ex_date, event.terms.isin), types)
            link.event, link.expected = event, expected.get(event.id, ())
    for answer in answers_for(store, chains):
        for link in chains[answer.code]:
            # A reversal since then has changed what is right.
            if link.ex_date == answer.ex_date and all((one.reversed_by or 0) <= answer.entry for one in link.entries):
                link.answers.append(answer)
    for chain in chains.values():
        chain.sort(key=lambda link: (link.ex_date, not link.standing, [entry.id for entry in link.standing]))
    return chains
