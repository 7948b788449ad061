"""The hand-off to an adjustment engine, and the engine's answer."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from .actions import Action
from .base import Frozen, NonNegative, Number, Positive, is_none
from .choices import Kind, Method, SizeRule
from .money import Currency, Money
from .notice import Product, Published, Successor
from .result import Finding

Decimals = Annotated[int, Field(ge=0, le=8)]


class _Row(Frozen):
    product: Annotated[str, Field(min_length=1)]
    kind: Kind
    size: Positive
    strike: NonNegative | None = None
    version: NonNegativeInt | None = None
    lepo: bool | None = None
    expiry: str | None = None
    call_put: str | None = None
    settlement_price: NonNegative | None = None
    open_interest: NonNegativeInt | None = None
    flexible: bool | None = None
    strike_decimals: Decimals | None = None
    price_decimals: Decimals | None = None
    extra: dict[str, str] = Field(default_factory=dict, description="The user's own columns, passed through.")
    history: str | None = Field(None, description="Each adjustment so far, with the values before it.")


class Series(_Row):
    """One option series or futures expiry before the adjustment."""


class AdjustmentRequest(Frozen):
    """Everything an engine needs. It takes either `actions` or a given `r_factor`."""

    schema_version: Literal[1] = 1
    company: str | None = None
    isin: str | None = None
    actions: tuple[Action, ...] = ()
    r_factor: Positive | None = None
    method: Method | None = None
    close: Money | None = Field(None, description="Closing auction price on the last cum day.")
    other_close: Money | None = Field(None, description="The same for the bidder's or the distributed share.")
    ex_date: date | None = None
    size_rule: SizeRule | None = Field(None, description="Overrides the rule that follows from the ex-date.")
    last_cum_day: date | None = Field(None, description="Overrides the day derived from the calendars.")
    market: str | None = Field(None, description="MIC of the home market; overrides the guess from the ISIN.")
    fx: dict[Currency, Positive] = Field(default_factory=dict, description="Units per EUR, overriding the ECB's.")
    products: tuple[Product, ...] = Field((), description="If any are listed, other products' rows stay unchanged.")
    successors: tuple[Successor, ...] = ()
    series: tuple[Series, ...] = ()
    findings: tuple[Finding, ...] = Field((), description="Remarks on the inputs, repeated in the answer.")
    isins: tuple[str, ...] = Field((), description="The share classes, where there are several.")
    closes: dict[str, Money] = Field(default_factory=dict, description="`close` for each share class, by ISIN.")
    r_factors: dict[str, Positive] = Field(default_factory=dict, description="The same for `r_factor`.")
    published: Published | None = Field(None, description="Eurex's figures, used where none are given.")
    products_chosen: bool = Field(False, description="`products` is the user's choice, not the notice's list.")
    needs_products: bool = Field(False, description="Without `products`, refuse series of several products.")
    strike_decimals: Decimals | None = Field(
        None, exclude_if=is_none, description="As the circular states them. They are compared, not applied."
    )
    converts_currency: bool | None = Field(
        None, exclude_if=is_none, description="Whether the circular converts its amounts at the ECB's rate."
    )

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        printed = self.published and self.published.r_factor
        if not (self.actions or self.r_factor or self.r_factors or printed):
            raise ValueError("a request needs actions or an r_factor")
        return self


class OldValues(Frozen):
    size: Number
    strike: Number | None = None
    version: int | None = None
    settlement_price: Number | None = None


class Delivered(Frozen):
    """One part of a basket, for one contract."""

    company: str
    shares: Number


class AdjustedSeries(_Row):
    """The row with its new values. `remark` says why a row that is not `adjusted` was left alone."""

    old: OldValues
    adjusted: bool = True
    remark: str | None = None
    shares_delivered: int | None = None
    cash_fraction: Number | None = None
    equalisation_estimate: Number | None = None
    r_factor: Number | None = Field(None, description="The factor that was applied to this row.")
    share_class: str | None = Field(None, description="The ISIN, where the notice has several.")
    new_code: str | None = Field(None, description="The code that the product is renamed to.")
    deliverable: tuple[Delivered, ...] | None = Field(None, description="After a basket spin-off. Not rounded.")
    deliverable_cash: Money | None = Field(None, description="The basket's cash part, for one contract.")

    @property
    def delivers(self) -> str | None:
        """The deliverable on one line."""
        return (self.deliverable and in_one_line(self.deliverable, self.deliverable_cash)) or None


def in_one_line(parts: tuple[Delivered, ...], cash: Money | None, contracts: int = 1) -> str:
    texts = [f"{part.shares * contracts:f} {part.company}" for part in parts]
    return " + ".join([*texts, f"{cash.currency} {cash.amount * contracts:f}"] if cash else texts)


class Step(Frozen):
    """One line of the calculation."""

    name: str
    value: str
    explanation: str


class ClassFactor(Frozen):
    isin: str
    r_factor: Number | None


class Adjustment(Frozen):
    """An engine's answer.

    `r_factor` is None where the action has none, or the `classes` differ in it; the findings say why.
    """

    schema_version: Literal[1] = 1
    company: str | None = None
    r_factor: Number | None
    steps: tuple[Step, ...] = ()
    findings: tuple[Finding, ...] = ()
    successors: tuple[Successor, ...] = ()
    series: tuple[AdjustedSeries, ...] = ()
    classes: tuple[ClassFactor, ...] = ()
