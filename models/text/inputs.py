"""How a message names a user's input, so that each front end can say it as a flag, a column or a form field.

The name stands in backticks, as Python and a request's JSON spell it: "Check `close`." It is part of the text, since
messages pass through other engines and the log.
"""

from collections.abc import Callable
from typing import NamedTuple

INPUTS = frozenset({
    "close", "other_close", "regular_dividend", "r_factor", "product", "ex_date", "last_cum_day", "market", "size_rule",
    "fx", "ecb_file", "decimal_mark", "notice", "db", "engine", "entry", "timeout", "phrasebook", "user_header",
})  # fmt: skip


class Input(NamedTuple):
    """One of INPUTS, with an example of its value. For a share class the example is like `ISIN=EUR 46,30`."""

    field: str
    example: str = ""

    def of_class(self, isin: str | None) -> "Input":
        """With the example given for one share class, if there is one to name."""
        return Input(self.field, f"{isin}={self.example}") if isin else self

    def __str__(self) -> str:
        return f"`{self.field}: {self.example}`" if self.example else f"`{self.field}`"


def worded(message: str, words: Callable[[Input], str]) -> str:
    """The message with each input that it names in a front end's words."""
    done, rest = "", message
    while rest.count("`") > 1:
        before, inside, after = rest.split("`", 2)
        field, _, example = inside.partition(": ")
        if field in INPUTS:
            done, rest = done + before + words(Input(field, example)), after
        else:
            done, rest = f"{done}{before}`", f"{inside}`{after}"
    return done + rest
