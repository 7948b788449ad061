"""What one circular says."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

from pydantic import Field, PositiveInt

from .actions import Action
from .base import Frozen, Positive
from .choices import Kind, Language, Method, Revision

if TYPE_CHECKING:
    from .request import AdjustmentRequest

ProductCode = Annotated[str, Field(pattern=r"^[A-Z0-9]{2,5}$")]


class Product(Frozen):
    """A product code. `adjusted` is False where the circular exempts it, or reports that it had no open interest."""

    kind: Kind
    code: ProductCode
    isin: str | None = None
    adjusted: bool | None = None
    new_code: ProductCode | None = None


class Successor(Frozen):
    """A new contract of standard size."""

    kind: Kind
    size: PositiveInt
    code: ProductCode | None = None


class PrintedPrice(Frozen):
    amount: Positive
    currency: str | None = None


class Published(Frozen):
    """Eurex's own figures, where the page prints them."""

    close: PrintedPrice | None = None
    r_factor: Positive | None = None


class Notice(Frozen):
    """What one circular says. The ISIN is kept as printed, even with a wrong check digit; a finding reports that."""

    language: Language | None = None
    company: str | None = None
    isin: str | None = None
    issue_date: date | None = None
    effective_date: date | None = None
    rulebook_clauses: tuple[str, ...] = ()
    products: tuple[Product, ...] = ()
    actions: tuple[Action, ...] = ()
    method: Method | None = None
    converts_currency: bool = False
    successors: tuple[Successor, ...] = ()
    revision: Revision | None = None
    isins: tuple[str, ...] = ()
    published: Published | None = None


def share_classes(notice: "Notice | AdjustmentRequest") -> tuple[str, ...]:
    """Every ISIN under the notice's contracts, wherever it is stated."""
    named = [notice.isin, *notice.isins]
    named += [product.isin for product in notice.products] + [action.isin for action in notice.actions]
    return tuple(dict.fromkeys(filter(None, named)))
