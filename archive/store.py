"""Documents in the archive: each distinct one once, with its bytes, its paths and its result."""

import sqlite3
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

from kapma.models import Finding, KapmaError, Result
from kapma.models.names import core
from kapma.models.notice import share_classes
from kapma.models.result import EARLIER_PARSER, doubts
from kapma.models.version import VERSION
from kapma.parsers import Item
from kapma.parsers.phrasebook import additions

from .stamps import Stamp


class Summary(NamedTuple):
    """The columns that repeat a result, for queries."""

    status: str
    cause: str | None
    company: str | None
    company_key: str | None
    isin: str | None
    issue_date: str | None
    effective_date: str | None
    new_isin: str | None
    actions: str
    products: str
    search: str
    classes: str | None
    other_isins: str | None
    revises: str | None


class PassageRow(NamedTuple):
    """A finding that has a passage. The keys are equal for the same words."""

    key: str
    general_key: str | None
    code: str
    text: str
    general: str | None
    nearest: str | None
    doubts: int


class Basis(NamedTuple):
    """What a document was read with: the firm's phrasebook, and all lessons up to this one."""

    phrasebook: int | None = None
    lesson: int = 0


class Record(NamedTuple):
    """A result in the form in which it is stored. Workers make these, to spare the writing process."""

    key: str
    json: str
    summary: Summary
    passages: tuple[PassageRow, ...] = ()


class Stored(NamedTuple):
    """`result` is the current one: the person's if there is a decision, else the parser's."""

    id: int
    revision: int
    result: Result
    parsed: Result


_COLUMNS = ", ".join(Summary._fields)
_MARKS = ", ".join("?" * len(Summary._fields))
_PLAIN = Basis()
# Its ok meant only that no warning word was seen.
EARLIER_VERSION = "0.1.0"
_MAY_BE_WRONG = Finding(
    code=EARLIER_PARSER,
    severity="note",
    message="This was read by kapma 0.1, which did not check every passage or the procedure, so it may be wrong until "
    "`kapma ingest --reparse` has run.",
)


def now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


def folded(text: str) -> str:
    """For searching: SQLite's LIKE ignores case only in ASCII."""
    return unicodedata.normalize("NFC", text).casefold()


def key_of(source: str, sha256: str | None) -> str:
    return sha256 or f"path:{source}"


def to_record(result: Result) -> Record:
    notice, cause = result.notice, result.cause
    fields: tuple[str | None, ...] = (None,) * 6
    actions = products = classes = others = ""
    if notice:
        issued, effective = (day.isoformat() if day else None for day in (notice.issue_date, notice.effective_date))
        company_key = notice.company and " ".join(core(notice.company))
        # Asking a model for a field that it lacks is slow.
        terms = list(map(vars, notice.actions))
        new_isin = next(filter(None, [one.get("new_isin") for one in terms]), None)
        fields = (notice.company, company_key, notice.isin, issued, effective, new_isin)
        actions = " ".join(action.type for action in notice.actions)
        codes = (code for product in notice.products for code in (product.code, product.new_code))
        products = " ".join(filter(None, codes))
        classes = " ".join(isins) if (isins := share_classes(notice)) != (notice.isin,) else ""
        named = [one.get(term) for one in terms for term in ("new_isin", "other_isin")]
        others = " ".join(filter(None, named))
    searched = (*fields, actions.replace("_", " "), products, classes, others, result.source)
    lists = (f" {actions} ", f" {products} ", folded(" ".join(filter(None, searched))))
    further = (f" {text} " if text else None for text in (classes, others))
    summary = Summary._make(
        (result.status, cause and cause.code, *fields, *lists, *further, notice and notice.revision)
    )
    json = result.model_dump_json(exclude_none=True)
    return Record(key_of(result.source, result.sha256), json, summary, _passage_rows(result))


def _passage_rows(result: Result) -> tuple[PassageRow, ...]:
    if not result.findings:
        return ()
    count = len(doubts(result.findings))
    return tuple(
        PassageRow(
            additions.key_of(passage.text),
            additions.key_of(passage.general) if passage.general else None,
            finding.code,
            passage.text,
            passage.general,
            passage.nearest,
            count,
        )
        for finding in result.findings
        if (passage := finding.passage)
    )


