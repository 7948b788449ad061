"""What a mail or a covering letter says about the circular that it carries."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from kapma.models import Finding, Notice, Result
from kapma.models.choices import Language, Revision
from kapma.parsers.files.containers import CoveringText
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal
from kapma.parsers.guess.known_phrases import known_phrases
from kapma.parsers.guess.revising import is_dismissed, verdict_of
from kapma.parsers.guess.revision_words import ANOTHER_VERSION, FOOTER, FOOTER_VERBS
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.values import DATE_SHAPE, date_of
from kapma.parsers.phrasebook.book import shipped_book
from kapma.parsers.phrasebook.passages import shaped
from kapma.parsers.phrasebook.statements import Revises

from . import covering_words as known
from .cover_findings import PREFIX, gravest, with_findings
from .mail_text import lines_of

_READS_LIKE: dict[Revision, str] = {"withdrawal": "withdraws", "correction": "corrects", "update": "updates"}
_SENTENCE_END = re.compile(r"(?<=[a-zäöüß)]{3}[.!?]) (?=[A-ZÄÖÜ])")
_WORD = re.compile(r"[^\W_]+(?:'s)?|[€$£%?]")
_NUMBERED = re.compile(r"(?i)\b(rundschreiben|circular|nr\.|no\.) [0-9]{1,3}/[0-9]{2,4}\b")
# In characters. Past these a text is not judged, only quoted.
_LONGEST_SENTENCE = 600
_LONGEST_COVER = 60_000
_LONGEST_QUOTE = 600
_MAX_HINTED = 60
# Each firm words its disclaimer a little differently.
_FOREIGN_SHARE = 0.2


def _own_sentences(text: str) -> Iterator[str]:
    """The sentences that are no greeting, forwarding header, signature or disclaimer."""
    paragraph: list[str] = []
    signing = False
    for line in [*lines_of(text[:_LONGEST_COVER]), ""]:
        rest, signing = _beyond_form(line, signing) if len(line) < _LONGEST_SENTENCE else (line, signing)
        # A wrapped sentence may end in a line that looks like a name.
        if paragraph and line and not rest and line[-1] == "." and paragraph[-1][-1] not in ".!?:":
            rest = line
        if rest == line and line:
            paragraph.append(line)
            continue
        sentences = _SENTENCE_END.split(" ".join(paragraph))
        yield from (sentence for sentence in sentences if not is_stock(sentence))
        paragraph = [rest] if rest else []
    if len(text) > _LONGEST_COVER:
        yield f"(Only the first {_LONGEST_COVER:,} characters were read.)"


def _beyond_form(line: str, signing: bool) -> tuple[str, bool]:
    """What is left of the line, and whether a signature is under way."""
    if known.STOCK_PHRASE.fullmatch(line) and not known.CLOSING.fullmatch(line):
        return "", signing
    if header := known.HEADER.fullmatch(line):
        if header[1].lower() in ("betreff", "subject"):
            return header[2], False
        is_time = header[1].lower() in ("gesendet", "sent", "datum", "date") and re.search("[0-9]:[0-9]{2}", line)
        is_form = (is_time and not revision_in([line])) or is_address(header[2])
        return ("" if is_form else line), False
    if known.FORWARDING.fullmatch(line):
        return "", False
    if known.CLOSING.fullmatch(line) and _is_neutral(line):
        return "", True
    if (greeting := known.GREETING.match(line)) and _is_neutral(greeting[0]):
        return line[greeting.end() :], False
    if (signing or known.CONTACT.fullmatch(line)) and is_address(line):
        return "", signing
    return line, signing


def _is_neutral(text: str) -> bool:
    return not (known.SUBJECT_MATTER.search(text) or known.NEGATION.search(text) or revision_in([text]))


def is_address(line: str) -> bool:
    """Whether it has only names, titles, streets and numbers: no word in lower case, so no statement."""
    line = known.CONTACT.sub(" ", line)
    return all(not word[0].islower() or word in known.PARTICLES for word in _WORD.findall(line)) and _is_neutral(line)


def is_stock(sentence: str) -> bool:
    """Whether it is a stock phrase, a footer or a disclaimer, and no more than that."""
    if len(sentence) > _LONGEST_SENTENCE:
        return False
    if known.STOCK_PHRASE.fullmatch(sentence):
        return True
    if FOOTER.search(sentence) and not known.UNCONDITIONAL.search(sentence):
        sentence = FOOTER_VERBS.sub("", sentence)
    elif not known.DISCLAIMER.search(sentence):
        return False
    if known.SUBJECT_MATTER.search(sentence):
        return False
    words = _WORD.findall(known.CONTACT.sub("", sentence).lower())
    if sum(word not in known.LEGAL for word in words) > _FOREIGN_SHARE * len(words):
        return False
    return not revision_in([re.sub(r"(?i)irrtümlich|versehentlich|untersagt|erroneously", "", sentence)])


def only_points(sentence: str, notice: Notice | None = None) -> bool:
    """Whether it does no more than point to a circular, by its issuer, action, products or date of issue."""
    if len(sentence) > _LONGEST_SENTENCE:
        return False
    own: list[str | None] = list(known.ACTIONS.values())
    if notice:
        own = [notice.company, notice.isin, *notice.isins, *(product.code for product in notice.products)]
        own += [known.ACTIONS.get(action.type) for action in notice.actions]
        days = (notice.issue_date, notice.effective_date)
        dated = rf"\b(?:(vom|dated|of) )?({DATE_SHAPE})"
        sentence = re.sub(dated, lambda day: "" if day[1] or _is_among(day[2], days) else day[0], sentence)
    allowed = known.POINTING | set(_WORD.findall(" ".join(filter(None, own)).lower()))
    sentence = _NUMBERED.sub("", sentence)
    if allowed.issuperset(_WORD.findall(sentence.lower())):
        return True
    # A mail with several circulars names other issuers too.
    names = " ".join(firm[0][len(firm[1]) :] for firm in known.FIRM.finditer(sentence))
    others = " ".join(word for word in _WORD.findall(names) if word.lower() not in allowed)
    return allowed.issuperset(_WORD.findall(known.FIRM.sub(r"\1", sentence).lower())) and _is_neutral(others)


def _is_among(text: str, days: Sequence[object]) -> bool:
    return (day := date_of(text)) is not None and day in days


def revision_in(sentences: Iterable[str]) -> Revision | None:
    """The gravest revision that single words in the sentences point to."""
    found: set[Revision] = set()
    for sentence in sentences:
        text = sentence[:_LONGEST_SENTENCE]
        if warns_of_withdrawal(text):
            return "withdrawal"
        if not text.strip():
            continue
        for book in map(shipped_book, get_args(Language)):
            statements = (phrase.statement for phrase in known_phrases(shaped(text, None, book), text, book))
            found.update(statement.revision for statement in statements if isinstance(statement, Revises))
    return gravest(found)


def with_covers(result: Result, covers: Iterable[CoveringText], document: Document | None) -> Result:
    """Adds a finding for each covering text that says something. A sentence of the circular itself says nothing."""
    findings = []
    for cover in covers:
        if cover.what == "gap":
            message = _pictured(cover) if cover.picture else cover.text
            if message:
                findings.append(Finding(code=f"{PREFIX}unread", severity="review", message=message))
            continue
        text = cover.text[: _LONGEST_COVER + 1]
        sentences = [text] if cover.what == "subject" else dict.fromkeys(_own_sentences(text))
        news = [line for line in sentences if not only_points(line, result.notice) and not _repeats(line, document)]
        if news:
            findings.append(_finding(cover, news))
    return with_findings(result, findings)


def _pictured(cover: CoveringText) -> str | None:
    from kapma.parsers.files.pdf.artwork import message_in_file

    words = message_in_file(cover.picture)
    return words and f"{cover.text} “{words[:_LONGEST_QUOTE]}”."


def _repeats(sentence: str, document: Document | None) -> bool:
    def words(text: str) -> str:
        return f" {' '.join(_WORD.findall(text))} "

    return document is not None and sentence.count(" ") > 3 and words(sentence) in words(document.text)


def _finding(cover: CoveringText, sentences: list[str]) -> Finding:
    judged = sentences[:_MAX_HINTED]
    kinds = {sentence: None if is_dismissed(sentence) else revision_in([sentence]) for sentence in judged}
    kind = gravest(kinds.values())
    if verdict := verdict_of(judged, on_topic=True, strict=True):
        kind = kinds[judged[verdict.sentence]] = verdict.revision
    if kind == "withdrawal" and any(_hands_over_another(sentence) for sentence in judged):
        kind = "update"
    quote = " ".join(sorted(sentences, key=lambda sentence: kinds.get(sentence) != kind))
    quote = quote if len(quote) <= _LONGEST_QUOTE else quote[:_LONGEST_QUOTE] + "…"
    who = {"subject": "The mail's subject", "body": "The mail", "letter": "The PDF that it came in"}[cover.what]
    reads = f"reads as if it {_READS_LIKE[kind]} the circular" if kind else "says something that is not understood"
    message = f"{who} {reads}: “{quote}”"
    return Finding(code=PREFIX + (kind or "unknown"), severity="review", field=kind and "revision", message=message)


def _hands_over_another(sentence: str) -> bool:
    """Whether it says that a new version is attached. Then it is the earlier circular that is withdrawn."""
    return bool(ANOTHER_VERSION.search(sentence) and re.search(r"(?i)anbei|anhang|beigefügt|attach|enclosed", sentence))
