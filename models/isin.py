"""ISIN check digits. python-stdnum does this too, but importing it costs a tenth of a whole `kapma parse`."""

import re

from .choices import PENCE

SHAPE = "[A-Z]{2}[A-Z0-9]{9}[0-9]"
_SHAPE = re.compile(SHAPE)
_AS_DIGITS = {ord(letter): str(int(letter, 36)) for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
_DOUBLED = str.maketrans("0123456789", "0246813579")
_HOME_CURRENCY = {
    **dict.fromkeys(("AT", "BE", "DE", "ES", "FI", "FR", "IT", "NL", "PT"), "EUR"),
    **dict.fromkeys(("GB", "GG", "IM", "JE"), PENCE),
    "CH": "CHF", "DK": "DKK", "NO": "NOK", "PL": "PLN", "SE": "SEK", "US": "USD",
}  # fmt: skip


def check_digit(body: str) -> str:
    """The Luhn digit for an ISIN's first eleven characters."""
    digits = body.translate(_AS_DIGITS)[::-1]
    return str(-sum(map(int, digits[::2].translate(_DOUBLED) + digits[1::2])) % 10)


def is_valid(isin: str) -> bool:
    return _SHAPE.fullmatch(isin) is not None and check_digit(isin[:11]) == isin[11]


def home_currency(isin: str | None) -> str | None:
    """The currency that shares of this country are usually priced in. It is only a guess at one share's."""
    return _HOME_CURRENCY.get((isin or "")[:2])
