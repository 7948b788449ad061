"""Records whose stored bytes can no longer be read: how they are named, and what stands in for a result."""

import sqlite3
from collections.abc import Iterable
from datetime import date

from kapma.models import Finding, KapmaError, Notice, Result
from kapma.models.actions import Instalment, Schedule

RECORD_DAMAGED = "record_damaged"


def damage_finding(what: str, way_out: str) -> Finding:
    return Finding(code=RECORD_DAMAGED, severity="review", message=f"{what} is damaged in the archive. {way_out}")


def damage_in(findings: Iterable[Finding]) -> Finding | None:
    """The finding that marks a stand-in, if these are a stand-in's."""
    return next((finding for finding in findings if finding.code == RECORD_DAMAGED), None)


def refuse_damaged(findings: Iterable[Finding]) -> None:
    """Raises KapmaError if these are a stand-in's findings."""
    if found := damage_in(findings):
        raise KapmaError(found.code, found.message)


def stand_in(connection: sqlite3.Connection, document: int) -> Result:
    """What the columns for queries still say of a damaged result. It needs review, so that its event is held."""
    sql = """SELECT key, status, cause, revises,
        (SELECT path FROM paths WHERE document = id ORDER BY first_seen, path) FROM documents WHERE id = ?"""
    key, status, cause, revises, path = connection.execute(sql, (document,)).fetchone()
    way_out = "Run `kapma ingest --reparse` to read it again, or restore the archive from a backup."
    findings = [damage_finding(f"The stored result of {key[:12]}", way_out)]
    if cause and cause.startswith("cover_"):
        # The document's bytes do not hold what a mail said about it, so reading them again would lose that.
        message = "A mail said something about this circular, and its words are lost. Read that mail again."
        findings.append(Finding(code=f"cover_{revises}" if revises else cause, severity="review", message=message))
    is_notice = status in ("ok", "needs_review")
    return Result(
        source=path or key,
        sha256=None if key.startswith("path:") else key,
        status="needs_review" if is_notice else status,
        notice=outline(connection, document) if is_notice else None,
        findings=tuple(findings),
    )


def outline(connection: sqlite3.Connection, document: int) -> Notice:
    """The document's share, dates, products and kinds of action, without any amount."""
    sql = """SELECT company, isin, classes, issue_date, effective_date, revises, products, actions
        FROM documents WHERE id = ?"""
    company, isin, classes, issued, ex_date, revises, codes, types = connection.execute(sql, (document,)).fetchone()
    actions = [{"type": name} for name in types.split()]
    for action in actions:
        if action["type"] == "special_dividend":
            action["schedule"] = _schedule(connection, document)
    return Notice.model_validate(
        {
            "company": company,
            "isin": isin,
            "isins": (classes or "").split(),
            "issue_date": issued,
            "effective_date": ex_date,
            "revision": revises,
            "products": [{"kind": "unspecified", "code": code} for code in codes.split()],
            "actions": actions,
        }
    )


def _schedule(connection: sqlite3.Connection, document: int) -> Schedule | None:
    rows = connection.execute("SELECT ex_date FROM instalments WHERE document = ? ORDER BY ex_date", (document,))
    instalments = tuple(Instalment(ex_date=date.fromisoformat(day)) for (day,) in rows)
    return Schedule(instalments=instalments) if instalments else None
