import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from tests.helpers import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """The compiled phrasebook stays out of the user's cache folder."""
    os.environ["XDG_CACHE_HOME"] = os.environ["LOCALAPPDATA"] = str(tmp_path_factory.mktemp("cache"))


def needs(present, what):
    """Skips with the reason, except where KAPMA_REQUIRE_ALL makes everything required."""
    if not present:
        (pytest.fail if os.environ.get("KAPMA_REQUIRE_ALL") else pytest.skip)(f"needs {what}")
    return present


@pytest.fixture
def shared() -> Path:
    folder = ROOT.parent / "shared"
    needs((folder / "circulars").is_dir(), "the reference material in ../shared")
    return folder


@pytest.fixture
def tesseract():
    needs(shutil.which("tesseract"), "Tesseract with German")


@pytest.fixture
def chromium():
    return needs(shutil.which("chromium"), "Chromium on the PATH")


@pytest.fixture
def db(tmp_path):
    return tmp_path / "archive.db"


@pytest.fixture
def evening(db):
    from kapma.archive.database import connect
    from kapma.archive.store import Store
    from tests.evenings import Desk

    with connect(db, create=True) as connection:
        yield Desk(Store(connection))
