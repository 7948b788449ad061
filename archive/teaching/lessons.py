"""The append-only record of passages that were marked as changing nothing, and of marks that were taken back."""

from typing import NamedTuple

from kapma.archive.store import PassageRow, ReadWith, Store, now
from kapma.models import Passage
from kapma.parsers import Additions, Taught
from kapma.parsers.phrasebook.additions import key_of

from . import phrasebooks

_COLUMNS = "lessons.id, at, who, lessons.text, sha256, takes_back"
# A passage was read before a lesson about it. Two joins, so that each has its index.
_MISSED = f"""
SELECT document, {_COLUMNS} FROM lessons CROSS JOIN passages
    ON general_key = lessons.key AND lesson < lessons.id WHERE sha256 IS NULL AND {{which}}
UNION
SELECT document, {_COLUMNS} FROM lessons CROSS JOIN documents ON documents.key = sha256 CROSS JOIN passages
    ON document = documents.id AND passages.key = lessons.key AND lesson < lessons.id WHERE {{which}}
ORDER BY 1, 2
"""


class Lesson(NamedTuple):
    """A mark on a passage: with `sha256` for that document only. With `takes_back`, it ends that earlier lesson."""

    id: int
    at: str
    who: str
    text: str
    sha256: str | None
    takes_back: int | None

    @property
    def taught(self) -> Taught:
        return Taught(self.text, self.who, self.at[:10], self.sha256)

    def covers(self, passage: Passage, sha256: str | None) -> bool:
        return Additions(taught=(self.taught,)).teaches(passage.text, passage.general, sha256) is not None


class UnknownPassage(NamedTuple):
    document: int
    sha256: str
    decision: str | None
    row: PassageRow


def history(store: Store) -> list[Lesson]:
    return list(map(Lesson._make, store.connection.execute(f"SELECT {_COLUMNS} FROM lessons ORDER BY id")))


def standing(lessons: list[Lesson]) -> list[Lesson]:
    ended = {lesson.takes_back for lesson in lessons}
    return [lesson for lesson in lessons if lesson.takes_back is None and lesson.id not in ended]


def append(store: Store, who: str, text: str, sha256: str | None, takes_back: int | None = None) -> Lesson:
    """Records a lesson. The caller holds a transaction."""
    values = (now().isoformat(), who, text, sha256, takes_back)
    sql = "INSERT INTO lessons (at, who, text, sha256, takes_back, key) VALUES (?, ?, ?, ?, ?, ?)"
    number = store.connection.execute(sql, (*values, key_of(text))).lastrowid
    assert number is not None
    return Lesson(number, *values)


def knowledge(store: Store, phrasebook: int | None) -> tuple[Additions, ReadWith]:
    """What to read documents with now, and the record of that to store beside each reading."""
    lessons = history(store)
    taught = Additions(taught=tuple(lesson.taught for lesson in standing(lessons)))
    return phrasebooks.load(store, phrasebook) + taught, ReadWith(phrasebook, lessons[-1].id if lessons else 0)


def behind(store: Store) -> list[int]:
    """The documents that hold a passage which was taught or taken back after they were read."""
    return list(dict.fromkeys(row[0] for row in store.connection.execute(_MISSED.format(which="1"))))


def missed_by(store: Store, document: int) -> list[Lesson]:
    rows = store.connection.execute(_MISSED.format(which="document = ?1"), (document,))
    return [Lesson._make(row[1:]) for row in rows]


def unknown_passages(store: Store) -> list[UnknownPassage]:
    """The passages that a lesson could clear, in the documents that are not rejected."""
    # Passages that were understood, and differ from the engine, are a matter for their one document.
    sql = """SELECT document, documents.key, decision, passages.key, general_key, code, text, general, nearest, doubts
        FROM passages JOIN documents ON id = document
        WHERE code NOT IN ('passage_taught', 'formula_differs', 'procedure_differs') AND decision IS NOT 'rejected'
        ORDER BY document, passages.rowid"""
    return [
        UnknownPassage(document, sha256, decision, PassageRow._make(row))
        for document, sha256, decision, *row in store.connection.execute(sql)
    ]
