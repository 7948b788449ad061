"""Finds the documents that may be about the same events as a given one. Each of them leads to the same set."""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from kapma.archive.store import Store

from .circulars import AMONG, Head, rulings_about


class Issuers:
    def __init__(self, store: Store) -> None:
        self._store = store

    def _heads(self, condition: str, *values: object) -> dict[int, Head]:
        sql = f"SELECT id, coalesce(classes, isin, ''), company_key, products, revises FROM documents WHERE {condition}"
        return {
            number: Head(frozenset(isins.split()), company or "", frozenset(products.split()), bool(revises))
            for number, isins, company, products, revises in self._store.connection.execute(sql, values)
        }

    @cached_property
    def _revisions(self) -> dict[str, dict[int, Head]]:
        return _by_sign(self._heads("revises NOT NULL"))

    @cached_property
    def _all(self) -> dict[str, dict[int, Head]]:
        """No index leads from a product or a name's first words to the documents, so this is built once."""
        return _by_sign(self._heads("status IN ('ok', 'needs_review')"))

    def around(self, document: int, most: int | None = None) -> list[int] | None:
        """None if they are more than `most`."""
        found: dict[int, Head] = {}
        asked: set[tuple[str, str]] = set()
        fresh = self._heads("id = ?", document)
        while fresh:
            found |= fresh
            if most and len(found) > most:
                return None
            linked: dict[int, Head] = {}
            for head in set(fresh.values()):
                linked |= self._referring(head)
                for condition, value in set(_queries(head)) - asked:
                    asked.add((condition, value))
                    linked |= self._heads(f"{condition} LIMIT {most + 1 if most else -1}", value)
            ruled = {number for one in rulings_about(self._store, list(fresh)) for number in (one.document, one.other)}
            if ruled := ruled - {None, *found}:
                linked |= self._heads(f"id IN {AMONG}", json.dumps(list(ruled)))
            fresh = {number: head for number, head in linked.items() if number not in found}
        return sorted(found)

    def _referring(self, head: Head) -> dict[int, Head]:
        index = self._all if head.revises else self._revisions
        others = (pair for sign in _signs(head) for pair in index.get(sign, {}).items())
        return {number: other for number, other in others if other.refers_to(head) or head.refers_to(other)}


def _signs(head: Head) -> list[str]:
    return [*head.products, *head.company.split()[:1]]


def _by_sign(heads: dict[int, Head]) -> dict[str, dict[int, Head]]:
    index: dict[str, dict[int, Head]] = defaultdict(dict)
    for number, head in heads.items():
        for sign in _signs(head):
            index[sign][number] = head
    return index


def _queries(head: Head) -> Iterator[tuple[str, str]]:
    for isin in head.classes:
        yield "isin = ?", isin
        yield "classes NOT NULL AND instr(classes, ?)", f" {isin} "
    if head.company:
        yield f"company_key = ?{' AND isin IS NULL' * bool(head.classes)}", head.company
