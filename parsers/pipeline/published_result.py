"""Reads the adjustment result that Eurex publishes as text on the evening before the ex-day."""

import re

from kapma.models import KapmaError
from kapma.models.limits import MAX_CHARACTERS, enforce
from kapma.models.published import Line, PublishedResult
from kapma.parsers.files.containers import is_pdf
from kapma.parsers.files.html.page import decode_page, is_html, visible_text
from kapma.parsers.layout.results import CHANGE, STRIKE, Heading, ResultLine, read_line
from kapma.parsers.layout.values import date_of

from .extraction import extract

_START = re.compile(
    r"adjust(?:ment|ed)s? results?|^closing ?(?:auction )?price|^R[- ]{0,3}factor\b|^adjustment factor|^adjusted "
    r"|^equali[sz]ation",
    re.I,
)
_END = re.compile(r"Market Status\b")


def read_published(data: bytes) -> PublishedResult:
    """Reads it from text, a web page or a PDF. Raises KapmaError if the bytes hold no result."""
    text = extract(data).document.lined if is_pdf(data) else decode_page(data)
    enforce(len(text), MAX_CHARACTERS, "characters")
    lines = [" ".join(line.split()) for line in (visible_text(text) if is_html(text) else text).splitlines()]
    first = next((index for index, line in enumerate(lines) if _START.search(line) or STRIKE.search(line)), None)
    if first is None:
        raise KapmaError("not_a_result", "It holds no adjustment result: no R-factor, sizes or series were found.")
    end = next((index for index in range(first, len(lines)) if _END.match(lines[index])), len(lines))
    read: dict[int, ResultLine] = {}
    heading = Heading()
    for number in range(first + 1, end + 1):
        read[number] = read_line(lines[number - 1], number, heading)
        heading = read[number].heading
    # Around the result stands the rest of a web page. Only an old and a new figure there is worth a remark.
    unread = [
        Line(line=number, text=line[:300])
        for number, line in enumerate(lines, 1)
        if (not read[number].all_figures_read if number in read else CHANGE.search(line))
    ]
    factors = [(number, factor) for number, line in read.items() for factor in line.factors]
    factor_line, factor = factors[0] if factors else (0, None)
    unread += [Line(line=number, text=lines[number - 1]) for number, other in factors if other != factor]
    return PublishedResult(
        page_date=next(filter(None, map(date_of, lines[:5])), None),
        closes=tuple(close for line in read.values() for close in line.closes),
        r_factor=factor,
        r_factor_line=factor_line,
        figures=tuple(figure for line in read.values() for figure in line.figures),
        skipped_products=tuple(dict.fromkeys(code for line in read.values() if line.skips for code in line.codes)),
        unread=tuple(unread),
    )
