"""The built wheel, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from tests.helpers import ROOT, SAMPLES

FOLDERS = ("kapma", "models", "parsers", "engine", "tables", "validation", "archive", "events", "jobs", "review")
PROBE = """
import sys, pathlib, kapma, kapma.parsers, kapma.review
from fastapi.testclient import TestClient
from kapma.tables import series
assert all(module.__file__.startswith(sys.argv[1]) for module in (kapma, kapma.parsers, kapma.review))
result = kapma.parse(sys.argv[2])
print(kapma.adjust(kapma.request_from(result, close=kapma.Money(amount="64.5", currency="CHF"))).r_factor)
desk = TestClient(kapma.review.create_app(pathlib.Path("a.db"), series), base_url="http://localhost")
print(*(desk.get(path).status_code for path in ("/", "/quality", "/static/desk.js")))
"""


def test_the_wheel_is_whole_and_works(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True, capture_output=True
    )
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(site)
    assert packed == {name if name.startswith("kapma/") else f"kapma/{name}" for name in wanted}
    command = [sys.executable, "-c", PROBE, str(site), str(SAMPLES / "free-wording.pdf")]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}, capture_output=True, text=True
    )
    assert done.stdout.split() == ["0.95000000", "200", "200", "200"], done.stderr
