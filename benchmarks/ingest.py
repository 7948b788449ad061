"""kapma, invoice2data and bare PDFium on the same files: `python -m benchmarks.ingest --help`."""

import argparse
import json
import os
import sqlite3
import sys
from contextlib import closing
from itertools import cycle
from pathlib import Path

from benchmarks.corpus import make_corpus
from benchmarks.measure import KAPMA, WORK, in_turns, peak_megabytes, seconds
from benchmarks.mix import make_mix

DB = WORK / "archive.db"


def ingest_command(corpus: Path, fresh: bool = True) -> list[object]:
    for path in WORK.glob("archive.db*") if fresh else ():
        path.unlink()
    return [KAPMA, "ingest", corpus, "--db", DB]


def ingest(corpus: Path, count: int) -> float:
    taken = seconds(ingest_command(corpus))
    with closing(sqlite3.connect(DB)) as connection:
        (stored,) = connection.execute("SELECT count(*) FROM documents WHERE status = 'ok'").fetchone()
    if stored != count:
        raise SystemExit(f"kapma stored {stored} of {count} as ok")
    return taken


def invoice2data(program: str, files: list[Path], lean: bool) -> float:
    """It exits 0 when it reads nothing, so its output is counted. `lean` leaves out its invoice templates."""
    output = WORK / "invoice2data.json"
    output.unlink(missing_ok=True)
    templates = Path(__file__).with_name("invoice2data")
    options = ["-i", "pdfium", "-t", templates, "-f", "json", "-o", output, *["--exclude-built-in-templates"] * lean]
    taken = seconds([program, *options, *files])
    read = [result for result in json.loads(output.read_text()) if result.get("amount") and result.get("isin")]
    if len(read) != len(files):
        raise SystemExit(f"invoice2data read {len(read)} of {len(files)}")
    return taken


def floor(folder: Path) -> float:
    return seconds([sys.executable, Path(__file__).with_name("floor.py"), folder])


def in_bulk(corpus: Path, other: str, earlier: str | None) -> float:
    files = sorted(corpus.iterdir())
    runs = {
        "first": lambda: ingest(corpus, len(files)),
        "second": lambda: seconds(ingest_command(corpus, fresh=False)),
        "default": lambda: invoice2data(other, files, lean=False),
        "lean": lambda: invoice2data(other, files, lean=True),
        "floor": lambda: floor(corpus),
    }
    if earlier:
        runs["earlier"] = lambda: seconds([earlier, *ingest_command(corpus)[1:]])
    bulk = in_turns(9, **runs)
    print(f"{len(files)} standard circulars:", ", ".join(f"{name} {taken:.2f} s" for name, taken in bulk.items()))
    for name in ("default", "lean"):
        print(f"  kapma is {bulk[name] / bulk['first']:.2f} times as fast as invoice2data, {name}")
    print("  the target is 1.5 against lean")
    return bulk["first"]


def mixed(count: int) -> None:
    inbox, pdfs = make_mix(WORK, count)
    taken = in_turns(5, kapma=lambda: seconds(ingest_command(inbox), code=1), floor=lambda: floor(pdfs))
    with closing(sqlite3.connect(DB)) as connection:
        statuses = dict(connection.execute("SELECT status, count(*) FROM documents GROUP BY status"))
    print(f"{count} of the mix: kapma {taken['kapma']:.2f} s, floor {taken['floor']:.2f} s; {statuses}")


def one_file(files: list[Path], other: str) -> None:
    def parse(path: Path) -> float:
        return seconds([KAPMA, "parse", path, "--format", "json", "-o", WORK / "kapma.json"])

    following = cycle(files)
    one = in_turns(
        31,
        kapma=lambda: parse(next(following)),
        default=lambda: invoice2data(other, files[:1], lean=False),
        lean=lambda: invoice2data(other, files[:1], lean=True),
    )
    print("one file:", ", ".join(f"{name} {taken:.3f} s" for name, taken in one.items()))
    print(f"  kapma takes {one['kapma'] / one['lean']:.2f} times as long as lean (target 2.5)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--invoice2data", default="invoice2data", help="its program, best in a venv of its own")
    parser.add_argument("--earlier", help="another kapma program to time ingest with")
    parser.add_argument("--files", type=int, default=3000)
    parser.add_argument("--large", type=int, default=30_000, help="files for the scaling run; 0 skips it")
    arguments = parser.parse_args()
    os.environ["XDG_CACHE_HOME"] = os.environ["LOCALAPPDATA"] = str(WORK / "cache")
    count, corpus = arguments.files, make_corpus(WORK, arguments.files)
    small = in_bulk(corpus, arguments.invoice2data, arguments.earlier)
    mixed(count)
    one_file(sorted(corpus.iterdir()), arguments.invoice2data)
    if large := arguments.large:
        corpus = make_corpus(WORK, large)
        runs = {
            "kapma": lambda: ingest(corpus, large),
            "lean": lambda: invoice2data(arguments.invoice2data, sorted(corpus.iterdir()), lean=True),
        }
        taken, lean = in_turns(3, **runs).values()
        print(
            f"{large} files: {taken:.1f} s, {1000 * taken / large:.2f} ms each ({1000 * small / count:.2f} at {count})"
        )
        print(f"  kapma is {lean / taken:.2f} times as fast as invoice2data, lean ({lean:.1f} s)")
        print(f"  largest process {peak_megabytes(ingest_command(corpus)):.0f} MB (target 200)")
        print(f"  archive {DB.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
