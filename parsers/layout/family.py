"""Whether a document is a corporate action notice at all, of which family, and about whom.

Nothing here can make a result ok: every word is matched against the phrasebook afterwards.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

from kapma.models.choices import Language
from kapma.models.names import core

from .document import Document, Span
from .names import has_legal_form, name_at

Family = Literal["table", "circular", "web"]


class Outline(NamedTuple):
    language: Language
    family: Family
    issuer: Span | None
    """Where the issuer's name stands in its fullest spelling."""


# In characters. The table follows the heading closely; a saved web page may have a long menu above its heading.
_TABLE_WITHIN = 4000
_HEADING_WITHIN = 20_000
_COMMON_WORDS: dict[Language, tuple[str, ...]] = {
    "de": (" der ", " die ", "Die ", " und ", " auf ", " von ", "ung", "Kapitalma", "Aktie"),
    "en": (" the ", "The ", " of ", " and ", " will ", " has ", "Corporate", " share", "Company", "djust", "losing"),
}
_TITLE = r"Kapitalma(?:ß|ss)nahmen?-?information|Corporate Action Information(?! Subs| avail)|CORPORATE ACTION INFO"
_DATE_LABEL = r"Ausstellungs?datum|Wirksamkeits?datum|Issue Date|Effective Date"
_ROWS = (
    r"Regelwerk|Rules ?(?:&|and) ?Regulations|Rule ?book",
    r"(?:Optionskontrakte?|Futures-?\s?Kontrakte?) auf Aktien|(?:Options?|Futures?) contracts? on stocks",
    r"Kapitalma(?:ß|ss)nahme:? [A-Z]|Corporate Action:? (?!Info)[A-Z]",
    r"ISIN:? [A-Z]{2}[A-Z0-9]{10}",
)
_COMPANY_ROW = re.compile(r"(?:Gesel+sch?aft|Unternehmen|Emittent(?:in)?|Company|Issuer)(?![a-z])[ :|]{0,4}(?=\w)")
_CIRCULAR = r"(?i)\beurex[- ](?:rundschreiben|circular) (?:N[ro]\. )?[0-9]{1,3}/[0-9]{2}"
_BREADCRUMB = r"(?m)(?:^|> )(?:Kapitalma(?:ß|ss)nahmen|Corporate [Aa]ctions)(?:$| (?=[0-9>]|[A-Z][a-z]{2,8} [0-9]))"
_EUREX_VOICE = (
    r"(?i)oben (?:aufgeführten|genannten) Kontrakte|Anpassung (?:\w+ ){1,3}Eurex|Eurex (?:wird|passt|will)\b"
    r"|Eurex-(?:\w+-){0,2}(?:Kontrakt|Option|Future)|Eurex-[\w-]+ (?:[^ ]{1,30} ){0,14}angepasst"
    r"|(?:above|below)[- ]?mentioned contracts|R-? ?Factor[ :]{0,4}[0-9][.,][0-9]|adjustment (?:\w+ ){1,3}Eurex"
    r"|Eurex(?:-listed)? (?:[^ ]{1,30} ){1,14}(?:adjust|settle|closed)|Eurex (?:\w+ ){0,2}(?:option|future|contract)"
    r"|[Aa]djust(?:ment|ed) [Rr]esults?\b|[Aa]djusted [Cc]ontract [Ss]ize|Specifications [^.]{0,60}Eurex Deutschland"
    r"|More information about this (?:transaction|corporate action) is available"
)
_OUTSIDER = (
    r"Sehr geehrte|freundlichen Grü|Investor Relations|Liebe[r]? Kund|Presse(?:mitteilung|information)|Ad[- ]hoc"
    r"|Ihr(?:em)? Depot|DGAP|EQS|Dear |Yours |(?:^|\n)(?:Press|Media|News) [Rr]elease|PRESS RELEASE"
    r"|[Yy]our (?:account|position|portfolio)"
)
_NOT_AN_ISSUER = (
    r"(?i)derivat|futures|option(?:en|s)|eurex|kontrakte|contracts|clearing|corporate action"
    r"|^(?:betreff|subject|anh[aä]nge?|attachments?|(?:erscheinungs|ausstellungs?|wirksamkeits?)?datum|date|kontakt"
    r"|contact|ma(?:ß|ss)nahme|measure|action|zusammenfassung|summary|update|re|aw|fwd?|wg)$"
)
_ACTION_WORD = (
    r"(?i:special|extra|stock|share|reverse|bonus|rights|capital|spin|de-?merger|merger|take-?over|tender|exchange"
    r"|isin|name|change|delisting|distribution|return|squeeze|cash|nominal|consolidation|acquisition|scheme|split"
    r"|attribution|allocation|dividend|repayment|scrip|free|voluntary|offer|subdivision|reduction|renaming|par value"
    r"|sonder|aktien|gratis|kapital|bezugs|abspaltung|fusion|verschmelzung|übernahme|namens|umfirm|sach|außerord"
    r"|nennwert|öffentlich|berichtigungs|ausgabe|änderung)"
)
_NEWSBOARD = r"(?:XEUR ?:? ?)?(?:(?i:adjustment results?|updated?|correction|corrected) ?[:-] ?){0,2}"
_HEADING = (
    rf"(?m)^{_NEWSBOARD}(?!(?i:XEUR|adjust|update|correct))(?P<name>[^:\n]{{2,80}}?)"
    rf"(?: \([A-Z0-9]{{2,4}}\)| - [\w. ]{{3,20}} ?:)?"
    rf"(?: ?: ?| - | )(?=(?:(?i:issue|payment) of |(?i:public|adjustment results?) ?:? )?"
    rf"{_ACTION_WORD}[^\n]{{0,150}}$(?<![a-z]\.))"
)
# XEUR: Adjustment result: Tender Offer Alpha
_NAME_LAST = (
    rf"(?m)^XEUR ?: ?{_NEWSBOARD}(?:{_ACTION_WORD}[\w-]* |(?i:offer|dividend|issue|cash|for|of) ){{1,4}}"
    rf"(?P<name>[^:\n]{{2,80}})$"
)
_RESULT = r"(?i)R-? ?Factor[ :]{0,4}[0-9][.,][0-9]|Eurex [^.]{0,80}(?:adjust|settle)"
_BIDDER = r"(?i)bidco|beteiligung|acquisition|erwerb|verwaltung"
_UNKNOWN_HEADING = r"(?m)^(?P<name>[^:\n]{2,80}?) ?: \w[^\n]{0,120}$"
# The surest first. In a takeover, "the company" that announces it is the bidder.
_SUBJECTS = (
    r"(?:(?:contracts?|options?|futures) on (?:the )?shares of|to (?:acquire|take over)|(?:offer|bid) for"
    r"|(?:offer|bid) (?:by|from) [^.]{2,60}? for|offer to the shareholders of) (?:the company |all shares of )?",
    r"\b(?:Die Gesellschaft|[Tt]he compan(?:y|ies)|(?:[Tt]akeover|[Tt]ender) (?:offer|bid) of) ",
    r"(?:[Ss]hareholders of|Closing (?:[Aa]uction )?[Pp]rice(?! ?:| [A-Z]{2}[A-Zp] ?[0-9])) ",
    r"^(?=(?:\S+ ){1,6}(?:has|will|today|announced) )",
    r"\b(?:[Mm]eeting|[Bb]oard|[Dd]irectors|shares) of ",
)


