"""Whatever happens to a run, every document ends up stored exactly once."""

import os
import random
import resource
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kapma.archive.database import connect
from kapma.archive.ingest import Ingest
from kapma.archive.store import Store, to_record
from kapma.parsers import Item, read_item
from kapma.parsers.inputs import walk
from kapma.parsers.workers import Pool, _batches
from tests.helpers import KAPMA, STANDARD, records, run, wait_until
from tests.parsers.test_files import zipped

FILES, ZIPPED = 900, 200
PDF = STANDARD.read_bytes()


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(FILES):
        (folder / f"{number}.pdf").write_bytes(PDF + f"%{number}\n".encode())
    (folder / "5.zip").write_bytes(
        zipped(**{f"{number}.pdf": PDF + f"%z{number}\n".encode() for number in range(ZIPPED)})
    )
    return folder


def stored(db):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{db}?mode=ro", uri=True)) as connection:
        return connection.execute("SELECT count(*) FROM documents").fetchone()[0]
    return 0


def assert_complete(db):
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        for table in ("documents WHERE status = 'ok'", "documents", "results", "contents", "paths"):
            assert connection.execute(f"SELECT count(*) FROM {table}").fetchone() == (FILES + ZIPPED,)


def hear_ctrl_c():
    """A suite that is started in the background ignores SIGINT, and its children would too."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def started(*arguments, program=KAPMA):
    command = [*program, *map(str, arguments)]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=hear_ctrl_c
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def workers(process):
    return psutil.Process(process.pid).children()


def has_ended(worker):
    with suppress(psutil.NoSuchProcess):
        return worker.status() == psutil.STATUS_ZOMBIE
    return True


def test_killed_at_random_moments(corpus, db):
    rng, counts = random.Random(1), []
    for _ in range(6):
        with started("ingest", corpus, "--db", db) as process:
            time.sleep(rng.uniform(0.2, 1.2))
            orphans = workers(process)
            process.kill()
            wait_until(lambda orphans=orphans: all(map(has_ended, orphans)))
        counts.append(stored(db))
    assert counts == sorted(counts)
    run("ingest", corpus, "--db", db)
    assert_complete(db)


def test_ctrl_c(corpus, db):
    with started("ingest", corpus, "--db", db, "--jobs", 1) as process:
        wait_until(lambda: stored(db))
        os.killpg(process.pid, signal.SIGINT)
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and message.startswith("Interrupted")
    assert f"{FILES + ZIPPED - stored(db)} new documents" in run("ingest", corpus, "--db", db).stderr
    assert_complete(db)


# The command, with a Ctrl-C at each of the given moments in turn: an event, and the function that has it.
INTERRUPTED = """
import signal, sys
from kapma.cli import main

moments = [tuple(moment.split()) for moment in sys.argv.pop(1).split(",")]

def interrupt(frame, event, argument):
    if moments and (event, frame.f_code.co_qualname) == moments[0]:
        del moments[0]
        print("Ctrl-C", file=sys.stderr)
        signal.raise_signal(signal.SIGINT)

def trace(frame, event, argument):
    # Python drops a profile function that has raised.
    sys.setprofile(interrupt)

