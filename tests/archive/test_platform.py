"""What differs between systems: media types, file times, network shares and SQLite's version."""

import ctypes
import mimetypes
import os
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from kapma.archive import database
from kapma.archive.database import ArchiveError, connect, has_reset_fault, transaction
from kapma.archive.filesystem import network_shares, stamps
from kapma.review import create_app
from kapma.tables import series


def test_media_types_do_not_come_from_the_system(tmp_path, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    desk = TestClient(create_app(tmp_path / "a.db", series), base_url="http://localhost")
    assert desk.get("/static/desk.js").headers["content-type"].startswith("text/javascript")
    assert desk.get("/static/desk.css").headers["content-type"].startswith("text/css")
    assert desk.get("/static/none.js").headers["content-type"].startswith("text/html")


def test_windows_is_asked_for_the_change_time(monkeypatch):
    def ask(handle, kind, info, size):
        info[3] = 77
        return (kind, size) == (0, 40)

    closed = []
    monkeypatch.setattr(stamps, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(CreateFile=lambda *_: 5, CloseHandle=closed.append))
    kernel = SimpleNamespace(GetFileInformationByHandleEx=ask)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    assert (stamps.stamp_of(__file__).changed, closed) == (77, [5])


def test_an_archive_on_a_share_is_refused_unless_allowed(tmp_path, monkeypatch):
    share = tmp_path / "team drive"
    share.mkdir()
    (tmp_path / "link").symlink_to(share)
    point = str(share).replace(" ", r"\040")
    monkeypatch.setattr(network_shares, "_mount_table", lambda: f"disk / ext4 rw 0 0\n//files/team {point} cifs rw 0 0")
    with pytest.raises(ArchiveError, match=network_shares.OVERRIDE), connect(tmp_path / "link" / "a.db", create=True):
        pass
    assert not os.listdir(share)
    with connect(tmp_path / "team drive.db", create=True):
        pass
    monkeypatch.setenv(network_shares.OVERRIDE, "1")
    with connect(share / "a.db", create=True):
        pass


def test_shares_on_other_systems():
    table = "/dev/disk1 on / (apfs, local)\n//me@files/team on /Volumes/my team (smbfs, nodev)"
    assert [network_shares.type_at(path, table) for path in ("/Volumes/my team/a.db", "/a.db")] == ["smbfs", "apfs"]
    paths = (r"\\files\team\a.db", r"\\?\UNC\files\team\a.db", r"\\?\C:\a.db", r"C:\a.db")
    assert [network_shares.is_unc(path) for path in paths] == [True, True, False, False]


def test_which_sqlite_has_the_reset_fault():
    assert all(map(has_reset_fault, [(3, 40, 1), (3, 44, 5), (3, 45, 0), (3, 50, 6), (3, 51, 0), (3, 51, 2)]))
    assert not any(map(has_reset_fault, [(3, 44, 6), (3, 50, 7), (3, 51, 3), (3, 53, 0)]))


def test_nobody_can_commit_during_a_checkpoint(tmp_path, monkeypatch):
    path, refused, plain_connect = tmp_path / "a.db", [], sqlite3.connect

    class Watched(sqlite3.Connection):
        def execute(self, statement, *values):
            if "wal_checkpoint" in statement:
                with pytest.raises(sqlite3.OperationalError, match="locked"):
                    plain_connect(path, timeout=0).execute("BEGIN IMMEDIATE")
                refused.append(statement)
            return super().execute(statement, *values)

    def write(_):
        with connect(path) as connection:
            for _ in range(40):
                with transaction(connection):
                    connection.execute("INSERT INTO phrasebooks (at, files) VALUES ('', zeroblob(100000))")

    monkeypatch.setattr(database, "has_reset_fault", lambda _: True)
    monkeypatch.setattr(database, "_LOG_BYTES", 500_000)
    monkeypatch.setattr(
        sqlite3, "connect", lambda *given, **options: plain_connect(*given, **options | {"factory": Watched})
    )
    with connect(path, create=True) as connection:
        assert connection.execute("PRAGMA wal_autocheckpoint").fetchone() == (0,)
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(write, range(3)))
        write(None)
        assert refused and os.path.getsize(f"{path}-wal") < 1_000_000
        assert connection.execute("SELECT count(*) FROM phrasebooks").fetchone() == (160,)
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
