"""kapma reads Eurex corporate action circulars and adjusts options and futures.

>>> result = kapma.parse("circular.pdf")
>>> kapma.adjust(kapma.request_from(result, close=kapma.Money(amount="46.30", currency="EUR")))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import adjust, parse, parse_all, parse_text
    from .engine import request_from
    from .models import Adjustment, AdjustmentRequest, KapmaError, Money, Notice, RefusedError, Result, Series

    __version__: str

__all__ = [
    "Adjustment", "AdjustmentRequest", "KapmaError", "Money", "Notice", "RefusedError", "Result", "Series", "adjust",
    "parse", "parse_all", "parse_text", "request_from",
]  # fmt: skip


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Lazily, so that importing kapma.engine alone loads no parser.
        if name == "__version__":
            return import_module("kapma.models.version").VERSION
        if name not in __all__:
            raise AttributeError(f"module 'kapma' has no attribute {name!r}")
        home = "models" if name[0].isupper() else "engine" if name == "request_from" else "api"
        return getattr(import_module(f"kapma.{home}"), name)