sys.settrace(trace)
main()
"""


@pytest.mark.parametrize(
    "moments",
    [
        pytest.param(["return _AcquireFutures.__enter__"], id="holding a future's lock"),
        pytest.param(["call Queue._put"], id="queueing a batch"),
        pytest.param(["return launch_process"], id="starting a worker"),
        pytest.param(["call ProcessPool._stop_pool"], id="closing"),
        pytest.param(["return wait", "call Pool.__exit__"], id="again before closing"),
        pytest.param(["return wait", "call WorkerManager.close_channels"], id="again while closing"),
    ],
)
def test_ctrl_c_at_the_worst_moments(corpus, db, moments):
    files = sorted(corpus.glob("?.pdf"))
    program = [sys.executable, "-c", INTERRUPTED, ",".join(moments)]
    with started("ingest", *files, "--db", db, "--jobs", 2, program=program) as process:
        # The workers share this pipe, so it ends only when they all have.
        message = process.communicate(timeout=60)[1]
    assert (process.returncode, message.count("Ctrl-C")) == (130, len(moments)) and "Traceback" not in message


def test_a_full_disk(corpus, db):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (25_000_000, 25_000_000))

    assert "disk may be full" in run("ingest", corpus, "--db", db, code=2, preexec_fn=limit).stderr
    assert 0 < stored(db) < FILES + ZIPPED
    run("ingest", corpus, "--db", db)
    assert_complete(db)


def test_two_writers_and_a_reader(corpus, db):
    with started("ingest", corpus, "--db", db) as one, started("ingest", corpus, "--db", db) as other:
        wait_until(lambda: stored(db))
        assert records("list", "--db", db)
        summaries = [process.communicate(timeout=120)[1] for process in (one, other)]
    assert sum(int(summary.split()[2]) for summary in summaries) == FILES + ZIPPED
    assert_complete(db)


def test_a_worker_killed_from_outside_costs_nothing(corpus, db):
    with started("ingest", corpus, "--db", db, "--timeout", 20) as process:
        wait_until(lambda: workers(process))[0].kill()
        assert process.wait(120) == 0
    assert_complete(db)


def test_a_pool_whose_lock_is_never_released_is_replaced(monkeypatch):
    monkeypatch.setattr("kapma.parsers.processes._STALL_SECONDS", 3.0)
    items = [Item(f"{number}.pdf", PDF) for number in range(3)]
    with Pool(to_record, 1, threaded_parent=True) as pool:
        list(pool.map(items))
        # As a worker leaves it that is killed while fetching a task.
        pool._processes._pool._pool_manager.worker_manager.workers_channel.mutex.acquire()
        assert [record.summary.status for _, record in pool.map(items)] == ["ok"] * 3


@given(st.lists(st.sampled_from([0, 10, 3 * 1024 * 1024]), max_size=400), st.integers(1, 8))
@settings(max_examples=40, derandomize=True, deadline=None)
def test_batches_keep_the_order_and_leave_no_worker_idle(sizes, jobs):
    contents = {size: bytes(size) for size in set(sizes)}
    items = [Item(str(number), contents[size]) for number, size in enumerate(sizes)]
    batches = list(_batches(items, jobs))
    assert [item.source for batch in batches for item in batch] == [item.source for item in items]
    assert all(batch and sum(len(item.data) > 10 for item in batch) <= 2 for batch in batches)
    assert len(batches) >= min(jobs, len(items))


def treacherous(item, layer):
    if item.source.endswith("/17.pdf"):
        os.kill(os.getpid(), signal.SIGKILL)
    if item.source.endswith("!42.pdf"):
        time.sleep(600)
    if item.source.endswith("/99.pdf"):
        raise RuntimeError("bug")
    return read_item(item, layer)


def test_documents_that_crash_or_hang_their_worker(corpus, db):
    with connect(db, create=True) as connection, Pool(to_record, 2, 2, treacherous, threaded_parent=True) as pool:
        tally = Ingest(Store(connection), pool).files(walk([corpus]))
    causes = {("unreadable", cause): 1 for cause in ("crashed", "timed_out", "internal_error")}
    assert tally.new == {("ok", None): FILES + ZIPPED - 3, **causes}
    assert "3 changed" in run("ingest", "--reparse", "--db", db).stderr
    assert_complete(db)


def test_the_inbox_waits_for_a_half_written_file(tmp_path):
    (inbox := tmp_path / "in").mkdir()
    db, outbox = inbox / "archive.db", inbox / "out"
    (inbox / "early.pdf").write_bytes(PDF + b"%early\n")
    (inbox / "slow.pdf").write_bytes(PDF[:20_000])
    with started("watch", inbox, "--db", db, "--outbox", outbox, "--interval", 0.05, "--settle", 1) as process:
        wait_until(lambda: list(outbox.glob("*.json")))
        assert stored(db) == 1
        with open(inbox / "slow.pdf", "ab") as file:
            file.write(PDF[20_000:])
        wait_until(lambda: len(list(outbox.glob("*.json"))) == 2)
        process.terminate()
        log = process.communicate(timeout=60)[1]
    assert process.returncode == 0 and log.count("slow.pdf") == log.count("early.pdf") == 1
    run("watch", inbox, "--db", db, "--outbox", outbox, "--once", "--settle", 0.05, "--interval", 0.05)
    assert (stored(db), len(os.listdir(outbox)), (inbox / "slow.pdf").read_bytes()) == (2, 2, PDF)


@pytest.mark.parametrize("whole", [PDF, zipped(a=PDF)], ids=["pdf", "zip"])
def test_a_fragment_gives_way_to_the_whole_file(tmp_path, db, whole):
    for data, code in ((whole[:9000], 1), (whole, 0)):
        (tmp_path / "file").write_bytes(data)
        run("ingest", tmp_path / "file", "--db", db, code=code)
    assert [result["status"] for result in records("list", "--db", db)] == ["ok"]
