import os
import sqlite3
import subprocess
from contextlib import closing
from decimal import Decimal

import pytest

import kapma
from kapma.cli.wording import with_columns
from kapma.events import log
from kapma.events.evening.reversal import reverse
from kapma.tables.series import with_series
from tests.evenings import BOOK, JULY, JULY_EVE, MAY_EVE, PRICES, WITHDRAWN, mail, rows_of, text
from tests.helpers import DIVIDEND, ISIN, KAPMA, OTHER_ISIN, ROOT, SAMPLES, STANDARD, records, run

OTHER = {"company": "Beta AG", "isin": OTHER_ISIN, "codes": {"option": "XYZ"}}
SPLIT = "Die Gesellschaft Beta AG hat einen Aktiensplit im Verhältnis 2:1 bekannt gegeben."
NO_REGULAR = "Die Gesellschaft Alpha Werke AG hat eine Sonderdividende von EUR 1,20 je Aktie bekannt gegeben."
MORE = DIVIDEND.replace("1,20", "1,30")
EVENING = SAMPLES / "evening"


def told(report):
    return [(outcome.verdict, not outcome.is_clear) for outcome in report.outcomes]


def sizes(report):
    return [Decimal(row["size"]) for row in rows_of(report.files[0].data)]


def split():
    return text(says=SPLIT, heading="Aktiensplit", **OTHER)


def test_a_run_gives_what_adjust_gives(evening):
    evening.add(text())
    request = kapma.request_from(evening.store.get(1).result, close=kapma.Money(amount="46.30", currency="EUR"))
    alone = kapma.adjust(with_series(request, BOOK.encode(), "book.csv"))
    rows = rows_of(evening.run().files[0].data)
    for name in ("strike", "size", "version", "settlement_price", "r_factor", "history"):
        assert [row[name] for row in rows] == [str(getattr(row, name) or "") for row in alone.series[:2]] + [
            rows[2][name]
        ]
    assert [rows[2][name] for name in ("strike", "size", "r_factor")] == ["30.00", "100", ""]
    entry, logged = log.adjustment_of(evening.store, 1)
    assert (logged.series, entry.who, entry.r_factor) == (alone.series[:2], "Desk A", alone.r_factor)


@pytest.mark.parametrize(
    ("circulars", "prices", "lack"),
    [
        ([text(says=f"{DIVIDEND} Der Betrag kann steigen.")], PRICES, "waits for review"),
        ([text(), text("09.03.2027", says=MORE)], PRICES, "disagree on special dividend"),
        ([text(), text("20.04.2027", says=DIVIDEND + WITHDRAWN)], PRICES, "not yet confirmed"),
        ([text()], "isin,close,currency\n", f"closing price for {ISIN}"),
        ([text(says=NO_REGULAR)], PRICES, "regular dividend"),
        ([text()], f"isin,close,currency,regular_dividend\n{ISIN},46.30,EUR,0\n", "the circular states EUR 0.90"),
        ([text()], PRICES.replace("46.30", "1.30"), "Check “close” in the prices"),
    ],
    ids=range(7),
)
def test_one_event_is_held_back_and_the_others_go_on(evening, circulars, prices, lack):
    evening.add(*circulars, split())
    report = evening.run(prices=prices)
    assert (told(report), sizes(report)) == ([("held", True), ("adjusted", False)], [100, 100, 200])
    assert lack in with_columns(" ".join(report.outcomes[0].problems))
    assert rows_of(report.files[0].data)[0]["not_adjusted"].startswith("held back")
    assert [entry.company for entry in log.entries(evening.store)] == ["Beta AG"]


def test_what_was_held_back_goes_on_from_either_book(evening):
    evening.add(text(says=NO_REGULAR), split())
    first = evening.run().files[0].data
    prices = f"isin,close,currency,regular_dividend\n{ISIN},46.30,EUR,0.90\n"
    onward, anew = evening.run(book=first, prices=prices), evening.run(prices=prices)
    assert told(onward) == [("adjusted", False), ("already_adjusted", False)]
    assert onward.files[0].data == anew.files[0].data and len(log.entries(evening.store)) == 2