def outline(document: Document) -> Outline | None:
    """Language, family and issuer. None unless the document is Eurex's, and about one issuer's corporate action."""
    text = document.text
    sample = text[:900]
    language = _language(sample)
    numbered = "eurex" in sample[:600].lower() and "/" in sample and re.search(_CIRCULAR, sample[:600])
    if not numbered and _has_rows(text[:_TABLE_WITHIN]):
        return Outline(language, "table", _in_table(document) or _subject(document))
    titled = re.search(_TITLE, text[:400]) and re.search(_DATE_LABEL, text[:800])
    breadcrumb = re.search(_BREADCRUMB, document.lined[:_HEADING_WITHIN])
    voice = re.search(_EUREX_VOICE, text[: 2 * _HEADING_WITHIN])
    if not (numbered or titled or breadcrumb or (voice and not re.search(_OUTSIDER, document.lined[:1500]))):
        return None
    heading = _in_heading(document, bool(voice or titled))
    if heading and re.search(_NOT_AN_ISSUER, text[slice(*heading)]):
        return None
    if titled and not heading:
        return Outline(language, "table", _in_table(document) or _subject(document))
    if not heading and voice and not numbered:
        heading = _subject(document) or (next(_firms(document), None) if re.search(_RESULT, text) else None)
    return Outline(language, "circular" if numbered else "web", _fullest(document, heading)) if heading else None


def _language(sample: str) -> Language:
    """German unless English words are more."""
    english = sum(map(sample.count, _COMMON_WORDS["en"]))
    if english and english > sum(map(sample.count, _COMMON_WORDS["de"])):
        return "en"
    return "de"


