"""An evening run of 100,000 series and 20 events, beside `adjust` on the same book: `python -m benchmarks.evening`."""

import argparse
import random
import shutil
import string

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
    (FOLDER / "all.txt").write_text(circular(0, CODES), encoding="utf-8")
    (FOLDER / "book.csv").write_text(book())
    prices = (f"{isin(f'DE000KPM7{number:02}')},46.30,EUR" for number in range(EVENTS))
    (FOLDER / "prices.csv").write_text("\n".join(["isin,close,currency", *prices, ""]))
    seconds([KAPMA, "ingest", FOLDER / "in", "--db", FOLDER / "before.db"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adjust-with", default=KAPMA, help="another kapma program to time `adjust` with")
    other = parser.parse_args().adjust_with
    prepare()
    files = ["--series", FOLDER / "book.csv", "-o", FOLDER / "new.csv"]
    adjust = [other, "adjust", FOLDER / "all.txt", "--close", "EUR 46,30", *files]

    def run() -> list[object]:
        shutil.copy(FOLDER / "before.db", FOLDER / "a.db")
        return [KAPMA, "run", "--db", FOLDER / "a.db", "--on", "2027-05-13", "--prices", FOLDER / "prices.csv", *files]

    taken = in_turns(5, adjust=lambda: seconds(adjust), run=lambda: seconds(run()))
    if (FOLDER / "new.csv").read_text().count("ex=2027-05-14") != SERIES:
        raise SystemExit("the run did not adjust every row")
    print(f"adjust, one event: {taken['adjust']:.2f} s, {peak_megabytes(adjust):.0f} MB")
    print(f"run, {EVENTS} events:    {taken['run']:.2f} s, {peak_megabytes(run()):.0f} MB (target: no longer, 300 MB)")


if __name__ == "__main__":
    main()
