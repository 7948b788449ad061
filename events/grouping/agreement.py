"""What a circular states, in a form that shows where another one about the same event contradicts it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from kapma.models import Notice
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.choices import PENCE
from kapma.models.names import core
from kapma.models.notice import share_classes


class StatedValue(NamedTuple):
    """One thing that a circular states `about` a class or a product. Two conflict if only their values differ."""

    name: str
    about: object
    value: object


def main_types(notice: Notice) -> frozenset[str]:
    types = frozenset(action.type for action in notice.actions)
    return types - ADMINISTRATIVE or types


def stated_values(notice: Notice, event: list[Notice]) -> frozenset[StatedValue]:
    """All that the notice states. One without an ISIN speaks for all classes of the event."""
    classes = frozenset(share_classes(notice) or (isin for other in event for isin in share_classes(other)))
    found = [
        StatedValue("effective_date", None, notice.effective_date),
        StatedValue("actions", None, main_types(notice)),
        StatedValue("method", None, notice.method),
        StatedValue("isins", None, frozenset(notice.isins) if len(notice.isins) > 1 else None),
        StatedValue("successors", classes, frozenset(notice.successors)),
        *_of_actions(notice, classes),
        *_of_products(notice, classes, event),
        *_of_figures(notice, classes),
    ]
    # One circular may give several values under a name, and does not contradict itself by that.
    values = defaultdict(set)
    for name, about, value in found:
        if value is not None and value != frozenset():
            values[name, about].add(value)
    return frozenset(StatedValue(name, about, frozenset(stated)) for (name, about), stated in values.items())


def _of_actions(notice: Notice, classes: frozenset[str]) -> Iterator[StatedValue]:
    alike = Counter((action.type, action.isin) for action in notice.actions)
    for action in notice.actions:
        # Only the company tells several spin-offs apart. A single one may go by a shorter name elsewhere.
        company = getattr(action, "company", None) if alike[action.type, action.isin] > 1 else None
        whose = company and tuple(core(company))
        schedule = getattr(action, "schedule", None)
        for isin in [action.isin] if action.isin else classes or [""]:
            for term, value in action:
                if value is not None and term not in ("type", "company", "schedule", "isin"):
                    yield StatedValue(f"{action.type}.{term}", isin, (whose, value))
            for number, instalment in enumerate(schedule.instalments if schedule else ()):
                yield from (StatedValue("instalments", (isin, number, term), value) for term, value in instalment)


def _of_products(notice: Notice, classes: frozenset[str], event: list[Notice]) -> Iterator[StatedValue]:
    # Only the result can tell that a product had no open interest, so no announcement is wrong about it.
    idle = {product.code for other in event for product in other.products if product.adjusted is False}
    active = [product for product in notice.products if product.code not in idle]
    yield StatedValue("products", classes, frozenset(product.code for product in active))
    if len(classes) > 1 and all(product.isin for product in active):
        for isin in classes:
            codes = frozenset(product.code for product in active if product.isin == isin)
            yield StatedValue("products", frozenset({isin}), codes)
    for product in notice.products:
        for term in ("isin", "adjusted", "new_code"):
            yield StatedValue(f"products.{term}", product.code, getattr(product, term))


def _of_figures(notice: Notice, classes: frozenset[str]) -> Iterator[StatedValue]:
    if notice.published:
        yield StatedValue("published.r_factor", classes, notice.published.r_factor)
    if notice.published and (close := notice.published.close):
        pounds = close.currency == "GBP"
        yield StatedValue("published.close", classes, close.amount * 100 if pounds else close.amount)
        yield StatedValue("published.close", (classes, "currency"), PENCE if pounds else close.currency)
