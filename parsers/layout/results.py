"""One line of the adjustment result that Eurex publishes. `parse` and `reconcile` both read it with this."""

from decimal import Decimal
from typing import NamedTuple

import regex

from kapma.models.published import ClosingPrice, Figure
from kapma.models.text.spelling import read_currency, read_number
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal

from .values import NOT_CODES, codes_in

Match = regex.Match[str]

_CODE = r"(?=[0-9]{0,3}[A-Z])[A-Z0-9]{2,4}(?![\w]|[-.&]\w)"
# ACRI / ACRP   S3MP, S6MP   DBW1,2,4,5
_CODE_LIST = rf"{_CODE}(?:(?: ?[,/;] ?| and )(?:{_CODE}|(?<=(?:[0-9]|\b[A-Z]{{3}}) ?[,/] ?)[0-9](?!\w))){{0,60}}"
_NUMBER = r"(?<![\w.,])[0-9]{1,9}+(?:[.,'][0-9]{1,12}+){0,3}(?![\w])"
_ARROW = r" ?(?:[-–=]{1,3} ?>|→)(?: ?:)? ?"
_CURRENCY = r"(?:[A-Z]{2}[A-Zp]|Euro|€|£|(?:UK )?[Pp]ence)"
_MONTH = (
    r"(?i:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov"
    r"|de[cz])\p{L}{0,6} ?[0-9]{2}(?:[0-9]{2})?(?:/[0-9]{2}){0,9}(?![\w.,])"
)
_SIZE_WORDS = r"(?i:(?:current|adjusted|new|lepos?|contract|sizes?|series|for)\b[ :]{0,3}){0,6}"


def _version(name: str) -> str:
    return rf"(?:(?i:version) ?(?P<{name}>[0-9]{{1,2}})\b[ :)]{{0,4}})"


# Closing price Inditex: 32.335 EUR
_CLOSE = regex.compile(
    rf"(?i:closing ?(?:auction )?price)(?P<name>(?:(?![0-9][.,][0-9]|R-)[^:]){{0,60}}:"
    rf"|[^0-9:]{{0,60}}?) ?(?:(?<![\p{{L}}])(?P<currency>{_CURRENCY}):? ?)?"
    rf"(?P<amount>{_NUMBER})(?: ?(?P<currency>{_CURRENCY})(?!\w))?"
)
# R- Factor: 0,98953975   R-Factor AVM5/AVMH: 0.98998938
_FACTOR = regex.compile(
    rf"(?i:\bR[- ]{{0,3}}fa[ck]tor|adjustment factor)(?P<codes> (?:for )?\(?(?!S[0-9]\b){_CODE_LIST}\)?)?"
    rf"[ :=]{{0,4}}(?P<factor>{_NUMBER})"
)
# 2200 0 -> 2045 1
STRIKE = regex.compile(
    rf"(?P<old>{_NUMBER}) (?P<old_version>[0-9]{{1,2}}){_ARROW}(?P<new>{_NUMBER}) (?P<new_version>[0-9]{{1,2}})"
    rf"(?![\w.,])"
)
# SJ7H Sep24: 89.0972 -> 82,8186
_PRICE = regex.compile(
    rf"\b(?P<detail>{_MONTH})[ :]{{1,3}}(?:(?P<old>{_NUMBER}){_ARROW})?(?P<new>{_NUMBER})(?! [CP] ?=)"
)
# PPX DEC26 48.00 P = -0.05
_PAYMENT = regex.compile(rf"\b(?P<detail>{_MONTH} {_NUMBER} [CP](?: [0-9])?) ?= ?(?P<new>-?{_NUMBER})")
# current Version 0 contract size 100,0000 --> adjusted Version 1 contract size 101.4956
_SIZE = regex.compile(
    rf"(?:{_version('old_version')}{_SIZE_WORDS})?(?P<old>{_NUMBER})(?: {_version('old_version')})?{_ARROW}"
    rf"{_SIZE_WORDS}{_version('new_version')}?{_SIZE_WORDS}(?P<new>{_NUMBER})"
    rf"(?: {_version('new_version')}(?=$| ?\p{{L}}))?"
)
# adjusted contract size KC4/KC4J: 100.7609
_NEW_SIZE = regex.compile(rf"{_version('old_version')}?(?P<new>{_NUMBER})\.?$")
_HEADINGS = regex.compile(
    r"(?P<size>contract ?size)|(?P<settlement_price>settlement ?price)|(?P<strike>series|exercise prices|strikes)"
    r"|(?P<equalisation>equali[sz]ation)",
    regex.I,
)
_SKIPPED = regex.compile(r"\b(?:no adjustments?|not (?:be )?adjusted)\b", regex.I)
_CODES = regex.compile(rf"(?:(?<![\w.-])|(?<=size)){_CODE_LIST}")
_FIGURE_LEFT = regex.compile(rf"{_NUMBER}|[0-9][.,][0-9]|->|→")
CHANGE = regex.compile(rf"[0-9]{_ARROW}{_SIZE_WORDS}{_version('new_version')}?[0-9]")
_VERSION = regex.compile(r"(?i:version) ?[0-9]{1,2}\b(?![.,][0-9])")
_PART = regex.compile(r"\bPart [0-9]{1,2}\b")
_LONGEST_LINE = 20_000


