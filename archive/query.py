"""Finding documents in the archive."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from kapma.models.text.spelling import read_date

from .store import Store, folded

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
    """All conditions must hold. `start` and `end` bound the effective date."""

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
    """Dates are searched in ISO form."""
    with suppress(ValueError):
        return read_date(word).isoformat() if word.count(".") == 2 else word
    return word


def _select(store: Store, what: str, query: Query, tail: str = "") -> list[int]:
    store.connection.create_function("folded", 1, lambda text: text and folded(text), deterministic=True)
    where, values = query.where()
    return [row[0] for row in store.connection.execute(f"SELECT {what} FROM documents WHERE {where} {tail}", values)]


def count(store: Store, query: Query) -> int:
    return _select(store, "count(*)", query)[0]


def find_ids(store: Store, query: Query, limit: int = -1, offset: int = 0) -> list[int]:
    return _select(store, "id", query, f"ORDER BY {_ORDERS[query.order]} LIMIT {limit:d} OFFSET {offset:d}")


def ids_by_key(store: Store, start: str, limit: int) -> list[int]:
    """The documents whose key begins like this. Fewer than six characters find none."""
    sql = "SELECT id FROM documents WHERE substr(key, 1, length(?1)) = lower(?1) AND length(?1) > 5 LIMIT ?2"
    return [row[0] for row in store.connection.execute(sql, (start.strip(), limit))]


def lapsed_approvals(store: Store) -> list[tuple[int, bool]]:
    """The documents that are rejected or no longer approved, each with whether it is now rejected."""
    sql = """SELECT id, decision FROM documents WHERE decision = 'rejected'
        OR (decision IS NULL AND id IN (SELECT document FROM audit WHERE what = 'approved'))"""
    return [(document, bool(decision)) for document, decision in store.connection.execute(sql)]
