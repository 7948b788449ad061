"""From a normalised document to a notice with its evidence and findings."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from kapma.models import Finding, Notice
from kapma.models import Passage as Quoted

from .assemble.findings import Unknown, ordered, parts_of, remark_finding, taught_finding, unknown_finding
from .assemble.notice import assemble
from .assemble.said import Cite, Part, Remark
from .files.limits import MAX_NOTICE_CHARACTERS, MAX_UNKNOWN_PASSAGES
from .layout.document import Document, Span
from .layout.family import Outline, outline
from .layout.issuer import Issuer
from .phrasebook.book import Book
from .phrasebook.own import Additions, general_text
from .phrasebook.passages import Passage, issuer_of, passages, shaped
from .phrasebook.statements import Products, Row

_SIGNS_OF_A_TABLE = (" new\n", "\nNew ", " neu\n")
_SIGNS_OF_A_RESULT = ("losing", "actor", "djusted", "->")


class Matched(NamedTuple):
    """A document that is a notice, cut into passages."""

    document: Document
    outline: Outline
    book: Book
    issuer: Issuer | None
    passages: list[Passage]

    @property
    def unknown_characters(self) -> int:
        return sum(passage.end - passage.start for passage in self.passages if passage.ending == "unknown")

    @property
    def table_is_clean(self) -> bool:
        """Whether the rows stand together, each on its label's line. A table drawn by columns reads otherwise."""
        rows = [
            index
            for index, passage in enumerate(self.passages)
            if passage.phrases and type(passage.phrases[0].statement) is Row and passage.ending == "line"
        ]
        table = self.passages[rows[0] : rows[-1] + 2] if rows else []
        if len(rows) < 4 or not self.issuer or "unknown" in [passage.ending for passage in table[:-1]]:
            return False
        listed = [
            (bool(statement.codes), offset > 0 and self.document.lined[start + offset - 1] == "\n")
            for start, _, _, phrases in table
            for statement, offset, _ in phrases
            if type(statement) is Products
        ]
        filled, apart = [cell[0] for cell in listed], [cell[1] for cell in listed]
        # After an empty row, a code on a line of its own may be that row's.
        return any(filled) and (all(filled) or not any(apart))


class Reading(NamedTuple):
    notice: Notice
    findings: tuple[Finding, ...]
    evidence: dict[str, Span]
    used_spacy: bool


def match(document: Document, additions: Additions) -> Matched | None:
    """None if the document is not a corporate action notice."""
    if (found := outline(document)) is None:
        return None
    book = additions.book(found.language)
    issuer = issuer_of(document.text[slice(*found.issuer)], book) if found.issuer else None
    cut: list[Passage] = []
    unknown = 0
    for passage in _all_passages(document, issuer, book):
        cut.append(passage)
        if passage.ending == "unknown" and (unknown := unknown + 1) == MAX_UNKNOWN_PASSAGES:
            break
    return Matched(document, found, book, issuer, cut) if cut else None


def _all_passages(document: Document, issuer: Issuer | None, book: Book) -> Iterator[Passage]:
    """Tables and results are read by their lines, and the text between them by its sentences."""
    by_lines: list[Passage] = []
    if any(map(document.lined.__contains__, _SIGNS_OF_A_TABLE)):
        from .phrasebook.tables import table_passages

        by_lines += table_passages(document, issuer, book, MAX_NOTICE_CHARACTERS)
    if any(map(document.text.__contains__, _SIGNS_OF_A_RESULT)):
        from .phrasebook.results import result_passages

        by_lines += result_passages(document, issuer, book, MAX_NOTICE_CHARACTERS)
    return (
        _between(by_lines, document, issuer, book)
        if by_lines
        else passages(document, issuer, book, MAX_NOTICE_CHARACTERS)
    )


