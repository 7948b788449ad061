"""What the evening run is told about one share."""

from pydantic import Field

from kapma.models.base import Frozen, Positive
from kapma.models.money import Money


class Price(Frozen):
    isin: str
    close: Money | None = Field(None, description="Closing auction price on the last cum day.")
    regular_dividend: Money | None = None
    other_close: Money | None = Field(None, description="Of the bidder's or the distributed share.")
    r_factor: Positive | None = Field(None, description="Applied instead of a computed one.")
