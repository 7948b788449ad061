"""Numbers, amounts and dates as people write them in German or English. What reads two ways is refused."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from kapma.models.choices import CURRENCIES, PENCE
from kapma.models.money import Money

_MONTH_NAMES = (
    "januar jänner january jan", "februar february feb", "märz maerz march mär mrz mar", "april apr", "mai may",
    "juni june jun", "juli july jul", "august aug", "september sept sep", "oktober october okt oct",
    "november nov", "dezember december dez dec",
)  # fmt: skip
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CURRENCY_WORDS = {"€": "EUR", "EURO": "EUR", "£": "GBP", "GBX": PENCE, "PENCE": PENCE, "P": PENCE, "US$": "USD"}
_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "j", "wahr"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch"), False),
}

# 1.250 or 1,250
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIMPLE = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,20})?")
# 1'250.50 or 1.100,50 or 1 250 or 1.250,--
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3}){0,3})(?:(?!\2)[.,]([0-9]{1,20}|-+))?")
_DASHED = re.compile(r"([0-9]{1,15})[.,]-+")
# 8/14/2024 or 14/08/24
_SLASHED = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{2}|[0-9]{4})(?: 0?0:00(?::00)?)?")
# 14.08.24, 14-Aug-24 or 14. Aug 24; not 24-08-14, which may begin with the year
_SHORT_YEAR = re.compile(r"([0-9]{1,2}(?:\. ?[0-9]{1,2}\. ?|[-. ]+[^\W\d]+[-. ]+))([0-9]{2})(?: 0?0:00(?::00)?)?")
_NUMBER_MARKS = str.maketrans("’`\u00a0\u202f\u2009–—", "''   --")


class AmbiguousNumberError(ValueError):
    """The mark may be a decimal or a thousands separator."""


def reads_two_ways(text: str) -> bool:
    return _TWO_WAYS.fullmatch(text) is not None


def read_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """Reads a number of zero or more. `decimal_mark` only settles numbers such as 1.250; all others show their own."""
    if reads_two_ways(text := text.strip()):
        if decimal_mark is None:
            whole = text[:-4] + text[-3:]
            raise AmbiguousNumberError(f"{text!r} could be read two ways: write {whole} or {text}0")
        return Decimal(f"{text[:-4]}{'.' if text[-4] == decimal_mark else ''}{text[-3:]}")
    if _SIMPLE.fullmatch(text):
        return Decimal(text.replace(",", "."))
    cleaned = text.translate(_NUMBER_MARKS)
    if dashed := _DASHED.fullmatch(cleaned):
        return Decimal(dashed[1])
    if grouped := _GROUPED.fullmatch(cleaned):
        decimals = (grouped[3] or "").strip("-")
        return Decimal(grouped[1].replace(grouped[2], "") + (f".{decimals}" if decimals else ""))
    raise ValueError(f"{text!r} is not a number of zero or more")


def write_number(value: Decimal) -> str:
    """Text that `read_number` takes back without doubt."""
    text = format(value, "f")
    return text + "0" if reads_two_ways(text) else text


def read_whole(text: str) -> int:
    """Reads a count, so 1.000 is a thousand."""
    value = read_number(text, decimal_mark="")
    if value != int(value):
        raise ValueError(f"{text!r} is not a whole number")
    return int(value)


def read_currency(text: str) -> str:
    if text in CURRENCIES:
        return text
    if text.upper() == "GBP":
        raise ValueError(f"{text!r} could be pounds or pence: write GBP or GBp")
    code = _CURRENCY_WORDS.get(text.upper(), text.upper())
    if code not in CURRENCIES:
        raise ValueError(f"{text!r} is not a currency code")
    return code


def read_money(text: str, zero_currency: str | None = None, suggested: str | None = None) -> Money:
    """Reads `EUR 0,80` or `0.80 €`.

    A bare 0 is allowed where `zero_currency` is given. An error suggests no currency but `suggested`.
    """
    parts = re.fullmatch(r"([^0-9\s.,+-]*)\s?([0-9][0-9.,'’\s–-]*)([^0-9\s]*)", " ".join(text.split()))
    if not parts or (parts[1] and parts[3]):
        raise ValueError(f"{text!r} is not an amount {amount_hint(suggested)}")
    amount = read_number(parts[2])
    currency = parts[1] or parts[3] or (zero_currency if amount == 0 else None)
    if not currency:
        advice = f"like {suggested} {text.strip()}" if suggested else "with the currency's code in front"
        raise ValueError(f"{text!r} has no currency: write it {advice}")
    return Money(amount=amount, currency=read_currency(currency))


def example_price(currency: str) -> str:
    return f"{currency} {'2410' if currency == PENCE else '46,30'}"


def amount_hint(currency: str | None) -> str:
    """How to write a price, for an error or an empty field."""
    return f"like {example_price(currency)}" if currency else "with its currency"


def read_rates(text: str) -> dict[str, Decimal]:
    """Reads rates such as `USD=1.0553 NOK=10,1793`."""
    rates = {}
    for pair in re.split(r"[ ;,]+(?=[A-Za-z])", text.strip()):
        currency, equals, rate = pair.partition("=")
        if not equals or not (number := read_number(rate)):
            raise ValueError(f"{pair!r} is not of the form USD=1.0553")
        rates[read_currency(currency.strip())] = number
    return rates


def write_money(money: Money) -> str:
    return f"{money.currency} {write_number(money.amount)}"


def read_date(text: str) -> date:
    """Reads ISO, 31.10.2018, 31. Oktober 2018 or Oct 31, 2018. With slashes only where day and month cannot swap."""
    text = re.sub(r"[ T]00:00(?::00)?$", "", text.strip())
    parts = [
        part for part in re.findall(r"[0-9]+|[^\W\d]+", text.lower()) if part not in ("st", "nd", "rd", "th", "of")
    ]
    if len(parts) == 1 and len(text) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) == 3:
        first, second, year = parts if len(parts[0]) != 4 or parts[0] in MONTHS else parts[::-1]
        if "/" in text and year == parts[2] and first.isdecimal() and second.isdecimal():
            if int(first) != int(second) and max(int(first), int(second)) <= 12:
                raise ValueError(f"{text!r} could be read two ways: write it as YYYY-MM-DD")
            first, second = sorted((first, second), key=int, reverse=True)
        day, month = (second, first) if first in MONTHS else (first, second)
        try:
            if len(year) == 4:
                return date(int(year), MONTHS.get(month) or int(month), int(day))
        except (ValueError, OverflowError):
            pass
    raise ValueError(f"{text!r} is not a date such as 2024-05-19 or 19.05.2024")


def shows_month_first(texts: Iterable[str]) -> bool | None:
    """The order that a sheet's dates with slashes show, or None if they show none or both."""
    pairs = [(int(parts[1]), int(parts[2])) for text in texts if (parts := _SLASHED.fullmatch(text))]
    orders = {first < second for first, second in pairs if min(first, second) <= 12 < max(first, second)}
    return orders.pop() if len(orders) == 1 else None


def read_sheet_date(text: str, month_first: bool | None = None) -> date:
    """Reads a date, also as a spreadsheet saves it: with a two-digit year, or with slashes in the sheet's order."""
    full = text = text.strip()
    if short := _SHORT_YEAR.fullmatch(text):
        full = short[1] + _full_year(short[2])
    elif parts := _SLASHED.fullmatch(text):
        first, second = (parts[2], parts[1]) if month_first else (parts[1], parts[2])
        full = ("/" if month_first is None else ".").join((first, second, _full_year(parts[3])))
    try:
        return read_date(full)
    except ValueError as error:
        raise ValueError(str(error).replace(repr(full), repr(text))) from None


def _full_year(year: str) -> str:
    """The year with its century. Eurex and the euro date from the late 1990s."""
    return year if len(year) == 4 else ("19" if year >= "90" else "20") + year


def read_yes_no(text: str) -> bool:
    try:
        return _YES_NO[text.strip().lower()]
    except KeyError:
        raise ValueError(f"{text!r} is neither yes nor no") from None
