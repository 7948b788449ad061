"""The notice of a mail or a short letter that withdraws, postpones or corrects an action. It is never ok."""

import re
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from kapma.models import Finding, Notice, Result
from kapma.models.actions import AnyAction
from kapma.models.choices import Language
from kapma.models.limits import MAX_LETTER_CHARACTERS
from kapma.models.notice import share_classes
from kapma.models.result import Evidence
from kapma.parsers.files.containers import MAIL_HEAD
from kapma.parsers.guess.named import (
    actions_in,
    companies_in,
    company_in,
    isins_in,
    listed_after,
    name_in_subject,
    products_in,
)
from kapma.parsers.guess.revised_days import ex_day
from kapma.parsers.guess.revision_words import ACTION
from kapma.parsers.guess.several import doubt_about_day, staying
from kapma.parsers.layout.document import Document, Span
from kapma.parsers.layout.values import DATE_SHAPE, date_of
from kapma.parsers.phrasebook.book import shipped_book

from .text import SHORT, Letter, letter_in, may_revise

_DATELINE = re.compile(
    rf"(?m)^(?:{MAIL_HEAD} sent |(?:Datum|Date|Ausstellungs?datum|Issue Date):? |[A-ZÄÖÜ][\w/ ]{{2,25}}, (?:den )?)?"
    rf"({DATE_SHAPE})$"
)
_GERMAN = re.compile(r"(?i)\b(?:der|die|das|und|wird|wurde|nicht|ist|zu[rm]?|vom|\w+ung|rundschreiben|\w*dividende)\b")
_ENGLISH = re.compile(r"(?i)\b(?:the|and|of|has|is|not|our|for|\w+ed|circular|dividend)\b")
_ACTION = re.compile(rf"(?i)\b(?:{ACTION})\b")
_ANY_ACTION = re.compile(r"(?i)corporate actions|kapitalma(?:ß|ss)nahmen")
_SAYS = {"withdrawal": "withdraws", "correction": "corrects", "update": "updates or postpones"}
_LONGEST_QUOTE = 600


class _Doubt(NamedTuple):
    code: str
    field: str | None
    message: str
    span: Span


def read_letter(document: Document, plain: Result, read: Callable[[Document], Result]) -> Result | None:
    """`plain` has only the source, and `read` reads the circular that a mail quotes. None if nothing is revised."""
    text = document.text
    if not may_revise(text):
        return None
    quotes = text.startswith(MAIL_HEAD) and len(document.pages) > 1
    quoted = read(Document(document.pages[1:])) if quotes else plain
    letter = letter_in(document, len(document.pages[0]) if quotes else len(text), quotes)
    if letter is None and quotes:
        letter = letter_in(document, len(text), True)
    if letter is None:
        return None
    values, spans, doubts = _values(document, letter, quoted.notice)
    evidence = {name: found.model_copy(update={"page": found.page + 1}) for name, found in quoted.evidence.items()}
    if circular := quoted.notice:
        # The circular names the share and the terms better than a mail does, unless the mail means another share.
        if values["isin"] and circular.isin and values["isin"] not in (circular.isin, *circular.isins):
            quoted, evidence = plain, {}
            values, spans, doubts = _values(document, letter, None)
        else:
            values, spans, evidence = _taking(_beside(circular, letter, values, bool(doubts)), values, spans, evidence)
    if verdict := letter.verdict:
        message = f"This is no circular, but reads as if it {_SAYS[verdict.revision]} one. Check every value"
        first = _Doubt(verdict.revision, "revision", message, letter.said)
    else:
        message = "This is no circular, and what it says about the share's action is not understood"
        first = _Doubt("letter_unknown", None, message, letter.said)
    # The evidence of a finding goes by its position, so the circular's stay in front.
    findings = quoted.findings if quoted.notice else ()
    notice = (quoted.notice or Notice()).model_copy(update=values)
    update = {"status": "needs_review", "notice": notice, "findings": findings, "evidence": evidence}
    return _with(plain.model_copy(update=update), document, spans, [first, *doubts])


