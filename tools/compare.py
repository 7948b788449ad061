"""Shows where two checkouts answer differently: in output, messages, exit codes or written files.

    python tools/compare.py record OLD_CHECKOUT old.json
    python tools/compare.py record . new.json
    python tools/compare.py diff old.json new.json

It runs the commands on everything in this checkout's samples/ and in ../shared. It needs `fork`.
"""

import difflib
import json
import os
import re
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import openpyxl

ROOT = Path(__file__).resolve().parent.parent
Call = list[str]
_VOLATILE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?|(?<![\d.])0\.[3-9]\.\d(?![\d.])")
_PRICES = (
    ["--close", "EUR 46,30"],
    ["--close", "GBp 2410", "--regular-dividend", "0", "--other-close", "GBp 300", "--ex-date", "2024-05-14"],
)


def files_in(*patterns: str) -> list[str]:
    return sorted(str(path) for pattern in patterns for path in Path().glob(pattern) if path.is_file())


def reading_calls() -> Iterator[Call]:
    for folder in sorted({str(Path(name).parent) for name in files_in("samples/**/*", "shared/*/**/*")}):
        yield ["parse", folder, "--format", "jsonl"]
    for name in files_in("shared/files/*", "shared/mails/*", "shared/letters/*", "shared/pdfs/forms/*.pdf"):
        if not name.endswith(".json"):
            yield ["text", name]
    yield ["parse", "samples"]
    yield ["parse", "samples", "-o", "out/notices.xlsx"]
    yield ["schema"]
    for folder in ("samples", "shared/circulars", "shared/pdfs"):
        yield ["validate", folder]
    for sheet in files_in("shared/sheets/*"):
        yield ["validate", "shared/sheets/documents", "--labels", sheet]


def adjusting_calls() -> Iterator[Call]:
    for name in files_in("shared/adjustments*/*.json"):
        yield ["adjust", "--request", name, "--format", "json"]
    for name in files_in("samples/*.pdf", "shared/circulars/*/*.txt"):
        yield ["adjust", name, *_PRICES[0], "--series", "samples/series.csv"]
        yield ["adjust", name, *_PRICES[1], "--emit-request"]
    dividend = ["adjust", "samples/special-dividend.pdf"]
    for book in files_in("shared/sheets/*", "shared/books/*"):
        yield [*dividend, *_PRICES[0], "--series", book, "-o", "out/adjusted.csv"]
    yield [*dividend, *_PRICES[0], "--series", "samples/series.csv", "-o", "out/adjusted.xlsx"]
    for flags in ([], ["--close", "46"], ["--close", "EUR 1"], ["--product", "?"], ["--engine", "x"], ["--fx", "1"]):
        yield [*dividend, *flags]
    for name in files_in("samples/**/*.text", "shared/circulars/web/*.txt"):
        yield ["reconcile", name]
        yield ["reconcile", name, "--notice", "samples/special-dividend.pdf", "--format", "json"]


def archive_calls() -> Iterator[Call]:
    db, who = ["--db", "archive.db"], ["--who", "desk"]
    run = ["run", "--on", "2027-05-13", "--prices", "samples/evening/prices.csv", *db, *who]
    book = ["--series", "samples/evening/book.csv"]
    yield ["ingest", "samples/special-dividend.pdf", *files_in("samples/evening/*.pdf"), *db]
    yield ["due", "--on", "2027-05-13", *db]
    yield [*run, *book, "-o", "out/book.csv"]
    yield ["event", "withdraw", "withdrawal.pdf", *db, *who]
    for positions in files_in("samples/evening/positions.csv", "shared/books/positions*"):
        yield [*run, *book, "--positions", positions, "-o", "out/book.csv"]
    yield [*run, *book, "-o", "out/book.xlsx"]
    yield ["log", *db, "--format", "json"]
    yield ["log", "2", *db]
    yield ["reconcile", "samples/evening/published.text", "--entry", "2", *db]
    yield ["log", "--run", "1", *db, "-o", "book.csv"]
    yield ["log", "--reverse", "2", "--series", "book.csv", *db, *who, "-o", "out/restored.csv"]
    yield ["ingest", "shared/circulars", "shared/letters", "shared/mails", "shared/files", *db]
    yield ["list", *db, "--format", "jsonl"]
    yield ["list", *db]
    yield ["phrases", *db]
    yield ["due", "--on", "2023-09-06", *db, "--format", "json"]
    yield ["ingest", "--reparse", *db]


def content(path: Path) -> str:
    if path.suffix != ".xlsx":
        return repr(path.read_bytes()).replace(r"\n", "\n")
    return "\n".join(f"{sheet.title} {row}" for sheet in openpyxl.load_workbook(path) for row in sheet.values)


def answer(call: Call) -> str:
    """Runs the command in a fork of this process, which has kapma loaded already."""
    shutil.rmtree("out", ignore_errors=True)
    os.mkdir("out")
    if not (child := os.fork()):
        code = 0
        for stream, name in ((1, "out/stdout"), (2, "out/stderr")):
            os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT), stream)
        sys.argv = ["kapma", *call]
        try:
            import_module("kapma.cli").main()
        except SystemExit as ending:
            code = int(ending.code or 0)
        except BaseException:
            traceback.print_exc()
        sys.stdout.flush()
        os._exit(code)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    written = (f"== {path.name}\n{content(path)}" for path in sorted(Path("out").iterdir()))
    return _VOLATILE.sub("…", "\n".join([f"exit {status}", *written]).replace(os.getcwd(), ""))


def record(checkout: Path, target: Path) -> None:
    sys.path.insert(0, str(checkout))
    kapma = import_module("kapma")
    assert Path(str(kapma.__file__)).is_relative_to(checkout), kapma.__file__
    # The slow imports, once for all forks.
    for name in ("free-wording.pdf", "doubtful.pdf"):
        kapma.parse(ROOT / "samples" / name)
    for module in ("typer", "kapma.engine"):
        import_module(module)
    with tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        shutil.copytree(ROOT / "samples", "samples", ignore=shutil.ignore_patterns("__pycache__", "*.py"))
        shutil.copytree(ROOT.parent / "shared", "shared", copy_function=shutil.copyfile)
        calls = [*reading_calls(), *adjusting_calls(), *archive_calls()]
        target.write_text(json.dumps([(" ".join(call), answer(call)) for call in calls]))


def diff(old: Path, new: Path) -> int:
    pairs = list(zip(json.loads(old.read_text()), json.loads(new.read_text()), strict=True))
    differing = [(call, before, after) for (call, before), (_, after) in pairs if before != after]
    for call, before, after in differing:
        print(f"kapma {call}")
        lines = difflib.unified_diff(*(re.split(r'\n|(?<=,)(?=")', text) for text in (before, after)), n=0, lineterm="")
        print(*(f"  {line[:240]}" for line in list(lines)[2:] if not line.startswith("@@")), sep="\n")
    print(f"{len(differing)} of {len(pairs)} calls differ.")
    return bool(differing)


if __name__ == "__main__":
    verb, first, second = sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve()
    sys.exit(record(first, second) if verb == "record" else diff(first, second))
