"""Unknown passages, by how many documents each holds up."""

from collections import defaultdict
from typing import NamedTuple

from kapma.archive.store import Store
from kapma.models import Passage
from kapma.models.result import ABOUT_PROCEDURE

# Passages that were understood, and differ from the engine, are a matter for their one document.
_UNKNOWN = """
SELECT coalesce(general_key, passages.key), general_key IS NULL, document, documents.key, decision, doubts, code,
    text, general, nearest
FROM passages JOIN documents ON id = document
WHERE code NOT IN ('passage_taught', 'formula_differs', 'procedure_differs') AND decision IS NOT 'rejected'
ORDER BY document, passages.rowid
"""
# The first of two approvals is stored, but is no decision yet.
_DECIDED = "SELECT id FROM documents JOIN results ON document = id WHERE decision IS NULL AND decided IS NOT NULL"


class Phrase(NamedTuple):
    """`code` and `passage` are as in the first of the documents."""

    code: str
    passage: Passage
    documents: dict[int, str]
    """Each id with its SHA-256."""
    clears: int
    """In how many of them it is the only doubt."""


def unknown_phrases(store: Store) -> list[Phrase]:
    """An approved document is held up only by a passage in its procedure, also while it awaits a second approval."""
    awaiting = {number for (number,) in store.connection.execute(_DECIDED) if store.get(number).result.awaits_second}
    first: dict[tuple[str, int], tuple[str, Passage]] = {}
    holders: dict[tuple[str, int], dict[int, str]] = defaultdict(dict)
    held_by: dict[int, list[tuple[str, int]]] = defaultdict(list)
    doubts_of: dict[int, int] = {}
    for key, is_own, document, sha256, decision, doubts, code, text, general, nearest in store.connection.execute(
        _UNKNOWN
    ):
        approved = bool(decision) or document in awaiting
        if approved and code not in ABOUT_PROCEDURE:
            continue
        if (key, is_own) not in first:
            first[key, is_own] = code, Passage(text=text, general=general, nearest=nearest)
        holders[key, is_own][document] = sha256
        held_by[document].append((key, is_own))
        doubts_of[document] = len(store.get(document).result.procedure_doubts) if approved else doubts
    phrases = [
        Phrase(*first[key], found, sum(held_by[document].count(key) == doubts_of[document] for document in found))
        for key, found in holders.items()
    ]
    return sorted(phrases, key=lambda phrase: (-len(phrase.documents), phrase.passage.general is None, -phrase.clears))