class Store:
    """Methods that write expect the caller to hold a transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """All that is read inside the block sees the archive as it was at the first read. Nothing may be written."""
        self.connection.execute("BEGIN")
        try:
            yield
        finally:
            self.connection.rollback()

    def find(self, key: str) -> tuple[int, str] | None:
        """The id and the status."""
        row: tuple[int, str] | None = self.connection.execute(
            "SELECT id, status FROM documents WHERE key = ?", (key,)
        ).fetchone()
        return row

    def status(self, document: int) -> str | None:
        row = self.connection.execute("SELECT status FROM documents WHERE id = ?", (document,)).fetchone()
        return row[0] if row else None

    def outdated(self, status: str = "ok") -> int:
        """How many documents have this status from the earlier parser, or from an approval of its reading."""
        sql = """SELECT count(*) FROM documents
            WHERE status = ? AND parser_version = ? AND decision IS NOT 'rejected'"""
        return int(self.connection.execute(sql, (status, EARLIER_VERSION)).fetchone()[0])

    def add(self, record: Record, data: bytes | None, basis: Basis = _PLAIN) -> int:
        execute = self.connection.execute
        sql = f"INSERT INTO documents (key, parser_version, phrasebook, {_COLUMNS}) VALUES (?, ?, ?, {_MARKS})"
        document = execute(sql, (record.key, VERSION, basis.phrasebook, *record.summary)).lastrowid
        assert document is not None
        execute("INSERT INTO results (document, parsed) VALUES (?, ?)", (document, record.json))
        if data is not None:
            execute("INSERT INTO contents VALUES (?, ?)", (document, data))
        self.index_passages(document, record, basis)
        return document

    def index_passages(self, document: int, record: Record, basis: Basis) -> None:
        for row in record.passages:
            sql = "INSERT INTO passages VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
            self.connection.execute(sql, (document, basis.lesson, *row))

    def saw(self, document: int, item: Item, at: str) -> None:
        """Records the path. An earlier failure or a half-written copy at that path gives way to the whole file."""
        execute = self.connection.execute
        earlier = execute(
            "SELECT document FROM paths WHERE path = ? AND document != ?", (item.source, document)
        ).fetchall()
        execute("INSERT OR IGNORE INTO paths VALUES (?, ?, ?)", (document, item.source, at))
        for (other,) in earlier:
            self.drop_fragment(other, item)

    def drop_fragment(self, document: int, whole: Item) -> None:
        execute = self.connection.execute
        relied_on = " UNION ".join(
            f"SELECT 1 FROM {table} WHERE document = ?1" for table in ("audit", "deliveries", "log", "passes")
        )
        if whole.data is None or execute(relied_on, (document,)).fetchone():
            return
        # Some programs reserve the full size first and fill it with zeros.
        if whole.data.startswith((self.content(document) or b"").rstrip(b"\0")):
            execute("DELETE FROM paths WHERE document = ? AND path = ?", (document, whole.source))
            execute(
                "DELETE FROM documents WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM paths WHERE document = ?1)",
                (document,),
            )

    def documents_at(self, path: str) -> list[int]:
        return [row[0] for row in self.connection.execute("SELECT document FROM paths WHERE path = ?", (path,))]

    def finished_file(self, path: str) -> tuple[Stamp, bool] | None:
        """The file's stamp when it was stored, and whether none of its documents is left to look into."""
        row = self.connection.execute(
            "SELECT size, modified, changed, all_ok FROM files WHERE path = ?", (path,)
        ).fetchone()
        return (Stamp(*row[:3]), bool(row[3]) or self._is_settled(path)) if row else None

    def _is_settled(self, path: str) -> bool:
        """Whether every document in the file has since become ok, or was decided on."""
        # A container's members are named path!member, and " follows ! in the order of characters.
        sql = """SELECT 1 FROM paths JOIN documents ON id = document
            WHERE (path = ?1 OR path BETWEEN ?1 || '!' AND ?1 || '"') AND status != 'ok' AND decision IS NULL"""
        return self.connection.execute(sql, (path,)).fetchone() is None

    def finish_file(self, path: str, stamp: Stamp, all_ok: bool) -> None:
        self.connection.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?)", (path, *stamp, all_ok))

    def unsettle(self, document: int) -> None:
        """The files that hold it, and the containers around them, no longer count as all ok."""
        for parts in (path.split("!") for path in self.paths(document)):
            outer = [("!".join(parts[: depth + 1]),) for depth in range(len(parts))]
            self.connection.executemany("UPDATE files SET all_ok = 0 WHERE path = ?", outer)

    def set_current(self, document: int, summary: Summary, decision: str | None) -> None:
        sql = f"UPDATE documents SET revision = revision + 1, decision = ?, ({_COLUMNS}) = ({_MARKS}) WHERE id = ?"
        self.connection.execute(sql, (decision, *summary, document))

    def content(self, document: int) -> bytes | None:
        row = self.connection.execute("SELECT data FROM contents WHERE document = ?", (document,)).fetchone()
        return row[0] if row else None

    def paths(self, document: int) -> tuple[str, ...]:
        rows = self.connection.execute(
            "SELECT path FROM paths WHERE document = ? ORDER BY first_seen, path", (document,)
        )
        return tuple(row[0] for row in rows)

    def get(self, document: int) -> Stored:
        sql = (
            "SELECT revision, parsed, decided, parser_version FROM documents JOIN results ON document = id WHERE id = ?"
        )
        row = self.connection.execute(sql, (document,)).fetchone()
        if row is None:
            raise KapmaError("document_missing", f"The archive has no document {document}.")
        parsed = Result.model_validate_json(row[1])
        current = Result.model_validate_json(row[2]) if row[2] else parsed
        if row[3] == EARLIER_VERSION and current.status == "ok":
            current = current.model_copy(update={"findings": (*current.findings, _MAY_BE_WRONG)})
        return Stored(document, row[0], current.model_copy(update={"paths": self.paths(document)}), parsed)