def _has_rows(front: str) -> bool:
    if "Regelwerk Kontrakt" in front and "Futures-Kontrakt auf Aktien" in front and "ISIN" in front:
        return True
    return sum(re.search(row, front) is not None for row in _ROWS) >= 3


def _in_table(document: Document) -> Span | None:
    text = document.text
    for label in _COMPANY_ROW.finditer(text, 0, _TABLE_WITHIN):
        if text.endswith(("Die ", "die ", "der "), 0, label.start()):
            continue
        start = label.end()
        ends = [at for word in (" ISIN", " Regelwerk", " Rules") if (at := text.find(word, start, start + 150)) > 0]
        if name := name_at(text, start, min(ends, default=document.lined.find("\n", start) % (len(text) + 1))):
            return name
    return None


def _in_heading(document: Document, any_action: bool) -> Span | None:
    lined, foreign = document.lined[:_HEADING_WITHIN], None
    if (last := re.search(_NAME_LAST, lined)) and name_at(document.text, *last.span("name")) == last.span("name"):
        return last.span("name")
    for line in re.finditer(_HEADING, lined):
        start, end = line.span("name")
        if re.search(_NOT_AN_ISSUER, line["name"]):
            # "Aktienderivate: Namensänderung" heads a circular about many issuers.
            foreign = foreign or ((start, end) if "deriva" in line["name"].lower() else None)
        elif name_at(document.text, start, end) == (start, end) and not _is_prose(line, lined):
            return foreign or (start, end)
    for line in re.finditer(_UNKNOWN_HEADING, lined) if any_action else ():
        if has_legal_form(line["name"]) and name_at(document.text, *line.span("name")) == line.span("name"):
            return line.span("name")
    return foreign or _in_running_text(document.text)


def _is_prose(line: re.Match[str], lined: str) -> bool:
    """Whether it reads as running text. Without a colon, only what stands above that can be the heading."""
    has_colon = lined[line.end("name") : line.end()].strip(" ").startswith((":", "-"))
    below_text = re.search(r"(?m)^.{60,}[a-z]\.$", lined[max(0, line.start() - 3000) : line.start()])
    return line["name"] in ("The", "Die") or bool(below_text and not has_colon and not has_legal_form(line["name"]))


def _in_running_text(text: str) -> Span | None:
    """A heading that has lost its line: what stands between the date and "': action"."""
    found = re.search(
        rf"(?:[12][0-9]{{3}}|/[0-9]{{2}}) ((?:(?![12][0-9]{{3}})[^:]){{2,80}}?) ?: {_ACTION_WORD}", text[:900]
    )
    return found.span(1) if found and name_at(text, *found.span(1)) == found.span(1) else None


def _subject(document: Document) -> Span | None:
    return next(_subjects(document), None)


def _subjects(document: Document) -> Iterator[Span]:
    text = document.text
    names = (
        name_at(text, found.end(), found.end() + 90, strict=True)
        for lead in _SUBJECTS
        for found in re.finditer(lead, text[:_HEADING_WITHIN])
    )
    return filter(None, names)


def _firms(document: Document) -> Iterator[Span]:
    """Names with a legal form."""
    text = document.text
    starts = re.finditer(r"(?<![\w-])(?!(?:The|A|In|On|For|At|Eurex) )[A-ZÄÖÜ]", text[:_TABLE_WITHIN])
    names = (name_at(text, found.start(), found.start() + 90, strict=True) for found in starts)
    return (span for span in names if span and has_legal_form(text[slice(*span)]))


def _fullest(document: Document, heading: Span) -> Span:
    """The name's fullest spelling. A heading may shorten what the text gives in full."""
    text = document.text
    short = text[slice(*heading)]
    if has_legal_form(short):
        return heading
    starts = re.finditer(rf"(?<!\w){re.escape(short)}", text[:_HEADING_WITHIN])
    names = (name_at(text, found.start(), found.start() + 90, strict=True) for found in islice(starts, 20))
    longer = [span for span in names if span and has_legal_form(text[slice(*span)])]
    squashed = "".join(core(short))
    subject = next(
        (span for span in _subjects(document) if "".join(core(text[slice(*span)])).startswith(squashed)), None
    )
    exact = [span for span in longer if core(text[slice(*span)]) == core(short)]
    # "Alpha Bidco GmbH" is the one who bids for "Alpha".
    others = [span for span in longer if not re.search(_BIDDER, text[slice(*span)])]
    is_fuller = subject and (len(text[slice(*subject)]) > len(short) or not others)
    return next(iter(exact or ([subject] if subject and is_fuller else others)), heading)
