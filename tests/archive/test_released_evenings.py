"""An archive of format 3 with runs, rulings and a reversal migrates whole, and answers as it did."""

import json
import sqlite3
from contextlib import closing

import pytest

from kapma.archive.database import connect
from kapma.archive.migrations import MIGRATIONS
from tests.helpers import ROOT, run

RELEASED = ROOT / "tests/released/archive-3-evenings"
GIVEN = json.loads(RELEASED.with_suffix(".json").read_text())


@pytest.fixture(autouse=True)
def released(db):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(RELEASED.with_suffix(".sql").read_text(encoding="utf-8"))


def cut_to(new, old):
    """The new answer without the keys that were added since the old one."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: cut_to(value, old[key]) for key, value in new.items() if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(cut_to, new, old))
    return new


def test_every_old_row_is_still_there(db):
    before = {}
    with closing(sqlite3.connect(db)) as connection:
        for (table,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
            columns = ", ".join(row[1] for row in connection.execute(f"PRAGMA table_info({table})"))
            sql = f"SELECT {columns} FROM {table}"
            before[sql] = set(connection.execute(sql))
    with connect(db) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(MIGRATIONS),)
        assert [sql for sql, rows in before.items() if not rows <= set(connection.execute(sql))] == []
        assert connection.execute("PRAGMA foreign_key_check").fetchall() == []


@pytest.mark.parametrize("call", GIVEN["answers"])
def test_the_log_and_the_events_read_as_they_did(db, call):
    old = GIVEN["answers"][call]
    if call == "event show zeta.txt":
        # It went ex before a bulk settlement, so no run may adjust it any more.
        old = {**old, "state": "adjusted", "lacks": []}
    assert cut_to(json.loads(run(*call.split(), "--db", db, "--format", "json").stdout), old) == old


@pytest.mark.parametrize("number", GIVEN["files"])
def test_a_runs_files_come_byte_for_byte(db, tmp_path, number):
    run("log", "--run", number, "--db", db, "-o", tmp_path / "again.csv")
    assert {path.name: path.read_bytes().decode() for path in tmp_path.glob("again*")} == GIVEN["files"][number]
