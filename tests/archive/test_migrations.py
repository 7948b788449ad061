"""Released archives get the tables and columns of the present format."""

import json
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from kapma.archive.database import connect
from kapma.archive.decisions import decide
from kapma.archive.query import identities_with_product, listing_instalments
from kapma.archive.store import Store, Summary, to_record
from kapma.models import Notice, Result
from tests.helpers import ISIN, ROOT

MAY, AUGUST, NOVEMBER = date(2031, 5, 20), date(2031, 8, 20), date(2031, 11, 20)
FORMATS = pytest.mark.parametrize("number", [1, 2, 3])


def listing(*days):
    schedule = {"instalments": [{"ex_date": day} for day in days]}
    action = {"type": "special_dividend", "special": {"amount": "1", "currency": "EUR"}, "schedule": schedule}
    notice = Notice.model_validate({"company": "Alpha AG", "isin": ISIN, "actions": [action]})
    return Result(source="a", status="ok", notice=notice)


def released(db, number, *changes):
    with closing(sqlite3.connect(db)) as connection, connection:
        connection.executescript((ROOT / f"tests/released/archive-{number}.sql").read_text())
        for statement, *values in changes:
            connection.execute(statement, values)


def results_of(document, parsed, decided=None):
    return (
        ("UPDATE results SET parsed = ?, decided = ? WHERE document = ?", parsed, decided, document),
        ("UPDATE documents SET actions = ' special_dividend ', status = 'ok' WHERE id = ?", document),
    )


@FORMATS
def test_the_instalments_of_the_current_result_are_indexed(db, number):
    parsed, decided = to_record(listing(MAY)).json, to_record(listing(AUGUST, AUGUST, None, NOVEMBER)).json
    released(db, number, *results_of(1, parsed, decided))
    with connect(db) as connection:
        found = [listing_instalments(Store(connection), day, day) for day in (MAY, AUGUST, NOVEMBER)]
    assert found == [[], [1], [1]]


@FORMATS
@pytest.mark.parametrize("damaged", ['{"notice": {"actions": [{"ex_date":', "", json.dumps({"notice": 7}), b"\xff\0"])
def test_a_damaged_result_does_not_stop_the_migration(db, number, damaged):
    sound = (
        (
            "INSERT INTO documents (id, key, parser_version, status, actions, products, search) "
            "VALUES (99, 'sound', '0.1.0', 'ok', ' special_dividend ', '', '')",
        ),
        ("INSERT INTO results (document, parsed) VALUES (99, ?)", to_record(listing(MAY)).json),
    )
    released(db, number, *results_of(1, damaged), *sound)
    with connect(db) as connection:
        assert listing_instalments(Store(connection), MAY, MAY) == [99]
        assert [one.finding_codes for one in Store(connection).notices([1])] == [{"record_damaged"}]


@FORMATS
@pytest.mark.parametrize("delivered", [0, 10])
def test_a_delivery_keeps_the_number_in_its_name(db, number, delivered):
    released(db, number, ("INSERT INTO deliveries VALUES ('out', 1, 0, '', ?)", f"0123456789abcdef-{delivered}.json"))
    with connect(db) as connection:
        assert connection.execute("SELECT number FROM deliveries WHERE outbox = 'out'").fetchall() == [(delivered,)]


@FORMATS
def test_a_document_is_found_by_the_products_that_it_now_names(db, number):
    released(db, number, ("UPDATE documents SET products = ' OLD1 OLD2 OLD1 ' WHERE id = 1",))
    with connect(db) as connection:
        store, codes = Store(connection), ("OLD1", "OLD2", "NEW")
        assert [list(identities_with_product(store, code, False)) for code in codes] == [[1], [1], []]
        store.set_current(1, Summary("ok", None, products=" OLD2 NEW "), None)
        assert [list(identities_with_product(store, code, False)) for code in codes] == [[], [1], [1]]


def test_a_correction_moves_the_listed_instalments(db):
    with connect(db, create=True) as connection:
        store = Store(connection)
        with store.transaction():
            document = store.add(to_record(listing(MAY, AUGUST)), None)
        assert listing_instalments(store, AUGUST, AUGUST) == [document]
        decide(store, document, 0, "Desk A", listing(MAY, NOVEMBER).notice)
        assert [listing_instalments(store, day, day) for day in (AUGUST, NOVEMBER)] == [[], [document]]


def test_a_snapshot_does_not_see_later_writes(db):
    with connect(db, create=True) as reading, connect(db) as writing:
        reader, writer = Store(reading), Store(writing)
        with reader.snapshot():
            assert reader.status(1) is None
            with writer.transaction():
                writer.add(to_record(listing(MAY)), None)
            assert reader.status(1) is None
        assert reader.status(1) == "ok"
