"""Finds the documents that may be about the same events as a given one. Each of them leads to the same set."""

from functools import cache, partial

from kapma.archive import query
from kapma.archive.query import Identity
from kapma.archive.store import Store
from kapma.events.ruling_table import rulings_about

from .circulars import refers_to

_Identities = dict[int, Identity]


class Issuers:
    def __init__(self, store: Store) -> None:
        self._store = store
        # The documents of an issuer have the same few products and names, so each is asked for once.
        self._with_product = cache(partial(query.identities_with_product, store))
        self._with_first_word = cache(partial(query.identities_with_first_word, store))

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
        """The revisions that may mean this document's issuer, and for a revision, the notices that it may mean."""
        only_revisions = not identity.revises
        others: _Identities = {}
        for code in identity.products:
            others |= self._with_product(code, only_revisions)
        for word in identity.company.split()[:1]:
            others |= self._with_first_word(word, only_revisions)
        return {
            number: other
            for number, other in others.items()
            if refers_to(other, identity) or refers_to(identity, other)
        }
