"""An evening run of 100,000 series and 20 events: `python -m benchmarks.evening`."""

import argparse
import random
import shutil
import string
from functools import partial

from benchmarks.measure import KAPMA, WORK, in_turns, peak_megabytes, seconds
from samples.draw import isin
from samples.layout import Circular, procedure, table_rows

EVENTS, SERIES = 20, 100_000
FOLDER = WORK / "evening"
CODES = [f"Q{letter}A" for letter in string.ascii_uppercase[:EVENTS]]


def circular(number: int, codes: list[str]) -> str:
    company = f"{string.ascii_uppercase[number]}essel Werke AG"
    products = {"option": ", ".join(codes), "future": ", ".join(f"{code}F" for code in codes)}
    return Circular(
        ["Ausstellungdatum: 08.03.2027", "Wirksamkeitsdatum: 14.05.2027"],
        table_rows("Sonderdividende", company, isin(f"DE000KPM7{number:02}"), products),
        [
            f"Die Gesellschaft {company} hat eine Sonderdividende von EUR 1,{number + 10} je Aktie zusätzlich zur "
            "regulären Dividende von EUR 0,90 je Aktie bekannt gegeben."
        ],
        procedure("r_factor", {"option": 100, "future": 100}),
    ).text()


def book() -> str:
    """Every row belongs to one of the events, which is the most work that a run can have."""
    rng = random.Random(0)
    rows = (
        f"{code},option,DEC27,C,{rng.randint(500, 99_999) / 100:.2f},100,0,{rng.randint(1, 9999) / 100:.2f},b{row}"
        if row % 5
        else f"{code}F,future,DEC27,,,100,,{rng.randint(400_000, 499_999) / 10_000:.4f},b{row}"
        for row, code in enumerate(rng.choices(CODES, k=SERIES))
    )
    return "\n".join(["product,kind,expiry,call_put,strike,size,version,settlement_price,book", *rows, ""])


def prepare() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    (FOLDER / "in").mkdir(parents=True)
    for number, code in enumerate(CODES):
        (FOLDER / "in" / f"{number}.txt").write_text(circular(number, [code]), encoding="utf-8")
    (FOLDER / "book.csv").write_text(book())
    prices = (f"{isin(f'DE000KPM7{number:02}')},46.30,EUR" for number in range(EVENTS))
    (FOLDER / "prices.csv").write_text("\n".join(["isin,close,currency", *prices, ""]))


def run_command(program: str) -> list[object]:
    """Makes a new archive with this program, and gives its command for the run."""
    for path in FOLDER.glob("a.db*"):
        path.unlink()
    db, files = ["--db", FOLDER / "a.db"], ["--prices", FOLDER / "prices.csv", "--series", FOLDER / "book.csv"]
    seconds([program, "ingest", FOLDER / "in", *db])
    return [program, "run", *db, "--on", "2027-05-13", *files, "-o", FOLDER / "new.csv"]


def timed(program: str) -> float:
    taken = seconds(run_command(program))
    if (FOLDER / "new.csv").read_text().count("ex=2027-05-14") != SERIES:
        raise SystemExit("the run did not adjust every row")
    return taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earlier", help="another kapma program to time the run with")
    programs = list(filter(None, (KAPMA, parser.parse_args().earlier)))
    prepare()
    for program, taken in in_turns(5, **{program: partial(timed, program) for program in programs}).items():
        print(f"{program}: {taken:.2f} s, {peak_megabytes(run_command(program)):.0f} MB")


if __name__ == "__main__":
    main()