class Heading(NamedTuple):
    """What is listed, and for which products, carries over to the lines below."""

    section: str = "size"
    product: str | None = None


class ResultLine(NamedTuple):
    """`words` is what remains of the line without its figures and codes."""

    heading: Heading
    words: str
    closes: tuple[ClosingPrice, ...] = ()
    factors: tuple[Decimal, ...] = ()
    figures: tuple[Figure, ...] = ()
    codes: tuple[str, ...] = ()
    skips: bool = False
    all_figures_read: bool = False


def read_line(line: str, number: int, heading: Heading) -> ResultLine:
    if len(line) > _LONGEST_LINE:
        return ResultLine(heading, line)
    if _SKIPPED.search(line) and not _SIZE.search(line):
        read = all(found["new"].isdecimal() for found in _PRICE.finditer(line))
        return ResultLine(heading, line, codes=tuple(_codes(line)), skips=True, all_figures_read=read)
    try:
        return _with_figures(line, number, heading)
    except ValueError:
        return ResultLine(heading, line)


def _with_figures(line: str, number: int, heading: Heading) -> ResultLine:
    closes = tuple(map(_close, _CLOSE.finditer(line)))
    factors = tuple(_number(found["factor"]) for found in _FACTOR.finditer(line))
    line = _FACTOR.sub(lambda found: found["codes"] or "", _CLOSE.sub("", line)).strip()
    position, rest, figures = 0, "", []
    for what, found in _figures(line):
        lead = line[position : found.start()]
        heading = _read_heading(lead, heading)
        if what == "size" and heading.section == "settlement_price" and found["old_version"] is None:
            what = "settlement_price"
        if what == "size" and "old" not in found.groupdict() and heading.section != "size":
            continue
        figures.append(_figure(what, found, number, heading.product, "lepo" in (lead + found[0]).lower()))
        position, rest = found.end(), f"{rest} {lead}"
    heading = _read_heading(line[position:], heading)
    rest = _PART.sub("", f"{rest} {line[position:]}")
    words = _CODES.sub(lambda found: " " if _codes(found[0]) else found[0], rest)
    read = not _FIGURE_LEFT.search(_VERSION.sub("", words)) and not warns_of_withdrawal(rest)
    return ResultLine(
        heading, _VERSION.sub("", words), closes, factors, tuple(figures), tuple(_codes(rest)), False, read
    )


def _close(found: Match) -> ClosingPrice:
    currency = found["currency"] and read_currency(found["currency"].removeprefix("UK "))
    return ClosingPrice(name=found["name"].strip(" :"), amount=_number(found["amount"]), currency=currency)


def _figures(line: str) -> list[tuple[str, Match]]:
    """In the line's order. An earlier pattern hides its words from the later ones."""
    found: list[tuple[str, Match]] = []
    patterns = (("equalisation", _PAYMENT), ("settlement_price", _PRICE), ("strike", STRIKE), ("size", _SIZE))
    for what, pattern in patterns:
        found += [(what, match) for match in pattern.finditer(line)]
        line = pattern.sub(lambda match: "¤" * len(match[0]), line)
    if not found and ">" not in line and "size" in line.lower() and (alone := _NEW_SIZE.search(line)):
        found.append(("size", alone))
    return sorted(found, key=lambda item: item[1].start())


def _read_heading(words: str, state: Heading) -> Heading:
    section, product = state
    if heading := _HEADINGS.search(words):
        section = str(heading.lastgroup)
        product = None if section == "strike" else product
    return Heading(section, "/".join(_codes(words)) or product)


def _codes(words: str) -> list[str]:
    codes = (code for found in _CODES.finditer(words) for code in codes_in(found[0]))
    return [code for code in codes if code not in NOT_CODES]


def _figure(what: str, found: Match, line: int, product: str | None, lepo: bool) -> Figure:
    parts = found.groupdict()
    numbers = {name: _number(text) for name in ("old", "new") if (text := parts.get(name))}
    versions = {name: parts.get(name) for name in ("old_version", "new_version")}
    return Figure.model_validate(
        {
            "line": line,
            "what": what,
            "product": product,
            "detail": parts.get("detail") or "",
            "lepo": lepo,
            **numbers,
            **versions,
        }
    )


def _number(text: str) -> Decimal:
    """Eurex mixes commas and dots, but writes no thousands separators here."""
    digits = text.removeprefix("-")
    value = read_number(digits, decimal_mark=digits[-4:-3])
    return value if digits == text else -value
