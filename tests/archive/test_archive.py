import sqlite3
from contextlib import closing

import pytest

import kapma
from kapma.archive import database
from kapma.archive.audit import trail
from kapma.archive.database import connect
from kapma.archive.decisions import ConflictError, decide
from kapma.archive.store import Store
from kapma.events.outbox import deliver
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN, ROOT, circular, records, run, web

INSTALMENT = (
    "Die Gesellschaft Alpha Werke AG hat vier Sonderdividenden von USD 0,30 je Aktie und Quartal bekannt gegeben. "
    "Dies ist die {} Sonderdividende."
)


@pytest.fixture
def ingest(tmp_path, db):
    (folder := tmp_path / "in").mkdir()

    def write_and_ingest(code=0, **texts):
        for name, text in texts.items():
            (folder / f"{name}.txt").write_text(text)
        return run("ingest", folder, "--db", db, code=code).stderr

    return write_and_ingest


def listed(db, *filters):
    return {result["source"].rpartition("/")[2][:-4]: result for result in records("list", "--db", db, *filters)}


def sql(db, statement):
    with closing(sqlite3.connect(db)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_each_document_once_with_every_path(ingest, db):
    summary = ingest(1, a=circular().text(), b=circular().text(), c="")
    assert "2 new documents, 1 already stored" in summary and "unreadable: empty" in summary
    assert len(listed(db)["a"]["paths"]) == 2
    assert "3 files unchanged" in ingest(1)
    assert "1 new document," in ingest(1, b=circular(days=("08.03.2024", "15.05.2024")).text())
    assert sql(db, "SELECT data FROM contents ORDER BY document")[0][0] == circular().text().encode()


def test_filters(ingest, db):
    split = circular(
        "Der Split erfolgt 1:2.",
        "Aktiensplit",
        days=("01.12.2098", "05.01.2099"),
        company="Öl 100 AG",
        isin=OTHER_ISIN,
        codes={"option": "AL"},
    )
    ingest(1, a=circular().text(), b=split.text(), c="Hallo")
    filters = [
        ("--isin", OTHER_ISIN.lower()),
        ("--product", "al"),
        ("--company", "öL 100"),
        ("--action", "stock_split"),
        ("--upcoming",),
        ("--from", "15.05.2024"),
    ]
    assert [list(listed(db, *given)) for given in filters] == [["b"]] * len(filters)
    assert list(listed(db, "--status", "ok", "--to", "2024-05-14")) == ["a"]
    assert not listed(db, "--company", "'; --") and not listed(db, "--company", "%")


def test_events(ingest, db):
    ingest(
        1,
        first=circular(INSTALMENT.format("erste")).text(),
        copy=circular(INSTALMENT.format("erste")).text() + "\n",
        third=circular(INSTALMENT.format("dritte"), days=("08.10.2024", "12.11.2024")).text(),
        next_year=circular(days=("08.03.2026", "14.05.2026")).text(),
        update=circular("Korrektur. " + DIVIDEND.replace("1,20", "1,30"), days=("20.03.2026", "14.05.2026")).text(),
        page=web(
            "Alpha Werke: Special Dividend",
            "There is a special dividend of EUR 1.20 and a regular dividend of EUR 0.90. "
            "The future (ALWF) is adjusted.",
        ),
    )
    events = {name: result["event"] for name, result in listed(db).items()}
    assert (
        events["first"]
        == events["copy"]
        == events["third"]
        != events["next_year"]
        == events["update"]
        == events["page"]
    )
    assert (events["first"]["instalments"], events["first"]["disagreements"]) == ("2 of 4 received", [])
    assert events["update"]["disagreements"] == ["special_dividend.special"]
    assert "is replaced" in run("adjust", "next_year.txt", "--db", db, "--close", "EUR 50", code=2).stderr


def approve(db, seen=0, **changes):
    with connect(db) as connection:
        store = Store(connection)
        decide(store, 1, seen, "Desk A", store.get(1).result.notice.model_copy(update=changes))
        return trail(store, 1)


def test_decisions_are_audited_and_used(ingest, db):
    ingest(1, a=circular(f"{DIVIDEND} Der Betrag kann steigen.").text())
    run("adjust", "a.txt", "--db", db, "--close", "EUR 50", code=2)
    entries = approve(db, company="Alpha AG")
    assert [entry[1:] for entry in entries] == [
        ("Desk A", "corrected", "company", "Alpha Werke AG", "Alpha AG"),
        ("Desk A", "approved", "status", "needs_review", "approved"),
    ]
    with pytest.raises(ConflictError, match="Desk A"):
        approve(db, company="Beta AG")
    with pytest.raises(kapma.KapmaError, match="not a valid ISIN"):
        approve(db, 1, isin="DE0000000001")
    for statement in ("DELETE FROM audit", "UPDATE audit SET who = ''"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            sql(db, statement)
    result = listed(db)["a"]
    assert (result["status"], result["notice"]["company"], result["review"]["corrected"]) == (
        "ok",
        "Alpha AG",
        ["company"],
    )
    assert "approved by Desk A" in run("adjust", result["sha256"][:8], "--db", db, "--close", "EUR 50").stdout


def test_reparse_reports_changes_and_keeps_decisions(ingest, db):
    ingest(a=circular().text(), b=circular().text() + "\n", c=circular().text() + "\n\n")
    approve(db, company="Alpha AG")
    # What an older parser with a fault would have stored.
    sql(db, """UPDATE results SET parsed = replace(parsed, '"1.20"', '"120"') WHERE document < 3""")
    done = run("ingest", "--reparse", "--db", db)
    assert done.stdout.count("actions.0.special: EUR 120 -> EUR 1.20") == 2 and "decision stands" in done.stdout
    assert "3 documents read again, 2 changed" in done.stderr
    assert [result["notice"]["company"] for _, result in sorted(listed(db).items())] == ["Alpha AG"] + [
        "Alpha Werke AG"
    ] * 2


@pytest.fixture
def taken(db, tmp_path):
    """Delivers, and empties the outbox as a consumer would."""
    (outbox := tmp_path / "out").mkdir()
    names = set()

    def take():
        with connect(db) as connection:
            deliver(Store(connection), outbox)
        results = [kapma.Result.model_validate_json(path.read_bytes()) for path in outbox.iterdir()]
        for path in outbox.iterdir():
            assert path.name not in names
            names.add(path.name)
            path.unlink()
        return results

    return take


def reject(db, document):
    with connect(db) as connection:
        store = Store(connection)
        decide(store, document, store.get(document).revision, "Desk B", None)


def test_the_outbox_hears_of_a_contradiction_and_a_withdrawal(ingest, db, taken):
    def news():
        return [(result.status, result.event.disagreements, len(result.findings)) for result in taken()]

    ingest(a=circular().text())
    assert news() == [("ok", (), 0)]
    ingest(1, b=circular("Korrektur. " + DIVIDEND.replace("1,20", "1,30")).text())
    assert [news(), news()] == [[("needs_review", ("special_dividend.special",), 1)], []]
    reject(db, 2)
    assert news() == [("ok", (), 0)]
    ingest(1, c=circular(f"{DIVIDEND} Der Vorschlag ist zurückgezogen.").text())
    assert news() == [("needs_review", ("withdrawal",), 1)]


SECOND = INSTALMENT.format("zweite")


@pytest.mark.parametrize(
    ("first", "second", "disagreement"),
    [
        (circular(), circular("Es gibt eine Kapitalrückzahlung von EUR 1,50.", "Kapitalrückzahlung"), "actions"),
        (circular(), circular(days=("20.04.2024", "04.06.2024")), "effective_date"),
        (circular(SECOND), circular("Es gibt eine Sonderdividende von USD 0,40."), "special_dividend.special"),
        (circular(SECOND), circular(INSTALMENT.format("dritte")), "instalment"),
    ],
)
def test_circulars_that_would_adjust_twice_disagree(ingest, db, first, second, disagreement):
    ingest(a=first.text(), b=second.text())
    assert listed(db)["a"]["event"]["disagreements"] == [disagreement]


def test_a_copy_of_a_rejected_circular_needs_approval(ingest, db):
    ingest(a=circular().text(), b=circular().text() + "\n")
    reject(db, 2)
    assert "rejection" in run("adjust", ISIN, "--db", db, "--close", "EUR 50", "--emit-request", code=1).stderr
    approve(db)
    run("adjust", ISIN, "--db", db, "--close", "EUR 50")


def test_a_decision_settles_the_exit_code_and_the_label_export(ingest, db, tmp_path):
    ingest(1, a=circular(f"{DIVIDEND} Der Betrag kann steigen.").text())
    approve(db)
    ingest(0)
    run("labels", tmp_path / "set", "--db", db)
    reject(db, 1)
    assert "now rejected" in run("labels", tmp_path / "set", "--db", db, code=1).stderr


def test_a_new_isin_is_found(ingest, db):
    text = circular(f"Die ISIN ändert sich von {ISIN} in {OTHER_ISIN}.", "ISIN-Änderung").text()
    ingest(a=text.partition("Prozedere")[0])
    assert list(listed(db, "--isin", OTHER_ISIN)) == ["a"]


def test_outbox_delivers_once_and_again_after_a_change(ingest, db, taken, monkeypatch):
    ingest(1, a=circular().text(), b="Hallo")
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr("pathlib.Path.replace", lambda *_: 1 / 0)
        taken()
    assert [len(taken()), len(taken())] == [1, 0]
    approve(db)
    assert taken() == []
    approve(db, 1, company="Alpha AG")
    assert [(result.notice.company, result.review.reviewer) for result in taken()] == [("Alpha AG", "Desk A")]
    reject(db, 1)
    assert [(result.status, result.review.decision) for result in taken()] == [("needs_review", "rejected")]


def test_a_backup_restores_everything(ingest, db, tmp_path):
    ingest(a=circular().text())
    approve(db, company="Alpha AG")
    with closing(sqlite3.connect(db)) as source, closing(sqlite3.connect(tmp_path / "copy.db")) as copy:
        source.backup(copy)
        assert list(copy.iterdump()) == list(source.iterdump())
    assert listed(tmp_path / "copy.db") == listed(db)


@pytest.mark.parametrize(
    ("statements", "message"),
    [(None, "not a kapma archive"), (["CREATE TABLE mine (x)"], "not a kapma archive"),
     ([f"PRAGMA application_id = {database.APPLICATION_ID}", "PRAGMA user_version = 99"], "newer kapma")],
)  # fmt: skip
def test_foreign_and_newer_files_are_refused_untouched(ingest, db, statements, message):
    db.write_text("" if statements else "my notes " * 30)
    for statement in statements or ():
        sql(db, statement)
    before = db.read_bytes()
    assert message in ingest(2, a="x") and db.read_bytes() == before


def test_migrations_are_all_or_nothing(ingest, db, monkeypatch):
    ingest(a=circular().text())
    released, step = database.MIGRATIONS, "ALTER TABLE documents ADD COLUMN extra"
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step, "nonsense")))
    with pytest.raises(database.ArchiveError), connect(db):
        pass
    assert sql(db, "PRAGMA user_version") == [(len(released),)]
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step,)))
    with connect(db) as connection:
        assert Store(connection).get(1).result.status == "ok"
    assert sql(db, "SELECT extra FROM documents") == [(None,)]


def test_an_archive_of_format_1_opens_whole(db):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((ROOT / "tests/released/archive-1.sql").read_text())
    result = listed(db)["a"]
    assert (result["notice"]["company"], result["review"]["reviewer"]) == ("Alpha AG", "Desk A")
    assert result["findings"][-1]["code"] == "earlier_parser" and sql(db, "PRAGMA user_version") == [(4,)]
    with connect(db) as connection:
        assert len(trail(Store(connection), 1)) == 2 and Store(connection).content(1).startswith(b"Kapital")
