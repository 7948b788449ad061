"""Marks a passage as changing nothing, or takes that back, and reads the documents that hold it again."""

from collections.abc import Callable
from typing import NamedTuple

from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.models import KapmaError, Passage
from kapma.parsers import write_taught

from . import lessons
from .lessons import Lesson


class Effect(NamedTuple):
    lesson: Lesson
    documents: int
    """How many hold the passage."""
    moved: int
    """How many of them became ok, or after taking back, went to review."""


def teach(store: Store, document: int, passage: Passage, reviewer: str, everywhere: bool) -> Effect:
    """Marks the passage of one of the document's findings as changing nothing. Doing it twice does no harm."""
    if everywhere and passage.general is None:
        raise KapmaError(
            "not_teachable",
            "A passage with an amount, a ratio, a formula or a withdrawal can be marked for one document only.",
        )

    def record(standing: list[Lesson]) -> Lesson:
        parsed = store.get(document).parsed
        if all(finding.passage != passage for finding in parsed.findings):
            raise KapmaError("passage_missing", "The document no longer has a finding about this passage.")
        for lesson in standing:
            if lesson.covers(passage, parsed.sha256) and not (everywhere and lesson.sha256):
                return lesson
        if everywhere and passage.general:
            return lessons.append(store, reviewer, passage.general, None)
        return lessons.append(store, reviewer, passage.text, parsed.sha256)

    return _apply(store, reviewer, record)


def take_back(store: Store, number: int, reviewer: str) -> Effect:
    def record(standing: list[Lesson]) -> Lesson:
        for lesson in standing:
            if lesson.id == number:
                return lessons.append(store, reviewer, lesson.text, lesson.sha256, lesson.id)
        raise KapmaError("lesson_missing", "This mark has already been taken back.")

    return _apply(store, reviewer, record)


def _apply(store: Store, reviewer: str, record: Callable[[list[Lesson]], Lesson]) -> Effect:
    if not reviewer.strip():
        raise KapmaError("reviewer_missing", "State your name for the audit trail.")
    with store.transaction():
        lesson = record(lessons.standing(lessons.history(store)))
        before = {document: store.status(document) for document in lessons.behind(store)}
    catch_up(store)
    return Effect(lesson, len(before), sum(store.status(document) != status for document, status in before.items()))


def exported(store: Store) -> str:
    """The passages that are taught for all documents, as a phrasebook file."""
    return write_taught(lesson.taught for lesson in lessons.standing(lessons.history(store)))
