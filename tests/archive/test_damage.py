"""A damaged record is named, and does not stop the rest."""

from datetime import date
from email.message import EmailMessage

import pytest

from kapma.archive.damage import damage_in
from kapma.archive.database import connect
from kapma.archive.store import Store
from kapma.events import log
from kapma.events.evening.reversal import reverse
from kapma.events.outbox import deliver
from kapma.models import KapmaError, Result
from tests.evenings import BOOK, JULY_EVE, MAY_EVE, PRICES, Desk, text
from tests.events.test_events import listing
from tests.helpers import ISIN, OTHER_ISIN, records, run
from tests.review.test_desk_decisions import client

BETA = text(isin=OTHER_ISIN, codes={"option": "XYZ"}).replace("Alpha Werke", "Beta")
WAYS = {
    "cut off": lambda data: data[: len(data) // 2],
    "not UTF-8": lambda data: data[:20] + b"\xff\xfe" + data[22:],
    "a wrong key": lambda data: data[:3] + b"#" + data[4:],
    "empty": lambda data: b"",
}
ALL_WAYS = pytest.mark.parametrize("way", WAYS)


def damage(store, table, column, way="not UTF-8", row=1):
    execute = store.connection.execute
    execute(f"DROP TRIGGER IF EXISTS {table}_no_update")
    sql = f"SELECT CAST({column} AS BLOB), typeof({column}) FROM {table} WHERE rowid = ?"
    data, kind = execute(sql, (row,)).fetchone()
    execute(f"UPDATE {table} SET {column} = CAST(? AS {kind}) WHERE rowid = ?", (WAYS[way](data), row))


def refusal(function, *arguments):
    with pytest.raises(KapmaError) as raised:
        function(*arguments)
    assert raised.value.code == "record_damaged" and "backup" in raised.value.message
    return raised.value.message


def shows_pages(db, *more):
    desk = client(db)
    pages = (f"/?on={MAY_EVE}", "/queue", "/search", "/log", "/log.csv", "/phrases", "/quality", "/notice/1", *more)
    return {page: desk.get(page).status_code for page in pages} == dict.fromkeys(pages, 200)


@pytest.fixture
def ingested(db, tmp_path):
    (tmp_path / "a.txt").write_text(text(), encoding="utf-8")
    run("ingest", tmp_path / "a.txt", "--db", db)
    with connect(db) as connection:
        yield Desk(Store(connection))


@ALL_WAYS
def test_a_damaged_result_holds_its_own_event_only(evening, db, tmp_path, way):
    first, _ = evening.add(text(), BETA)
    damage(evening.store, "results", "parsed", way)
    assert "--reparse" in refusal(evening.reject, first)
    (held,) = evening.store.notices([first])
    assert (held.status, held.finding_codes, held.notice.isin) == ("needs_review", {"record_damaged"}, ISIN)
    report = evening.run(prices=f"{PRICES}{OTHER_ISIN},31.20,EUR\n")
    assert {one.isin: one.verdict for one in report.outcomes} == {ISIN: "held", OTHER_ISIN: "adjusted"}
    delivered = [Result.model_validate_json(path.read_bytes()) for path in deliver(evening.store, tmp_path)]
    assert {one.notice.isin: one.status for one in delivered} == {ISIN: "needs_review", OTHER_ISIN: "ok"}
    assert deliver(evening.store, tmp_path) == [] and shows_pages(db)


def test_the_instalments_that_it_lists_are_held_too(evening):
    evening.add(listing())
    damage(evening.store, "results", "parsed")
    assert [event.state for day in (MAY_EVE, JULY_EVE) for event in evening.evening(day).due] == ["in_review"] * 2


def test_reparse_mends_a_result(ingested, db):
    before = records("list", "--db", db)
    damage(ingested.store, "results", "parsed")
    assert "DAMAGED" in run("list", "--db", db).stdout
    assert "is damaged" in run("adjust", "a.txt", "--db", db, "--close", "EUR 46.30", code=2).stderr
    assert "damaged -> ok" in run("ingest", "--reparse", "--db", db).stdout
    assert records("list", "--db", db) == before


def test_but_not_from_damaged_bytes(ingested, db):
    damage(ingested.store, "results", "parsed")
    damage(ingested.store, "contents", "data", "a wrong key")
    run("ingest", "--reparse", "--db", db, code=1)
    assert damage_in(ingested.store.get(1).result.findings)


@pytest.mark.parametrize(("column", "mended"), [("parsed", "ok"), ("decided", "needs_review")])
def test_a_decision_is_kept_or_asked_for_again(ingested, db, column, mended):
    ingested.approve(1, effective_date=date(2027, 5, 21))
    damage(ingested.store, "results", column)
    for _ in range(2):
        run("ingest", "--reparse", "--db", db, code=int(mended != "ok"))
        result = ingested.store.sound(1).result
        assert (result.status, result.notice.effective_date.day) == (mended, 21 if mended == "ok" else 20)
    ingested.approve(1)
    assert ingested.state(1) == ("announced", None, [])


@pytest.mark.parametrize("mail_first", [False, True])
def test_mending_does_not_forget_that_a_mail_withdrew_it(ingested, db, tmp_path, mail_first):
    message = EmailMessage()
    message["Subject"] = "Alpha Werke AG"
    message.set_content("Diese Maßnahme wurde widerrufen.")
    message.add_attachment((tmp_path / "a.txt").read_bytes(), maintype="text", subtype="plain", filename="a.txt")
    (tmp_path / "mail.eml").write_bytes(message.as_bytes())
    steps = [
        lambda: damage(ingested.store, "results", "parsed"),
        lambda: run("ingest", tmp_path / "mail.eml", "--db", db, code=1),
    ]
    for step in steps[:: -1 if mail_first else 1]:
        step()
    run("ingest", "--reparse", "--db", db, code=1)
    assert ingested.store.sound(1).result.notice.revision == "withdrawal"


@ALL_WAYS
def test_a_damaged_entry_still_counts_and_can_be_reversed(evening, db, way):
    first = evening.add(text())
    evening.run()
    (sound,) = log.entries(evening.store)
    damage(evening.store, "log", "entry", way)
    assert "Log entry 1 " in refusal(log.adjustment_of, evening.store, 1)
    (entry,) = log.entries(evening.store)
    assert (entry.stands, entry.ex_date, entry.day, entry.who, entry.run) == (True, sound.ex_date, MAY_EVE, "Desk A", 1)
    assert evening.state(first)[0] == "adjusted" and shows_pages(db, "/run/1")
    reverse(evening.store, 1, "Desk B")
    damage(evening.store, "log", "entry", way, row=2)
    assert [(one.what, one.who, one.stands) for one in log.entries(evening.store)] == [
        ("reversed", "Desk B", False),
        ("adjusted", "Desk A", False),
    ]
    assert evening.state(first)[0] == "announced"


def test_the_log_names_a_damaged_entry(evening, db):
    evening.add(text())
    evening.run()
    damage(evening.store, "log", "entry")
    assert "Log entry 1 is damaged" in run("log", "--db", db, "--format", "csv").stdout
    assert "Log entry 1 is damaged" in run("log", 1, "--db", db, code=2).stderr


@ALL_WAYS
def test_damaged_rows_of_an_entry_are_named(evening, db, way):
    evening.add(text())
    evening.run()
    damage(evening.store, "log", "series", way)
    assert "Log entry 1 " in refusal(log.adjustment_of, evening.store, 1) and shows_pages(db, "/run/1")
    assert reverse(evening.store, 1, "Desk B") == {1: 2}


@ALL_WAYS
@pytest.mark.parametrize(("table", "column"), [("runs", "outcomes"), ("run_files", "data")])
def test_running_again_replaces_a_damaged_run(evening, db, way, table, column):
    evening.add(text())
    files = evening.run(book=BOOK).files
    damage(evening.store, table, column, way)
    if table == "runs":
        assert "run 1 " in damage_in(log.runs(evening.store)[0].findings).message
    else:
        assert "run 1 " in refusal(log.files_of, evening.store, 1)
    assert shows_pages(db, "/run/1")
    again = [evening.run(book=BOOK) for _ in range(2)]
    assert [(one.run, one.files) for one in again] == [(2, files)] * 2 and len(log.entries(evening.store)) == 1
