"""Cuts a mail or a short letter into sentences, and finds the one that revises an action."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kapma.models import Notice
from kapma.parsers.guess import revision_words as known
from kapma.parsers.guess.entities import company_in, isins_in, products_in
from kapma.parsers.guess.revising import Verdict, assertions_in, has_cue, is_footer, names_topic, nouns_in, verdict_of
from kapma.parsers.guess.revision_words import LONGEST_SENTENCE
from kapma.parsers.layout.document import Document, Span

from . import covering_words
from .covering_note import is_address, is_stock, only_points

_MOST_SENTENCES = 120
_MOST_QUOTED = 12
# In characters. A web notice of a few sentences is as much a letter as a circular.
SHORT = 1500
# A shorter line was ended on purpose.
_WRAPPED_AT = 55
_FULL_STOP = re.compile(
    r"(?:(?<=[^\W\d]{2}[.!?])|(?<=[0-9]{2}[!?])|(?<=[0-9]{4}\.)|(?<=[,:][0-9]\.)|(?<=,[0-9]{2}\.)|(?<=\)\.))"
    r"(?<!\bNr\.)(?<!\bNo\.)(?<!\bSt\.)(?<!\bDr\.)(?<!\bCo\.) (?=[A-ZÄÖÜ])"
)
_GOES_ON = re.compile(r"(?:\b[a-zäöü]+|[0-9]\.|,)$")


class Letter(NamedTuple):
    """The sentences of a text that revises an action, or may do so."""

    verdict: Verdict | None
    """None if it speaks of a share's action in words that are not understood."""
    key_sentence: Span
    """The sentence that revises."""
    own: list[Span]
    """The sentences that the verdict rests on, with the subject."""
    all: list[Span]
    subject: list[Span]

    @property
    def cue(self) -> known.Cue | None:
        return self.verdict.cue if self.verdict else None


def letter_in(document: Document, words: Span, about_circular: bool) -> Letter | None:
    """Reads that part of the document as a letter. None unless it revises a corporate action, or may do so."""
    text = document.text
    subject, *parts = _parts(document, words)
    everything = [*(span for part in parts for span in part), *subject][:_MOST_SENTENCES]
    letter = _revising(text, subject, parts, everything, about_circular)
    # Beside a circular, words that are not understood are a finding of that circular.
    return letter or (None if about_circular else _about_a_share(text, subject, parts[0], everything))


def _about_a_share(text: str, subject: list[Span], own: list[Span], everything: list[Span]) -> Letter | None:
    """Takes a short text on a share's action for a letter, since no list has every way to call an action off."""
    whole = " ".join(text[slice(*span)] for span in everything)
    if sum(end - start for start, end in own) > SHORT or known.BULLETIN.search(whole):
        return None
    isins, products = isins_in(text, everything), products_in(text, everything)
    company = company_in(text, everything)
    sentences = {span: text[slice(*span)] for span in (*own, *subject)}
    measures = [sentence for sentence in sentences.values() if known.MEASURE.search(sentence)]
    if (isins or products or company) and not known.ADJUSTED.search(whole):
        for span, sentence in sentences.items():
            if _denies_adjustment(sentence, bool(measures)):
                return Letter(Verdict("withdrawn", 0), span, list(sentences), everything, subject)
    is_about_action = any("other" not in nouns_in(measure) or _names_both(measure) for measure in measures)
    if not ((isins or products) and is_about_action):
        return None
    is_vague = not products and not known.MEASURE.search(known.ANY_ACTION.sub("", whole))
    if (is_vague or known.ANNOUNCES.search(whole)) and not (known.RESERVATION.search(whole) or has_cue(whole)):
        return None
    named = Notice(company=company and text[slice(*company)], products=tuple(product for product, _ in products))
    named = named.model_copy(update={"isins": tuple(isins)})
    words = " ".join(covering_words.ACTIONS.values()).split()
    for span, sentence in sentences.items():
        rest = " ".join(word for word in sentence.split() if word.lower().strip(".,:") not in words)
        if not only_points(rest, named):
            return Letter(None, span, list(sentences), everything, subject)
    return None


def _denies_adjustment(sentence: str, names_action: bool) -> bool:
    """Whether it states that contracts are not adjusted. `names_action`: the letter names an action somewhere."""
    kept = known.UNCHANGED.search(sentence)
    if not ((kept and (names_action or kept.start() < 25)) or known.NOT_ADJUSTED.search(sentence)):
        return False
    return not (sentence.endswith("?") or known.SUPPOSED.search(sentence) or nouns_in(sentence) == {"other"})


