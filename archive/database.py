"""The archive file: its format, its migrations, and transactions that several programs can share."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from kapma.models import KapmaError

from .filesystem import network_shares

APPLICATION_ID = int.from_bytes(b"KPMA")
_BUSY_SECONDS = 60
# What SQLite lets the log grow to by itself: 1,000 of our pages.
_LOG_BYTES = 16 * 1024 * 1024

# One entry per format version. What a released entry makes never changes; a new format appends one.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE documents (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            key TEXT NOT NULL UNIQUE,  -- the SHA-256, or 'path:' and the path where no bytes could be had
            parser_version TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 0,  -- rises with every change, to detect concurrent edits
            decision TEXT,
            -- The rest repeats the current result, for queries.
            status TEXT NOT NULL, cause TEXT, company TEXT, company_key TEXT, isin TEXT,
            issue_date TEXT, effective_date TEXT, new_isin TEXT,
            actions TEXT NOT NULL, products TEXT NOT NULL, search TEXT NOT NULL
        )""",
        "CREATE INDEX documents_by_status ON documents (status, decision, effective_date)",
        "CREATE INDEX documents_by_isin ON documents (isin)",
        "CREATE INDEX documents_by_company ON documents (company_key)",
        """CREATE TABLE results (
            document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
            parsed TEXT NOT NULL,  -- the parser's latest reading
            decided TEXT,  -- the result as a person approved or rejected it
            parsed_when_decided TEXT
        )""",
        "CREATE TABLE contents (document INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE, data BLOB NOT "
        "NULL)",
        """CREATE TABLE paths (
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            path TEXT NOT NULL, first_seen TEXT NOT NULL, PRIMARY KEY (document, path)
        ) WITHOUT ROWID""",
        "CREATE INDEX paths_by_path ON paths (path)",
        """CREATE TABLE files (  -- files all of whose documents are stored
            path TEXT PRIMARY KEY, size INTEGER NOT NULL, modified INTEGER NOT NULL, changed INTEGER NOT NULL,
            all_ok INTEGER NOT NULL
        ) WITHOUT ROWID""",
        """CREATE TABLE audit (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, field TEXT, old TEXT, new TEXT
        )""",
        "CREATE INDEX audit_by_document ON audit (document)",
        "CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        "CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        """CREATE TABLE deliveries (
            outbox TEXT NOT NULL, document INTEGER NOT NULL REFERENCES documents,
            revision INTEGER NOT NULL, fingerprint TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (outbox, document)
        ) WITHOUT ROWID""",
        "CREATE INDEX deliveries_by_document ON deliveries (document)",
        """CREATE TABLE outboxes (  -- the last document and audit entry that each has looked at
            outbox TEXT PRIMARY KEY, document INTEGER NOT NULL, audit INTEGER NOT NULL
        ) WITHOUT ROWID""",
    ),
    (
        """CREATE TABLE phrasebooks (  -- the firm's own; the last one is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, files TEXT NOT NULL  -- JSON: each file's name and text
        )""",
        "ALTER TABLE documents ADD COLUMN phrasebook INTEGER REFERENCES phrasebooks",
        """CREATE TABLE lessons (  -- passages marked as changing nothing, and marks taken back
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, text TEXT NOT NULL, key TEXT NOT NULL,
            sha256 TEXT,  -- set where it holds for one document only
            takes_back INTEGER UNIQUE REFERENCES lessons
        )""",
        "CREATE TRIGGER lessons_no_update BEFORE UPDATE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        "CREATE TRIGGER lessons_no_delete BEFORE DELETE ON lessons BEGIN SELECT RAISE(ABORT, 'append-only'); END",
        """CREATE TABLE passages (  -- repeats the findings that have a passage, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
            lesson INTEGER NOT NULL,  -- the last one that the reading knew of
            key TEXT NOT NULL, general_key TEXT, code TEXT NOT NULL, text TEXT NOT NULL, general TEXT, nearest TEXT,
            doubts INTEGER NOT NULL  -- how many the document has in all
        )""",
        "CREATE INDEX passages_by_document ON passages (document)",
        "CREATE INDEX passages_by_words ON passages (general_key, lesson)",
        # All share classes where `isin` does not say it all; and new ISINs and those of other companies.
        "ALTER TABLE documents ADD COLUMN classes TEXT",
        "ALTER TABLE documents ADD COLUMN other_isins TEXT",
        "CREATE INDEX documents_with_classes ON documents (classes) WHERE classes NOT NULL",
    ),
    (
        """CREATE TABLE settings (  -- the last value of each name is in force
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL
        )""",
        """CREATE TABLE rulings (  -- what a person says about an event
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL, comment TEXT NOT NULL,
            document INTEGER REFERENCES documents, other INTEGER REFERENCES documents,
            day TEXT,  -- the ex-date of an instalment that the document only lists
            seen INTEGER NOT NULL,  -- the last document that had arrived
            undoes INTEGER UNIQUE REFERENCES rulings
        )""",
        "CREATE INDEX rulings_by_document ON rulings (document)",
        "CREATE INDEX rulings_by_other ON rulings (other)",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY, at TEXT NOT NULL, who TEXT NOT NULL, day TEXT NOT NULL,
            fingerprint TEXT NOT NULL UNIQUE,  -- of all that decides its files
            outcomes TEXT NOT NULL, findings TEXT NOT NULL  -- JSON; the findings are about the book
        )""",
        """CREATE TABLE run_files (
            run INTEGER NOT NULL REFERENCES runs, role TEXT NOT NULL, format TEXT NOT NULL, sha256 TEXT NOT NULL,
            data BLOB NOT NULL,  -- zlib
            PRIMARY KEY (run, role)
        )""",
        """CREATE TABLE log (
            id INTEGER PRIMARY KEY, document INTEGER NOT NULL REFERENCES documents,
            day TEXT,  -- as in rulings
            run INTEGER REFERENCES runs DEFERRABLE INITIALLY DEFERRED, reverses INTEGER UNIQUE REFERENCES log,
            entry TEXT NOT NULL,
            series BLOB  -- JSON by columns, zlib
        )""",
        "CREATE INDEX log_by_document ON log (document)",
        """CREATE TABLE passes (  -- events for which a run found nothing to do, so that they do not fall overdue
            document INTEGER NOT NULL REFERENCES documents, ex_date TEXT NOT NULL, terms TEXT NOT NULL,
            PRIMARY KEY (document, ex_date, terms)
        ) WITHOUT ROWID""",
        "ALTER TABLE documents ADD COLUMN revises TEXT",
        """UPDATE documents SET revises = (
            SELECT json_extract(coalesce(decided, parsed), '$.notice.revision') FROM results
            WHERE document = id AND json_valid(coalesce(decided, parsed))
        )""",
        "CREATE INDEX documents_that_revise ON documents (revises) WHERE revises NOT NULL",
        "CREATE INDEX documents_by_date ON documents (effective_date)",
        *(
            f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} BEGIN SELECT RAISE(ABORT, 'append-only'); END"
            for table in ("settings", "rulings", "runs", "run_files", "log")
            for verb in ("update", "delete")
        ),
    ),
    (
        """CREATE TABLE instalments (  -- repeats the ex-dates that the current result lists, for queries
            document INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE, ex_date TEXT NOT NULL,
            PRIMARY KEY (document, ex_date)
        ) WITHOUT ROWID""",
        "CREATE INDEX instalments_by_date ON instalments (ex_date)",
        # A damaged result lists none, and does not stop the migration.
        """INSERT INTO instalments SELECT DISTINCT document, term.value
            FROM documents JOIN results ON document = documents.id, json_tree(
                CASE WHEN json_valid(coalesce(decided, parsed)) THEN coalesce(decided, parsed) ELSE '{}' END,
                '$.notice.actions'
            ) AS term
            WHERE instr(actions, ' special_dividend ') AND term.key = 'ex_date' AND term.type = 'text'""",
        # How often the notice had been delivered before. Its file's name ends in this number.
        "ALTER TABLE deliveries ADD COLUMN number INTEGER NOT NULL DEFAULT 0",
        "UPDATE deliveries SET number = CAST(substr(name, instr(name, '-') + 1) AS INTEGER)",
    ),
)


class ArchiveError(KapmaError):
    """The archive file cannot be used."""


@contextmanager
def connect(path: Path, create: bool = False) -> Iterator[sqlite3.Connection]:
    """Opens and migrates. Any SQLite failure inside the block becomes an ArchiveError that names the file."""
    if not create and not path.exists():
        raise ArchiveError("archive_missing", f"{path} does not exist. `kapma ingest` makes an archive.")
    if network_shares.is_refused(path):
        message = (
            f"{path} is on a network share, where an archive can be corrupted. Move it to a local disk. If only this "
            f"machine ever opens it, you can take the risk by setting the environment variable "
            f"{network_shares.OVERRIDE}=1."
        )
        raise ArchiveError("archive_on_share", message)
    try:
        connection = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)
        try:
            _prepare(connection, path)
            yield connection
        finally:
            connection.close()
    except sqlite3.Error as error:
        raise _explained(error, path) from error


def _explained(error: sqlite3.Error, path: Path) -> ArchiveError:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_NOTADB":
        return _foreign(path)
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        message = (
            "cannot be written; the disk may be full. What was stored is safe: free some space and run the "
            "command again"
        )
        return ArchiveError("disk_full", f"{path} {message} ({error}).")
    return ArchiveError("archive_failed", f"{path} cannot be used: {error}.")


def _foreign(path: Path) -> ArchiveError:
    return ArchiveError("archive_foreign", f"{path} is not a kapma archive. It was left untouched.")


def _version(connection: sqlite3.Connection, path: Path) -> int:
    application, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, "
        "pragma_user_version"
    ).fetchone()
    if application != APPLICATION_ID and (application or version or tables):
        raise _foreign(path)
    if version > len(MIGRATIONS):
        message = (
            f"{path} has format {version}, from a newer kapma; this one reads up to {len(MIGRATIONS)}. Upgrade kapma."
        )
        raise ArchiveError("archive_newer", message)
    return int(version)


def _prepare(connection: sqlite3.Connection, path: Path) -> None:
    version = _version(connection, path)
    if version == 0:
        # Documents are some ten times larger than the default page.
        connection.execute("PRAGMA page_size = 16384")
    _use_write_ahead_log(connection)
    if has_reset_fault(sqlite3.sqlite_version_info):
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        # The file shrinks whenever the log starts over, so its size tells when a checkpoint is due.
        connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")
    connection.execute("PRAGMA foreign_keys = ON")
    # A batch that outgrows the default 2 MB would be written to the log several times over.
    connection.execute("PRAGMA cache_size = -24000")
    if version < len(MIGRATIONS):
        with transaction(connection):
            # Another program may have migrated while this one waited for the lock.
            for statements in MIGRATIONS[_version(connection, path) :]:
                for statement in statements:
                    connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Lets readers work beside a writer. SQLite does not wait for its lock on this statement, so we do."""
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def has_reset_fault(version: tuple[int, int, int]) -> bool:
    """Whether a commit that restarts the log can lose data if another connection begins a checkpoint just then."""
    return not (version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45))


def _checkpoint_if_due(connection: sqlite3.Connection) -> None:
    """Copies a long write-ahead log into the file, holding the write lock so that nobody can commit meanwhile.

    SQLite's FULL mode would not do: when it cannot have that lock, it goes on without.
    """
    # The commit stands whatever happens here, and the next one tries again.
    with suppress(OSError, sqlite3.OperationalError):
        path = os.fsdecode(connection.execute("SELECT CAST(file AS BLOB) FROM pragma_database_list").fetchone()[0])
        if os.path.getsize(f"{path}-wal") > _LOG_BYTES:
            with _write_lock(connection), closing(sqlite3.connect(path)) as other:
                other.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Holds the write lock, and commits all of the block or nothing."""
    with _write_lock(connection):
        yield
    if has_reset_fault(sqlite3.sqlite_version_info):
        _checkpoint_if_due(connection)


@contextmanager
def _write_lock(connection: sqlite3.Connection) -> Iterator[None]:
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")
