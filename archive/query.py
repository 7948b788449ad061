"""Finding documents in the archive."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from kapma.models.text.spelling import read_date
from kapma.models.version import VERSION

from .store import Store, folded

_IS_NOTICE = "status IN ('ok', 'needs_review')"
_EVERY_ISIN = "printf(' %s %s %s %s ', isin, new_isin, classes, other_isins)"
# A withdrawal that a ruling has confirmed or dismissed needs no decision.
_UNANSWERED = """(revises IS NOT ? OR NOT EXISTS (
    SELECT 1 FROM rulings AS own WHERE other = documents.id AND what IN ('withdraw', 'reinstate')
    AND NOT EXISTS (SELECT 1 FROM rulings WHERE undoes = own.id)
))"""
_ORDERS = {
    "latest": "coalesce(effective_date, issue_date) DESC, id DESC",
    "soonest": "effective_date, id",
    # Today and what is coming, then what has no date yet, then the past from its end.
    "nearest": "CASE WHEN effective_date >= date('now', 'localtime') THEN 0 WHEN effective_date IS NULL THEN 1 "
    "ELSE 2 END, "
    "abs(julianday(effective_date) - julianday('now', 'localtime', 'start of day')), id",
}


@dataclass(frozen=True)
class Query:
    """A user's search. All conditions must hold. `start` and `end` bound the effective date."""

    isin: str | None = None
    product: str | None = None
    company: str | None = None
    action: str | None = None
    status: str | None = None
    start: date | None = None
    end: date | None = None
    words: str = ""
    decision: str | None = None
    """`approved`, `rejected`, `none`, or `not_rejected`."""
    order: str = "latest"

    def where(self) -> tuple[str, list[object]]:
        conditions: list[tuple[str, object]] = [
            (f"instr({_EVERY_ISIN}, ?)", self.isin and f" {self.isin.strip().upper()} "),
            ("instr(products, ?)", self.product and f" {self.product.strip().upper()} "),
            ("instr(folded(company), ?)", self.company and folded(self.company.strip())),
            ("instr(actions, ?)", self.action and f" {self.action} "),
            ("status = ?", self.status),
            ("effective_date >= ?", self.start and self.start.isoformat()),
            ("effective_date <= ?", self.end and self.end.isoformat()),
            *(("instr(search, ?)", _as_stored(word)) for word in folded(self.words).split()[:12]),
        ]
        if self.decision == "not_rejected":
            conditions.append(("decision IS NOT ?", "rejected"))
        else:
            conditions.append(("coalesce(decision, 'none') = ?", self.decision))
        conditions.append((_UNANSWERED, self.decision == "none" and "withdrawal"))
        given = [(sql, value) for sql, value in conditions if value]
        return " AND ".join(sql for sql, _ in given) or "1", [value for _, value in given]


def _as_stored(word: str) -> str:
    """The word as the search column has it: a date in ISO form."""
    with suppress(ValueError):
        return read_date(word).isoformat() if word.count(".") == 2 else word
    return word


def _ids(store: Store, sql: str, *values: object) -> list[int]:
    return [row[0] for row in store.connection.execute(sql, values)]


def _select(store: Store, what: str, query: Query, tail: str = "") -> list[int]:
    store.connection.create_function("folded", 1, lambda text: text and folded(text), deterministic=True)
    where, values = query.where()
    return _ids(store, f"SELECT {what} FROM documents WHERE {where} {tail}", *values)


def count(store: Store, query: Query) -> int:
    return _select(store, "count(*)", query)[0]


def find_ids(store: Store, query: Query, limit: int = -1, offset: int = 0) -> list[int]:
    return _select(store, "id", query, f"ORDER BY {_ORDERS[query.order]} LIMIT {limit:d} OFFSET {offset:d}")


def ids_by_key(store: Store, start: str, limit: int) -> list[int]:
    """The documents whose key begins like this. Fewer than six characters find none."""
    sql = "SELECT id FROM documents WHERE substr(key, 1, length(?1)) = lower(?1) AND length(?1) > 5 LIMIT ?2"
    return _ids(store, sql, start.strip(), limit)


def lapsed_approvals(store: Store) -> list[tuple[int, bool]]:
    """The documents that are rejected or no longer approved, each with whether it is now rejected."""
    sql = """SELECT id, decision FROM documents WHERE decision = 'rejected'
        OR (decision IS NULL AND id IN (SELECT document FROM audit WHERE what = 'approved'))"""
    return [(document, bool(decision)) for document, decision in store.connection.execute(sql)]


def stored_documents(store: Store) -> list[int]:
    """The documents whose bytes are kept."""
    return _ids(store, "SELECT document FROM contents ORDER BY document")


def read_by_earlier_versions(store: Store) -> list[int]:
    return _ids(store, "SELECT id FROM documents WHERE parser_version != ? ORDER BY id", VERSION)


def first_approvals(store: Store) -> list[int]:
    """The documents with a person's result that is no decision yet."""
    sql = "SELECT id FROM documents JOIN results ON document = id WHERE decision IS NULL AND decided IS NOT NULL"
    return _ids(store, sql)


