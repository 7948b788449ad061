"""What a command loads, and the cache of the compiled phrasebook. Nothing here is timed."""

import json
import os
import pickle
import subprocess
import sys

import pytest

import kapma.models
from kapma.parsers.phrasebook import cache
from kapma.parsers.phrasebook.forms import Word
from tests.helpers import KAPMA, SAMPLES, STANDARD, circular, records, run

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "cache"))
    return tmp_path / "cache" / "kapma"


@pytest.fixture
def fetch(tmp_path):
    """Gives a word through the cache. It spells the text that was passed when it was made."""
    (source := tmp_path / "source.txt").write_text("rule a: b")

    def fetch(text):
        if shelf := cache.shelf_for("de", [str(source)]):
            if (word := shelf.take("word")) is None:
                shelf.put("word", word := Word(text, text))
            return word.text

    return fetch


def loaded_by(*arguments):
    probe = "import sys\nfrom kapma.cli import main\ntry:\n main()\nfinally:\n print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", probe, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


@posix
def test_a_plain_parse_loads_only_what_it_uses():
    assert not loaded_by("parse", STANDARD) & {"typer", "rich", "sqlite3", "importlib.metadata", "kapma.engine"}


def test_the_version_needs_no_models():
    assert "pydantic" not in loaded_by("--version")


def test_every_public_model_is_found():
    for name in kapma.models.__all__:
        assert getattr(kapma.models, name) and name in dir(kapma.models)
    assert not hasattr(kapma.models, "Frozen")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ([STANDARD], 0),
        ([STANDARD, SAMPLES / "series.csv"], 1),
        ([SAMPLES / "none.pdf"], 2),
        (["--format", "json", STANDARD], 0),
        ([STANDARD, "--format", "json", "--format", "csv"], 0),
        ([STANDARD, "--format", "JSON"], 0),
        ([STANDARD, "--format", "xlsx"], 2),
        ([STANDARD, "--format", "yaml"], 2),
        ([STANDARD, "--format"], 2),
        ([STANDARD, "-o"], 2),
        ([STANDARD, "-o", STANDARD], 2),
        ([STANDARD, "-o", SAMPLES / "none" / "out.json"], 2),
    ],
)
def test_a_plain_parse_answers_as_typer_does(arguments, code):
    plain, through_typer = run("parse", *arguments, code=code), run("parse", "--jobs", 1, *arguments, code=code)
    assert (plain.stdout, plain.stderr) == (through_typer.stdout, through_typer.stderr)


@posix
def test_a_plain_parse_writes_its_file_without_typer(tmp_path):
    assert "typer" not in loaded_by("parse", STANDARD, "--format", "jsonl", "-o", tmp_path / "out")
    assert json.loads((tmp_path / "out").read_text()) == kapma.parse(STANDARD).model_dump(mode="json")


@posix
@pytest.mark.parametrize("marker", [[], ["--"]])
def test_a_closed_pipe_ends_quietly(marker):
    reading, writing = os.pipe()
    os.close(reading)
    command, unbuffered = [*KAPMA, "parse", *marker, STANDARD], {**os.environ, "PYTHONUNBUFFERED": "1"}
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=unbuffered)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


def test_results_are_the_same_with_any_cache_or_none(folder):
    def parse():
        return run("parse", SAMPLES, "--format", "json", "--jobs", 1, code=1).stdout

    cold = parse()
    kept = {path: path.stat().st_ino for path in folder.iterdir()}
    assert kept and parse() == cold
    assert kept == {path: path.stat().st_ino for path in folder.iterdir()}
    folder.rename(folder.with_name("away"))
    folder.write_text("a file in the way")
    assert parse() == cold


def test_a_changed_source_or_version_is_compiled_again(fetch, tmp_path, monkeypatch):
    assert (fetch("first"), fetch("second")) == ("first", "first")
    (tmp_path / "source.txt").write_text("rule a: c")
    assert fetch("third") == "third"
    monkeypatch.setattr(cache, "VERSION", "9")
    assert fetch("fourth") == "fourth"


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"first", b"worst")]
)
def test_a_damaged_file_is_replaced(fetch, folder, damage):
    fetch("first")
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert (fetch("second"), fetch("third")) == ("second", "second")


def test_only_forms_are_loaded(fetch, folder):
    fetch("first")
    (path,) = folder.iterdir()
    data = pickle.dumps(range(3))
    path.write_bytes(cache._seal(str(path), data) + data)
    assert fetch("second") == "second"


@posix
def test_what_others_can_write_is_not_believed(fetch, folder, monkeypatch):
    fetch("first")
    (path,) = folder.iterdir()
    path.chmod(0o666)
    assert fetch("second") == "second"
    folder.chmod(0o777)
    assert fetch("third") is None
    folder.chmod(0o700)
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert fetch("fourth") is None


def test_old_files_are_cleared_away(fetch, folder, tmp_path):
    for number in range(22):
        (tmp_path / "source.txt").write_text(str(number))
        fetch("word")
    assert len(list(folder.iterdir())) == 18


def test_remembered_matches_change_no_result_and_hold_no_text(folder, tmp_path):
    text = circular().text()
    changed = [text.replace("1,20", "3,45"), text.replace("multipliziert", "nicht multipliziert", 1)]
    for number, each in enumerate([text, *changed]):
        (path := tmp_path / f"{number}.txt").write_text(each)
        expected = kapma.parse(path).model_dump(mode="json")
        assert [records("parse", path, code=int(number == 2)) for _ in range(2)] == [[expected]] * 2
    (matches,) = folder.glob("*-matches")
    assert not any(word in matches.read_bytes() for word in (b"Alpha", b"1,20", b"Gesellschaft", b"ALWF"))
    next(folder.glob("*-forms")).unlink()
    run("parse", tmp_path / "1.txt")
    assert not list(folder.glob("*-forms"))
