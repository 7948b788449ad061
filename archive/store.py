"""Documents in the archive: each distinct one once, with its bytes, its paths, its result and its phrasebook."""

import json
import sqlite3
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from typing import NamedTuple

from pydantic import ValidationError

from kapma.models import Finding, KapmaError, Notice, Result, SpecialDividend
from kapma.models.names import core
from kapma.models.notice import share_classes
from kapma.models.result import EARLIER_PARSER, doubts
from kapma.models.version import VERSION
from kapma.parsers import Item
from kapma.parsers.phrasebook import additions

from .damage import refuse_damaged, stand_in
from .database import transaction
from .filesystem.stamps import Stamp


class Summary(NamedTuple):
    """What is repeated of a result, for queries. Lists are words with a space on each side."""

    status: str
    cause: str | None
    company: str | None = None
    company_key: str | None = None
    isin: str | None = None
    issue_date: str | None = None
    effective_date: str | None = None
    new_isin: str | None = None
    actions: str = "  "
    products: str = "  "
    search: str = ""
    classes: str | None = None
    other_isins: str | None = None
    revises: str | None = None
    instalments: tuple[str, ...] = ()
    """The listed ex-dates. They have a table of their own; the rest are columns of `documents`."""


class PassageRow(NamedTuple):
    """A finding that has a passage. The keys are equal for the same words."""

    key: str
    general_key: str | None
    code: str
    text: str
    general: str | None
    nearest: str | None
    doubts: int


class ReadWith(NamedTuple):
    """What a document was read with: the firm's phrasebook, and all lessons up to this one."""

    phrasebook: int | None = None
    lesson: int = 0


class Record(NamedTuple):
    """A result in the form in which it is stored. Workers make these, to spare the writing process."""

    key: str
    json: str
    summary: Summary
    passages: tuple[PassageRow, ...] = ()
    finding_codes: tuple[str, ...] = ()


class Stored(NamedTuple):
    """A document's results. `result` is the current one: the person's after a decision, else the parser's."""

    id: int
    revision: int
    result: Result
    parsed: Result


class ResultTexts(NamedTuple):
    """A document's results as JSON, as they are stored. `read_result` tells whether one is damaged."""

    parsed: str
    decided: str | None
    parsed_when_decided: str | None


class StoredNotice(NamedTuple):
    """What events need of a document. `outdated` says that the earlier parser read it."""

    id: int
    key: str
    status: str
    decision: str | None
    notice: Notice
    finding_codes: frozenset[str]
    outdated: bool


_COLUMNS = ", ".join(Summary._fields[:-1])
_MARKS = ", ".join("?" for _ in Summary._fields[:-1])
# As bytes, since a damaged text may not be UTF-8.
_RESULTS = "CAST(parsed AS BLOB), CAST(decided AS BLOB)"
_NO_ADDITIONS = ReadWith()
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
    """The text in one letter case, for searching. SQLite's LIKE ignores case only in ASCII."""
    return unicodedata.normalize("NFC", text).casefold()


def key_of(source: str, sha256: str | None) -> str:
    return sha256 or f"path:{source}"


def read_result(text: str | bytes) -> Result | None:
    """A stored result, or None if it is damaged."""
    try:
        return Result.model_validate_json(text)
    except ValidationError:
        return None


def to_record(result: Result) -> Record:
    text = result.model_dump_json(exclude_none=True)
    codes = tuple(finding.code for finding in result.findings)
    return Record(key_of(result.source, result.sha256), text, _summary(result), _passage_rows(result), codes)


def _summary(result: Result) -> Summary:
    notice = result.notice
    cause = result.cause.code if result.cause else None
    if notice is None:
        return Summary(result.status, cause, search=folded(result.source))
    company_key = notice.company and " ".join(core(notice.company))
    issued, effective = (day.isoformat() if day else None for day in (notice.issue_date, notice.effective_date))
    terms = list(map(vars, notice.actions))
    new_isin = next(filter(None, (one.get("new_isin") for one in terms)), None)
    others = _spaced(one.get(term) for one in terms for term in ("new_isin", "other_isin"))
    actions = _spaced(action.type for action in notice.actions)
    products = _spaced(code for product in notice.products for code in (product.code, product.new_code))
    isins = share_classes(notice)
    classes = "" if isins == (notice.isin,) else _spaced(isins)
    heading = (notice.company, company_key, notice.isin, issued, effective, new_isin)
    searched = (*heading, actions.replace("_", " "), products, classes, others, result.source)
    return Summary(
        result.status,
        cause,
        *heading,
        actions=f" {actions} ",
        products=f" {products} ",
        search=folded(_spaced(searched)),
        classes=f" {classes} " if classes else None,
        other_isins=f" {others} " if others else None,
        revises=notice.revision,
        instalments=_listed_ex_dates(notice),
    )


