"""Frozen types shared by all of kapma. Nothing here does I/O."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .actions import (
        Action,
        CapitalRepayment,
        Delisting,
        Instalment,
        IsinChange,
        NameChange,
        RightsIssue,
        Schedule,
        ShareCountChange,
        ShareTransfer,
        SpecialDividend,
    )
    from .choices import Kind, Method
    from .errors import KapmaError, RefusedError
    from .money import Money
    from .notice import Notice, PrintedPrice, Product, Published, Successor
    from .request import AdjustedSeries, Adjustment, AdjustmentRequest, OldValues, Series, SizeRule, Step
    from .result import Event, Evidence, Finding, Passage, Result, Review, Status

__all__ = [
    "Action", "AdjustedSeries", "Adjustment", "AdjustmentRequest", "CapitalRepayment", "Delisting", "Event",
    "Evidence", "Finding", "Instalment", "IsinChange", "KapmaError", "Kind", "Method", "Money", "NameChange",
    "Notice", "OldValues", "Passage", "PrintedPrice", "Product", "Published", "RefusedError", "Result", "Review",
    "RightsIssue", "Schedule", "Series", "ShareCountChange", "ShareTransfer", "SizeRule", "SpecialDividend", "Status",
    "Step", "Successor",
]  # fmt: skip

# The lightest come first, so that a name is found without loading more than it needs.
_MODULES = ("errors", "choices", "money", "actions", "notice", "result", "request")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Lazily, so that `kapma --help` loads no pydantic, and reading a circular none of the engine's types.
        for module in _MODULES if name in __all__ else ():
            if (found := getattr(import_module(f"{__name__}.{module}"), name, None)) is not None:
                return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
