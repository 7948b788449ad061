"""The archive file: opening and migrating it, and transactions that several programs can share."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from kapma.models import KapmaError

from .filesystem import network_shares
from .migrations import MIGRATIONS

APPLICATION_ID = int.from_bytes(b"KPMA")
_BUSY_SECONDS = 60
# SQLite does not heed Ctrl-C while it waits, so a wait without end is made of short ones.
_RETRY_SECONDS = 2
# What SQLite lets the log grow to by itself: 1,000 of our pages.
_LOG_BYTES = 16 * 1024 * 1024


class ArchiveError(KapmaError):
    """The archive file cannot be used."""


class _Connection(sqlite3.Connection):
    on_wait: Callable[[], None] | None = None


@contextmanager
def connect(
    path: Path, create: bool = False, on_wait: Callable[[], None] | None = None
) -> Iterator[sqlite3.Connection]:
    """Opens and migrates. Any SQLite failure inside the block becomes an ArchiveError that names the file.

    With `on_wait`, a transaction waits for the write lock however long it is held, and calls that once to say so.
    """
    if not create and not path.exists():
        raise ArchiveError("archive_missing", f"{path} does not exist. `kapma ingest` makes an archive.")
    # SQLite would delete the write-ahead log beside an empty file.
    if not create and path.is_file() and not path.stat().st_size:
        raise _empty(path)
    if network_shares.is_refused(path):
        message = (
            f"{path} is on a network share, where an archive can be corrupted. Move it to a local disk. If only this "
            f"machine ever opens it, you can take the risk by setting the environment variable "
            f"{network_shares.OVERRIDE}=1."
        )
        raise ArchiveError("archive_on_share", message)
    try:
        connection = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None, factory=_Connection)
        connection.on_wait = on_wait
        try:
            _prepare(connection, path, create)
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


def _empty(path: Path) -> ArchiveError:
    message = f"{path} is empty. Restore the archive from a backup, or make a new one with `kapma ingest`."
    return ArchiveError("archive_missing", message)


def _version(connection: sqlite3.Connection, path: Path) -> int:
    """The archive's format, or 0 for a file without tables."""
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
    return int(version) if tables else 0


def _prepare(connection: sqlite3.Connection, path: Path, create: bool) -> None:
    version = _version(connection, path)
    if version == 0:
        if not create:
            raise _empty(path)
        # Documents are some ten times larger than the default page.
        connection.execute("PRAGMA page_size = 16384")
    _use_write_ahead_log(connection)
    if has_reset_fault(sqlite3.sqlite_version_info):
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        # The file shrinks whenever the log starts over, so its size tells when a checkpoint is due.
        connection.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES}")
    connection.execute("PRAGMA foreign_keys = ON")
    # Sorting then needs no room in the folder for temporary files.
    connection.execute("PRAGMA temp_store = MEMORY")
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
            if not _is_busy(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _is_busy(error: sqlite3.OperationalError) -> bool:
    return error.sqlite_errorname.startswith("SQLITE_BUSY")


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
    if isinstance(connection, _Connection) and connection.on_wait:
        _wait_for_lock(connection, connection.on_wait)
    else:
        connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")


def _wait_for_lock(connection: sqlite3.Connection, on_wait: Callable[[], None]) -> None:
    connection.execute(f"PRAGMA busy_timeout = {_RETRY_SECONDS * 1000:.0f}")
    try:
        for attempt in count():
            try:
                connection.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if not _is_busy(error):
                    raise
            if attempt == 0:
                on_wait()
    finally:
        connection.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000:.0f}")
