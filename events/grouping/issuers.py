"""Finds the documents that may be about the same events as a given one. Each of them leads to the same set."""

from collections import defaultdict
from functools import cached_property

from kapma.archive import query
from kapma.archive.query import Identity
from kapma.archive.store import Store
from kapma.events.ruling_table import rulings_about

from .circulars import refers_to

_Identities = dict[int, Identity]


class Issuers:
    def __init__(self, store: Store) -> None:
        self._store = store

    # No index leads from a product or a name's first word to the documents, so these two are built once.
    @cached_property
    def _revisions(self) -> dict[str, _Identities]:
        return _by_keyword(query.identities_of_revisions(self._store))

    @cached_property
    def _notices(self) -> dict[str, _Identities]:
        return _by_keyword(query.identities_of_notices(self._store))

    def around(self, document: int, most: int | None = None) -> list[int] | None:
        """The documents linked to this one by ISIN, name, product or ruling. None if they are more than `most`."""
        store, limit = self._store, most + 1 if most else -1
        found: _Identities = {}
        isins_asked: set[str] = set()
        companies_asked: set[tuple[str, bool]] = set()
        fresh = query.identities_of(store, [document])
        while fresh:
            found |= fresh
            if most and len(found) > most:
                return None
            linked = self._ruled_with(fresh)
            for identity in set(fresh.values()):
                linked |= self._referring(identity)
                for isin in identity.classes - isins_asked:
                    isins_asked.add(isin)
                    linked |= query.identities_with_isin(store, isin, limit)
                # Where both have an ISIN, that decides and the name does not.
                company, has_isin = identity.company, bool(identity.classes)
                if company and (company, has_isin) not in companies_asked:
                    companies_asked.add((company, has_isin))
                    linked |= query.identities_with_company(store, company, has_isin, limit)
            fresh = {number: identity for number, identity in linked.items() if number not in found}
        return sorted(found)

    def _ruled_with(self, documents: _Identities) -> _Identities:
        rulings = rulings_about(self._store, list(documents))
        named = [number for ruling in rulings for number in (ruling.document, ruling.other) if number]
        return query.identities_of(self._store, named) if named else {}

    def _referring(self, identity: Identity) -> _Identities:
        index = self._notices if identity.revises else self._revisions
        others = (pair for keyword in _keywords(identity) for pair in index.get(keyword, {}).items())
        return {number: other for number, other in others if refers_to(other, identity) or refers_to(identity, other)}


def _keywords(identity: Identity) -> list[str]:
    return [*identity.products, *identity.company.split()[:1]]


def _by_keyword(identities: _Identities) -> dict[str, _Identities]:
    index: dict[str, _Identities] = defaultdict(dict)
    for number, identity in identities.items():
        for keyword in _keywords(identity):
            index[keyword][number] = identity
    return index
