"""The notice of a mail or a short letter that withdraws, postpones or corrects an action. It is never ok."""

import re
from collections.abc import Set
from datetime import date
from typing import NamedTuple

from kapma.models import Finding, Notice, Result
from kapma.models.actions import AnyAction
from kapma.models.choices import Language
from kapma.models.limits import MAX_LETTER_CHARACTERS
from kapma.models.notice import share_classes
from kapma.models.result import Evidence
from kapma.parsers.guess.ambiguous_days import doubt_about_day, going_ahead
from kapma.parsers.guess.entities import (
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
from kapma.parsers.layout.document import Document, Span
from kapma.parsers.layout.values import DATE_SHAPE, date_of
from kapma.parsers.phrasebook.book import shipped_book

from .letter import SHORT, Letter, letter_in, may_revise
from .mail_text import MailText

_DATELINE = re.compile(
    rf"(?m)^(?:(?:Datum|Date|Ausstellungs?datum|Issue Date):? |[A-ZÄÖÜ][\w/ ]{{2,25}}, (?:den )?)?"
    rf"({DATE_SHAPE})$"
)
_EX_DATE_LABEL = r"(?i)(?:ex-?\w+|wirksam\w+|effective date):?\n$"
_GERMAN = re.compile(r"(?i)\b(?:der|die|das|und|wird|wurde|nicht|ist|zu[rm]?|vom|\w+ung|rundschreiben|\w*dividende)\b")
_ENGLISH = re.compile(r"(?i)\b(?:the|and|of|has|is|not|our|for|\w+ed|circular|dividend)\b")
_ACTION = re.compile(rf"(?i)\b(?:{ACTION})\b")
_ANY_ACTION = re.compile(r"(?i)corporate actions|kapitalma(?:ß|ss)nahmen")
_SAYS = {"withdrawal": "withdraws", "correction": "corrects", "update": "updates or postpones"}
_LONGEST_QUOTE = 600
# The fields of a notice that a letter can state.
_FIELDS = frozenset(
    {"language", "revision", "company", "isin", "isins", "products", "actions", "issue_date", "effective_date"}
)


class _Doubt(NamedTuple):
    code: str
    field: str | None
    message: str
    span: Span


class _Reading(NamedTuple):
    """What a letter states, where each field stands, and why it is not tied to one event."""

    notice: Notice
    spans: dict[str, Span]
    doubts: list[_Doubt]


class _Dateline(NamedTuple):
    day: date | None = None
    span: Span | None = None


def read_letter(document: Document, plain: Result) -> Result | None:
    """Reads a text that is no circular. `plain` is its result without a notice. None if it revises nothing."""
    if len(document.text) > MAX_LETTER_CHARACTERS or not may_revise(document.text):
        return None
    letter = letter_in(document, (0, len(document.text)), about_circular=False)
    if letter is None:
        return None
    reading = _read(document, letter, _dateline(document, letter), None)
    return _standing_alone(plain, document, letter, reading)


def read_mail(mail: MailText, plain: Result, quoted: Result | None) -> Result | None:
    """Like `read_letter`. `quoted` is the result of the circular in the mail, if that could be read."""
    document, has_circular = mail.document, mail.circular is not None
    if not may_revise(document.text):
        return None
    letter = letter_in(document, mail.words, has_circular)
    if letter is None and has_circular:
        letter = letter_in(document, (mail.words[0], len(document.text)), about_circular=True)
    if letter is None:
        return None
    sent = _Dateline(mail.sent, mail.sent_span)
    if quoted and (circular := quoted.notice):
        reading = _read(document, letter, sent, circular)
        isin = reading.notice.isin
        # The circular names the share and the terms better than a mail does, unless the mail means another share.
        if not (isin and circular.isin) or isin in (circular.isin, *circular.isins):
            evidence = {name: at.model_copy(update={"page": at.page + 1}) for name, at in quoted.evidence.items()}
            # The evidence of a finding goes by its position, so the circular's stay in front.
            update = {"status": "needs_review", "findings": quoted.findings, "evidence": evidence}
            reading, names = _widened(reading, circular)
            names |= _added_by_mail(circular, letter, reading.notice)
            reading = reading._replace(doubts=[_first_doubt(letter), *reading.doubts])
            return _merged(plain.model_copy(update=update), circular, document, reading, names)
    return _standing_alone(plain, document, letter, _read(document, letter, sent, None))


def with_gaps_filled(result: Result, document: Document) -> Result:
    """Adds what a web notice says as a letter.

    A letter in Eurex's voice passes for a web notice, whose forms find little in it, and only one share.
    """
    notice, length = result.notice, len(document.text)
    if not notice or length > MAX_LETTER_CHARACTERS:
        return result
    letter = letter_in(document, (0, length), about_circular=True)
    if letter is None:
        return result
    if length > SHORT:
        # The procedure names dates and companies of its own.
        letter = letter._replace(own=[span for span in letter.own if span[0] <= letter.key_sentence[0]])
    reading, names = _widened(_read(document, letter, _dateline(document, letter), notice), notice)
    if length <= SHORT:
        names |= {name for name in _FIELDS if getattr(reading.notice, name) and not getattr(notice, name)}
    return _merged(result, notice, document, reading, names)


def reaches_beyond(circular: Notice, mail: MailText, letter: Letter) -> bool:
    """Whether a mail withdraws other shares or days than those of the circular that it carries."""
    text = mail.document.text
    if isins_in(text, letter.own).keys() - set(share_classes(circular)):
        return True
    return doubt_about_day("withdrawn", text, letter.own, mail.sent, circular.effective_date) is not None


def _standing_alone(plain: Result, document: Document, letter: Letter, reading: _Reading) -> Result:
    """The result of a letter that takes nothing from a circular."""
    result = plain.model_copy(update={"status": "needs_review", "findings": ()})
    reading = reading._replace(doubts=[_first_doubt(letter), *reading.doubts])
    return _merged(result, Notice(), document, reading, _FIELDS)


def _first_doubt(letter: Letter) -> _Doubt:
    if verdict := letter.verdict:
        message = f"This is no circular, but reads as if it {_SAYS[verdict.revision]} one. Check every value"
        return _Doubt(verdict.revision, "revision", message, letter.key_sentence)
    message = "This is no circular, and what it says about the share's action is not understood"
    return _Doubt("letter_unknown", None, message, letter.key_sentence)


def _merged(result: Result, base: Notice, document: Document, reading: _Reading, names: Set[str]) -> Result:
    """The result with the letter's doubts. The named fields are the letter's, and the others those of `base`."""
    notice = base.model_copy(update={name: getattr(reading.notice, name) for name in names})
    evidence = {name: found for name, found in result.evidence.items() if name.split(".")[0] not in names}
    spans = {name: span for name, span in reading.spans.items() if name.split(".")[0] in names}
    findings = list(result.findings)
    for code, field, message, span in reading.doubts:
        spans[f"findings.{len(findings)}"] = span
        quote = document.text[slice(*span)][:_LONGEST_QUOTE].strip()
        findings.append(Finding(code=code, severity="review", field=field, message=f"{message}: “{quote}”"))
    evidence |= {name: Evidence.model_validate(document.evidence(*span)) for name, span in spans.items()}
    return result.model_copy(update={"notice": notice, "findings": tuple(findings), "evidence": evidence})


def _widened(reading: _Reading, circular: Notice) -> tuple[_Reading, set[str]]:
    """For a letter that may reach beyond the circular: its reading joined with that, and the fields where it counts."""
    if not reading.doubts:
        return reading, set()
    own, names = reading.notice, {"effective_date"}
    codes = {product.code for product in own.products}
    if codes - {product.code for product in circular.products}:
        others = tuple(product for product in circular.products if product.code not in codes)
        own = own.model_copy(update={"products": own.products + others})
        names.add("products")
    if {action.type for action in own.actions} != {action.type for action in circular.actions}:
        names.add("actions")
    if set(own.isins) - set(share_classes(circular)):
        own = own.model_copy(update={"isins": tuple(dict.fromkeys((*own.isins, *share_classes(circular))))})
        names |= {"isin", "isins"}
    if not (own.company or own.isin or circular.isin):
        names.add("company")
    return reading._replace(notice=own), names


def _added_by_mail(circular: Notice, letter: Letter, own: Notice) -> set[str]:
    """The fields that a mail adds to the circular that it quotes."""
    names = {"revision", *(name for name in _FIELDS if not getattr(circular, name))}
    if own.issue_date:
        names.add("issue_date")
    if own.effective_date or (letter.cue == "postponed" and circular.revision != "update"):
        names.add("effective_date")
    return names


def _read(document: Document, letter: Letter, issued: _Dateline, circular: Notice | None) -> _Reading:
    """What the letter states. `circular` is the notice that it stands beside."""
    text = document.text
    words = " ".join(text[slice(*span)] for span in letter.all)
    language: Language = "de" if len(_GERMAN.findall(words)) >= len(_ENGLISH.findall(words)) else "en"
    company, isins, doubts = _shares(text, letter, circular)
    products = products_in(text, letter.all)
    day = None
    if cue := letter.cue:
        day, read = ex_day(cue, text, letter.own, issued.day), letter.own
        if not day and cue != "postponed" and (day := ex_day(cue, text, letter.all, issued.day)):
            read = letter.all
        known = circular or Notice()
        if found := doubt_about_day(cue, text, read, issued.day or known.issue_date, known.effective_date):
            doubts.append(_Doubt("date_conflict", "effective_date", f"{found[0]}, so no ex-date is given", found[1]))
    if doubts:
        day = None
    actions = _actions(text, letter, language, bool(doubts))
    notice = Notice(
        language=language,
        revision=letter.verdict.revision if letter.verdict else None,
        company=text[slice(*company)] if company else None,
        isin=next(iter(isins), None),
        isins=tuple(isins) if len(isins) > 1 else (),
        products=tuple(product for product, _ in products),
        actions=tuple(action for action, _ in actions),
        issue_date=issued.day,
        effective_date=day.date if day else None,
    )
    spans = {
        "revision": letter.key_sentence if letter.verdict else None,
        "company": company,
        "isin": next(iter(isins.values()), None),
        "issue_date": issued.span,
        "effective_date": day.span if day and day.date else None,
        **{f"isins.{index}": span for index, span in enumerate(isins.values()) if len(isins) > 1},
        **{f"products.{index}.code": span for index, (_, span) in enumerate(products)},
        **{f"actions.{index}.type": span for index, (_, span) in enumerate(actions)},
    }
    return _Reading(notice, {name: span for name, span in spans.items() if span}, doubts)


def _shares(text: str, letter: Letter, circular: Notice | None) -> tuple[Span | None, dict[str, Span], list[_Doubt]]:
    """The company and the ISINs that the letter means, and a doubt if they are several.

    Without ISINs there is then no company, since one name would tie the letter to that company's events alone.
    """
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
        return company, isins, [_Doubt("several_shares", "isins", message, letter.key_sentence)]
    message = f"It names several companies ({', '.join(text[slice(*span)] for span in companies)})"
    if not isins:
        message += " and no ISIN, so neither a company nor an ex-date is given"
        company = None
    elif len(isins) < len(companies):
        message += ", so no ex-date is given. Not each has its ISIN"
    else:
        message += ", so no ex-date is given"
    return company, isins, [_Doubt("several_shares", "company", message, letter.key_sentence)]


def _actions(text: str, letter: Letter, language: Language, in_doubt: bool) -> list[tuple[AnyAction, Span]]:
    """The actions that are revised. A type narrows the events too, so there is none if only some can be told."""
    books = [shipped_book(language), shipped_book("en" if language == "de" else "de")]
    actions = actions_in(text, letter.own, books) or actions_in(text, letter.all, books)
    if not in_doubt:
        return actions
    for start, end in going_ahead(text, letter.own):
        text = text[:start] + " " * (end - start) + text[end:]
    actions = actions_in(text, letter.own, books)
    named = (found.span() for span in letter.own for found in _ACTION.finditer(text, *span))
    # A heading such as "Corporate actions" names none in particular.
    named = (span for span in named if span[0] in range(*letter.key_sentence) or not _ANY_ACTION.match(text, *span))
    told = " ".join(text[slice(*span)] for _, span in actions).lower()
    return actions if all(text[slice(*span)].lower().rstrip("sn") in told for span in named) else []


def _dateline(document: Document, letter: Letter) -> _Dateline:
    """The date on a line of its own above the sentence that revises."""
    lined = document.lined
    found = _DATELINE.search(lined, 0, letter.key_sentence[1])
    if not found or re.search(_EX_DATE_LABEL, lined[: found.start()]):
        return _Dateline()
    day = date_of(found[1])
    return _Dateline(day, found.span(1) if day else None)
