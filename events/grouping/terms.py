"""An event's one set of terms, and where its circulars contradict each other."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from kapma.models import Notice
from kapma.models.actions import AnyAction
from kapma.models.evening.history import mark_of

from .agreement import StatedValue, stated_values
from .circulars import Circular


def _stated(notice: Notice, event: list[Notice]) -> frozenset[StatedValue]:
    numbers = {schedule.current for action in notice.actions if (schedule := getattr(action, "schedule", None))}
    own = {product.code for product in notice.products}
    # A web page may name only some of the products that the circular lists.
    partial = not notice.isin and any(one.isin and own < {product.code for product in one.products} for one in event)
    stated = frozenset(one for one in stated_values(notice, event) if not (partial and one.name == "products"))
    return stated | {StatedValue("instalment", None, number) for number in sorted(numbers - {None})[:1]}


def disagreements(notices: Iterable[Notice]) -> set[str]:
    """The names of the terms on which the notices contradict each other."""
    distinct = list(dict.fromkeys(notices))
    if len(distinct) < 2:
        return set()
    # These are the ones that bear on what the others say, and an event may have thousands of copies.
    context = list({(notice.isin, notice.isins, notice.products): notice for notice in distinct}.values())
    stated: dict[tuple[str, object], set[object]] = defaultdict(set)
    for notice in distinct:
        for name, about, value in _stated(notice, context):
            stated[name, about].add(value)
    return {name for (name, _), values in stated.items() if len(values) > 1}


def copy_key(circular: Circular) -> frozenset[tuple[str, object]]:
    """A key that is equal for copies, also where one of them lacks the ISIN."""
    values = frozenset((name, value) for name, _, value in _stated(circular.notice, []))
    return values | {("revision", circular.notice.revision)}


def lead_of(current: Sequence[Circular]) -> Circular:
    """The circular that leads the terms: a checked one before one in review, then the fullest, then the latest."""

    def rank(one: Circular) -> tuple[object, ...]:
        return one.status == "ok", len(one.classes), len(one.notice.products), len(one.terms), one.order

    return max(current, key=rank)


def merged(lead: Circular, current: Sequence[Circular], replaced: Sequence[Circular]) -> Notice:
    """The lead's terms, with what it leaves open taken from the others.

    A replaced circular gives only the share, its products and the day, since a revision often omits those.
    """
    notice = lead.notice.model_copy(update={"effective_date": lead.ex_date})
    for other in sorted(current, key=lambda one: one.order, reverse=True):
        if other is not lead and other.status == "ok":
            notice = _completed(notice, other)
    # An update without a date may be a postponement. A correction without one keeps the day.
    keeps_day = all(one.notice.revision != "update" for one in current)
    for old in sorted(replaced, key=lambda one: one.order, reverse=True):
        if old.status == "ok":
            notice = _with_replaced(notice, old, keeps_day)
    return notice


def _with_replaced(notice: Notice, old: Circular, keeps_day: bool) -> Notice:
    earlier = old.notice
    if old.ex_date != notice.effective_date:
        products = tuple(one.model_copy(update={"adjusted": None}) for one in earlier.products)
        earlier = earlier.model_copy(update={"products": products})
    own = {one.code: one for one in notice.products}
    # A page without an ISIN is no full statement of the products either.
    if not notice.isin and own.keys() < {one.code for one in earlier.products}:
        notice = notice.model_copy(update={"products": tuple(own.get(one.code, one) for one in earlier.products)})
    notice = _filled(notice, earlier, ("company", "isin", "isins", "products"))
    return _filled(notice, earlier, ("effective_date",)) if keeps_day else notice


def _filled(notice: Notice, other: Notice, names: Iterable[str]) -> Notice:
    return notice.model_copy(update={name: getattr(notice, name) or getattr(other, name) for name in names})


def _completed(notice: Notice, other: Circular) -> Notice:
    notice = _filled(notice, other.notice, ("company", "isin", "effective_date", "products", "method", "successors"))
    if len(other.classes) < 2 and not notice.isins and other.classes <= {notice.isin}:
        notice = notice.model_copy(update={"actions": tuple(_action(one, other) for one in notice.actions)})
    # A page without a date may be about another instalment, whose figures and idle products are not this one's.
    if other.ex_date != notice.effective_date:
        return notice
    theirs = {product.code: product.model_dump(exclude_none=True) for product in other.notice.products}
    products = tuple(
        product.model_copy(update={**theirs.get(product.code, {}), **product.model_dump(exclude_none=True)})
        for product in notice.products
    )
    return _filled(notice.model_copy(update={"products": products}), other.notice, ("published",))


def _action(action: AnyAction, other: Circular) -> AnyAction:
    alike = [one for one in other.notice.actions if one.type == action.type]
    if len(alike) != 1:
        return action
    return action.model_copy(update={name: value for name, value in alike[0] if getattr(action, name) is None})


def terms_key(notice: Notice) -> str:
    """A key that changes when the amounts or the products do."""
    codes = sorted(product.code for product in notice.products if product.adjusted is not False)
    return " ".join((mark_of(None, notice.actions, None).terms or "", *codes))
