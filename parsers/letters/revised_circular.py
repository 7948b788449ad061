"""What the unknown passages of a full circular withdraw or postpone."""

import re
from collections.abc import Sequence

from kapma.models import Notice
from kapma.parsers.assemble.notice import assemble
from kapma.parsers.assemble.statements import Cite, Remark, Traced
from kapma.parsers.guess.ambiguous_days import doubt_about_day, going_ahead
from kapma.parsers.guess.revised_days import days_in, ex_day
from kapma.parsers.guess.revising import Verdict, assertions_in, is_dismissed, verdict_of
from kapma.parsers.guess.revision_words import Cue
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import Outline
from kapma.parsers.phrasebook.passages import MatchedPassage
from kapma.parsers.phrasebook.recipes import PlacedStatement
from kapma.parsers.phrasebook.statements import Revises


def assemble_guessed(
    document: Document, found: Outline, cut: list[MatchedPassage], formula_is_known: bool
) -> Traced[Notice]:
    """Assembles a circular with unknown passages. They may withdraw the action, or overtake the heading's date."""
    cut, verdict = _with_verdict(document.text, cut)
    whole = assemble(document, found, cut, formula_is_known)
    notice, text, moved = whole.value, document.text, None
    if notice.revision == "withdrawal":
        moved = _left_open(notice, text, cut, "withdrawn")
    elif verdict and verdict.cue == "postponed":
        moved = _left_open(notice, text, cut, "postponed") or _postponed(notice, text, cut, verdict.sentence)
    if not moved:
        return whole
    kept = [item for item in whole.trace if item.field != "effective_date" or type(item) is Remark]
    return Traced(moved.value, [*kept, *moved.trace])


def _with_verdict(text: str, passages: Sequence[MatchedPassage]) -> tuple[list[MatchedPassage], Verdict | None]:
    """Weighs the hints of a revision, which go by single words, by their sentences, and adds what they miss.

    The verdict's `sentence` is a place among the passages.
    """
    cut = list(passages)
    unknown = {at: text[passage.start : passage.end] for at, passage in enumerate(cut) if passage.ending == "unknown"}
    places = [at for at, sentence in unknown.items() if not _exempts(sentence)]
    verdict = verdict_of([unknown[at] for at in places], on_topic=True, strict=True)
    verdict = verdict and verdict._replace(sentence=places[verdict.sentence])
    is_milder = verdict is not None and verdict.cue in ("postponed", "corrected")
    for at, sentence in unknown.items():
        phrases = cut[at].phrases
        if is_dismissed(sentence):
            phrases = tuple(phrase for phrase in phrases if not isinstance(phrase.statement, Revises))
        elif is_milder:
            phrases = tuple(phrase for phrase in phrases if not _says(phrase, "withdrawal"))
        is_new = verdict and not any(_says(phrase, verdict.revision) for phrase in phrases)
        if verdict and is_new and at == verdict.sentence and verdict.cue in ("withdrawn", "postponed", "corrected"):
            phrases = (*phrases, PlacedStatement(Revises(verdict.revision), 0, len(sentence)))
        cut[at] = cut[at]._replace(phrases=phrases)
    return cut, verdict


def _says(phrase: PlacedStatement, revision: str) -> bool:
    return isinstance(phrase.statement, Revises) and phrase.statement.revision == revision


def _exempts(sentence: str) -> bool:
    """Whether it speaks of only one kind of contract, which leaves the action standing."""
    kinds = {word.lower() for word in re.findall("(?i)option|future|lepo", sentence)}
    return len(kinds) == 1 and not any(assertion.of & {"action", "day"} for assertion in assertions_in(sentence))


def _left_open(notice: Notice, text: str, passages: Sequence[MatchedPassage], cue: Cue) -> Traced[Notice] | None:
    """The notice without the heading's date, if the sentences that revise speak of other days or events too."""
    unknown = [passage[:2] for passage in passages if passage.ending == "unknown"]
    revising = [
        span
        for span in unknown
        if any(assertion.holds for assertion in assertions_in(text[slice(*span)])) or any(going_ahead(text, [span]))
    ]
    found = doubt_about_day(cue, text, revising, notice.issue_date, notice.effective_date)
    if not found or not notice.effective_date:
        return None
    message = f"{found[0]}, so {notice.effective_date} is not given as the effective date"
    remark = Remark("date_conflict", message, "effective_date", found[1])
    return Traced(notice.model_copy(update={"effective_date": None}), [remark])


def _postponed(notice: Notice, text: str, passages: Sequence[MatchedPassage], at: int) -> Traced[Notice] | None:
    """The notice with the new effective date, or with none. None if the heading's may already be the new one."""
    span = passages[at][:2]
    near = [passage[:2] for index, passage in enumerate(passages) if passage.ending == "unknown" or index == at + 1]
    day = ex_day("postponed", text, [found for found in near if found >= span], notice.issue_date)
    if day and day.date:
        if day.date == notice.effective_date:
            return None
        moved = Remark("date_conflict", "The text moves the effective date", "effective_date", span)
        notice = notice.model_copy(update={"effective_date": day.date})
        return Traced(notice, [Cite("effective_date", day.span), moved])
    sentence = text[slice(*span)]
    # A meeting may move and leave the ex-date where it is.
    if all(
        assertion.of == {"agm"} for found in near for assertion in assertions_in(text[slice(*found)]) if assertion.holds
    ):
        return None
    former = {found.date for found in days_in(sentence, notice.issue_date)}
    if notice.effective_date is None or (former and notice.effective_date not in former):
        return None
    message = f"The action is postponed and no new date is stated, so {notice.effective_date} may no longer hold"
    unsure = Remark("date_conflict", message, "effective_date", span)
    return Traced(notice.model_copy(update={"effective_date": None}), [unsure])
