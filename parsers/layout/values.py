"""Amounts, dates, ISINs, clauses, codes and the issuer's name in a text. Never fuzzy: exact, doubted, or not read.

Each becomes one mark. What remains is the text's shape, which thousands of circulars share, so it is matched once.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from kapma.models import Money
from kapma.models.choices import CURRENCIES
from kapma.models.isin import SHAPE
from kapma.models.text.spelling import read_date, read_number, reads_two_ways

from .names import LEGAL_WORDS

# Characters for private use. Any that a text itself holds are made unreadable first.
MARKS = "".join(map(chr, range(0xE000, 0xE00A)))
MONEY, DATE, ISIN, TECHNICAL_ISIN, CLAUSE, URL, CODE, ISSUER, SHORT_NAME, ISSUER_OR_CODE = tuple(MARKS)
_OWN_MARKS = re.compile(f"[{MARKS}]")


@dataclass(frozen=True)
class Amount:
    amount: Decimal
    currency: str
    doubt: str | None = None

    @property
    def money(self) -> Money:
        return Money(amount=self.amount, currency=self.currency)


Value = Amount | date | str
# Start, end, mark and value
_Found = tuple[int, int, str, Value]


class Marked(NamedTuple):
    at: int
    """The mark's place in the shape."""
    start: int
    end: int
    value: Value


class Shape(NamedTuple):
    text: str
    marks: list[Marked]

    def shifts(self) -> list[int]:
        """By the number of marks before a position: what to add to it to get back to the text."""
        return [0, *[end - at - 1 for at, _, end, _ in self.marks]]


# 0,80   1'250,--   1.100,50   1 250,50
_NUMBER = r"(?:[0-9]{1,3}(?: [0-9]{3}){1,2}(?=,[0-9])|[0-9]{1,12}+)(?:[.,'][0-9]{1,12}+){0,4}+(?:[.,]--?)?+(?![.,']?\d)"
# Start of the lower-cased word: currency, and the places by which the amount shifts.
_CURRENCY_WORDS = (
    (r"gbx|.*pence|p$", "GBp", 0),
    (r"£|.*(?:pfund|pound)", "GBP", 0),
    (r"us[- ]?cent", "USD", 2),
    (r"(?:euro[- ]?)?cent", "EUR", 2),
    (r"€|euro", "EUR", 0),
    (r".*(?:\$|dollar)", "USD", 0),
    (r"s?fr\.|.*fran[kc]", "CHF", 0),
    (r"rappen", "CHF", 2),
    (r"norweg", "NOK", 0),
    (r"schwed|swed", "SEK", 0),
    (r"dän|danish", "DKK", 0),
)
_UNSURE_CURRENCIES = frozenset({"$", "dollar", "dollars", "cent", "cents"})
# Capitals are checked against ISO 4217 after the match.
_UNIT = (
    r"GB[px]|[A-Z]{3}|US ?\$|[€£$]|S?Fr\."
    r"|(?:UK |[Bb]ritish |britische[nr]? )?(?:[Pp]ence|Pfund|[Pp]ounds?)(?: [Ss]terling)?"
    r"|(?:[Ee]uro|US)[- ]?[Cc]ents?|[Cc]ents?|[Ee]uros?|EURO|(?:US[- ]?)?[Dd]ollars?|(?:Schweizer )?Franken"
    r"|Swiss [Ff]rancs?|Rappen|(?:[Nn]orwegische|[Ss]chwedische|[Dd]änische)n? Kronen"
    r"|(?:Norwegian|Swedish|Danish) (?:[Kk]ron[eo]r|crowns)"
)
# EUR 0,80   0,10 CHF   EUR 11.65 EUR   61p
_MONEY = re.compile(rf"(?:({_UNIT}) ?)?({_NUMBER})(?: ?({_UNIT}|(?<! )p)(?![\w%]| ?[0-9]{{1,9}}[.,][0-9]))?")
_CODE_LIKE_MONEY = re.compile("[A-Z]{3}[0-9]")
# Millions are never a term per share.
_MILLIONS = re.compile(r" ?(?:Mio|Mrd|Million|Milliarde|Tsd|million|billion|mn\b|bn\b)")
# 24. August 2023   29th of August 2016   Oct 31, 2018   16.06.2023   2023-06-16
DATE_SHAPE = (
    r"(?:[0-9]{1,2}(?:\.|st|nd|rd|th)?(?: of)?[ -]?[^\W\d]{3,9}\.?,?[ -][12][0-9]{3}"
    r"|[A-Z][a-z]{2,8}\.? [0-9]{1,2}(?:st|nd|rd|th)?,? [12][0-9]{3}"
    r"|[0-9]{1,2}[./] ?[0-9]{1,2}[./] ?[12][0-9]{3}|[12][0-9]{3}-[0-9]{2}-[0-9]{2})(?!\w)"
)
# It takes the first character and steps back, since `re` scans much faster for a pattern that starts with a set.
_VALUE = re.compile(
    r"[A-Z0-9€£$whp](?<!\w.)"
    # Most are plain words, which start no value unless a figure, a dot or a colon follows.
    r"(?!(?<=[A-Za-z])[a-z]++(?:[^ .:0-9]| [^0-9]))"
    r"(?<=(?="
    rf"(?P<date>{DATE_SHAPE})"
    # 1.6.7 (2)   1.6.7. (7)   2.6.10.1 Abs. 2
    r"|(?P<clause>(?P<section>[1-9](?:\.[0-9]{1,2}){2,4})(?![0-9])"
    r"(?:\.?(?: ?\( ?|,? (?:Abs\.|Absatz|paragraph) \(?)(?P<paragraph>[0-9]{1,2})(?: ?\))?)?)"
    rf"|(?P<isin>{SHAPE}\b)"
    r"|(?P<url>(?:https?://|www\.(?: (?=[a-z-]+\.[a-z]))?)[\w./?=&%#~+-]{1,200}(?<![.,]))"
    r"|(?P<money>(?:[A-Z]{2}[A-Zpx]|US ?\$|[€£$]|S?Fr\.|Euro|EURO|(?:UK )?[Pp]ence) ?(?=[0-9])"
    r"|(?![0-9][A-Z]{3}\b)[0-9]++(?![A-Z]{1,2}\b))"
    r"|(?P<code>[A-Z0-9]{2,4}(?!\w))).)"
)
_CODE = re.compile(r"(?![0-9]+\b|[SQH][0-9]\b)[A-Z0-9]{2,4}(?!\w|[.&]\w)")
# A product code may be spelt like a rare currency.
NOT_CODES = LEGAL_WORDS | frozenset({
    "EUR", "CHF", "GBP", "GBX", "USD", "SEK", "NOK", "DKK", "PLN", "JPY",
    "ISIN", "WKN", "AGM", "EGM", "TES", "LEPO", "OTC", "EZB", "ECB", "CET", "CEST", "MEZ", "MESZ", "UK", "US", "EU",
    "XEUR", "SSF", "SSDF", "OI", "ID", "ARBN", "FUT", "OPT", "VWAP", "FVP", "TRF",
})  # fmt: skip


