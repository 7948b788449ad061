"""From a document's passages to a notice with its evidence and findings."""

from typing import NamedTuple

from kapma.models import Finding, Notice
from kapma.models import Passage as Quoted
from kapma.parsers.assemble.findings import Unknown, ordered, parts_of, remark_finding, taught_finding, unknown_finding
from kapma.parsers.assemble.notice import assemble
from kapma.parsers.assemble.statements import Cite, Remark
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal
from kapma.parsers.guess import guess
from kapma.parsers.layout.document import Span
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.phrasebook.additions import Additions, general_text
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.nearest import nearest
from kapma.parsers.phrasebook.passages import MatchedPassage, shaped

from .matching import Matched


class Reading(NamedTuple):
    notice: Notice
    findings: tuple[Finding, ...]
    evidence: dict[str, Span]
    used_spacy: bool


def read_notice(matched: Matched, additions: Additions, sha256: str | None, earlier: list[Finding]) -> Reading:
    """Assembles the notice, with a guess for each unknown passage. `earlier` are the findings about the file."""
    document, cut = matched.document, list(matched.passages)
    found: list[tuple[Finding, Span | None]] = [(finding, None) for finding in earlier]
    unknown = _unknown(matched)
    used_spacy = False
    for index, item in unknown.items():
        if additions.taught and (taught := additions.teaches(item.quoted.text, item.quoted.general, sha256)):
            found.append((taught_finding(item.quoted, taught), item.span))
            cut[index] = MatchedPassage(*item.span, "closed", cut[index].phrases)
            continue
        found.append((unknown_finding(item), item.span))
        if not cut[index].phrases:
            phrases, slow = guess(item.quoted.text, matched.issuer, matched.book)
            cut[index], used_spacy = cut[index]._replace(phrases=phrases), used_spacy or slow
    if document.text[cut[-1].end :].strip(" •,\"„“”'«»"):
        message = f"Only the first {cut[-1].end:,} characters were read."
        found.append((Finding(code="too_long", severity="review", message=message), None))
    formula_is_known = all(item.part not in ("procedure", "formula") for item in unknown.values())
    if unknown:
        from kapma.parsers.letters.revised_circular import assemble_guessed

        notice, trace = assemble_guessed(document, matched.outline, cut, formula_is_known)
    else:
        notice, trace = assemble(document, matched.outline, cut, formula_is_known)
    for remark in [item for item in trace if type(item) is Remark]:
        finding = remark_finding(remark, document)
        taught = additions.teaches(finding.passage.text, None, sha256) if finding.passage else None
        found.append((taught_finding(finding.passage, taught) if finding.passage and taught else finding, remark.span))
    return Reading(notice, *ordered(found, [item for item in trace if type(item) is Cite]), used_spacy)


def _unknown(matched: Matched) -> dict[int, Unknown]:
    """The unknown passages, by their place among all."""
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


def _quoted(text: str, issuer: Issuer | None, book: Phrasebook) -> Quoted:
    shape = shaped(text, issuer, book)
    # Taught for all documents, a withdrawal would pass as ok ever after.
    general = None if warns_of_withdrawal(text) else general_text(shape, text)
    return Quoted(text=text, general=general, nearest=nearest(shape, text, book))
