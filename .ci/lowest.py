"""Installs the lowest versions that pyproject.toml allows, and runs the main job and the desk on them."""

import http.client
import json
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
import venv
from html import escape
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "samples"
NOTICE = SAMPLES / "special-dividend.pdf"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
# Loaded only for some kinds of file.
LAZY = "numpy, olefile, pdfplumber, spacy, webencodings, xlrd"


def install(folder: Path) -> Path:
    """Only what kapma names is held down. What those packages need may be as new as they allow."""
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    lowest = [requirement.replace(">=", "==") for requirement in PROJECT["project"]["dependencies"]]
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--no-compile", "--prefer-binary", *lowest], check=True)
    site = next(folder.glob("lib/*/site-packages"))
    for package, source in PROJECT["tool"]["setuptools"]["package-dir"].items():
        shutil.copytree(ROOT / source, site.joinpath(*package.split(".")), dirs_exist_ok=True)
    return python


def main_job(python: Path, work: Path) -> None:
    def kapma(*arguments: object, code: int = 0) -> str:
        command = [python, "-m", "kapma", *map(str, arguments)]
        done = subprocess.run(command, cwd=work, capture_output=True, text=True, timeout=120)
        assert done.returncode == code and "Traceback" not in done.stderr, f"{arguments}\n{done.stdout}{done.stderr}"
        return done.stdout

    subprocess.run([python, "-c", f"import {LAZY}"], check=True)
    assert "adjust" in kapma("--help")
    assert "--close" in kapma("adjust", "--help")
    kapma("adjust", "--no-such-flag", code=2)
    lines = "".join(f"<p>{escape(line)}</p>" for line in kapma("text", NOTICE).splitlines())
    (work / "page.html").write_text(f"<html><style>p.old {{display: none}}</style><p class=old>Entwurf</p>{lines}")
    results = kapma("parse", NOTICE, "page.html", SAMPLES / "doubtful.pdf", "--format", "jsonl", code=1)
    assert sorted(json.loads(line)["status"] for line in results.splitlines()) == ["needs_review", "ok", "ok"], results
    adjust = ("adjust", NOTICE, "--close", "EUR 46,30", "--series", SAMPLES / "series.csv")
    assert json.loads(kapma(*adjust, "--format", "json"))["series"]
    kapma(*adjust, "--format", "xlsx", "-o", "adjusted.xlsx")
    kapma("ingest", NOTICE, "--db", "archive.db")
    assert kapma("list", "--db", "archive.db")


def desk(python: Path, work: Path) -> None:
    def ask(path: str, name: str = "", value: bytes = b"", status: int = 200) -> bytes:
        part = f"--part\r\ncontent-disposition: form-data; {name}\r\n\r\n".encode() + value + b"\r\n--part--\r\n"
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        if name:
            connection.request("POST", path, part, {"content-type": "multipart/form-data; boundary=part"})
        else:
            connection.request("GET", path)
        response = connection.getresponse()
        assert response.status == status, (path, response.status)
        return response.read()

    command = [python, "-m", "kapma", "review", "--db", "archive.db", "--port", "0"]
    server = subprocess.Popen(command, cwd=work, stderr=subprocess.PIPE, text=True)
    try:
        address = next(filter(None, (re.search(r"127\.0\.0\.1:(\d+)", line) for line in server.stderr)), None)
        assert address, "The desk did not start."
        port = int(address[1])
        for path in ("/", "/notice/1", "/notice/1/page/1.png", "/quality", "/phrases", "/static/desk.js"):
            ask(path)
        ask("/upload", 'name="files"; filename="split.pdf"', (SAMPLES / "split.pdf").read_bytes(), 303)
        ask("/notice/1/adjust", 'name="close"', b"EUR 46,30")
        ask("/notice/99", status=404)
    finally:
        server.send_signal(signal.SIGINT)
        sys.stderr.write(server.communicate(timeout=30)[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        python = install(work / "venv")
        main_job(python, work)
        desk(python, work)
    print("The lowest stated versions work.")
