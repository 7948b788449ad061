"""The corporate actions. A term that the document does not give is None."""

from datetime import date
from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import Field, PositiveInt, model_validator

from .base import Frozen, Positive
from .choices import Frequency
from .money import Money


class Instalment(Frozen):
    special: Money | None = None
    regular: Money | None = None
    ex_date: date | None = None


class Schedule(Frozen):
    """Instalments: how many, how often, and which one this circular is about."""

    count: PositiveInt | None = None
    frequency: Frequency | None = None
    current: PositiveInt | None = None
    instalments: tuple[Instalment, ...] = ()

    @model_validator(mode="after")
    def _current_within_count(self) -> Self:
        if self.count and self.current and self.current > self.count:
            raise ValueError(f"there is no instalment {self.current} of {self.count}")
        return self


class _Action(Frozen):
    """What all actions share. `isin` is the share class that the action belongs to, where the classes differ."""

    required: ClassVar[tuple[str, ...]] = ()
    isin: str | None = None

    def missing(self) -> list[str]:
        """The terms without which the action cannot be acted on."""
        return [name for name in self.required if getattr(self, name) is None]


class SpecialDividend(_Action):
    """A special dividend, and the regular one beside it. Both amounts are per share and per instalment."""

    required = ("special",)
    type: Literal["special_dividend"] = "special_dividend"
    special: Money | None = None
    regular: Money | None = None
    schedule: Schedule | None = None
    regular_ex_date: date | None = None


class CapitalRepayment(_Action):
    required = ("amount",)
    type: Literal["capital_repayment"] = "capital_repayment"
    amount: Money | None = None
    regular: Money | None = None
    regular_ex_date: date | None = None


class ShareCountChange(_Action):
    """A holding of `shares_before` becomes one of `shares_after`."""

    required = ("shares_before", "shares_after")
    type: Literal["stock_split", "reverse_split", "bonus_issue"]
    shares_before: Positive | None = None
    shares_after: Positive | None = None

    @model_validator(mode="after")
    def _direction_fits_type(self) -> Self:
        before, after = self.shares_before, self.shares_after
        shrinks = self.type == "reverse_split"
        if before and after and (before == after or (after < before) != shrinks):
            raise ValueError(f"a {words(self.type)} must leave {'fewer' if shrinks else 'more'} shares than before")
        return self


class RightsIssue(_Action):
    """`new` shares may be bought at `price` each for every `held`."""

    required = ("held", "new", "price")
    type: Literal["rights_issue"] = "rights_issue"
    held: Positive | None = None
    new: Positive | None = None
    price: Money | None = None
    dividend_disadvantage: Money | None = None


class ShareTransfer(_Action):
    """`new` shares of `company` for every `held`, and `cash` for each single share held."""

    required = ("held", "new")
    type: Literal["share_distribution", "spin_off", "merger", "takeover"]
    company: str | None = None
    held: Positive | None = None
    new: Positive | None = None
    cash: Money | None = None
    other_isin: str | None = None

    @property
    def replaces_share(self) -> bool:
        return self.type in ("merger", "takeover")

    @property
    def cash_only(self) -> bool:
        return self.replaces_share and self.cash is not None and self.new is None

    def missing(self) -> list[str]:
        return [] if self.cash_only else super().missing()


class IsinChange(_Action):
    type: Literal["isin_change"] = "isin_change"
    new_isin: str | None = None


class NameChange(_Action):
    type: Literal["name_change"] = "name_change"
    new_name: str | None = None


class Delisting(_Action):
    type: Literal["delisting"] = "delisting"


AnyAction = (
    SpecialDividend
    | CapitalRepayment
    | ShareCountChange
    | RightsIssue
    | ShareTransfer
    | IsinChange
    | NameChange
    | Delisting
)
Payout = SpecialDividend | CapitalRepayment
Action = Annotated[AnyAction, Field(discriminator="type")]

ACTION_MODELS: dict[str, type[AnyAction]] = {
    name: model for model in get_args(AnyAction) for name in get_args(model.model_fields["type"].annotation)
}
# These leave the share's value alone.
ADMINISTRATIVE = frozenset({"isin_change", "name_change", "delisting"})


def terms_of(action_type: str) -> list[str]:
    """The names of an action's terms. The share class comes last, as it is seldom stated."""
    return [*(name for name in ACTION_MODELS[action_type].model_fields if name not in ("type", "isin")), "isin"]


def words(identifier: str) -> str:
    """`new_isin` as people write it."""
    return (
        identifier.replace("_", " ").replace("isin", "ISIN").replace("r factor", "R-factor").replace("n off", "n-off")
    )
