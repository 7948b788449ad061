"""Passages marked as changing nothing, the firm's phrasebook, and doubts that outlive an approval."""

import csv
import hashlib
import html
import json
import re
import sqlite3
from contextlib import closing, contextmanager
from decimal import Decimal

import pytest

import kapma
from kapma.archive import reparse
from kapma.archive.audit import trail
from kapma.archive.database import connect, transaction
from kapma.archive.ingest import Ingest
from kapma.archive.store import Store, to_record
from kapma.archive.teaching import lessons
from kapma.archive.teaching.marking import take_back, teach
from kapma.parsers import Item
from kapma.parsers.pipeline.documents import failed
from kapma.parsers.workers import Pool
from kapma.review.forms.notice import texts_of
from tests.archive import test_archive
from tests.archive.test_archive import approve, listed, reject, sql
from tests.archive.test_resilience import started
from tests.helpers import DIVIDEND, OTHER_ISIN, ROOT, SAMPLES, circular, records, run, wait_until
from tests.review import test_desk
from tests.review.test_desk import submit, upload

ingest, taken, desk = test_archive.ingest, test_archive.taken, test_desk.desk

CLOSE = ("--close", "EUR 50")
JUBILEE = "Die {} feiert am {} ihr Firmenjubiläum."
GENERAL = JUBILEE.format("{issuer}", "{date}")
CANTEEN = "Die Kantine verlangt EUR 7 für ein Mittagessen."
QUIETLY = "Die Börsenglocke läutet geräuschlos."
FORM = "sentence\n  Die Kantine (öffnet|schließt) früher\n  > Die Kantine öffnet früher.\n"
OPENS = "Die Kantine schließt früher."


def alpha(*more):
    return circular(" ".join([DIVIDEND, *more])).text()


def beta(*more):
    announcement = " ".join([DIVIDEND.replace("Alpha Werke AG", "Beta Bau SE"), *more])
    return circular(announcement, company="Beta Bau SE", isin=OTHER_ISIN).text()


ALPHA_JUBILEE, BETA_JUBILEE = JUBILEE.format("Alpha Werke AG", "03.04.2024"), JUBILEE.format("Beta Bau SE", "9.4.2024")
DIVIDED = alpha().replace(
    "Basispreis wird mit dem R-Faktor multipliziert", "Basispreis wird durch den R-Faktor geteilt"
)
SIX_DECIMALS = alpha().replace("acht Nachkommastellen", "sechs Nachkommastellen")
UNKNOWN_STEP = alpha().replace("• Offene Aufträge", f"• {QUIETLY}\n• Offene Aufträge")


@contextmanager
def opened(db):
    with connect(db) as connection:
        yield Store(connection)


def mark(db, document=1, everywhere=True):
    """Teaches the document's first passage."""
    with opened(db) as store:
        passage = next(finding.passage for finding in store.get(document).parsed.findings if finding.passage)
        return teach(store, document, passage, "Desk A", everywhere)


def unmark(db, lesson=1):
    with opened(db) as store:
        return take_back(store, lesson, "Desk B")


def statuses(db):
    return [status for (status,) in sql(db, "SELECT status FROM documents ORDER BY id")]


def codes(result):
    return [finding["code"] for finding in result["findings"]]


