"""The further terms of products and instalments in the shape that cells and form fields hold them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from kapma.models.notice import Product

# A cell or field that speaks of several products: the product's term that it holds.
PRODUCT_TERMS = {"product_isins": "isin", "not_adjusted": "adjusted", "new_codes": "new_code"}
ACTION_TERMS = ("regular_ex_date", "dividend_disadvantage", "other_isin", "isin")


class Assigned(NamedTuple):
    """A product's ISIN or new code."""

    code: str
    value: str

    def __str__(self) -> str:
        return f"{self.code}: {self.value}"


def product_terms(products: tuple[Product, ...]) -> dict[str, tuple[object, ...]]:
    """The PRODUCT_TERMS' values, in the order of the codes, since forms and sheets regroup the products."""
    products = tuple(sorted(products, key=lambda product: product.code))
    return {
        "product_isins": tuple(Assigned(product.code, product.isin) for product in products if product.isin),
        "not_adjusted": tuple(product.code for product in products if product.adjusted is False),
        "new_codes": tuple(Assigned(product.code, product.new_code) for product in products if product.new_code),
    }


def assign(products: list[dict[str, Any]], name: str, read: Iterable[Any]) -> None:
    """Gives each product its value from one of the PRODUCT_TERMS. Raises ValueError for a code that none has."""
    values = dict.fromkeys(read, False) if name == "not_adjusted" else dict(read)
    if unknown := sorted(values.keys() - {product["code"] for product in products}):
        raise ValueError(f"{unknown[0]} is not among the product codes")
    for product in products:
        product[PRODUCT_TERMS[name]] = values.get(product["code"])
