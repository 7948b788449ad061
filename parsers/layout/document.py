"""One normaliser for PDFs and text files, which keeps the way back to page and position."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from .furniture import page_numbers, without_furniture

Span = tuple[int, int]

_REPLACEMENTS = {
    **dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x00", ""),
    **dict.fromkeys("\u00b7\uf0b7\uf0a7\uf0d8\uf0dc\u25aa\u25cf\u25e6\u2219\x7f", "•"),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\u2018\u2019`\u00b4", "'"),
    # PDFium's marks for a hyphen at the end of a line
    **dict.fromkeys("\ufffe\x02", "-\n"),
    **{ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"},
}
# The patterns that few pages need are compiled when one does.
_SOFT_HYPHEN = r"\u00ad\s*"
# A hyphen at a line's end splits a word, unless a conjunction follows ("auf- oder abgerundet").
_LINE_END_HYPHEN = r"-\n(?<=[\w.]-\n)(?!(?:und|oder|bzw|sowie|and|or)\b)(.)"
_SPACED_TITLE = re.compile(r"\s?".join("Kapitalmaßnahme") + r"(?:\s?n)?\s?" + r"\s?".join("information"))
_SPACED_ENGLISH_TITLE = r"\s{0,2}".join("CorporateActionInformation")

_DETACHED_DIAERESIS = "([aouAOU]) ?¨|¨ ?([aouAOU])"
# O p t i o n e n
_SPACED_LINE = re.compile(r"\n(?:[0-9]\. ?)?(?:[^\W\d]|[-(]) (?:(?:[^\W\d]|[-():]) {1,3}){3,80}+[^\s\d](?= *[\r\n])")
_SPACED_WORD_END = r" {2,}|(?<=[a-zäöüß]) (?=[A-ZÄÖÜ(])|(?<=\.) "
_THIN_GROUP = r"(?<=[0-9])[\u2009\u202f](?=[0-9]{3}(?![0-9]))"
# A plain space also parts a table's cells, so the words around must show that it is one number.
_MAYBE_GROUPED = re.compile(r" (?<=[0-9] )[0-9]{3}\b")
_GROUPED = (
    r"(?<![\w.,'])(?<![0-9] )[1-9][0-9]{0,2}(?:\s000(?![.,]?[0-9])"
    r"|(?: [0-9]{3}){1,2}(?=\s(?:je|pro|per|Aktien|shares|eingeführt|und de[mr]|will be)\b))"
)
_BEFORE_GROUPED = r"(?:(?:größe|size)(?::|\s(?:von|of|beträgt))?|\b(?:[A-Z]{2}[A-Zp]|Euro)|[€£$])\s$"
# In a table drawn line by line, the codes stand between the two lines of their label.
_WRAPPED_LABEL = (
    r"(ontrakte?(?: auf)?|Tracking)\s((?:[A-Z0-9]{2,4},? ){0,8}[A-Z0-9]{2,4}|-)\n"
    r"((?:auf )?Aktien(?:dividenden)?|Futures?)(?=\n)"
)


class Document:
    """The pages as one clean text. `text` has single spaces only; `lined` is the same with its line breaks."""

    def __init__(self, pages: Sequence[str]) -> None:
        read = [_page(page, number) for number, page in enumerate(pages, 1)]
        self.numbered = [found for _, numbers in read for found in numbers]
        """Each page number that is printed, with the total if that is printed too."""
        self.pages = [text for text, _ in read]
        self.lined = "\n".join(page for page in self.pages if page)
        self.text = self.lined.replace("\n", " ")
        self.is_one_line = self.lined.count("\n") < len(self.lined) // 400
        """Its line breaks are lost."""
        self._starts = [0, *accumulate(len(page) + bool(page) for page in self.pages)]

    def evidence(self, start: int, end: int) -> dict[str, object]:
        """The fields of an Evidence. A quote that runs over the end of a page is cut there."""
        starts = self._starts
        page = bisect_right(starts, start, 0, len(starts) - 1)
        quote = self.text[start : end if end < starts[page] else starts[page] - 1].rstrip()
        return {"page": page, "quote": quote, "offset": start - starts[page - 1]}


def _page(page: str, number: int) -> tuple[str, tuple[tuple[int, int | None], ...]]:
    """Its text, and the page numbers that it prints."""
    page = _clean(page)
    return _joined(without_furniture(page, number)), tuple(page_numbers(page))


def _clean(page: str) -> str:
    if "\u00ad" in page:
        page = re.sub(_SOFT_HYPHEN, "", page)
    if "¨" in page:
        page = re.sub(_DETACHED_DIAERESIS, lambda found: (found[1] or found[2]) + "\u0308", page)
    if "\u2009" in page or "\u202f" in page:
        page = re.sub(_THIN_GROUP, "", page)
    page = _SPACED_LINE.sub(_closed_up, f"\n{page}\n")
    for sign, plain in _REPLACEMENTS.items():
        if sign in page:
            page = page.replace(sign, plain)
    return _single_spaced(unicodedata.normalize("NFC", page))


def _single_spaced(page: str) -> str:
    page = page.replace("\r\n", "\n").strip()
    flat = page.replace("\n", " ")
    # The space is the only white space that is printable.
    if flat.isprintable() and "  " not in flat:
        return page
    return "\n".join(filter(None, map(" ".join, map(str.split, page.splitlines()))))


def _closed_up(line: re.Match[str]) -> str:
    return " ".join(word.replace(" ", "") for word in re.split(_SPACED_WORD_END, line[0]))


def _ungrouped(number: re.Match[str]) -> str:
    before = number.string[max(number.start() - 20, 0) : number.start()]
    return "".join(number[0].split()) if re.search(_BEFORE_GROUPED, before) else number[0]


def _joined(page: str) -> str:
    if _MAYBE_GROUPED.search(page) or "\n000" in page:
        page = re.sub(_GROUPED, _ungrouped, page)
    wraps = "Tracking " in page and ("\nFuture\n" in page or "\nFutures\n" in page)
    if wraps or "\nAktien" in page or "\nauf Aktien" in page:
        page = re.sub(_WRAPPED_LABEL, r"\1 \3 \2", page)
    if "-\n" in page:
        page = re.sub(_LINE_END_HYPHEN, _join_word, page)
    head = _SPACED_TITLE.sub("Kapitalmaßnahmeinformation", page[:400])
    if "CorporateAction" in head.replace(" ", "").replace("\n", ""):
        head = re.sub(_SPACED_ENGLISH_TITLE, "Corporate Action Information", head)
    return (head + page[400:]).replace("e u r e x", "eurex")


def _join_word(hyphen: re.Match[str]) -> str:
    inside_word = hyphen[1].islower() and hyphen.string[hyphen.start() - 1].islower()
    return hyphen[1] if inside_word else "-" + hyphen[1]