def _between(by_lines: list[Passage], document: Document, issuer: Issuer | None, book: Book) -> Iterator[Passage]:
    position = 0
    for passage in sorted(by_lines, key=lambda passage: (passage.start, -passage.end)):
        if passage.start >= position:
            yield from passages(document, issuer, book, passage.start, position)
            yield passage
            position = passage.end
    yield from passages(document, issuer, book, MAX_NOTICE_CHARACTERS, position)


def read_notice(matched: Matched, additions: Additions, sha256: str | None, earlier: list[Finding]) -> Reading:
    """`earlier` are the findings about the file."""
    document, cut = matched.document, list(matched.passages)
    found: list[tuple[Finding, Span | None]] = [(finding, None) for finding in earlier]
    unknown = _unknown(matched)
    used_spacy = False
    for index, item in unknown.items():
        if additions.taught and (taught := additions.teaches(item.quoted.text, item.quoted.general, sha256)):
            found.append((taught_finding(item.quoted, taught), item.span))
            cut[index] = Passage(*item.span, "closed", cut[index].phrases)
            continue
        found.append((unknown_finding(item), item.span))
        if not cut[index].phrases:
            from .guess import guess

            phrases, slow = guess(item.quoted.text, matched.issuer, matched.book)
            cut[index], used_spacy = cut[index]._replace(phrases=phrases), used_spacy or slow
    if document.text[cut[-1].end :].strip(" •,\"„“”'«»"):
        message = f"Only the first {cut[-1].end:,} characters were read."
        found.append((Finding(code="too_long", severity="review", message=message), None))
    formula_is_known = all(item.part not in ("procedure", "formula") for item in unknown.values())
    notice, trace = (_assemble_guessed if unknown else assemble)(document, matched.outline, cut, formula_is_known)
    for remark in [item for item in trace if type(item) is Remark]:
        finding = remark_finding(remark, document)
        taught = additions.teaches(finding.passage.text, None, sha256) if finding.passage else None
        found.append((taught_finding(finding.passage, taught) if finding.passage and taught else finding, remark.span))
    return Reading(notice, *ordered(found, [item for item in trace if type(item) is Cite]), used_spacy)


def _assemble_guessed(document: Document, found: Outline, cut: list[Passage], formula_is_known: bool) -> Part[Notice]:
    """An unknown passage may withdraw the action, or overtake the heading's date."""
    from .revised import left_open, postponed, with_verdict

    cut, verdict = with_verdict(document.text, cut)
    whole = assemble(document, found, cut, formula_is_known)
    notice, text, moved = whole.value, document.text, None
    if notice.revision == "withdrawal":
        moved = left_open(notice, text, cut, "withdrawn")
    elif verdict and verdict.cue == "postponed":
        moved = left_open(notice, text, cut, "postponed") or postponed(notice, text, cut, verdict.sentence)
    if not moved:
        return whole
    kept = [item for item in whole.trace if item.field != "effective_date" or type(item) is Remark]
    return Part(moved.value, [*kept, *moved.trace])


def _unknown(matched: Matched) -> dict[int, Unknown]:
    """By their place among the passages."""
    places = [index for index, passage in enumerate(matched.passages) if passage.ending == "unknown"]
    if not places:
        return {}
    parts, found = parts_of(matched.passages, matched.document.text), {}
    for index in places:
        span = matched.passages[index][:2]
        text = matched.document.text[slice(*span)]
        issuer = matched.issuer if matched.issuer and matched.issuer.may_be_in(text) else None
        found[index] = Unknown(span, parts[index], _quoted(text, issuer, matched.book))
    return found


@lru_cache(maxsize=256)
def _quoted(text: str, issuer: Issuer | None, book: Book) -> Quoted:
    from .cover_words import WITHDRAWS
    from .phrasebook.nearest import nearest

    shape = shaped(text, issuer, book)
    # Taught for all documents, a withdrawal would pass as ok ever after.
    general = None if WITHDRAWS.search(text) else general_text(shape, text)
    return Quoted(text=text, general=general, nearest=nearest(shape, text, book))