def _with(result: Result, document: Document, spans: dict[str, Span], doubts: list[_Doubt]) -> Result:
    findings = list(result.findings)
    for code, field, message, span in doubts:
        spans = {**spans, f"findings.{len(findings)}": span}
        said = document.text[slice(*span)][:_LONGEST_QUOTE].strip()
        findings.append(Finding(code=code, severity="review", field=field, message=f"{message}: “{said}”"))
    found = {name: Evidence.model_validate(document.evidence(*span)) for name, span in spans.items()}
    return result.model_copy(update={"findings": tuple(findings), "evidence": result.evidence | found})


def with_gaps_filled(result: Result, document: Document) -> Result:
    """A letter in Eurex's voice passes for a web notice, whose forms find little in it, and only one share."""
    notice, length = result.notice, len(document.text)
    if not notice or length > MAX_LETTER_CHARACTERS or not (letter := letter_in(document, length, True)):
        return result
    if length > SHORT:
        # The procedure names dates and companies of its own.
        letter = letter._replace(own=[span for span in letter.own if span[0] <= letter.said[0]])
    values, spans, doubts = _values(document, letter, notice)
    taken = {name for name, value in values.items() if value and not getattr(notice, name) and length <= SHORT}
    taken |= _widened(notice, values, bool(doubts))
    values, spans, evidence = _taking(taken, values, spans, result.evidence)
    filled = result.model_copy(update={"notice": notice.model_copy(update=values), "evidence": evidence})
    return _with(filled, document, spans, doubts)


def reaches_beyond(circular: Notice, document: Document, letter: Letter, sent: date | None) -> bool:
    """Whether a mail withdraws other shares or days than those of the circular that it carries."""
    text = document.text
    if isins_in(text, letter.own).keys() - set(share_classes(circular)):
        return True
    return doubt_about_day("withdrawn", text, letter.own, sent, circular.effective_date) is not None


def _widened(circular: Notice, values: dict[str, Any], in_doubt: bool) -> set[str]:
    """The fields where the letter's reach counts before the circular's value. It adds the circular's to `values`."""
    if not in_doubt:
        return set()
    names = {"effective_date"}
    codes = {product.code for product in values["products"]}
    if codes - {product.code for product in circular.products}:
        values["products"] += tuple(product for product in circular.products if product.code not in codes)
        names.add("products")
    if {action.type for action in values["actions"]} != {action.type for action in circular.actions}:
        names.add("actions")
    if set(isins := values["isins"]) - set(share_classes(circular)):
        values["isins"] = tuple(dict.fromkeys((*isins, *share_classes(circular))))
        names |= {"isin", "isins"}
    if not (values["company"] or values["isin"] or circular.isin):
        names.add("company")
    return names


def _taking(
    names: set[str], values: dict[str, Any], spans: dict[str, Span], evidence: dict[str, Evidence]
) -> tuple[dict[str, Any], dict[str, Span], dict[str, Evidence]]:
    """These fields from the letter, and the circular's evidence for the rest."""
    return (
        {name: value for name, value in values.items() if name in names},
        {name: span for name, span in spans.items() if name.split(".")[0] in names},
        {name: found for name, found in evidence.items() if name.split(".")[0] not in names},
    )


def _beside(circular: Notice, letter: Letter, values: dict[str, Any], in_doubt: bool) -> set[str]:
    """What the mail adds to the circular that it quotes."""
    own = {"revision", *(name for name in ("issue_date", "effective_date") if values[name])}
    if letter.cue == "postponed" and circular.revision != "update":
        own.add("effective_date")
    return own | {name for name in values if not getattr(circular, name)} | _widened(circular, values, in_doubt)


