"""Whether sentences withdraw, postpone or correct, and whether it is a corporate action that they say it of."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from kapma.models.choices import Revision

from . import revision_words as known
from .revised_days import days_in
from .revision_words import LONGEST_SENTENCE

_OWN = frozenset({"action", "paper", "day"})
_FEW_WORDS = 4
_REVISIONS: dict[known.Cue, Revision] = {
    "withdrawn": "withdrawal", "postponed": "update", "corrected": "correction", "mistaken": "correction",
    "changed": "update",
}  # fmt: skip


class Assertion(NamedTuple):
    """One use of a word that withdraws, postpones or corrects."""

    cue: known.Cue
    of: frozenset[str]
    """The kinds of noun that it is said of."""
    holds: bool
    """It is not denied, supposed or asked, nor said of something else."""
    denied: bool = False


class Verdict(NamedTuple):
    """What a text does to an action, and the index of the sentence that does it."""

    cue: known.Cue
    sentence: int

    @property
    def revision(self) -> Revision:
        return _REVISIONS[self.cue]


def has_cue(text: str) -> bool:
    return any(pattern.search(text) for pattern in known.CUES.values())


def names_topic(text: str) -> bool:
    return any(noun.lastgroup in _OWN for noun in known.NOUN.finditer(text))


def is_footer(sentence: str) -> bool:
    """Whether it tells how to end a subscription or what to do with a stray mail, and calls off nothing else."""
    if not known.FOOTER.search(sentence):
        return False
    rest = known.FOOTER_VERBS.sub("", sentence)
    return not (has_cue(rest) or known.MEASURE.search(rest) or re.search(r"[0-9][.,][0-9]", rest))


def assertions_in(sentence: str) -> list[Assertion]:
    """Each cue in the sentence with what it is said of, in the order of the text."""
    sentence = sentence[:LONGEST_SENTENCE]
    cues = sorted((found.start(), cue) for cue, words in known.CUES.items() for found in words.finditer(sentence))
    if not cues or is_footer(sentence):
        return []
    supposed = sentence.endswith("?") or known.SUPPOSED.search(sentence) is not None
    assertions: list[Assertion] = []
    nouns: frozenset[str] = frozenset()
    ends = [0, *(found.end() for found in known.CLAUSE_END.finditer(sentence)), len(sentence)]
    for start, end in pairwise(ends):
        clause = sentence[start:end]
        # A clause without a noun goes on about the one before.
        nouns = nouns_in(clause) or nouns
        for at, cue in (item for item in cues if start <= item[0] < end):
            denied = known.NEGATED.search(sentence[start:at]) is not None
            if not nouns and known.OVERLOOK.match(sentence, at):
                continue
            of = nouns
            if "agm" in of and not of & _OWN:
                # Without its meeting an action is not off, but it has lost its day.
                of = frozenset({"agm"})
                if known.REFUSED.search(clause):
                    of = frozenset({"vague"})
                elif cue == "withdrawn":
                    cue = "postponed"
            if cue == "withdrawn" and known.FOR_NOW.search(clause):
                cue = "postponed"
            foreign = "other" in of and not of & _OWN
            assertions.append(Assertion(cue, of, not (denied or supposed or foreign), denied and not foreign))
    return assertions


def nouns_in(clause: str) -> frozenset[str]:
    """The kinds of noun that a clause is about. Those after a preposition count only if there is no other."""
    found = list(known.NOUN.finditer(clause))
    free: set[str] = set()
    governed: set[str] = set()
    last = 0
    for noun, following in zip_longest(found, found[1:]):
        # "dividend webinar"
        if following and following.lastgroup == "other" and following.start() - noun.end() < 2:
            continue
        before = clause[max(0, noun.start() - 60) : noun.start()]
        # "the listing of the spin-off"
        belongs = "other" in free and (noun.start() - last < 2 or known.GENITIVE.search(before))
        last = noun.end()
        (governed if belongs or known.GOVERNED.search(before) else free).add(noun.lastgroup or "")
    if "other" in free:
        free.discard("vague")
    return frozenset(free or governed)


def verdict_of(sentences: Sequence[str], on_topic: bool, strict: bool = False) -> Verdict | None:
    """What the sentences do to an action, taken together. None if they revise nothing.

    `on_topic`: the text is about a corporate action. With `strict`, each sentence must show that it means that.
    """
    found = list(_standing(sentences, on_topic, strict))
    first = {assertion.cue: Verdict(assertion.cue, index) for index, assertion in reversed(found)}
    moved = [index for index, sentence in enumerate(sentences) if _moves_day(sentence)] if on_topic else []
    off = [at for at, (_, assertion) in enumerate(found) if assertion.cue == "withdrawn" and _is_the_action(assertion)]
    if off:
        # What is called off and then given a new day is postponed. What was postponed may still be called off.
        index = found[off[-1]][0]
        later = any(assertion.cue == "postponed" and assertion.of != {"agm"} for _, assertion in found[off[-1] :])
        if not later and not any(at > index for at in moved):
            return Verdict("withdrawn", index)
    if "postponed" in first:
        return first["postponed"]
    if moved and not first.keys() & {"corrected", "mistaken"}:
        return Verdict("postponed", moved[0])
    # A circular that is withdrawn for a corrected one leaves the action standing.
    replaced = "changed" in first and known.REPLACES.search(sentences[first["changed"].sentence])
    order: tuple[known.Cue, ...] = ("corrected", "changed" if replaced else "withdrawn", "mistaken", "changed")
    return next((first[cue] for cue in order if cue in first), None)


def _is_the_action(assertion: Assertion) -> bool:
    return "action" in assertion.of and "day" not in assertion.of


def _standing(sentences: Sequence[str], on_topic: bool, strict: bool) -> Iterator[tuple[int, Assertion]]:
    for index, sentence in enumerate(sentences):
        for assertion in assertions_in(sentence):
            is_plain = sentence.count(" ") < _FEW_WORDS or sentence[-1] not in ".!" or known.PRONOUN.search(sentence)
            has_term = assertion.cue in ("corrected", "mistaken") and re.search("[0-9]", sentence)
            is_implied = assertion.cue != "changed" and (is_plain or has_term)
            is_meant = on_topic and (not strict or assertion.of or is_implied)
            if assertion.holds and (assertion.of & _OWN or is_meant):
                yield index, assertion


def _moves_day(sentence: str) -> bool:
    """Whether it puts one day in place of another, which needs no word for postponing."""
    sentence = sentence[:LONGEST_SENTENCE]
    if not known.INSTEAD.search(sentence):
        return False
    if sentence.endswith("?") or known.SUPPOSED.search(sentence) or "other" in nouns_in(sentence):
        return False
    return any(day.role == "new" for day in days_in(sentence, None))


def is_dismissed(sentence: str) -> bool:
    """Whether it has a word of warning, but denies it, supposes it or says it of something else."""
    assertions = assertions_in(sentence)
    return is_footer(sentence) or (bool(assertions) and not any(assertion.holds for assertion in assertions))