def test_another_price_takes_a_reversal(evening):
    evening.add(text())
    first, dearer = evening.run(), PRICES.replace("46.30", "56.30")
    again = evening.run(prices=dearer)
    assert (told(again), again.files) == ([("adjusted", True)], first.files)
    assert reverse(evening.store, 1, "Desk B", "wrong close") == {1: 2} and evening.state(1)[0] == "announced"
    assert sizes(evening.run(prices=dearer))[0] == 102
    assert [(entry.what, entry.reversed_by) for entry in log.entries(evening.store)[::-1]] == [
        ("adjusted", 2),
        ("reversed", None),
        ("adjusted", None),
    ]
    with pytest.raises(kapma.KapmaError, match="was reversed by entry 2"):
        reverse(evening.store, 1, "Desk B")
    for table in ("log", "runs", "run_files"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            evening.store.connection.execute(f"DELETE FROM {table}")


@pytest.mark.parametrize(
    "news",
    [text("20.05.2027", says=MORE), mail("withdrawal", isin=ISIN, issue_date="2027-05-20"), mail("update", isin=ISIN)],
    ids=range(3),
)
def test_news_after_the_adjustment_is_named_on_later_evenings(evening, news):
    evening.add(text())
    adjusted = evening.run().files[0].data
    assert told(evening.run(JULY_EVE, adjusted)) == []
    evening.add(news)
    assert told(evening.run(JULY_EVE, adjusted)) == [("overdue", True)]


def test_an_event_that_moved_after_its_adjustment_is_not_adjusted_again(evening):
    evening.add(text())
    adjusted = evening.run().files[0].data
    evening.approve(evening.add(text("19.05.2027", JULY, f"Update. {DIVIDEND}")))
    report = evening.run(JULY_EVE, adjusted)
    assert (told(report), sizes(report)[0]) == ([("held", True)], 103)


def test_overdue_events_are_named_until_they_are_dealt_with(evening):
    evening.add(text(), text(isin=OTHER_ISIN, codes={"option": "GAM"}))
    report = evening.run(JULY_EVE)
    assert (sorted(told(report)), sizes(report)) == ([("overdue", False), ("overdue", True)], [100] * 3)
    report = evening.run(MAY_EVE)
    assert sorted(told(report)) == [("adjusted", False), ("nothing_to_do", False)]
    assert told(evening.run(JULY_EVE, report.files[0].data)) == []


def test_a_row_keeps_its_history_over_several_events(evening):
    evening.add(text(), split(), text("01.06.2027", JULY, MORE))
    rows = rows_of(evening.run(JULY_EVE, evening.run().files[0].data).files[0].data)
    assert [(row["size"], row["old_size"], row["r_factor"]) for row in rows[::2]] == [
        ("106.0000", "103.0000", "0.97136564"),
        ("200.0000", "100", "0.50000000"),
    ]
    assert "R=0.97356828 strike=40.00 size=100 version=0 price=6.85 / ex=2027-07-15" in rows[0]["history"]


def test_plain_adjust_and_the_run_know_each_others_rows(evening, tmp_path):
    evening.add(text(), split())
    for name, content in {"a.txt": text(), "b.txt": split(), "book.csv": BOOK}.items():
        (tmp_path / name).write_text(content)
    run("adjust", "a.txt", "--close", "EUR 46.30", "--series", "book.csv", "-o", "1.csv", cwd=tmp_path)
    run("adjust", "b.txt", "--series", "1.csv", "-o", "2.csv", cwd=tmp_path)
    twice = (tmp_path / "2.csv").read_bytes()
    assert [(row["old_size"], row["r_factor"]) for row in rows_of(twice)[::2]] == [
        ("100", "0.97356828"),
        ("100", "0.50000000"),
    ]
    for more in ((), ("--emit-request",), ("--engine", "builtin")):
        run("adjust", "a.txt", "--close", "EUR 50", "--series", "2.csv", *more, cwd=tmp_path, code=2)
    moved = ("adjust", "a.txt", "--close", "EUR 50", "--series", "2.csv", "--ex-date", "2027-05-24")
    assert "moved or restated" in run(*moved, cwd=tmp_path, code=1).stdout
    assert told(evening.run(book=twice)) == [("already_adjusted", False)] * 2


def test_an_output_of_the_first_release_is_not_adjusted_again(tmp_path):
    header = "product,size,old_strike,old_size,old_version,old_settlement_price,r_factor"
    (tmp_path / "old.csv").write_text(f"{header}\nLMTF,102.7149,,100,,,0.97356828\n")
    command = ("adjust", STANDARD, "--series", tmp_path / "old.csv", "--close")
    assert "adjusted before" in run(*command, "EUR 46,30", code=2).stderr
    assert "ex=? R=0.97356828 size=100 / ex=2027-05-14" in run(*command, "EUR 50", "-f", "csv").stdout


@pytest.fixture
def tonight(db, tmp_path):
    """The command for the samples' evening."""
    run("ingest", STANDARD, EVENING / "split.pdf", "--db", db)
    files = ("--prices", EVENING / "prices.csv", "--series", EVENING / "book.csv")
    return ("run", "--db", db, "--on", "13.05.2027", *files, "-o", tmp_path / "new.csv")


def test_an_evening_on_the_command_line(db, tmp_path):
    arrived = {
        "alpha": text(says=MORE),
        "beta": split(),
        "gamma": text(
            company="Gamma AG",
            isin="DE0007164600",
            codes={"future": "GAMF"},
            says=DIVIDEND.replace("Alpha Werke", "Gamma"),
        ),
        "corrected": text("20.03.2027", says=f"Korrektur. {DIVIDEND}"),
    }
    (inbox := tmp_path / "in").mkdir()
    for name, content in arrived.items():
        (inbox / f"{name}.txt").write_text(content)
    (inbox / "mail.eml").write_text(
        "From: a@example.org\nDate: Mon, 17 May 2027 09:00:00 +0200\nSubject: Gamma AG\n\n"
        "Die Sonderdividende der Gamma AG (ISIN DE0007164600) wurde widerrufen.\n"
    )
    (tmp_path / "book.csv").write_text(BOOK + "GAMF,DEC27,,,100,,20\n")
    (tmp_path / "prices.csv").write_text(PRICES)
    (tmp_path / "held.csv").write_text(
        "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance\nALW,20271217,C,40,0,37\n"
    )
    (tmp_path / "eurex.txt").write_text(
        "Closing price: EUR 46.30\nR-Factor: 0.97356828\nALW\n4000 0 -> 3894 1\nALWF Dec27: 45.4812 -> 44.2791\n"
    )
    run("ingest", inbox, "--db", db, code=1)
    on = ("--db", db, "--on", "2027-05-19")
    assert [event["state"] for event in records("due", *on, code=1)] == ["in_review", "announced", "withdrawn"]
    command = (
        "run",
        *on,
        "--prices",
        "prices.csv",
        "--series",
        "book.csv",
        "--positions",
        "held.csv",
        "-o",
        "new.xlsx",
    )
    assert run(*command, cwd=tmp_path, code=1).stderr.count("HELD BACK") == 2
    run("event", "approve", "corrected.txt", "--db", db, "--who", "Desk A")
    assert "reinstate" in run("event", "reject", inbox / "mail.eml", "--db", db, code=2).stderr
    run("event", "withdraw", "mail.eml", "--db", db, "--who", "Desk A")
    for name in ("alpha.txt", "gamma.txt"):
        run("adjust", name, "--db", db, "--close", "EUR 46.30", code=2)
    assert [event["lacks"] for event in records("due", *on, "--prices", tmp_path / "prices.csv")] == [[]] * 3
    run(*command, cwd=tmp_path)
    written = (tmp_path / "new.xlsx").read_bytes()
    assert "log is unchanged" in run(*command, cwd=tmp_path).stderr and (tmp_path / "new.xlsx").read_bytes() == written
    entries = records("log", "--db", db)
    assert [(entry["company"], entry["r_factor"]) for entry in entries] == [
        ("Beta AG", "0.50000000"),
        ("Alpha Werke AG", "0.97356828"),
    ]
    assert [row["strike"] for row in records("log", 2, "--db", db)] == ["38.94", None]
    run("log", "--run", 2, "--db", db, "-o", tmp_path / "again.xlsx")
    assert (tmp_path / "again.xlsx").read_bytes() == written
    run("reconcile", tmp_path / "eurex.txt", "--db", db, "--entry", 2)
    (tmp_path / "eurex.txt").write_text((tmp_path / "eurex.txt").read_text().replace("3894", "3895"))
    assert "1 different" in run("reconcile", tmp_path / "eurex.txt", "--db", db, "--entry", 2, code=1).stdout
    run("log", "--reverse", 2, "--db", db, "--series", "new.xlsx", "-o", "back.csv", cwd=tmp_path)
    assert [Decimal(row["size"]) for row in rows_of((tmp_path / "back.csv").read_bytes())] == [100, 100, 200, 100]


@pytest.mark.parametrize("step", ["events.log.append", "events.log.keep_run", "cli.output.Output.write_bytes"])
def test_a_kill_is_mended_by_running_again(tonight, db, tmp_path, step):
    killer = (
        "import os, sys, pkgutil, kapma.cli\n"
        f"owner, _, name = 'kapma.{step}'.rpartition('.')\n"
        "owner = pkgutil.resolve_name(owner)\n"
        "step = getattr(owner, name)\n"
        "setattr(owner, name, lambda *given: (name != 'write_bytes' and step(*given), os._exit(9)))\n"
        "kapma.cli.main()"
    )
    assert subprocess.run([KAPMA[0], "-c", killer, *map(str, tonight)], capture_output=True).returncode == 9
    assert not (tmp_path / "new.csv").exists() and len(records("log", "--db", db)) in (0, 2)
    run(*tonight)
    factors = {row["r_factor"] for row in rows_of((tmp_path / "new.csv").read_bytes())} - {""}
    assert sorted(entry["r_factor"] for entry in records("log", "--db", db)) == sorted(factors) and len(factors) == 2


def test_two_runs_at_once_log_once(tonight, db):
    both = [subprocess.Popen([*KAPMA, *map(str, tonight)], stderr=subprocess.DEVNULL, env=os.environ) for _ in "ab"]
    assert ([one.wait() for one in both], len(records("log", "--db", db))) == ([0, 0], 2)


@pytest.mark.parametrize("code", ["LMTF Comdty", "", "#REF!"])
def test_a_bad_book_is_refused_and_nothing_is_logged(tonight, db, tmp_path, code):
    (book := tmp_path / "bad.csv").write_text((EVENING / "book.csv").read_text().replace("LMTF,", f"{code},"))
    assert "bad.csv: row 4, column product" in run(*tonight, "--series", book, code=2).stderr
    assert not records("log", "--db", db) and not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize("number", [1, 2])
def test_a_released_archive_keeps_its_decisions_and_gets_events(db, number):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((ROOT / f"tests/released/archive-{number}.sql").read_text())
        tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        before = {name: connection.execute(f"SELECT * FROM {name}").fetchall() for name in tables}
    assert before["audit"] and records("log", "--db", db) == []
    with closing(sqlite3.connect(db)) as connection:
        for name, rows in before.items():
            after = connection.execute(f"SELECT * FROM {name}").fetchall()
            assert [new[: len(old)] for old, new in zip(rows, after, strict=True)] == rows
    due = records("due", "--db", db, "--on", "2024-05-13", code=1)
    assert due and all(event["lacks"] for event in due)


def test_rows_of_other_products_pass_whatever_they_hold(evening):
    evening.add(text())
    book = f"product,kind,size,settlement_price,Underlying ISIN\nALWF,future,100,45,{ISIN}\nFDAX,index future,25,-3,\n"
    report = evening.run(book=book + f"A2LW,dividend_future,1000,1,{ISIN}\n")
    assert [(row["kind"], row["settlement_price"]) for row in rows_of(report.files[0].data)[:2]] == [
        ("future", "43.8106"),
        ("index future", "-3"),
    ]
    assert "A2LW on this share too" in report.outcomes[0].problems[0]


def test_adjust_with_the_archive_knows_logged_rows(tonight, db, tmp_path):
    run(*tonight)
    (plain := tmp_path / "plain.csv").write_text("product,strike,size,version\nLMT,38.94,103,1\n")
    command = ("adjust", STANDARD, "--db", db, "--close", "EUR 46,30", "--series")
    assert "result of log entry 2" in run(*command, plain, code=2).stderr
    run(*command, EVENING / "book.csv")


def test_an_archive_of_format_3_opens_with_its_log_and_rulings(db, tmp_path):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((ROOT / "tests/released/archive-3.sql").read_text())
    assert [event["state"] for event in records("due", "--db", db, "--on", "2027-05-19")] == ["adjusted", "withdrawn"]
    assert [row["size"] for row in records("log", 1, "--db", db)] == ["103.0000", "102.7149"]
    run("log", "--run", 1, "--db", db, "-o", tmp_path / "again.csv")
    assert rows_of((tmp_path / "again.csv").read_bytes())[0]["strike"] == "38.94"


@pytest.mark.parametrize(
    "news",
    [text("09.03.2027", says=MORE), mail("correction", isin=ISIN)],
    ids=["amount", "mail"],
)
def test_news_after_an_event_was_settled_is_flagged_until_it_is_settled_again(evening, news):
    first = evening.add(text())
    evening.rule("settle", first)
    evening.add(text("10.03.2027"))
    assert evening.state(first)[2] == [] and not evening.evening(JULY_EVE).overdue
    evening.add(news)
    assert evening.state(first)[2] == ["settlement"]
    assert [(one.verdict, one.remark) for one in evening.run(JULY_EVE).outcomes] == [
        ("overdue", "in doubt since it was settled")
    ]
    assert [one.verdict for one in evening.run().outcomes] == ["held"]
    evening.rule("settle", first)
    assert evening.state(first)[2] == [] and not evening.evening(JULY_EVE).overdue