def shape_of(text: str, decimal_mark: str, issuer: list[tuple[int, int, str]]) -> Shape:
    """The text with a mark for each value. `issuer` holds the places and marks of the issuer's name."""
    text = _OWN_MARKS.sub("\ufffd", text)
    values: list[_Found] = []
    position = 0
    for start, end, mark in issuer:
        values += _values(text, position, start, decimal_mark)
        values.append((start, end, mark, text[start:end]))
        position = end
    values += _values(text, position, len(text), decimal_mark)
    shape, marks, position = "", [], 0
    for start, end, mark, value in values:
        shape += text[position:start] + mark
        marks.append(Marked(len(shape) - 1, start, end, value))
        position = end
    return Shape(shape + text[position:], marks)


def _values(text: str, position: int, limit: int, decimal_mark: str) -> Iterator[_Found]:
    while found := _VALUE.search(text, position, limit):
        kind = found.lastgroup or ""
        start, position = found.span(kind)
        printed = found[kind]
        match kind:
            case "date":
                if day := date_of(printed):
                    yield start, position, DATE, day
                elif not printed[0].isdigit() or " " in printed:
                    position = start + 1
            case "clause":
                paragraph = f" ({found['paragraph']})" if found["paragraph"] else ""
                yield start, position, CLAUSE, found["section"] + paragraph
            case "isin":
                # Eurex numbers the notional underlyings of dividend futures XC….
                yield start, position, TECHNICAL_ISIN if printed.startswith("XC") else ISIN, printed
            case "url":
                yield start, position, URL, printed
            case _:
                if kind == "money" and (paid := _money(text, start, limit, decimal_mark)):
                    position, amount = paid
                    yield start, position, MONEY, amount
                elif (code := _CODE.match(text, start, limit)) and code[0] not in NOT_CODES:
                    position = code.end()
                    yield start, position, CODE, code[0]


def date_of(text: str) -> date | None:
    """The day that a text spells. None for one that does not exist or reads two ways."""
    try:
        return read_date(text)
    except ValueError:
        return None


def _money(text: str, start: int, limit: int, decimal_mark: str) -> tuple[int, Amount] | None:
    found = _MONEY.match(text, start, limit)
    if (
        not found
        or not (found[1] or found[3])
        or (start > 1 and text[start - 2].isdigit() and text[start - 1] in ".,':/")
    ):
        return None
    if _CODE_LIKE_MONEY.fullmatch(found[0]) and not text.startswith((" je", " pro", " per"), found.end()):
        return None
    amount = _amount(found[1], found[2], found[3], decimal_mark)
    if amount is None or _MILLIONS.match(text, found.end()):
        return None
    return found.end(3 if found[3] and _unit(found[3]) else 2), amount


def _amount(before: str | None, digits: str, after: str | None, decimal_mark: str) -> Amount | None:
    units = {word: unit for word in (before, after) if word and (unit := _unit(word))}
    if not units or (before and before not in units):
        return None
    try:
        number = read_number(digits, decimal_mark)
    except ValueError:
        return None
    if number.adjusted() > 11:
        return None
    doubt = None
    if len(set(units.values())) > 1:
        doubt = "The amount has two currencies"
    elif all(word.lower() in _UNSURE_CURRENCIES for word in units):
        doubt = "The currency is not certain"
    elif is_unsure(digits, decimal_mark):
        doubt = "The number could be read two ways"
    currency, shift = next(iter(units.values()))
    return Amount(number.scaleb(-shift), currency, doubt)


def is_unsure(number: str, decimal_mark: str) -> bool:
    """Whether a number reads two ways. Circulars mix marks, so 1.250 is sure only where the dot is the language's."""
    return decimal_mark not in number and reads_two_ways(number)


def _unit(text: str) -> tuple[str, int] | None:
    if text in CURRENCIES:
        return text, 0
    return next(((code, shift) for start, code, shift in _CURRENCY_WORDS if re.match(start, text.lower())), None)


def codes_in(text: str) -> tuple[str, ...]:
    """The product codes in a list. `DBW1,2` is DBW1 and DBW2."""
    codes, code = [], ""
    for part in re.findall("[A-Z0-9]+", text):
        if len(part) > 1:
            code = part
        elif code[-1:].isdigit():
            code = code[:-1] + part
        else:
            code += part
        codes.append(code)
    return tuple(codes)
