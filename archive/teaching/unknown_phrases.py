"""Unknown passages, by how many documents each holds up."""

from collections import defaultdict
from typing import NamedTuple

from kapma.archive.query import first_approvals
from kapma.archive.store import Store
from kapma.models import Passage
from kapma.models.result import ABOUT_PROCEDURE

from .lessons import unknown_passages


class Phrase(NamedTuple):
    """A wording, and the documents that it holds up. `code` and `passage` are as in the first of them."""

    code: str
    passage: Passage
    documents: dict[int, str]
    """Each id with its SHA-256."""
    clears: int
    """In how many of them it is the only doubt."""


def unknown_phrases(store: Store) -> list[Phrase]:
    """The unknown wordings, those that hold up most documents first.

    An approved document is held up only by a passage in its procedure, also while it awaits a second approval.
    """
    awaiting = {number for number in first_approvals(store) if store.get(number).result.awaits_second}
    first: dict[tuple[str, bool], tuple[str, Passage]] = {}
    holders: dict[tuple[str, bool], dict[int, str]] = defaultdict(dict)
    held_by: dict[int, list[tuple[str, bool]]] = defaultdict(list)
    doubts_of: dict[int, int] = {}
    for document, sha256, decision, row in unknown_passages(store):
        approved = bool(decision) or document in awaiting
        if approved and row.code not in ABOUT_PROCEDURE:
            continue
        key = (row.general_key or row.key, row.general_key is None)
        if key not in first:
            first[key] = row.code, Passage(text=row.text, general=row.general, nearest=row.nearest)
        holders[key][document] = sha256
        held_by[document].append(key)
        doubts_of[document] = len(store.get(document).result.procedure_doubts) if approved else row.doubts
    phrases = [
        Phrase(*first[key], found, sum(held_by[document].count(key) == doubts_of[document] for document in found))
        for key, found in holders.items()
    ]
    return sorted(phrases, key=lambda phrase: (-len(phrase.documents), phrase.passage.general is None, -phrase.clears))
