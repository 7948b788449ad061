"""The helper that reads a lone PDF ahead changes no result, and its failure costs only time."""

import json
import os
import subprocess
import sys

import pytest

import kapma
from tests.helpers import SAMPLES, STANDARD, records

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="the helper needs Linux and two cores"
)


def parse(path, before=""):
    """The results, and the modules that the command itself loaded. `before` runs first."""
    code = (
        f"import os, sys, kapma.cli\n{before}\ntry:\n kapma.cli.main()\nfinally:\n print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code, "parse", path, "--format", "json"], capture_output=True)
    return json.loads(done.stdout), set(done.stderr.decode().split())


def expected(path):
    return [result.model_dump(mode="json") for result in kapma.parse_all(path)]


def test_the_command_needs_neither_pdfium_nor_the_forms(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    refuse = """
from kapma.parsers.phrasebook import memory
command, match = os.getpid(), memory.cover_whole
memory.cover_whole = lambda *text: 1 / 0 if os.getpid() == command else match(*text)"""
    results, loaded = parse(STANDARD, refuse)
    assert results == expected(STANDARD) and results[0]["status"] == "ok"
    assert "pypdfium2_raw" not in loaded


def test_the_helper_needs_no_pydantic():
    code = """import sys
from kapma.parsers import Additions, Item, ahead
(begun,) = ahead.begin([Item("", open(sys.argv[1], "rb").read())], Additions(), list)
assert begun.matched and "pydantic" not in sys.modules"""
    assert subprocess.run([sys.executable, "-c", code, STANDARD]).returncode == 0


@pytest.mark.parametrize(
    "fault",
    [
        "os.register_at_fork(after_in_child=lambda: os.kill(os.getpid(), 9))",
        "def refuse(): raise BlockingIOError\nos.fork = refuse",
        "sys.modules['kapma.cli.head_start']._help = lambda data, pipe: os.write(pipe, b'\\x80\\x04\\x95\\x09')",
    ],
    ids=["killed", "no fork", "half an answer"],
)
def test_the_command_reads_what_the_helper_did_not(fault):
    results, loaded = parse(STANDARD, fault)
    assert results == expected(STANDARD) and "pypdfium2_raw" in loaded


def test_a_file_that_changes_meanwhile_is_read_as_it_then_is(tmp_path):
    other = next(path for path in sorted(SAMPLES.glob("*.pdf")) if path != STANDARD)
    (path := tmp_path / "a.pdf").write_bytes(STANDARD.read_bytes())
    replace = f"import shutil\nos.register_at_fork(after_in_parent=lambda: shutil.copy({str(other)!r}, {str(path)!r}))"
    results, _ = parse(path, replace)
    assert path.read_bytes() == other.read_bytes() and results == expected(path)


def test_a_damaged_pdf_gets_its_cause(tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(STANDARD.read_bytes()[:500])
    assert records("parse", path, code=1) == expected(path)
