"""The compiled phrasebook in the user's cache folder."""

import os
import pickle
import subprocess
import sys

import pytest

from kapma.parsers.phrasebook import cache
from kapma.parsers.phrasebook.forms import Word
from tests.helpers import SAMPLES, run

posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "cache"))
    return tmp_path / "cache" / "kapma"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A file that stands in for kapma's sources."""
    (source := tmp_path / "sources" / "source.txt").parent.mkdir()
    source.write_text("rule a: b")
    monkeypatch.setattr(cache, "_SOURCE_FOLDERS", [str(source.parent)])
    return source


@pytest.fixture
def fetch(source):
    """Gives a word through the cache. It spells the text that was passed when it was made."""

    def fetch(text):
        word = cache.cached("de", lambda: Word(text, text))
        return word and word.text

    return fetch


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


def test_a_changed_source_or_version_is_compiled_again(fetch, source, monkeypatch):
    assert (fetch("first"), fetch("second")) == ("first", "first")
    source.write_text("rule a: c")
    assert fetch("third") == "third"
    monkeypatch.setattr(sys, "version", "9")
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


def test_old_files_are_cleared_away(fetch, folder, source):
    for number in range(22):
        source.write_text(str(number))
        fetch("word")
    assert len(list(folder.iterdir())) == 18


def test_the_key_covers_every_module_that_compiling_loads():
    probe = (
        "import sys\n"
        "from kapma.parsers.phrasebook.book import shipped_book\n"
        "shipped_book('de'), shipped_book('en')\n"
        "print(*(module.__file__ for name, module in sys.modules.items() if name.startswith('kapma.')), sep='\\n')"
    )
    loaded = subprocess.check_output([sys.executable, "-c", probe], text=True).splitlines()
    assert loaded and [path for path in loaded if not path.startswith(cache._SOURCE_FOLDERS)] == []


def test_a_new_module_in_any_folder_is_a_changed_source(fetch, source):
    fetch("first")
    (source.parent / "text").mkdir()
    (source.parent / "text" / "spelling.py").touch()
    assert fetch("second") == "second"