def _spaced(words: Iterable[str | None]) -> str:
    return " ".join(filter(None, words))


def _listed_ex_dates(notice: Notice) -> tuple[str, ...]:
    days: set[str] = set()
    for action in notice.actions:
        if isinstance(action, SpecialDividend) and action.schedule:
            days.update(one.ex_date.isoformat() for one in action.schedule.instalments if one.ex_date)
    return tuple(sorted(days))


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


def _as_text(data: bytes | None) -> str | None:
    """The stored text. One that is not UTF-8 is lost, and comes as an empty one."""
    try:
        return None if data is None else data.decode()
    except UnicodeDecodeError:
        return ""


class Store:
    """An open archive. Methods that write expect the caller to hold a transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def transaction(self) -> AbstractContextManager[None]:
        return transaction(self.connection)

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """All that is read inside the block sees the archive as it was at the first read. Nothing may be written."""
        self.connection.execute("BEGIN")
        try:
            yield
        finally:
            self.connection.rollback()

    def find(self, key: str) -> tuple[int, str] | None:
        """The id and the status of the document with this key."""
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

    def add(self, record: Record, data: bytes | None, read_with: ReadWith = _NO_ADDITIONS) -> int:
        execute = self.connection.execute
        sql = f"INSERT INTO documents (key, parser_version, phrasebook, {_COLUMNS}) VALUES (?, ?, ?, {_MARKS})"
        document = execute(sql, (record.key, VERSION, read_with.phrasebook, *record.summary[:-1])).lastrowid
        assert document is not None
        execute("INSERT INTO results (document, parsed) VALUES (?, ?)", (document, record.json))
        if data is not None:
            execute("INSERT INTO contents VALUES (?, ?)", (document, data))
        self._add_passages(document, record, read_with)
        self._add_lookups(document, record.summary)
        return document

    def _add_lookups(self, document: int, summary: Summary) -> None:
        for code in set(summary.products.split()):
            self.connection.execute("INSERT INTO products VALUES (?, ?)", (document, code))
        for ex_date in summary.instalments:
            self.connection.execute("INSERT INTO instalments VALUES (?, ?)", (document, ex_date))

    def replace_passages(self, document: int, record: Record, read_with: ReadWith) -> None:
        self.connection.execute("DELETE FROM passages WHERE document = ?", (document,))
        self._add_passages(document, record, read_with)

    def add_doubts(self, document: int, count: int) -> None:
        """Tells the document's passages that it has so many more doubts."""
        self.connection.execute("UPDATE passages SET doubts = doubts + ? WHERE document = ?", (count, document))

    def _add_passages(self, document: int, record: Record, read_with: ReadWith) -> None:
        for row in record.passages:
            sql = "INSERT INTO passages VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
            self.connection.execute(sql, (document, read_with.lesson, *row))

    def add_path(self, document: int, item: Item, at: str) -> None:
        """Records the path. An earlier failure or a half-written copy at that path gives way to the whole file."""
        execute = self.connection.execute
        earlier = execute(
            "SELECT document FROM paths WHERE path = ? AND document != ?", (item.source, document)
        ).fetchall()
        execute("INSERT OR IGNORE INTO paths VALUES (?, ?, ?)", (document, item.source, at))
        for (other,) in earlier:
            self.drop_fragment(other, item)

    def drop_fragment(self, document: int, whole: Item) -> None:
        """Forgets a document that was only the start of this file, unless something relies on it."""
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
        if row is None:
            return None
        size, modified, changed, all_ok = row
        return Stamp(size, modified, changed), bool(all_ok) or self._is_settled(path)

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
        """Brings what queries see in line with a changed result, and raises the revision."""
        sql = f"UPDATE documents SET revision = revision + 1, decision = ?, ({_COLUMNS}) = ({_MARKS}) WHERE id = ?"
        self.connection.execute(sql, (decision, *summary[:-1], document))
        self.connection.execute("DELETE FROM products WHERE document = ?", (document,))
        self.connection.execute("DELETE FROM instalments WHERE document = ?", (document,))
        self._add_lookups(document, summary)

    def result_texts(self, document: int) -> ResultTexts | None:
        sql = f"SELECT {_RESULTS}, CAST(parsed_when_decided AS BLOB) FROM results WHERE document = ?"
        row = self.connection.execute(sql, (document,)).fetchone()
        return ResultTexts._make(map(_as_text, row)) if row else None

    def set_parsed(self, document: int, record: Record) -> None:
        self.connection.execute("UPDATE results SET parsed = ? WHERE document = ?", (record.json, document))

    def set_decided(self, document: int, record: Record | None, parsed_then: str | None = None) -> None:
        """Keeps a person's result, beside the parser's reading that they saw. None removes both."""
        sql = "UPDATE results SET decided = ?, parsed_when_decided = ? WHERE document = ?"
        self.connection.execute(sql, (record.json if record else None, parsed_then, document))

    def set_read_with(self, document: int, read_with: ReadWith) -> None:
        """Records that this version of kapma has read it."""
        sql = "UPDATE documents SET parser_version = ?, phrasebook = ? WHERE id = ?"
        self.connection.execute(sql, (VERSION, read_with.phrasebook, document))

    def content(self, document: int) -> bytes | None:
        row = self.connection.execute("SELECT data FROM contents WHERE document = ?", (document,)).fetchone()
        return row[0] if row else None

    def paths(self, document: int) -> tuple[str, ...]:
        rows = self.connection.execute(
            "SELECT path FROM paths WHERE document = ? ORDER BY first_seen, path", (document,)
        )
        return tuple(row[0] for row in rows)

    def _results(self, document: int, parsed_text: bytes, decided_text: bytes | None) -> tuple[Result, Result]:
        """The current result and the parser's. If either is damaged, a stand-in takes the place of both."""
        parsed = read_result(parsed_text)
        current = parsed if decided_text is None else read_result(decided_text)
        if parsed is None or current is None:
            current = parsed = stand_in(self.connection, document)
        return current, parsed

    def sound(self, document: int) -> Stored:
        """As `get`, but raises KapmaError for a damaged result."""
        stored = self.get(document)
        refuse_damaged(stored.result.findings)
        return stored

    def get(self, document: int) -> Stored:
        """The document's results. For a damaged one they are a stand-in, with a finding that says so."""
        sql = f"SELECT revision, parser_version, {_RESULTS} FROM documents JOIN results ON document = id WHERE id = ?"
        row = self.connection.execute(sql, (document,)).fetchone()
        if row is None:
            raise KapmaError("document_missing", f"The archive has no document {document}.")
        revision, version, *texts = row
        current, parsed = self._results(document, *texts)
        if version == EARLIER_VERSION and current.status == "ok":
            current = current.model_copy(update={"findings": (*current.findings, _MAY_BE_WRONG)})
        return Stored(document, revision, current.model_copy(update={"paths": self.paths(document)}), parsed)

    def notices(self, documents: list[int]) -> Iterator[StoredNotice]:
        """The current notice of each of these documents that has one, or the stand-in for it."""
        sql = f"""SELECT id, key, decision, parser_version, {_RESULTS}
            FROM documents JOIN results ON document = id WHERE id IN (SELECT value FROM json_each(?))"""
        for document, key, decision, version, *texts in self.connection.execute(sql, (json.dumps(documents),)):
            result, _ = self._results(document, *texts)
            if result.notice:
                codes = frozenset(finding.code for finding in result.findings)
                outdated = version == EARLIER_VERSION
                yield StoredNotice(document, key, result.status, decision, result.notice, codes, outdated)

    def add_phrasebook(self, files: str) -> int:
        """Puts these files in force, unless they are already. Gives the phrasebook's number."""
        latest = self.latest_phrasebook()
        if latest is None or self.phrasebook_files(latest) != files:
            sql = "INSERT INTO phrasebooks (at, files) VALUES (?, ?)"
            latest = self.connection.execute(sql, (now().isoformat(), files)).lastrowid
        assert latest is not None
        return latest

    def latest_phrasebook(self) -> int | None:
        found: int | None = self.connection.execute("SELECT max(id) FROM phrasebooks").fetchone()[0]
        return found

    def phrasebook_of(self, document: int) -> int | None:
        row = self.connection.execute("SELECT phrasebook FROM documents WHERE id = ?", (document,)).fetchone()
        return row[0] if row else None

    def phrasebook_files(self, phrasebook: int | None) -> str | None:
        row = self.connection.execute("SELECT files FROM phrasebooks WHERE id = ?", (phrasebook,)).fetchone()
        return row[0] if row else None
