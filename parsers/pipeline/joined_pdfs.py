"""The circulars that are joined or embedded in one PDF. This opens the PDF, so it belongs in a worker."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from kapma.models.limits import MAX_NESTING, UnreadableError, enforce
from kapma.parsers.files.containers import CoveringText, Item, Quota, is_container, is_pdf
from kapma.parsers.files.pdf.embedded import embedded_files, only_pages
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import outline
from kapma.parsers.layout.values import DATE_SHAPE

from .extracted import Extracted
from .unpacking import unpack_members

# In characters from the top of a page.
_TITLE_WITHIN, _HEAD_WITHIN = 400, 1500
_TITLE = re.compile(
    r"(?im)^(?:Kapitalma(?:ß|ss)nahmen?-?information|Corporate Action Information|(?:Ausstellungs?datum|Issue Date)\b"
    r"|(?P<numbered>eurex[- ](?:rundschreiben|circular) (?:N[ro]\. )?[0-9]{1,3}/[0-9]{2})|(?P<web>XEUR ?:"
    r"|(?:.{0,60}> )?(?:Corporate Actions|Kapitalmaßnahmen)$))"
)
# Few PDFs need these, so they are compiled on use.
_ISIN = r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b"
_ROW = r"(?im)^(?:ISIN|Regelwerk|Rules ?(?:&|and)|Rule ?book|.{0,20}(?:kontrakte? auf|contracts? on) )"
_DATED = rf"(?i:datum|date):? ({DATE_SHAPE})"
_TEXT_FILE = r"(?i)\.(?:txt|html?|pdf)$"


class _Head(NamedTuple):
    """What tells one circular from another."""

    language: str
    name: str
    dates: frozenset[str] = frozenset()

    def repeats(self, earlier: "_Head") -> bool:
        return self.language == earlier.language and self.name in ("", earlier.name) and self.dates <= earlier.dates


def parts_of(item: Item, extracted: Extracted | None) -> list[Item]:
    """The PDF's parts, or none if it is one document. `extracted` is None if its own pages could not be read."""
    data, pages = item.data or b"", extracted.document.pages if extracted else []
    starts, quota = _starts(pages), Quota()
    if extracted and not (starts or extracted.may_hold_files):
        return []
    is_circular = bool(starts or (extracted and extracted.matched))
    members = []
    for name, content in embedded_files(data):
        if isinstance(content, UnreadableError):
            members.append(Item(name, None, content))
            continue
        quota.add(1, len(content))
        # A circular may carry its printer's settings or a data sheet.
        wanted = is_pdf(content) or is_container(content) or re.search(_TEXT_FILE, name)
        if (wanted or not is_circular) and all(content != member.data for member in members):
            members.append(Item(name, content))
    if not members and not starts:
        return []
    enforce(item.depth + 1, MAX_NESTING, "levels of PDFs inside each other")
    own: list[Item] = []
    covers = item.covers
    if starts:
        own = _joined(item, pages, starts, quota)
    elif is_circular:
        own = [replace(item, whole=True)]
    elif extracted:
        covers += _as_covering_letter(extracted)
    inner = unpack_members(item.source, members, covers, item.depth, quota)
    return [*own, *(replace(part, depth=item.depth + 1) for part in inner)]


def _as_covering_letter(extracted: Extracted) -> tuple[CoveringText, ...]:
    doubts = (finding for finding in extracted.findings if finding.severity == "review")
    gaps = (CoveringText("gap", f"In the PDF that it came in: {finding.message}") for finding in doubts)
    return (CoveringText("letter", extracted.document.lined), *gaps)


def _starts(pages: list[str]) -> list[int]:
    """The first page of each circular, if there are several."""
    titled = [index for index, page in enumerate(pages) if index and _TITLE.search(page, 0, _TITLE_WITHIN)]
    if not titled:
        return []
    starts: list[int] = []
    current: _Head | None = None
    for index in [0, *titled]:
        head = _head(pages[index], first=not index)
        # One circular may repeat its whole head. A second copy of it repeats the whole page.
        if head and (not current or not head.repeats(current) or pages[index] == pages[starts[-1]]):
            starts.append(index)
            current = head
    return starts if len(starts) > 1 else []


def _head(page: str, first: bool) -> _Head | None:
    """The head of the circular that the page opens, if it opens one."""
    document = Document([page])
    if not (found := outline(document)):
        return None
    front, title = document.text[:_HEAD_WITHIN], _TITLE.search(page, 0, _TITLE_WITHIN)
    if title and title["numbered"]:
        return _Head(found.language, title["numbered"].split()[-1])
    if found.family == "web" and found.issuer and (not title or title["web"]):
        return _Head(found.language, document.text[slice(*found.issuer)])
    # A running head may have the title, the dates and the issuer, but it lists no contracts.
    if first or len(re.findall(_ROW, page[:_HEAD_WITHIN])) > 1:
        dates = frozenset(day[1] for day in re.finditer(_DATED, front))
        return _Head(found.language, "".join(re.findall(_ISIN, front)[:1]), dates)
    return None


def _joined(item: Item, pages: list[str], starts: list[int], quota: Quota) -> list[Item]:
    from kapma.parsers.letters.covering_note import revision_in

    # What precedes the first circular stays with it, since it may show more than its text, and covers the others.
    letter = (CoveringText("letter", "\n".join(pages[: starts[0]])),) if starts[0] else ()
    parts = []
    for start, end in pairwise([0, *starts[1:], len(pages)]):
        data = only_pages(item.data or b"", range(start, end))
        quota.add(1, len(data))
        isins = re.findall(_ISIN, " ".join(pages[start:end]))[:1]
        about_it = (page for page in pages[:start] + pages[end:] if isins and isins[0] in page)
        revising = (line for page in about_it for line in page.splitlines()[:60] if revision_in([line]))
        covers = (*item.covers, *(letter if start else ()), *(CoveringText("letter", line) for line in revising))
        name = f"page {end}" if end == start + 1 else f"pages {start + 1}-{end}"
        parts.append(Item(f"{item.source}!{name}.pdf", data, covers=covers, whole=True))
    return parts
