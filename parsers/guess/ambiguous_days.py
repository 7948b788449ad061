"""Whether a revision reaches beyond one ex-date. A date would tie it to one event, and let the others go ahead."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from kapma.parsers.layout.document import Span

from . import revision_words as known
from .revised_days import DAY, MONTH, days_in
from .revising import has_cue, nouns_in

_MONTHS = ("Jan", "Feb", "M[aä]r", "Apr", "Ma[iy]", "Jun", "Jul", "Aug", "Sep", "O[ck]t", "Nov", "De[cz]")
_PERIOD = re.compile(
    rf"\b(?:(?P<month>{MONTH})(?! (?:be|not|have)\b)|Q[1-4]\b|H[12]\b|(?i:quartal|quarter\b|halbjahr|half[- ]year"
    r"|(?:first|second) half|herbst|frühjahr|winter\b|sommer\b|autumn|spring\b|summer\b|jahresende|year[- ]end"
    r"|(?:next|following) year|(?:nächste|kommende)[ns] jahr|folgejahr))"
)
# "20. und 27. Mai"
_DAY_PAIR = re.compile(
    rf"(?<![0-9.,/])[0-9]{{1,2}}(?:\.|st|nd|rd|th)? (?:und|and|&) (?:am |on )?[0-9]{{1,2}}\W+{MONTH}"
)
_TWO_ACTIONS = re.compile(
    rf"(?i)\b(?:{known.ACTION})\b[^;]{{0,60}}? (?:und|sowie|and|as well as) (?:auch )?(?:d(?:ie|er|as)|the|its) "
    rf"(?:(?!regul|ord)\w+ )?(?:{known.ACTION})\b"
)
_BUT = re.compile(rf"{known.CLAUSE_END.pattern}|, (?:nur|only|während|whereas|die|der|the)\b", re.I)


def going_ahead(text: str, sentences: Sequence[Span]) -> Iterator[Span]:
    """The clauses that say that an action goes ahead."""
    for start, end in sentences:
        cuts = [start, *(found.end() for found in _BUT.finditer(text, start, end)), end]
        for span in pairwise(cuts):
            clause = text[slice(*span)]
            found = known.STAYS.search(clause)
            if not found or has_cue(clause) or known.NEGATED.search(clause[: found.start()]):
                continue
            if nouns_in(clause) & {"action", "paper", "day"} or any(days_in(clause, None)):
                yield span


def doubt_about_day(
    cue: known.Cue, text: str, sentences: Sequence[Span], issued: date | None, given: date | None = None
) -> tuple[str, Span] | None:
    """Why no one ex-date may be given, and the sentence that shows it. `given` is a circular's own."""
    # A postponement or a correction may name one day that was, and one that will be.
    before: set[date | None] = {given} if given and cue == "withdrawn" else set()
    after: set[date | None] = set()
    for span in sentences:
        sentence = text[slice(*span)][: known.LONGEST_SENTENCE]
        if known.SEVERAL.search(sentence) or _DAY_PAIR.search(sentence) or _TWO_ACTIONS.search(sentence):
            return "It speaks of several events", span
        for day in days_in(sentence, issued, bare=True):
            is_past = day.role == "bare" and day.date and issued and day.date <= issued
            # A bare date on a short line dates the letter.
            if not is_past and (day.role != "bare" or len(sentence) > 40):
                is_new = cue != "withdrawn" and day.role in ("new", "stated")
                (after if is_new else before).add(day.date)
        if len(after) > 1 or len(before - after) > 1:
            return "It names several ex-dates", span
    if cue in ("withdrawn", "postponed") and (stays := next(going_ahead(text, sentences), None)):
        return "It says that one event goes ahead", stays
    months = [_MONTHS[day.month - 1] for day in {*before, *after, given} if day]
    for span in sentences if months else ():
        sentence = DAY.sub("", text[slice(*span)][: known.LONGEST_SENTENCE])
        for period in _PERIOD.finditer(sentence):
            lead = sentence[: period.start()]
            nouns = list(known.DAY_OF.finditer(lead))
            is_left = cue != "withdrawn" and known.OLD_DAY.search(lead)
            if not (is_left or (nouns and nouns[-1]["other"]) or re.match("|".join(months), period[0])):
                return "It names another month or period beside the ex-date", span
    return None
