"""The notice of a mail or a short letter that withdraws, postpones or corrects an action. It is never ok."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any

from kapma.models import Finding, Notice, Result
from kapma.models.notice import Language
from kapma.models.result import Evidence

from .files.containers import MAIL_HEAD
from .guess.named import actions_in, company_in, isins_in, products_in
from .guess.revised_days import ex_day
from .guess.revising import has_cue
from .guess.revision_words import INSTEAD
from .layout.document import Document, Span
from .layout.values import DATE_SHAPE, date_of
from .letter_text import Letter, letter_in
from .phrasebook.book import shipped_book

_DATELINE = re.compile(
    rf"(?m)^(?:{MAIL_HEAD} sent |(?:Datum|Date|Ausstellungs?datum|Issue Date):? |[A-ZÄÖÜ][\w/ ]{{2,25}}, (?:den )?)?"
    rf"({DATE_SHAPE})$"
)
_GERMAN = re.compile(r"(?i)\b(?:der|die|das|und|wird|wurde|nicht|ist|zu[rm]?|vom|\w+ung|rundschreiben|\w*dividende)\b")
_ENGLISH = re.compile(r"(?i)\b(?:the|and|of|has|is|not|our|for|\w+ed|circular|dividend)\b")
_SAYS = {"withdrawal": "withdraws", "correction": "corrects", "update": "updates or postpones"}
_LONGEST_QUOTE = 600
# In characters. A web notice of a few sentences is as much a letter as a circular.
_SHORT = 1500


def read_letter(document: Document, plain: Result, read: Callable[[Document], Result]) -> Result | None:
    """`plain` has only the source, and `read` reads the circular that a mail quotes. None if nothing is revised."""
    text = document.text
    if not (has_cue(text) or INSTEAD.search(text)):
        return None
    quotes = text.startswith(MAIL_HEAD) and len(document.pages) > 1
    quoted = read(Document(document.pages[1:])) if quotes else plain
    letter = letter_in(document, len(document.pages[0]) if quotes else len(text), quotes)
    if letter is None and quotes:
        letter = letter_in(document, len(text), True)
    if letter is None:
        return None
    values, spans = _values(document, letter)
    evidence = {name: found.model_copy(update={"page": found.page + 1}) for name, found in quoted.evidence.items()}
    if circular := quoted.notice:
        # The circular names the share and the terms better than a mail does, unless the mail means another share.
        if values["isin"] and circular.isin and values["isin"] not in (circular.isin, *circular.isins):
            quoted, evidence = plain, {}
        else:
            values, spans, evidence = _beside(circular, letter, values, spans, evidence)
    said = text[slice(*letter.said)][:_LONGEST_QUOTE]
    revision = letter.verdict.revision
    message = f"This is no circular, but reads as if it {_SAYS[revision]} one. Check every value: “{said}”"
    finding = Finding(code=revision, severity="review", field="revision", message=message)
    # The evidence of a finding goes by its position, so the circular's stay in front.
    findings = (*quoted.findings, finding) if quoted.notice else (finding,)
    spans[f"findings.{len(findings) - 1}"] = letter.said
    evidence |= {name: Evidence.model_validate(document.evidence(*span)) for name, span in spans.items()}
    notice = (quoted.notice or Notice()).model_copy(update=values)
    return plain.model_copy(
        update={"status": "needs_review", "notice": notice, "findings": findings, "evidence": evidence}
    )


def with_gaps_filled(result: Result, document: Document) -> Result:
    """A letter in Eurex's voice passes for a web notice, whose forms find little in it."""
    notice = result.notice
    if not notice or len(document.text) > _SHORT or not (letter := letter_in(document, len(document.text), True)):
        return result
    values, spans = _values(document, letter)
    values = {name: value for name, value in values.items() if value and not getattr(notice, name)}
    found = {name: document.evidence(*span) for name, span in spans.items() if name.split(".")[0] in values}
    evidence = result.evidence | {name: Evidence.model_validate(fields) for name, fields in found.items()}
    return result.model_copy(update={"notice": notice.model_copy(update=values), "evidence": evidence})


def _beside(
    circular: Notice, letter: Letter, values: dict[str, Any], spans: dict[str, Span], evidence: dict[str, Evidence]
) -> tuple[dict[str, Any], dict[str, Span], dict[str, Evidence]]:
    """What the mail adds to the circular that it quotes."""
    own = {"revision", *(name for name in ("issue_date", "effective_date") if values[name])}
    if letter.verdict.cue == "postponed" and circular.revision != "update":
        own.add("effective_date")
    own |= {name for name in values if not getattr(circular, name)}
    return (
        {name: value for name, value in values.items() if name in own},
        {name: span for name, span in spans.items() if name.split(".")[0] in own},
        {name: found for name, found in evidence.items() if name.split(".")[0] not in own},
    )


def _values(document: Document, letter: Letter) -> tuple[dict[str, Any], dict[str, Span]]:
    """The notice's fields, and where each stands."""
    text = document.text
    words = " ".join(text[slice(*span)] for span in letter.all)
    language: Language = "de" if len(_GERMAN.findall(words)) >= len(_ENGLISH.findall(words)) else "en"
    issued, dateline = _issued(document, letter)
    company = company_in(text, letter.own) or company_in(text, letter.all)
    isins = isins_in(text, letter.own, company) or isins_in(text, letter.all, company)
    products = products_in(text, letter.all)
    books = [shipped_book(language), shipped_book("en" if language == "de" else "de")]
    actions = actions_in(text, letter.own, books) or actions_in(text, letter.all, books)
    cue = letter.verdict.cue
    day = ex_day(cue, text, letter.own, issued) or (
        ex_day(cue, text, letter.all, issued) if cue != "postponed" else None
    )
    values = {
        "language": language,
        "revision": letter.verdict.revision,
        "company": company and text[slice(*company)],
        "isin": next(iter(isins), None),
        "isins": tuple(isins) if len(isins) > 1 else (),
        "products": tuple(product for product, _ in products),
        "actions": tuple(action for action, _ in actions),
        "issue_date": issued,
        "effective_date": day and day.date,
    }
    spans = {
        "revision": letter.said,
        "company": company,
        "isin": next(iter(isins.values()), None),
        "issue_date": dateline,
        "effective_date": day.span if day and day.date else None,
        **{f"isins.{index}": span for index, span in enumerate(isins.values()) if len(isins) > 1},
        **{f"products.{index}.code": span for index, (_, span) in enumerate(products)},
        **{f"actions.{index}.type": span for index, (_, span) in enumerate(actions)},
    }
    return values, {name: span for name, span in spans.items() if span}


def _issued(document: Document, letter: Letter) -> tuple[date | None, Span | None]:
    """A mail's own date, or a letter's dateline above its first sentence."""
    lined = document.lined
    found = _DATELINE.match(lined) if lined.startswith(MAIL_HEAD) else _DATELINE.search(lined, 0, letter.said[1])
    is_cell = found and re.search(r"(?i)(?:ex-?\w+|wirksam\w+|effective date):?\n$", lined[: found.start()])
    day = date_of(found[1]) if found and not is_cell else None
    return (day, found.span(1)) if found and day else (None, None)