def _names_both(sentence: str) -> bool:
    """Whether it names an action beside a thing such as an order, and not only as its occasion."""
    return bool(nouns_in(sentence) & {"action", "paper"})


def _revising(
    text: str, subject: list[Span], parts: list[list[Span]], everything: list[Span], about_circular: bool
) -> Letter | None:
    # The subject of an invitation may name corporate actions too.
    is_foreign = any(not assertion.holds for span in subject for assertion in assertions_in(text[slice(*span)]))
    whole = " ".join(text[slice(*span)] for span in everything if not (is_foreign and span in subject))
    nouns = {noun.lastgroup for noun in known.NOUN.finditer(whole)}
    has_isin = re.search(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b", whole)
    on_topic = about_circular or names_topic(whole) or bool(has_isin and not nouns & {"other", "agm"})
    headline = verdict_of([text[slice(*span)] for span in subject], on_topic)
    # The newest words count: a reply may overtake what it quotes, and keeps its subject.
    for part in parts:
        sentences = [text[slice(*span)] for span in part]
        verdict = verdict_of(sentences, on_topic, strict=True)
        if verdict and not (headline and verdict.cue in ("mistaken", "changed")):
            return Letter(verdict, part[verdict.sentence], [*part, *subject], everything, subject)
        assertions = [assertion for sentence in sentences for assertion in assertions_in(sentence)]
        cue = headline.cue if headline else "withdrawn"
        if any(assertion.cue == cue and (assertion.denied or "other" in assertion.of) for assertion in assertions):
            in_subject = assertions_in(text[slice(*subject[0])]) if headline else []
            is_named = any(assertion.of & {"action", "paper"} for assertion in in_subject)
            if not is_named or any(assertion.denied and assertion.cue == cue for assertion in assertions):
                return None
        if headline:
            return Letter(headline, subject[0], [*subject, *part], everything, subject)
    return None


def may_revise(text: str) -> bool:
    """Whether it has any word that a revision would need. It is a quick look before the sentences are cut."""
    return has_cue(text) or any(words.search(text) for words in (known.INSTEAD, known.MEASURE, known.UNCHANGED))


def _parts(document: Document, words: Span) -> list[list[Span]]:
    """The sentences of the subject, of the writer, and of each mail that is quoted below."""
    parts: list[list[Span]] = [[], []]
    signing, position, previous = False, words[0], ""
    for line in document.lined[slice(*words)].split("\n"):
        start, position = position, position + len(line) + 1
        span, before, previous = (start, position - 1), previous, ""
        header = covering_words.HEADER.fullmatch(line)
        if header and header[1].lower() in ("betreff", "subject"):
            subject = (start + header.start(2), min(span[1], start + LONGEST_SENTENCE))
            parts[-1 if parts[0] or len(parts) > 2 else 0].append(subject)
        elif covering_words.FORWARDING.fullmatch(line) or (header and header[1].lower() in ("von", "from")):
            parts, signing = [*parts, []], False
        elif covering_words.CLOSING.fullmatch(line) and not has_cue(line):
            signing = True
        elif not (header or (signing and is_address(line)) or covering_words.GREETING.fullmatch(line)):
            goes_on = len(before) > _WRAPPED_AT or _GOES_ON.search(before) or line[:1].islower()
            if before and goes_on:
                span = (parts[-1].pop()[0], span[1])
            parts[-1].append(span)
            previous = line
    cut = [parts[0]]
    for part in parts[1:_MOST_QUOTED]:
        sentences = [span for run in part for span in _sentences(document.text, *run)]
        cut.append(sentences[:_MOST_SENTENCES])
    return cut


def _sentences(text: str, start: int, end: int) -> Iterator[Span]:
    for stop in [*(found.start() for found in _FULL_STOP.finditer(text, start, end)), end]:
        sentence = text[start:stop][:LONGEST_SENTENCE]
        is_legal = covering_words.DISCLAIMER.search(sentence[:600]) and not names_topic(sentence)
        if sentence and not (is_legal or is_stock(sentence) or is_footer(sentence)):
            yield start, min(stop, start + LONGEST_SENTENCE)
        start = stop + 1
