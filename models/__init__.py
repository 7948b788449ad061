"""Frozen types shared by all of kapma. Nothing here does I/O."""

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
from .choices import Kind, Method, SizeRule
from .errors import KapmaError, RefusedError
from .money import Money
from .notice import Notice, PrintedPrice, Product, Published, Successor
from .request import AdjustedSeries, Adjustment, AdjustmentRequest, OldValues, Series, Step
from .result import Event, Evidence, Finding, Passage, Result, Review, Status

__all__ = [
    "Action", "AdjustedSeries", "Adjustment", "AdjustmentRequest", "CapitalRepayment", "Delisting", "Event",
    "Evidence", "Finding", "Instalment", "IsinChange", "KapmaError", "Kind", "Method", "Money", "NameChange",
    "Notice", "OldValues", "Passage", "PrintedPrice", "Product", "Published", "RefusedError", "Result", "Review",
    "RightsIssue", "Schedule", "Series", "ShareCountChange", "ShareTransfer", "SizeRule", "SpecialDividend", "Status",
    "Step", "Successor",
]  # fmt: skip
