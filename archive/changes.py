"""The differences between two notices, field by field."""

from typing import NamedTuple

from kapma.models import Notice
from kapma.models.actions import terms_of
from kapma.models.choices import KINDS
from kapma.models.text.cells import write_cell
from kapma.models.text.product_terms import product_terms


class Change(NamedTuple):
    field: str
    old: str
    new: str


def flatten(notice: Notice | None) -> dict[str, object]:
    """Values by the names that evidence and findings use. Products are grouped by kind and by term."""
    if notice is None:
        return {}
    values = {name: value for name, value in notice if name not in ("products", "actions", "published")}
    values |= {f"published.{name}": value for name, value in notice.published or ()}
    for kind in KINDS:
        values[f"products.{kind}"] = tuple(product.code for product in notice.products if product.kind == kind)
    values |= {f"products.{name}": value for name, value in product_terms(notice.products).items()}
    for index, action in enumerate(notice.actions):
        values |= {f"actions.{index}.{name}": getattr(action, name) for name in ("type", *terms_of(action.type))}
        if schedule := getattr(action, "schedule", None):
            path = f"actions.{index}.schedule"
            values[path] = schedule.model_copy(update={"instalments": ()})
            for number, instalment in enumerate(schedule.instalments):
                values |= {f"{path}.instalments.{number}.{name}": value for name, value in instalment}
    return values


def differences(old: Notice | None, new: Notice | None) -> list[Change]:
    """The fields that differ. Decimals compare by value, and lists in any order."""
    before, after = flatten(old), flatten(new)
    return [
        Change(name, write_cell(before.get(name)), write_cell(after.get(name)))
        for name in {**before, **after}
        if _comparable(before.get(name)) != _comparable(after.get(name))
    ]


def _comparable(value: object) -> object:
    if isinstance(value, tuple):
        return frozenset(value) or None
    return value
