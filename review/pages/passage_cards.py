"""Passages as cards that a reviewer can mark as changing nothing, and what the cards' buttons do."""

import hashlib
from typing import NamedTuple

from kapma.archive.store import Store
from kapma.archive.teaching import lessons
from kapma.archive.teaching.lessons import Lesson
from kapma.archive.teaching.marking import Effect, take_back, teach
from kapma.models import Finding, KapmaError, Passage, Result
from kapma.models.result import ABOUT_PROCEDURE


class Card(NamedTuple):
    name: str
    passage: Passage
    findings: list[Finding]
    evidence: list[str]
    lesson: Lesson | None
    """None for a passage that is not taught, or is taught in a phrasebook file."""

    @property
    def is_taught(self) -> bool:
        return all(finding.code == "passage_taught" for finding in self.findings)

    @property
    def outlives_approval(self) -> bool:
        return any(finding.code in ABOUT_PROCEDURE for finding in self.findings)


def name_of(passage: Passage) -> str:
    """By its words, not its place: the findings may have changed since the page was drawn."""
    return hashlib.sha256(passage.text.encode()).hexdigest()[:16]


def cards_of(store: Store, parsed: Result) -> list[Card]:
    cards: dict[str, Card] = {}
    for index, finding in enumerate(parsed.findings):
        if passage := finding.passage:
            card = cards.setdefault(passage.text, Card(name_of(passage), passage, [], [], None))
            card.findings.append(finding)
            card.evidence.append(f"findings.{index}")
    standing = lessons.standing(lessons.history(store)) if any(card.is_taught for card in cards.values()) else []
    # As in the parser, a mark for this document comes before one for all.
    standing.sort(key=lambda lesson: lesson.sha256 is None)
    return [
        card._replace(lesson=next((lesson for lesson in standing if lesson.covers(card.passage, parsed.sha256)), None))
        for card in cards.values()
    ]


def press(store: Store, button: str, reviewer: str) -> Effect:
    """`button` is `everywhere DOCUMENT NAME`, `here DOCUMENT NAME` or `back LESSON`."""
    match button.split():
        case ["back", number] if number.isdecimal():
            return take_back(store, int(number), reviewer)
        case ["everywhere" | "here" as scope, document, name] if document.isdecimal():
            for finding in store.get(int(document)).parsed.findings:
                if finding.passage and name_of(finding.passage) == name:
                    return teach(store, int(document), finding.passage, reviewer, scope == "everywhere")
    raise KapmaError("passage_missing", "This passage is no longer among the findings.")
