"""The dates in a text that revises an action: which is the ex-date that was, and which the one that will be."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import islice, pairwise
from typing import Literal, NamedTuple

from kapma.parsers.layout.document import Span
from kapma.parsers.layout.values import DATE_SHAPE, date_of

from . import revision_words as known

Role = Literal["old", "new", "stated", "planned", "bare"]

MONTH = (
    r"(?:Jan|Feb|Mär|Mar|Apr|Ma[iy]|Ju[nl]|Aug|Sep|O[ck]t|Nov|De[cz])"
    r"(?:r?uary?|z|ch|il|[eiy]|ust|t?ember|ober)?\b"
)
DAY = re.compile(
    rf"\b(?:(?P<full>{DATE_SHAPE})|(?P<short>[0-9]{{1,2}}\.[0-9]{{1,2}}\.)(?P<year>[0-9]{{2}})?(?![0-9])"
    rf"|[0-9]{{1,2}}(?:\.|st|nd|rd|th)? (?:of )?{MONTH}|{MONTH} [0-9]{{1,2}}(?:st|nd|rd|th)?\b)"
)
# A day without a year is the next such day, or one of the last weeks.
_LOOK_BACK = timedelta(days=60)
_CONTEXT = 90
_MOST_DAYS = 8


class Day(NamedTuple):
    role: Role
    date: date | None
    span: Span


def days_in(sentence: str, issued: date | None, goes_on: bool = False, bare: bool = False) -> Iterator[Day]:
    """The dates that may be an ex-date: not a cited circular's, a meeting's or a payment's.

    `goes_on`: the sentence before it spoke of the ex-date. `bare`: also those whose words do not tell what they are.
    """
    sentence = sentence[: known.LONGEST_SENTENCE]
    for found in islice(DAY.finditer(sentence), _MOST_DAYS):
        before = sentence[max(0, found.start() - _CONTEXT) : found.start()]
        nouns = list(known.DAY_OF.finditer(known.RELATIVE_CLAUSE.sub(_blank, sentence[: found.start()])))
        if known.CITED_DAY.search(before) or (nouns and nouns[-1]["other"]):
            continue
        is_labelled = bool(nouns and found.start() - nouns[-1].end() < 12 and _is_day_word(nouns[-1][0]))
        role: Role
        old, new = known.OLD_DAY.search(before), known.NEW_DAY.search(before)
        if old and not (new and new.start() > old.start()):
            role = "old"
        elif new and (nouns or goes_on):
            role = "new"
        elif not is_labelled and before.endswith("am ") and known.CITED_AFTER.match(sentence, found.end()):
            continue
        elif nouns and _is_day_word(nouns[-1][0]) and known.STATED_DAY.search(before):
            role = "stated"
        elif (
            is_labelled
            or _is_due(sentence, found)
            or (known.PLANNED_DAY.search(before) and _is_planned(sentence, found, bool(nouns)))
        ):
            role = "planned"
        elif bare:
            role = "bare"
        else:
            continue
        yield Day(role, _date(found, issued), found.span())


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])


def _is_day_word(word: str) -> bool:
    return word.lower().startswith(("ex", "wirksam", "effective", "termin"))


def _is_about_day(sentence: str) -> bool:
    nouns = list(known.DAY_OF.finditer(sentence, 0, known.LONGEST_SENTENCE))
    return bool(nouns and nouns[-1]["own"])


def _is_due(sentence: str, found: re.Match[str]) -> bool:
    """German puts the day before the noun: "die zum 30. Mai angekündigte Abspaltung"."""
    following = known.DAY_OF.search(sentence, found.end(), found.end() + 50)
    return bool(following and following["own"] and known.DUE_ON.search(sentence[: found.start()]))


def _is_planned(sentence: str, found: re.Match[str], follows_noun: bool) -> bool:
    """A bare "on" also dates the decision to call it off, so the words around must look ahead."""
    before, after = sentence[max(0, found.start() - 300) : found.start()], sentence[found.end() :]
    if known.PLANNED_AFTER.match(after):
        return True
    if re.search(r"(?i)\b(?:am|on) $", before) and not re.search(
        r"(?i)(?:effect\w*|place|due|ex|wirksam) \w+ $", before
    ):
        is_past = re.search(r"(?i)\b(?:hat|haben|wurden?|has|have|was|were|\w+ed|withdrew)\b", before)
        return follows_noun and not is_past
    return follows_noun


def _date(found: re.Match[str], issued: date | None) -> date | None:
    if found["full"]:
        return date_of(found["full"])
    if found["year"]:
        return date_of(f"{found['short']}20{found['year']}")
    if issued is None:
        return None
    stem = found["short"] or f"{found[0]} "
    days = (date_of(f"{stem}{issued.year + step}") for step in (-1, 0, 1))
    return next((day for day in days if day and day - issued >= -_LOOK_BACK), None)


def ex_day(cue: known.Cue, text: str, sentences: Sequence[Span], issued: date | None) -> Day | None:
    """The ex-date, with its span in `text`: for a withdrawal the day that is off, for a postponement a new one."""
    days = [
        day._replace(span=(start + day.span[0], start + day.span[1]))
        for before, (start, end) in pairwise([(0, 0), *sentences])
        for day in days_in(text[start:end], issued, _is_about_day(text[slice(*before)]))
    ]
    wanted: tuple[Role, ...] = ("new", "stated", "planned")
    if cue == "withdrawn":
        wanted = ("new", "stated", "planned", "old")
    elif cue == "postponed":
        # A day that is merely stated is the new one only once the postponement has been told.
        told = known.CUES["postponed"].search(text, sentences[0][0] if sentences else 0)
        old = {day.date for day in days if day.role in ("old", "planned")}
        days = [day for day in days if day.role == "new" or (told and told.end() < day.span[0] and day.date not in old)]
        wanted = ("new", "stated")
    return next((day for role in wanted for day in days if day.role == role), None)
