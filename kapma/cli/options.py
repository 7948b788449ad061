"""Options that several commands share, and reading their values."""

import getpass
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from kapma import models
from kapma.models import KapmaError
from kapma.models.errors import explain

from .output import Format

T = TypeVar("T")


class SizeRule(StrEnum):
    fractional = "fractional"
    whole_shares = "whole_shares"


class DecimalMark(StrEnum):
    dot = "dot"
    comma = "comma"


def text_option(help: str, metavar: str) -> object:
    return typer.Option(help=help, metavar=metavar, show_default=False)


FormatOption = Annotated[
    Format | None, typer.Option("--format", "-f", case_sensitive=False, help="Default: the ending of -o, else table.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here instead of to stdout.")
]
DbOption = Annotated[Path, typer.Option("--db", metavar="FILE", help="The archive, one SQLite file.")]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", "-j", min=1, max=61, help="Worker processes. Default: one per core.")
]
TimeoutOption = Annotated[
    float | None, typer.Option(min=0.1, metavar="SECONDS", help="Time limit for one document. Default: 120.")
]
PhrasebookOption = Annotated[
    list[Path] | None, text_option("Your firm's own forms and taught passages. Repeatable.", "FILE")
]
CloseOption = Annotated[
    list[str] | None,
    text_option('Closing auction price on the last cum day: EUR 46,30, or "ISIN=EUR 46,30" per class.', "AMOUNT"),
]
ProductOption = Annotated[
    list[str] | None, text_option("Take only this product; ISIN=CODE also gives its class. Repeatable.", "CODE")
]
OtherCloseOption = Annotated[str | None, text_option("The same for the bidder's or the distributed share.", "AMOUNT")]
RegularOption = Annotated[
    list[str] | None, text_option("Regular dividend with the same ex-day; 0 for none; ISIN=AMOUNT per class.", "AMOUNT")
]
ExDateOption = Annotated[
    str | None, text_option("Ex-date; it picks a listed instalment. Default: the circular's effective date.", "DATE")
]
SizeRuleOption = Annotated[SizeRule | None, typer.Option(help="Option sizes. Default: by the ex-date.")]
FxOption = Annotated[list[str] | None, text_option("Units per EUR, such as USD=1.0553. Repeatable.", "CCY=RATE")]
EcbFileOption = Annotated[
    Path | None, text_option("The ECB's eurofxref as CSV, zip or workbook, instead of the shipped history.", "FILE")
]
MarketOption = Annotated[str | None, text_option("Home market, such as XLON. Default: guessed from the ISIN.", "MIC")]
CumDayOption = Annotated[str | None, text_option("Last cum day. Default: from the ex-date and the calendars.", "DATE")]
DecimalMarkOption = Annotated[DecimalMark | None, typer.Option(help="How to read 1.250 in your files.")]
WhoOption = Annotated[str | None, text_option("Your name, for the record. Default: your login.", "NAME")]


def mark_of(given: DecimalMark | None) -> str | None:
    return {None: None, DecimalMark.dot: ".", DecimalMark.comma: ","}[given]


def rule_of(given: SizeRule | None) -> models.SizeRule | None:
    if given is None:
        return None
    return "fractional" if given is SizeRule.fractional else "whole_shares"


def name_of(who: str | None) -> str:

    try:
        return " ".join((getpass.getuser() if who is None else who).split())
    except (KeyError, OSError):
        raise KapmaError("bad_option", "Your login is not known. Give your name with --who.") from None


def value(flag: str, text: str | None, read: Callable[[str], T]) -> T | None:
    """Reads an option's text, and names the flag if that fails."""

    try:
        return None if text is None else read(text)
    except ValueError as error:
        raise KapmaError("bad_option", f"{flag}: {explain(error)}") from None