def _values(
    document: Document, letter: Letter, circular: Notice | None
) -> tuple[dict[str, Any], dict[str, Span], list[_Doubt]]:
    """The notice's fields, where each stands, and why it is not tied to one event."""
    text = document.text
    words = " ".join(text[slice(*span)] for span in letter.all)
    language: Language = "de" if len(_GERMAN.findall(words)) >= len(_ENGLISH.findall(words)) else "en"
    issued, dateline = _issued(document, letter)
    company, isins, doubts = _shares(text, letter, circular)
    products = products_in(text, letter.all)
    day = None
    if cue := letter.cue:
        day, read = ex_day(cue, text, letter.own, issued), letter.own
        if not day and cue != "postponed" and (day := ex_day(cue, text, letter.all, issued)):
            read = letter.all
        given = circular.effective_date if circular else None
        if found := doubt_about_day(cue, text, read, issued or (circular.issue_date if circular else None), given):
            doubts.append(_Doubt("date_conflict", "effective_date", f"{found[0]}, so no ex-date is given", found[1]))
    day = None if doubts else day
    actions = _actions(text, letter, language, bool(doubts))
    values = {
        "language": language,
        "revision": letter.verdict and letter.verdict.revision,
        "company": company and text[slice(*company)],
        "isin": next(iter(isins), None),
        "isins": tuple(isins) if len(isins) > 1 else (),
        "products": tuple(product for product, _ in products),
        "actions": tuple(action for action, _ in actions),
        "issue_date": issued,
        "effective_date": day and day.date,
    }
    spans = {
        "revision": letter.verdict and letter.said,
        "company": company,
        "isin": next(iter(isins.values()), None),
        "issue_date": dateline,
        "effective_date": day.span if day and day.date else None,
        **{f"isins.{index}": span for index, span in enumerate(isins.values()) if len(isins) > 1},
        **{f"products.{index}.code": span for index, (_, span) in enumerate(products)},
        **{f"actions.{index}.type": span for index, (_, span) in enumerate(actions)},
    }
    return values, {name: span for name, span in spans.items() if span}, doubts


def _shares(text: str, letter: Letter, circular: Notice | None) -> tuple[Span | None, dict[str, Span], list[_Doubt]]:
    """Without ISINs, one of several names would tie it to that company's events alone."""
    company = company_in(text, letter.own) or company_in(text, letter.all)
    companies = companies_in(text, letter.own) or companies_in(text, letter.all)
    meant = [*companies, *filter(None, [company])]
    isins = isins_in(text, letter.own, meant) or isins_in(text, letter.all, meant)
    if not company and (company := name_in_subject(text, letter.subject)):
        companies = [company, *listed_after(text, company[1], letter.subject[0][1])]
    if len(companies) < 2:
        if len(isins) < 2 or not circular or isins.keys() <= set(share_classes(circular)):
            return company, isins, []
        message = "It names more shares than the circular, so no ex-date is given"
        return company, isins, [_Doubt("several_shares", "isins", message, letter.said)]
    message = f"It names several companies ({', '.join(text[slice(*span)] for span in companies)})"
    if not isins:
        message += " and no ISIN, so neither a company nor an ex-date is given"
    else:
        message += ", so no ex-date is given" + ". Not each has its ISIN" * (len(isins) < len(companies))
    return company if isins else None, isins, [_Doubt("several_shares", "company", message, letter.said)]


def _actions(text: str, letter: Letter, language: Language, several: bool) -> list[tuple[AnyAction, Span]]:
    """A type narrows the events too. So there is none where only some of those that are revised can be told."""
    books = [shipped_book(language), shipped_book("en" if language == "de" else "de")]
    actions = actions_in(text, letter.own, books) or actions_in(text, letter.all, books)
    if not several:
        return actions
    for start, end in staying(text, letter.own):
        text = text[:start] + " " * (end - start) + text[end:]
    actions = actions_in(text, letter.own, books)
    named = (found.span() for span in letter.own for found in _ACTION.finditer(text, *span))
    # A heading such as "Corporate actions" names none in particular.
    named = (span for span in named if span[0] in range(*letter.said) or not _ANY_ACTION.match(text, *span))
    told = " ".join(text[slice(*span)] for _, span in actions).lower()
    return actions if all(text[slice(*span)].lower().rstrip("sn") in told for span in named) else []


def _issued(document: Document, letter: Letter) -> tuple[date | None, Span | None]:
    """A mail's own date, or a letter's dateline above its first sentence."""
    lined = document.lined
    found = _DATELINE.match(lined) if lined.startswith(MAIL_HEAD) else _DATELINE.search(lined, 0, letter.said[1])
    is_cell = found and re.search(r"(?i)(?:ex-?\w+|wirksam\w+|effective date):?\n$", lined[: found.start()])
    day = date_of(found[1]) if found and not is_cell else None
    return (day, found.span(1)) if found and day else (None, None)