def effective_between(store: Store, first: date, last: date) -> list[int]:
    """The notices that take effect on these days, the latest first."""
    sql = f"SELECT id FROM documents WHERE {_IS_NOTICE} AND effective_date BETWEEN ? AND ? ORDER BY effective_date DESC"
    return _ids(store, sql, first.isoformat(), last.isoformat())


def listing_instalments(store: Store, first: date, last: date) -> list[int]:
    """The notices with dated instalments that go ex on these days, or that list one which does."""
    sql = f"""SELECT id FROM (
            SELECT document FROM instalments WHERE ex_date BETWEEN ?1 AND ?2
            UNION SELECT id FROM documents WHERE effective_date BETWEEN ?1 AND ?2
                AND EXISTS (SELECT 1 FROM instalments WHERE document = id)
        ) CROSS JOIN documents ON id = document
        WHERE {_IS_NOTICE} AND coalesce(effective_date, '') <= ?2 ORDER BY effective_date DESC, id"""
    return _ids(store, sql, first.isoformat(), last.isoformat())


def undated_notices(store: Store, since: date) -> list[int]:
    """The notices without an effective date, the newest first, unless they were issued before this day."""
    sql = f"""SELECT id FROM documents
        WHERE {_IS_NOTICE} AND effective_date IS NULL AND coalesce(issue_date, ?1) >= ?1 ORDER BY id DESC"""
    return _ids(store, sql, since.isoformat())


def undecided_revisions(store: Store, since: date) -> list[int]:
    """The revisions that nobody has decided on, unless they were issued before this day."""
    sql = f"""SELECT id FROM documents
        WHERE {_IS_NOTICE} AND revises NOT NULL AND decision IS NULL AND coalesce(issue_date, ?1) >= ?1"""
    return _ids(store, sql, since.isoformat())


class Match(NamedTuple):
    """A document that a user's reference may mean."""

    id: int
    key: str
    decision: str | None


def matches_by_hash(store: Store, start: str) -> list[Match]:
    if not re.fullmatch(r"[0-9a-fA-F]{6,64}", start):
        return []
    sql = "SELECT id, key, decision FROM documents WHERE key GLOB ?"
    return list(map(Match._make, store.connection.execute(sql, (f"{start.lower()}*",))))


def matches_by_name(store: Store, name: str) -> list[Match]:
    """The documents with this ISIN, path or file name; failing those, all in a mail or zip of this name."""
    named = """SELECT DISTINCT id, key, decision FROM documents LEFT JOIN paths ON document = id
        WHERE isin = upper(?1) OR instr(classes, ' ' || upper(?1) || ' ')
        OR path = ?1 OR substr(path, -length(?1) - 1) IN ('/' || ?1, '\\' || ?1, '!' || ?1)"""
    inside = """SELECT DISTINCT id, key, decision FROM documents JOIN paths ON document = id
        WHERE instr(replace('/' || path, '\\', '/'), replace('/' || ? || '!', '\\', '/'))"""
    execute = store.connection.execute
    return list(map(Match._make, execute(named, (name,)).fetchall() or execute(inside, (name,))))


class Identity(NamedTuple):
    """What tells which issuer a document is about. `company` is the core of the name."""

    classes: frozenset[str]
    company: str
    products: frozenset[str]
    revises: bool


def _identities(store: Store, condition: str, *values: object) -> dict[int, Identity]:
    sql = f"SELECT id, coalesce(classes, isin, ''), company_key, products, revises FROM documents WHERE {condition}"
    return {
        document: Identity(frozenset(isins.split()), company or "", frozenset(products.split()), bool(revises))
        for document, isins, company, products, revises in store.connection.execute(sql, values)
    }


def identities_of(store: Store, documents: list[int]) -> dict[int, Identity]:
    return _identities(store, "id IN (SELECT value FROM json_each(?))", json.dumps(documents))


def identities_with_product(store: Store, code: str, only_revisions: bool) -> dict[int, Identity]:
    condition = "id IN (SELECT document FROM products WHERE code = ?)"
    return _identities(store, f"{condition} AND +revises NOT NULL" if only_revisions else condition, code)


def identities_with_first_word(store: Store, word: str, only_revisions: bool) -> dict[int, Identity]:
    """The documents whose company's name begins with this word."""
    # A space comes just before ! in the order of characters, and the plus keeps SQLite to the index of names.
    condition = "company_key >= ?1 AND company_key < ?1 || '!'"
    return _identities(store, f"{condition} AND +revises NOT NULL" if only_revisions else condition, word)


def identities_with_isin(store: Store, isin: str, limit: int) -> dict[int, Identity]:
    # Two queries, so that each has its index.
    among_classes = _identities(store, "classes NOT NULL AND instr(classes, ?) LIMIT ?", f" {isin} ", limit)
    return _identities(store, "isin = ? LIMIT ?", isin, limit) | among_classes


def identities_with_company(store: Store, company: str, only_without_isin: bool, limit: int) -> dict[int, Identity]:
    condition = "company_key = ? AND isin IS NULL" if only_without_isin else "company_key = ?"
    return _identities(store, f"{condition} LIMIT ?", company, limit)
