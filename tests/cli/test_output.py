"""Files that cannot be written, and those that are written over."""

import io
import os
import resource
import stat
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pytest

from kapma.cli.output import Output, whole_file
from kapma.models import KapmaError
from kapma.tables.formats.output import Table, xlsx_bytes
from tests.helpers import ROOT, STANDARD, run
from tests.review.test_desk_decisions import client


def limit_files(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))


@contextmanager
def files_of_at_most(size):
    """A disk that is full after so many bytes of a file. Bytecode that is written meanwhile would be cut off."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    limit_files(size)
    try:
        with patch("sys.dont_write_bytecode", True):
            yield
    finally:
        limit_files(before)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_keeps_its_mode_and_is_never_more_open(tmp_path, mode):
    path = tmp_path / f"{'long' * 62}.csv"
    path.write_text("old")
    path.chmod(mode)
    with whole_file(path) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) & ~mode == 0
        file.write(b"new")
    assert (stat.S_IMODE(path.stat().st_mode), path.read_text(), list(tmp_path.iterdir())) == (mode, "new", [path])


def test_a_failure_names_the_users_file_also_if_the_clean_up_fails(tmp_path, monkeypatch):
    def refuse(path, **_):
        raise PermissionError(13, "Permission denied", str(path))

    path = tmp_path / "book.csv"
    path.write_text("old")
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(KapmaError) as raised, files_of_at_most(10):
        Output(None, path).write_bytes(b"new" * 10)
    assert raised.value.message == f"{path} cannot be written: File too large." and path.read_text() == "old"


def test_a_full_temporary_folder_is_named(tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    options = {"env": environment, "preexec_fn": lambda: limit_files(200)}
    said = run("parse", STANDARD, "-o", tmp_path / "out.xlsx", code=2, **options).stderr
    assert f"temporary files ({tmp_path})" in said and not list(tmp_path.iterdir())


def test_a_workbook_is_whole_or_refused_wherever_the_room_ends():
    # In a process of its own, since openpyxl complains whenever an abandoned sheet is collected.
    program = "from tests.cli.test_output import outcomes_as_room_grows as outcomes; print(*sorted(outcomes()))"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "201 rows disk_full\n", done.stderr


def outcomes_as_room_grows():
    table, outcomes = Table("rows", ["number"], [[number] for number in range(200)]), set()
    for size in range(500, 14_000, 500):
        try:
            with files_of_at_most(size):
                data = xlsx_bytes([table])
        except KapmaError as error:
            outcomes.add(error.code)
        else:
            outcomes.add(f"{openpyxl.load_workbook(io.BytesIO(data)).active.max_row} rows")
    return outcomes


def test_the_desk_names_it_for_an_upload(db):
    desk = client(db)
    with files_of_at_most(1_000_000):
        page = desk.post("/upload", files={"files": ("a.txt", b"x" * 2_000_000)})
    assert page.status_code == 503 and f"temporary files ({tempfile.gettempdir()})" in page.text
