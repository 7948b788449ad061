"""What a passage can state. A form's `means` names one of these, and its slots fill the fields."""

import datetime
from decimal import Decimal
from typing import Literal, NamedTuple, get_args

from kapma.models.choices import Frequency, Kind, Method, Revision
from kapma.parsers.layout.values import Amount

# The last three leave the type open.
ActionWord = Literal[
    "special_dividend", "capital_repayment", "stock_split", "reverse_split", "bonus_issue", "rights_issue",
    "share_distribution", "spin_off", "merger", "takeover", "isin_change", "name_change", "delisting",
    "capital_increase", "capital_reduction", "stock_dividend",
]  # fmt: skip
Part = Literal["title", "table", "procedure", "formula", "options", "futures", "result", "other"]
ShareClass = Literal["ordinary", "preferred", "registered", "bearer", "participation", "savings", "a", "b"]
Subject = Literal[
    "strike", "flexible_strike", "size", "version", "settlement_price", "position", "factor", "successor", "isin",
    "code", "name", "underlying", "contracts",
]  # fmt: skip


class Heading(NamedTuple):
    """`about` is what the part below it must deal with."""

    part: Part = "other"
    number: Decimal | None = None
    about: tuple[Subject, ...] = ()


class Row(NamedTuple):
    """The passage is this row of the table, or the heading that stands in for it."""

    row: Literal["action", "company", "isin", "rulebook", "products", "isin_table"]


class Mention(NamedTuple):
    action: ActionWord


class Party(NamedTuple):
    """A company other than the issuer: the bidder, the partner or the one whose shares are handed out."""

    name: str
    role: Literal["other", "new_name", "mentioned"] = "other"


class Isin(NamedTuple):
    isin: str
    role: Literal["own", "new", "other", "unrelated", "unclear"] = "unclear"
    classes: tuple[ShareClass, ...] = ()


class Day(NamedTuple):
    """`date` is None where it is left open. A `decided` day precedes the ex-date; `paid` and `later` follow it."""

    role: Literal[
        "issue",
        "effective",
        "ex",
        "cum",
        "decided",
        "paid",
        "later",
        "record",
        "regular_ex",
        "unrelated",
        "unclear",
        "page",
    ]
    date: datetime.date | None = None


class Clause(NamedTuple):
    clause: str


class Products(NamedTuple):
    """`listed`: in the table. `adjusted`: these are all that is adjusted. `named`: in passing.

    `result`: in a published result. `exempt`: not adjusted. `idle`: not adjusted for lack of open interest.
    `loose`: what looks like a code in a passage that is not understood.
    """

    kind: Kind = "unspecified"
    codes: tuple[str, ...] = ()
    role: Literal["listed", "adjusted", "named", "result", "exempt", "idle", "loose"] = "named"
    classes: tuple[ShareClass, ...] = ()
    isin: str | None = None


class Renamed(NamedTuple):
    """`unsure`: the two codes may also be two products."""

    old: str
    new: str
    unsure: Literal["yes"] | None = None


class Payment(NamedTuple):
    """A plain `dividend` may be the regular one or the total. `nominal` is a par value, which is no term.

    `same` is the role of the payment before it.
    """

    role: Literal[
        "special", "regular", "repayment", "dividend", "total", "price", "cash", "nominal", "close", "unclear",
        "disadvantage", "same",
    ]  # fmt: skip
    money: Amount
    per: Literal["share", "new_share"] | None = None
    each: Literal["instalment"] | None = None
    classes: tuple[ShareClass, ...] = ()


class Close(NamedTuple):
    """A closing price in a published result. `name` says whose, if anything does."""

    amount: Decimal
    currency: str | None = None
    name: str = ""


class OfClass(NamedTuple):
    """A share class is named. It goes with the amounts or shares next to it."""

    classes: tuple[ShareClass, ...]


class ListedInstalment(NamedTuple):
    """The amounts and the ex-date within these words are one instalment's."""

    number: int | None = None


class Claim(NamedTuple):
    """Holds only together with a term that is stated elsewhere."""

    what: Literal["regular_apart", "no_dividend_right", "several_classes", "not_adjusted", "of_regular"]


class NoRegularDividend(NamedTuple):
    pass


class Link(NamedTuple):
    """How a passage's terms relate to each other, or to earlier ones. "A split" is `introduced`, "the split" not."""

    how: Literal["added", "included", "after", "exchanged", "introduced", "raised"]


class Instalments(NamedTuple):
    """`current` is 0 for "the last". `elsewhere` is one that another circular will deal with; `others` counts such."""

    count: int | None = None  # type: ignore[assignment]  # hides tuple.count
    frequency: Frequency | None = None
    current: int | None = None
    elsewhere: int | None = None
    others: int | None = None


class Ratio(NamedTuple):
    """`customary`: a subscription ratio, which names the old shares first."""

    first: Decimal
    second: Decimal
    order: Literal["old_first", "new_first", "customary"] | None = None


class Shares(NamedTuple):
    """One half of "so many new for so many held". `extra` ones come on top; `instead` ones replace those held."""

    side: Literal["held", "new", "extra", "instead"]
    count: Decimal = Decimal(1)  # type: ignore[assignment]  # hides tuple.count
    of: Literal["issuer", "other"] | None = None
    unit: Literal["share", "right"] = "share"


class BasketPart(NamedTuple):
    of: Literal["issuer", "other"]
    count: Decimal = Decimal(1)  # type: ignore[assignment]  # hides tuple.count


class UsesMethod(NamedTuple):
    method: Method


class NewContract(NamedTuple):
    kind: Kind = "unspecified"
    size: int | None = None
    codes: tuple[str, ...] = ()
    version: int | None = None
    on: Literal["issuer", "other"] | None = None


class Treatment(NamedTuple):
    """What happens to each subject. A version is `raised` by `step`."""

    subjects: tuple[Subject, ...]
    how: Literal["multiplied", "divided", "raised", "unchanged", "changed", "replaced", "adjusted", "closed"]
    step: int | None = None


class Rounding(NamedTuple):
    """`decimals` is None for "as the product is quoted", or where the passage names only the direction."""

    subjects: tuple[Subject, ...] = ()
    decimals: int | None = None
    mode: Literal["half_up", "down", "up"] = "half_up"


class Conversion(NamedTuple):
    source: Literal["ecb", "other"] = "other"
    day: Literal["cum", "ex", "payment"] | None = None


class Definition(NamedTuple):
    """A line of the formula. `terms` are symbols, operators, numbers, and quantities such as `close`."""

    symbol: str
    terms: tuple[str | Decimal | Amount, ...]


class FormulaPicture(NamedTuple):
    """What a text layer leaves of a typeset formula."""


class Revises(NamedTuple):
    revision: Revision


class Contradiction(NamedTuple):
    """One phrase gives two values for this field. No form means this; the reader finds it."""

    field: str


Statement = (
    Heading | Row | Mention | Party | Isin | Day | Clause | Products | Payment | NoRegularDividend | Link | Instalments
    | Ratio | Shares | BasketPart | UsesMethod | NewContract | Treatment | Rounding | Conversion | Definition
    | FormulaPicture | Revises | Contradiction | Renamed | Close | ListedInstalment | Claim | OfClass
)  # fmt: skip


def name_of(kind: type[Statement]) -> str:
    """As the phrasebook spells it: `new_contract`."""
    return "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in kind.__name__)[1:]


BY_NAME: dict[str, type[Statement]] = {name_of(kind): kind for kind in get_args(Statement) if kind is not Contradiction}
