"""Frozen types shared by all of kapma, and the rules that they obey. Nothing here does I/O.

notice         what one circular says
actions        the corporate actions and their terms
result         a notice with its status, findings and evidence
request        the request to an engine, its series, and the answer
published      Eurex's published result, and its comparison with ours
money          amounts and currencies
choices        the values that fields choose from
isin           ISIN check digits
names          comparing company names
base           the frozen base model, and bounded decimals
errors         errors that are meant for the user
limits         how much input is accepted
schemas        the JSON Schemas
version        the release number
rules/         formulas, rounding and needs, which the parser and the engine share
evening/       prices, positions, history and the log of the evening run
text/          values as people write them
"""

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
