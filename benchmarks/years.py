"""`due` and `run` after one year of evenings and after ten: `python -m benchmarks.years`.

Each evening has an event on one of 250 shares, of which the book holds 200. All earlier evenings are real runs.
"""

import argparse
import csv
import io
import shutil
import string
from collections.abc import Iterator
from contextlib import nullcontext
from datetime import date, timedelta
from itertools import count, cycle, islice, pairwise, product
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import KAPMA, WORK, in_turns, seconds
from kapma.engine.market.calendar import cum_day_before
from kapma.jobs import evening, ingest
from kapma.jobs.files import UserFile, open_archive
from kapma.jobs.parse import Reading
from samples.draw import isin
from samples.layout import Circular, procedure, table_rows

SHARES = EVENINGS = 250
FOLDER = WORK / "years"
CODES = [f"Q{first}{second}" for first, second in product(string.ascii_uppercase, repeat=2)][:SHARES]
ISINS = {code: isin(f"DE000KPM{number:03}") for number, code in enumerate(CODES)}
HELD = [code for number, code in enumerate(CODES) if number % 5]
COLUMNS = ("product", "expiry", "call_put", "strike", "size", "version", "settlement_price")

Row = dict[str, str]


class Event(NamedTuple):
    code: str
    eve: date
    ex: date

    def circular(self) -> str:
        company = f"{self.code.title()}essel Werke AG"
        products = {"option": self.code, "future": f"{self.code}F"}
        return Circular(
            [f"Ausstellungdatum: {self.ex - timedelta(30):%d.%m.%Y}", f"Wirksamkeitsdatum: {self.ex:%d.%m.%Y}"],
            table_rows("Sonderdividende", company, ISINS[self.code], products),
            [
                f"Die Gesellschaft {company} hat eine Sonderdividende von EUR 1,{self.ex:%y} je Aktie zusätzlich zur "
                "regulären Dividende von EUR 0,90 je Aktie bekannt gegeben."
            ],
            procedure("r_factor", {"option": 100, "future": 100}),
        ).text()

    def prices(self) -> bytes:
        return f"isin,close,currency\n{ISINS[self.code]},46.30,EUR\n".encode()


def events() -> Iterator[Event]:
    """One for each trading day, on one share after the other."""
    days = (date(2016, 1, 4) + timedelta(ahead) for ahead in count())
    trading = (day for day in days if cum_day_before(day + timedelta(1), ISINS[CODES[0]]).day == day)
    for code, (eve, ex) in zip(cycle(CODES), pairwise(trading)):
        yield Event(code, eve, ex)


def book_on(day: date, before: list[Row]) -> bytes:
    """The export of a position system: three Decembers of each product, with a new one listed each year."""
    rows = [row for row in before if row["expiry"] >= str(day)]
    listed = {row["expiry"] for row in rows}
    for expiry in (f"{day.year + ahead}-12-15" for ahead in range(3)):
        if expiry not in listed and expiry >= str(day):
            for code in HELD:
                rows.append(dict(zip(COLUMNS, (code, expiry, "C", "44.00", "100", "0", ""), strict=True)))
                rows.append(dict(zip(COLUMNS, (f"{code}F", expiry, "", "", "100", "", ""), strict=True)))
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(row | {"settlement_price": "3.85" if row["strike"] else "46.4100"} for row in rows)
    return text.getvalue().encode()


def live_a_year(db: Path, year: list[Event], rows: list[Row]) -> list[Row]:
    """Ingests the year's circulars and runs its evenings. The last is first kept in a folder, to be timed."""
    inbox = FOLDER / "in" / str(year[0].eve)
    inbox.mkdir(parents=True)
    for event in year:
        (inbox / f"{event.code}.txt").write_text(event.circular(), encoding="utf-8")
    with ingest.open_intake(db, Reading(1, None, ())) as intake:
        ingest.ingest_paths(intake, [inbox], lambda *_: nullcontext(lambda *_: None))
    for event in year:
        book = book_on(event.eve, rows)
        if event is year[-1]:
            (kept := FOLDER / str(event.eve)).mkdir()
            shutil.copy(db, kept / "before.db")
            (kept / "book.csv").write_bytes(book)
            (kept / "prices.csv").write_bytes(event.prices())
        prices = [UserFile("prices.csv", event.prices())]
        with open_archive(db) as store:
            report = evening.run(store, evening.RunFiles(event.eve, "Desk", UserFile("book.csv", book), "csv", prices))
        if not report.is_green:
            raise SystemExit(f"{event.eve} is not green: {report.outcomes}")
        rows = list(csv.DictReader(io.StringIO(report.files[0].data.decode("utf-8-sig"))))
    return rows


def timed(verb: str, day: date) -> float:
    folder = FOLDER / str(day)
    shutil.copy(folder / "before.db", folder / "a.db")
    command = [KAPMA, verb, "--db", folder / "a.db", "--on", day, "--prices", folder / "prices.csv"]
    if verb == "run":
        command += ["--series", folder / "book.csv", "-o", folder / "new.csv"]
    return seconds(command)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    years = parser.parse_args().years
    shutil.rmtree(FOLDER, ignore_errors=True)
    coming, rows, ends = events(), [], []
    for _ in range(years):
        year = list(islice(coming, EVENINGS))
        rows = live_a_year(FOLDER / "archive.db", year, rows)
        ends.append(year[-1].eve)
    for verb in ("due", "run"):
        taken = in_turns(5, first=lambda verb=verb: timed(verb, ends[0]), last=lambda verb=verb: timed(verb, ends[-1]))
        print(f"{verb}: {taken['first']:.2f} s after 1 year, {taken['last']:.2f} s after {years} (target: no longer)")
    print(f"The book has {len(rows):,} series, and the archive {(FOLDER / 'archive.db').stat().st_size / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