def test_a_lesson_holds_for_other_issuers_and_dates_until_it_is_taken_back(ingest, db, taken):
    ingest(1, a=alpha(ALPHA_JUBILEE), b=beta(BETA_JUBILEE), c=beta(BETA_JUBILEE.replace("feiert", "verschweigt")))
    assert taken() == []
    assert mark(db)[1:] == (2, 2) and statuses(db) == ["ok", "ok", "needs_review"]
    assert "Marked by Desk A" in listed(db)["b"]["findings"][0]["message"]
    reject(db, 3)
    ingest(d=alpha(ALPHA_JUBILEE) + "\n")
    assert [result.status for result in taken()] == ["ok"] * 3

    assert unmark(db)[1:] == (3, 3) and set(statuses(db)) == {"needs_review"}
    assert [result.status for result in taken()] == ["needs_review"] * 3
    ingest(1)
    with opened(db) as store:
        assert [entry[1:3] for entry in trail(store, 2) if entry.field == "passage"] == [
            ("Desk A", "taught"),
            ("Desk B", "taken_back"),
        ]
    (row,) = records("phrases", "--db", db, "--taught")
    assert (row["text"], row["by"], row["taken_back_by"]) == (GENERAL, "Desk A", "Desk B")
    with pytest.raises(kapma.KapmaError, match="already been taken back"):
        unmark(db)
    for statement in ("DELETE FROM lessons", "UPDATE lessons SET who = ''"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            sql(db, statement)
    assert mark(db).moved == 3


def test_a_passage_with_an_amount_is_marked_for_its_document_only(ingest, db):
    ingest(1, a=alpha(CANTEEN), b=beta(CANTEEN))
    with pytest.raises(kapma.KapmaError, match="one document only"):
        mark(db)
    assert mark(db, everywhere=False).lesson == mark(db, everywhere=False).lesson
    run("ingest", "--reparse", "--db", db, code=1)
    assert statuses(db) == ["ok", "needs_review"]


def test_many_documents_are_read_again_by_workers(ingest, db):
    ingest(1, **{f"a{number}": alpha(ALPHA_JUBILEE) + "\n" * number for number in range(70)})
    assert mark(db).moved == 70 and statuses(db) == ["ok"] * 70


def test_a_lesson_given_while_a_document_is_being_read_is_not_missed(ingest, db):
    ingest(1, a=alpha(ALPHA_JUBILEE))
    mark(db)

    def items():
        unmark(db)
        yield Item("b.txt", beta(BETA_JUBILEE).encode())

    with opened(db) as store, Pool(to_record, 1, threaded_parent=True) as pool:
        Ingest(store, pool).items(items())
    assert statuses(db) == ["needs_review"] * 2


def test_taking_back_is_finished_after_an_interruption(ingest, db):
    ingest(1, a=alpha(ALPHA_JUBILEE))
    mark(db)
    with opened(db) as store, transaction(store.connection):
        lessons.append(store, "Desk B", GENERAL, None, takes_back=1)
    assert "is needs_review" in run("adjust", "a.txt", "--db", db, *CLOSE, code=2).stderr


def test_a_mark_lapses_even_if_the_document_cannot_be_read_again(ingest, db, monkeypatch):
    ingest(1, a=alpha(ALPHA_JUBILEE))
    mark(db)
    monkeypatch.setattr(reparse, "read_here", lambda item, _: failed(item, "timed_out", "Too slow."))
    assert unmark(db).moved == 1 and listed(db)["a"]["notice"]["company"] == "Alpha Werke AG"


def test_a_running_watch_learns(tmp_path, db):
    (inbox := tmp_path / "in").mkdir()
    (inbox / "a.txt").write_text(alpha(ALPHA_JUBILEE))
    outbox = tmp_path / "out"
    with started("watch", inbox, "--db", db, "--outbox", outbox, "--interval", 0.05, "--settle", 0.05) as process:
        assert "needs_review" in next(line for line in process.stderr if "a.txt" in line)
        mark(db)
        (inbox / "b.txt").write_text(beta(BETA_JUBILEE))
        assert "  ok  " in next(line for line in process.stderr if "b.txt" in line)
        wait_until(lambda: len(list(outbox.glob("*.json"))) == 2)


def test_phrases_by_how_many_documents_each_holds_up(ingest, db, tmp_path):
    texts = [
        alpha(CANTEEN, ALPHA_JUBILEE),
        beta(BETA_JUBILEE),
        beta(BETA_JUBILEE) + "\n",
        DIVIDED,
        alpha() + "• =Tusch.\n",
    ]
    ingest(1, **dict(zip("abcde", texts, strict=True)))
    reject(db, 3)
    rows = records("phrases", "--db", db)
    assert [(row["documents"], row["clears"], row["teachable"]) for row in rows[:1]] == [(2, 1, True)]
    assert [row["text"] for row in rows] == [ALPHA_JUBILEE, "=Tusch.", CANTEEN] and rows[0]["general"] == GENERAL
    assert re.search(
        r"2 documents .* can be taught.*\n +passage .*\[.*Firmenjubiläum", run("phrases", "--db", db).stdout
    )
    run("phrases", "--db", db, "-o", tmp_path / "phrases.csv")
    with open(tmp_path / "phrases.csv", encoding="utf-8-sig") as file:
        assert [row["text"] for row in csv.DictReader(file)][1:] == ["'=Tusch.", CANTEEN]


def test_an_export_teaches_other_commands(ingest, db, tmp_path):
    ingest(1, a=alpha(ALPHA_JUBILEE), b=alpha(CANTEEN))
    mark(db), mark(db, 2, everywhere=False)
    book, other = tmp_path / "taught.txt", tmp_path / "other.txt"
    for _ in range(2):
        assert "1 taught passages. 1 that hold for one" in run("phrases", "--db", db, "--export", book).stderr
    other.write_text(beta(BETA_JUBILEE))
    assert codes(records("parse", other, "--phrasebook", book)[0]) == ["passage_taught"]
    assert records("adjust", other, *CLOSE, "--phrasebook", book)[0]["r_factor"] == "0.97556008"
    book.write_text(book.read_text() + FORM)
    assert "more than an earlier export" in run("phrases", "--db", db, "--export", book, code=2).stderr


@pytest.fixture
def book(tmp_path):
    (path := tmp_path / "firm.txt").write_text(FORM)
    return path


def test_the_python_functions_take_a_phrasebook(book):
    text = alpha(OPENS)
    assert kapma.parse_text(text).status == "needs_review"
    results = [
        kapma.parse_text(text, phrasebook=book),
        kapma.parse(text.encode(), phrasebook=str(book)),
        *kapma.parse_all(text.encode(), phrasebook=FORM.encode("cp1252")),
    ]
    assert [result.status for result in results] == ["ok"] * 3
    with pytest.raises(kapma.KapmaError, match="line 1"):
        kapma.parse_all(b"", phrasebook=b"nonsense")


def test_a_phrasebook_among_the_documents_is_none_of_them(book, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.txt").write_text(alpha(OPENS))
        (tmp_path / f"{name}.json").write_text('{"status": "ok"}')
    assert len(records("parse", tmp_path, "--phrasebook", book)) == 2
    assert "2 of 2" in run("validate", tmp_path, "--phrasebook", book).stdout
    options = ("--db", tmp_path / "a.db", "--once", "--settle", 0.05, "--interval", 0.05)
    assert "firm.txt" not in run("watch", tmp_path, *options, "--phrasebook", book).stderr


@pytest.mark.parametrize("verb", ["parse", "validate", "ingest", "watch", "adjust", "reconcile"])
def test_a_faulty_phrasebook_is_refused_with_its_line(verb, book, db):
    book.write_text("# ours\nsentence\n  Die Kantine (öffnet früher\n")
    arguments = {
        "ingest": (SAMPLES, "--db", db),
        "watch": (SAMPLES, "--db", db, "--once"),
        "adjust": (SAMPLES / "split.pdf",),
        "reconcile": (SAMPLES / "published.text", "--notice", SAMPLES / "split.pdf"),
    }
    done = run(verb, *arguments.get(verb, (SAMPLES,)), "--phrasebook", book, code=2)
    assert "firm.txt, line 3" in done.stderr and not done.stdout and not db.exists()


def test_reading_again_keeps_the_forms_that_a_document_was_read_with(book, db, desk, tmp_path):
    for name, text in (("a", alpha(OPENS, ALPHA_JUBILEE)), ("b", beta())):
        (tmp_path / name).write_text(text)
    run("ingest", tmp_path / "a", "--db", db, "--phrasebook", book, code=1)
    upload(desk, beta(OPENS))
    book.write_text("")
    run("ingest", tmp_path / "b", "--db", db, "--phrasebook", book)
    mark(db)
    run("ingest", "--reparse", "--db", db)
    assert statuses(db) == ["ok"] * 3
    run("ingest", "--reparse", "--db", db, "--phrasebook", book, code=1)
    assert statuses(db) == ["needs_review", "needs_review", "ok"]


@pytest.mark.parametrize(("text", "code"), [(DIVIDED, "procedure_differs"), (UNKNOWN_STEP, "procedure_unknown")])
def test_a_doubt_about_the_procedure_outlives_approval(ingest, db, desk, taken, tmp_path, text, code):
    ingest(1, a=text)
    assert "Approving does not settle" in desk.get("/notice/1").text
    approve(db)
    assert "Approved, but not adjusted" in desk.get("/notice/1").text
    assert "NOT ADJUSTED" in run("list", "--db", db).stdout
    run("list", "--db", db, "-o", tmp_path / "listed.json")
    for notice in (("a.txt", "--db", db), ("a.txt", "--db", db, "--r-factor", "0.9"), (tmp_path / "listed.json",)):
        assert "does not settle its procedure" in run("adjust", *notice, *CLOSE, code=2).stderr
    page = desk.post("/notice/1/adjust", data={"close": "EUR 50", "r_factor": "0,9", "do": "download"})
    assert page.status_code == 422 and "although it is approved" in page.text
    (delivered,) = taken()
    assert (delivered.status, delivered.cause.code) == ("needs_review", code)
    with pytest.raises(kapma.RefusedError, match="does not settle"):
        kapma.request_from(delivered)

    mark(db, everywhere=False)
    assert "approved by Desk A" in run("adjust", "a.txt", "--db", db, *CLOSE).stdout
    assert [result.status for result in taken()] == ["ok"]
    unmark(db)
    run("adjust", "a.txt", "--db", db, *CLOSE, code=2)
    assert [(result.status, result.review.decision) for result in taken()] == [("needs_review", "approved")]


def test_a_given_factor_settles_the_formula_and_nothing_else(desk, db, tmp_path):
    (path := tmp_path / "a.txt").write_text(SIX_DECIMALS)
    assert "with --r-factor" in run("adjust", path, *CLOSE, code=2).stderr
    (answer,) = records("adjust", path, "--r-factor", "0,97556")
    assert answer["r_factor"] == "0.97556000" and "formula_settled" in codes(answer)
    assert "greater than 0" in run("adjust", path, "--r-factor", "0", code=2).stderr
    assert "Without --notice" in run("reconcile", SAMPLES / "published.text", "--notice", path, code=2).stderr
    with pytest.raises(kapma.RefusedError, match="approve it"):
        kapma.request_from(kapma.parse_text(f"{SIX_DECIMALS}{QUIETLY}\n"), r_factor=Decimal("0.9"))

    upload(desk, SIX_DECIMALS, alpha().replace("folgt aus", "folgt geräuschlos aus"))
    assert "with “R-factor”" in desk.post("/notice/1/adjust", data={"close": "EUR 50", "do": "adjust"}).text
    given = {"r_factor": "0,97556", "do": "adjust"}
    assert [desk.post(f"/notice/{number}/adjust", data=given).status_code for number in (1, 2)] == [200, 422]
    desk.post("/notice/2", data={**texts_of(kapma.parse_text(alpha()).notice), **APPROVAL})
    reject(db, 1)
    assert [desk.post(f"/notice/{number}/adjust", data=given).status_code for number in (1, 2)] == [422, 200]


APPROVAL = {"seen": "0", "reviewer": "Desk A", "do": "approve"}


def test_what_the_earlier_parser_stored_is_flagged_until_it_is_read_again(ingest, db, desk, taken):
    ingest(a=alpha(), b=beta())
    approve(db)
    # That parser said ok to this text too.
    sql(db, f"UPDATE contents SET data = X'{DIVIDED.encode().hex()}' WHERE document = 1")
    sql(db, f"UPDATE documents SET key = '{hashlib.sha256(DIVIDED.encode()).hexdigest()}' WHERE id = 1")
    sql(db, "UPDATE documents SET parser_version = '0.1.0'")
    assert [result.status for result in taken()] == ["ok", "ok"]
    done = run("list", "--db", db)
    assert done.stdout.count("MAY BE WRONG") == 2 and "2 stored as ok by kapma 0.1" in done.stderr
    assert [(finding["code"], finding["severity"]) for finding in listed(db)["b"]["findings"]] == [
        ("earlier_parser", "note")
    ]
    assert run("list", "--db", db, "--format", "csv").stdout.count("may be wrong") == 2
    warned = run("adjust", "b.txt", "--db", db, *CLOSE, "--format", "json", code=1)
    assert "warning: This was read by kapma 0.1" in warned.stderr and json.loads(warned.stdout)["r_factor"]
    pages = ("/", "/search", "/notice/1", "/notice/2/adjust")
    assert all("be wrong until" in desk.get(path).text for path in pages)

    assert "adjustment: allowed -> refused (procedure differs)" in run("ingest", "--reparse", "--db", db).stdout
    assert not any("be wrong until" in desk.get(path).text for path in pages)
    assert listed(db)["a"]["review"]["decision"] == "approved"
    assert [result.status for result in taken()] == ["needs_review"]
    run("adjust", "a.txt", "--db", db, *CLOSE, code=2)
    run("adjust", "b.txt", "--db", db, *CLOSE)


def button(page, scope):
    return re.search(f'name="mark" value="({scope} [^"]+)"', page.text)[1]


def test_teaching_keeps_what_was_typed_and_hides_no_conflict(desk, db):
    upload(desk, alpha(ALPHA_JUBILEE, CANTEEN))
    first = button(desk.get("/notice/1"), "everywhere")
    nameless = submit(desk, "", mark=first, reviewer="", company="Typed AG")
    assert nameless.status_code == 422 and 'value="Typed AG"' in nameless.text and not sql(db, "SELECT * FROM lessons")
    page = submit(desk, "", mark=first, company="Typed AG", comment="mine", **{"actions.0.special": "EUR 1.250"})
    assert all(f'value="{typed}"' in page.text for typed in ("Typed AG", "EUR 1.250", "mine"))
    assert 'name="seen" value="1"' in page.text
    approve(db, 1, company="Theirs AG")
    assert 'name="seen" value="1"' in submit(desk, "", mark=button(page, "here"), seen="1").text


def test_the_phrases_page_shows_text_as_text_and_survives_odd_posts(desk):
    sentence = "Die Kantine <script>schließt</script> früher."
    upload(desk, circular(f"{DIVIDEND} {sentence}").text())
    page = desk.get("/phrases")
    taught = desk.post("/phrases", data={"mark": button(page, "everywhere"), "reviewer": "<b>Desk A"})
    for text in (page.text, taught.text, desk.get("/notice/1").text):
        assert "<script>s" not in text and "<b>Desk" not in text and "<script>schließt" in html.unescape(text)
    assert sentence in desk.get("/phrases.txt").text
    for odd in ("", "back 7", "back x", "here 1 0000", "everywhere 9 0000", f"back {10**30}"):
        assert desk.post("/phrases", data={"mark": odd, "reviewer": "Desk A"}).status_code == 422


def test_an_archive_of_format_2_opens_whole(db):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((ROOT / "tests/released/archive-2.sql").read_text())
    assert [row["text"] for row in records("phrases", "--db", db)] == [CANTEEN]
    run("ingest", "--reparse", "--db", db, code=1)
    assert statuses(db) == ["ok", "needs_review"]
    assert unmark(db).moved == 1
