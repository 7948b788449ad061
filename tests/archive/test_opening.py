"""Who may make an archive, and who waits for one that is locked."""

import signal
import sqlite3
import sys
import time
from contextlib import closing

import pytest

from kapma.archive.database import connect
from tests.archive.test_resilience import started
from tests.evenings import BOOK, PRICES, text
from tests.helpers import records, run, wait_until
from tests.review.test_desk_decisions import client

HASTY = [
    sys.executable,
    "-c",
    "from kapma.archive import database; database._BUSY_SECONDS = 0.2; database._RETRY_SECONDS = 0.05\n"
    "from kapma.cli import main; main()",
]


@pytest.fixture(params=["no bytes", "no tables"])
def empty(request, db):
    db.touch()
    if request.param == "no tables":
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript("CREATE TABLE gone (x); DROP TABLE gone")
    return db.read_bytes()


@pytest.mark.parametrize(
    "call", ["due", "run --series book.csv --prices prices.csv -o new.csv", "list", "ingest --reparse"]
)
def test_an_empty_file_is_refused_and_left_as_it_is(db, tmp_path, empty, call):
    (tmp_path / "book.csv").write_text(BOOK)
    (tmp_path / "prices.csv").write_text(PRICES)
    assert f"{db} is empty" in run(*call.split(), "--db", db, code=2, cwd=tmp_path).stderr
    assert db.read_bytes() == empty and len(list(tmp_path.iterdir())) == 3


def test_the_desk_makes_an_archive_only_when_it_starts(db, empty):
    desk = client(db)
    assert desk.get("/").status_code == 200
    db.write_bytes(empty)
    for page in (desk.get("/"), desk.post("/upload", files={"files": ("a.txt", text())})):
        assert page.status_code == 503 and "is empty" in page.text
    assert db.read_bytes() == empty
    db.unlink()
    assert desk.get("/").status_code == 503 and not db.exists()


@pytest.mark.parametrize("stopped", [False, True])
def test_watch_waits_for_the_write_lock_and_says_so_once(db, tmp_path, stopped):
    inbox, outbox = tmp_path / "in", tmp_path / "out"
    inbox.mkdir()
    (inbox / "a.txt").write_text(text(), encoding="utf-8")
    call = ("watch", inbox, "--db", db, "--outbox", outbox, "--interval", 0.05, "--settle", 0.05, "--jobs", 1)
    with connect(db, create=True) as holder:
        holder.execute("BEGIN IMMEDIATE")
        with started(*call, program=HASTY) as process:
            assert "watching" in process.stderr.readline() and "waiting for another" in process.stderr.readline()
            time.sleep(1)
            assert process.poll() is None
            if not stopped:
                holder.rollback()
                wait_until(lambda: list(outbox.glob("*.json")))
            process.send_signal(signal.SIGTERM)
            assert "waiting for another" not in process.stderr.read() and process.wait() == 0
    run(*call, "--once")
    assert len(records("list", "--db", db)) == len(list(outbox.iterdir())) == 1
