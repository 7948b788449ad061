"""A green evening means a right book: slips of a desk, on books that came back from another system."""

import threading
from datetime import date
from decimal import Decimal

import pytest

from kapma.archive.database import connect
from kapma.archive.store import Store
from kapma.events import log, rulings
from kapma.events.evening.inputs import Market
from kapma.events.evening.reversal import reverse
from kapma.jobs import evening as job
from kapma.jobs import log as log_job
from kapma.jobs.files import UserFile
from kapma.models import KapmaError
from kapma.tables.prices import prices_by_share
from tests.evenings import BOOK, JULY, JULY_EVE, MAY_EVE, PRICES, WITHDRAWN, Desk, mail, rows_of, text
from tests.helpers import DIVIDEND, ISIN

HEADER = BOOK.partition("\n")[0]
NEXT = date(2027, 5, 20)
MORE = DIVIDEND.replace("1,20", "1,30")
SPLIT = "Die Gesellschaft Alpha Werke AG hat einen Aktiensplit im Verhältnis 2:1 bekannt gegeben."
OTHERS_ONLY = f"{HEADER}\nXYZ,DEC27,C,30.00,100,0,1.05\n"
WIDE = BOOK + "ALW,DEC27,P,44.00,100,0,2.10\nALW,DEC27,P,47.12,102,1,3.95\n"


def export(data):
    """The book as a position system gives it back: without kapma's columns, rounded, and in another order."""
    rows = rows_of(data if isinstance(data, bytes) else data.files[0].data)
    for row in rows:
        row["size"] = str(round(Decimal(row["size"]), 2))
    return "\n".join([HEADER, *(",".join(row[name] for name in HEADER.split(",")) for row in rows[::-1]), ""])


def figures(book):
    rows = rows_of(book.encode() if isinstance(book, str) else book.files[0].data)
    return sorted(
        (row["product"], row.get("expiry", ""), row["strike"], round(Decimal(row["size"]), 2)) for row in rows
    )


def without(book, start):
    return "".join(line for line in book.splitlines(True) if not line.startswith(start))


def only(book, start):
    return "".join(line for line in book.splitlines(True) if line.startswith(start))


def alarms(report):
    assert not report.is_green
    return [(*alarm.products, alarm.remedy) for outcome in report.outcomes for alarm in outcome.alarms]


def passes(evening, day, book):
    report = evening.run(day, book)
    return report.is_green and figures(report) == figures(book)


def restored(evening, number, book):
    done = log_job.reverse(evening.store, number, "Desk B", "", UserFile("book.csv", book.encode()), "csv")
    return export(done.book)


@pytest.fixture
def loaded(evening):
    evening.add(text())
    return export(evening.run(book=WIDE))


@pytest.mark.parametrize("day", [MAY_EVE, NEXT])
@pytest.mark.parametrize(
    "listed", ["", "ALW,DEC27,C,39.00,100,0,7\nALWF,MAR28,,,100,,44\n", "ALW,DEC27,C,40.00,100,0,6\n"]
)
def test_an_export_passes_also_with_new_series(evening, loaded, day, listed):
    assert passes(evening, day, loaded + listed)
    assert passes(evening, day, f"{HEADER}\n{only(loaded, 'ALWF')}")


def test_an_adjusted_series_that_the_log_never_saw_is_known_by_its_arithmetic(evening, loaded):
    assert passes(evening, NEXT, loaded + "ALW,JUN28,C,35.05,103,1,9\nALWF,JUN28,,,102.71,,44\n")


def test_arithmetic_alone_does_not_clear_the_standard_rows_beside_it(evening, loaded):
    second = f"{HEADER}\nALW,JUN28,C,35.05,103,1,1\nALW,JUN28,C,36.00,100,0,9\n"
    assert alarms(evening.run(book=second)) == [("ALW", "check")]


def test_a_second_book_may_start_with_figures_like_the_first_ones_results(evening, loaded):
    second = f"{HEADER}\nALW,JUN28,C,50.13,105,2,1\nALW,JUN28,C,36.00,100,0,9\n"
    assert [size for *_, size in figures(evening.run(book=second))] == [103, 108]


def test_a_row_that_the_run_never_had_is_mended_by_taking_the_entry_back(evening):
    evening.add(text("08.01.2027", "11.03.2027", SPLIT, heading="Aktiensplit"))
    full = export(evening.run(date(2027, 3, 10), BOOK + "ALW,DEC27,P,44.00,100,0,2.10\n"))
    evening.add(text())
    book = export(evening.run(book=without(full, "ALW,DEC27,P"))) + only(full, "ALW,DEC27,P")
    assert alarms(evening.run(NEXT, book)) == [("ALW", "take_back")]
    assert figures(restored(evening, 2, book)) == figures(full)


def test_once_all_adjusted_series_have_expired_standard_ones_are_right(evening, loaded):
    fresh = f"{HEADER}\nALW,MAR28,C,40.00,100,0,6\nALWF,MAR28,,,100,,44\n"
    assert passes(evening, date(2027, 12, 20), fresh)
    assert alarms(evening.run(date(2027, 12, 16), fresh)) == [("ALW", "ALWF", "run")]


def test_the_first_of_two_events_passes_on_the_last_export(evening, loaded):
    evening.add(text("01.06.2027", JULY, MORE))
    assert passes(evening, MAY_EVE, export(evening.run(JULY_EVE, loaded)))


def test_a_cut_off_book_closes_no_event(evening):
    evening.add(text())
    assert passes(evening, MAY_EVE, OTHERS_ONLY) and passes(evening, NEXT, OTHERS_ONLY)
    assert not evening.evening(NEXT).overdue
    assert alarms(evening.run(NEXT)) == [("ALW", "ALWF", "run")]
    assert len(evening.evening(NEXT).overdue) == 1
    assert passes(evening, NEXT, export(evening.run()))


def test_a_product_that_the_run_did_not_have_is_named(evening):
    evening.add(text())
    book = export(evening.run(book=without(BOOK, "ALWF"))) + only(BOOK, "ALWF")
    assert alarms(evening.run(NEXT, book)) == [("ALWF", "run")]
    assert figures(evening.run(book=book)) == figures(evening.run())


def test_a_book_that_was_not_loaded_is_named_and_holds_the_next_event(evening, loaded):
    evening.add(text("01.06.2027", JULY, MORE))
    report = evening.run(JULY_EVE, WIDE)
    assert alarms(report) == [("ALW", "ALWF", "run")] and figures(report) == figures(WIDE)
    half = without(loaded, "ALWF") + only(WIDE, "ALWF")
    assert alarms(evening.run(NEXT, half)) == [("ALWF", "run")]
    assert figures(evening.run(book=half)) == figures(loaded)


@pytest.mark.parametrize("day", [MAY_EVE, NEXT])
@pytest.mark.parametrize(
    ("new", "old", "remedy"),
    [
        ("ALW,DEC27,P,42.84", "ALW,DEC27,P,44.00,100,0,2.10\n", "load"),
        ("ALW,DEC27,P,45.87", "ALW,DEC27,P,47.12,102,1,3.95\n", "load"),
        ("ALW,DEC27,P,42.84", "ALW,DEC27,P,44.00,103,1,2.10\n", "check"),
        ("ALW,DEC27,P,42.84", "ALW,DEC27,P,42.84,100,0,2.10\n", "check"),
        ("ALW,DEC27,P,42.84", "ALW,DEC27,P,42.84,103,0,2.10\n", "check"),
        ("ALW,DEC27,P,42.84", "ALW,DEC27,P,41.71,106,2,2.10\n", "check"),
    ],
)
def test_one_wrong_row_is_found(evening, loaded, day, new, old, remedy):
    assert only(loaded, new)
    report = evening.run(day, book := without(loaded, new) + old)
    assert alarms(report) == [("ALW", remedy)] and figures(report) == figures(book)


def test_a_second_book_gets_its_own_adjustment(evening, loaded):
    second = f"{HEADER}\nALW,JUN28,C,36.00,100,0,9\nALW,JUN28,C,50.13,104,1,1\nALWF,JUN28,,,1000,,45\n"
    assert alarms(evening.run(NEXT, second)) == [("ALW", "ALWF", "run")]
    report = evening.run(book=second)
    assert report.is_green and [size for *_, size in figures(report)] == [103, 107, Decimal("1027.15")]
    relisted = "ALW,DEC27,C,40.00,100,0,6\n"
    assert passes(evening, NEXT, export(report) + relisted) and passes(evening, NEXT, loaded)


def test_a_reversed_event_is_overdue_whatever_was_run_before(evening, loaded):
    evening.run(book=loaded)
    reverse(evening.store, 1, "Desk B")
    assert len(evening.evening(NEXT).overdue) == 1
    for day in (MAY_EVE, NEXT):
        assert alarms(evening.run(day, loaded)) == [("ALW", "ALWF", "restore")]
    assert figures(restored(evening, 1, loaded)) == figures(WIDE)


@pytest.mark.parametrize("day", [MAY_EVE, NEXT])
def test_a_withdrawn_event_is_named_until_the_book_is_restored(evening, loaded, day):
    evening.rule("withdraw", evening.add(text("20.05.2027", says=DIVIDEND + WITHDRAWN)))
    reverse(evening.store, 1, "Desk B")
    assert alarms(evening.run(day, loaded)) == [("ALW", "ALWF", "restore")]
    assert passes(evening, day, restored(evening, 1, loaded))


def test_an_event_that_comes_late_is_not_applied_out_of_order(evening):
    evening.add(text("01.06.2027", JULY, SPLIT, heading="Aktiensplit"))
    book = export(evening.run(JULY_EVE))
    evening.add(text())
    for day in (MAY_EVE, date(2027, 7, 15)):
        report = evening.run(day, book)
        assert alarms(report) == [("ALW", "ALWF", "take_back")] and figures(report) == figures(book)
    book = export(evening.run(JULY_EVE, export(evening.run(book=restored(evening, 1, book)))))
    assert figures(book)[0][2:] == ("19.47", 206) and passes(evening, date(2027, 7, 15), book)


def test_a_reversal_under_a_later_event_is_named(evening, loaded):
    evening.add(text("01.06.2027", JULY, MORE))
    book = export(evening.run(JULY_EVE, loaded))
    evening.rule("withdraw", 1)
    with pytest.raises(KapmaError, match="again afterwards, by log entry 2"):
        restored(evening, 1, book)
    reverse(evening.store, 1, "Desk B")
    assert alarms(evening.run(date(2027, 7, 15), book)) == [("ALW", "ALWF", "take_back")]
    assert figures(restored(evening, 1, restored(evening, 2, book))) == figures(WIDE)


def test_a_reversal_takes_back_all_entries_of_the_event(evening):
    evening.add(text())
    wrong = PRICES.replace("46.30", "47.30")
    evening.run(prices=wrong), evening.run(book=WIDE, prices=wrong)
    assert reverse(evening.store, 2, "Desk B") == {1: 3, 2: 4}
    assert [str(one.r_factors[0]) for one in evening.run().outcomes] == ["0.97356828"]


def test_two_strikes_that_landed_on_one_both_come_back(evening):
    evening.add(text(says=SPLIT, heading="Aktiensplit"))
    book = f"{HEADER}\nALW,DEC27,C,0.11,100,0,\nALW,DEC27,C,0.12,100,0,\n"
    assert figures(restored(evening, 1, export(evening.run(book=book)))) == figures(book)


def test_an_answer_stays_and_covers_only_its_rows(evening, loaded):
    opened_since = f"{HEADER}\nALW,JUN28,C,36.00,100,0,9\n"
    assert alarms(evening.run(NEXT, opened_since)) == [("ALW", "run")]
    assert [event.id for event, _ in job.due(evening.store, NEXT).alarms] == [evening.event_of(1).id]
    ruling = evening.rule("settle", 1)
    assert evening.event_of(1).logged and not job.due(evening.store, NEXT).alarms
    assert passes(evening, JULY_EVE, opened_since.replace("JUN28", "SEP28"))
    assert alarms(evening.run(NEXT, WIDE)) == [("ALW", "ALWF", "run")]
    rulings.undo(evening.store, "Desk B", ruling)
    assert alarms(evening.run(NEXT, opened_since)) == [("ALW", "run")]


def test_an_event_settled_elsewhere_leaves_figures_that_raise_no_alarm(evening, loaded):
    evening.rule("settle", evening.add(text("01.06.2027", JULY, SPLIT, heading="Aktiensplit")))
    assert passes(evening, date(2027, 7, 15), f"{HEADER}\nALW,DEC27,C,19.47,206,2,\nALWF,DEC27,,,205.43,,22\n")


def test_rows_that_were_adjusted_outside_a_run_are_not_adjusted_again(evening):
    evening.add(text())
    book = f"{HEADER}\nALW,DEC27,C,38.94,103,1,\nALWF,DEC27,,,102.71,,44.28\n"
    report = evening.run(book=book)
    assert alarms(report) == [("ALW", "ALWF", "check")] and figures(report) == figures(book)


def test_a_future_without_open_interest_stays_right_when_it_trades_again(evening):
    evening.add(text())
    book = "product,expiry,size,open_interest\nALWF,DEC27,100,{}\n"
    assert evening.run(book=book.format(0)).is_green and evening.run(NEXT, book.format(5)).is_green
    assert rows_of(evening.run(book=book.format(5)).files[0].data)[0]["size"] == "102.7149"


def test_a_bulk_settlement_covers_only_what_kapma_never_adjusted(evening):
    evening.add(text("08.03.2024", "14.05.2024"), text("08.03.2025", "14.05.2025", MORE))
    book = export(evening.run(date(2024, 5, 13)))
    ruling = rulings.settle_before(evening.store, "Desk B", date(2026, 1, 1))
    assert passes(evening, date(2025, 5, 13), book) and passes(evening, NEXT, book)
    rulings.undo(evening.store, "Desk B", ruling)
    assert alarms(evening.run(NEXT, book)) == [("ALW", "ALWF", "run")]
    rulings.settle_before(evening.store, "Desk B", date(2026, 1, 1))
    evening.rule("withdraw", 1)
    assert "is now withdrawn" in evening.evening(NEXT).overdue[0].obstacles[0].message
    assert not evening.run(NEXT, book).is_green


def test_separated_circulars_for_one_day_are_both_held(evening):
    evening.rule("separate", evening.add(text(), text("09.03.2027", says=MORE))[1])
    report = evening.run()
    assert [one.verdict for one in report.outcomes] == ["held"] * 2 and figures(report) == figures(BOOK)


def test_a_doubted_close_stays_in_doubt_until_it_is_answered(evening):
    evening.add(text())
    report = evening.run(prices=PRICES.replace("46.30", "4630"))
    book = export(report)
    assert not report.is_green and not evening.run(NEXT, book).is_green
    evening.rule("settle", 1)
    assert passes(evening, NEXT, book) and evening.run(prices=PRICES.replace("46.30", "4630")).is_green


def test_a_past_evening_on_a_book_with_new_series_is_a_warning(evening, loaded):
    grown = WIDE + "ALW,DEC27,C,39.00,100,0,7\n"
    assert alarms(evening.run(NEXT, grown))
    assert "must not be adjusted" in evening.run(book=grown).outcomes[0].problems[0]


def test_due_and_run_agree_on_what_is_lacking(evening):
    evening.add(text(says=DIVIDEND.replace("EUR", "USD")))
    market = Market(prices_by_share(PRICES.encode(), "prices.csv", MAY_EVE))
    (lacks,) = job.due(evening.store, MAY_EVE, market).lacks.values()
    assert "no USD rate" in lacks[0] and tuple(lacks) == evening.run().outcomes[0].problems


def test_a_withdrawal_that_comes_while_the_book_is_rendered_holds_the_event(evening, db, monkeypatch):
    evening.add(text())
    render, news = job.table_bytes, [mail("withdrawal", isin=ISIN, issue_date="2027-05-19")]

    def arrive():
        with connect(db) as connection:
            Desk(Store(connection)).add(news.pop())

    def slow(*given):
        if news:
            (other := threading.Thread(target=arrive)).start()
            other.join(20)
        return render(*given)

    monkeypatch.setattr(job, "table_bytes", slow)
    assert [one.verdict for one in evening.run().outcomes] == ["held"] and not log.entries(evening.store)


def test_a_positions_file_without_rows_gives_an_empty_one(evening):
    files = [UserFile("book.csv", BOOK.encode()), "csv", [UserFile("prices.csv", PRICES.encode())]]
    given = job.RunFiles(MAY_EVE, "Desk A", *files, positions=UserFile("held.csv", b"product,contracts\n"))
    assert [(file.role, len(rows_of(file.data))) for file in job.run(evening.store, given).files][1] == ("positions", 0)


def test_events_at_rest_are_not_looked_at_again(evening, loaded):
    assert passes(evening, NEXT, loaded)
    assert not evening.store.connection.execute("SELECT * FROM open_documents").fetchall()
    evening.add(text("20.05.2027", says=MORE))
    assert not evening.run(JULY_EVE, loaded).is_green


def test_equal_events_nine_days_apart_raise_no_alarm(evening):
    evening.rule("separate", evening.add(text(), text("09.03.2027", "28.05.2027"))[1])
    report = evening.run(date(2027, 5, 27), evening.run().files[0].data)
    assert report.is_green and figures(report)[0][3] == 106


@pytest.mark.parametrize("column", ["entry", "series"])
def test_a_damaged_entry_holds_its_products_until_it_is_reversed(evening, loaded, column):
    evening.store.connection.execute("DROP TRIGGER log_no_update")
    evening.store.connection.execute(f"UPDATE log SET {column} = x'ff00'")
    report = evening.run(book=WIDE)
    assert "1 is damaged" in str(report.outcomes) and figures(report) == figures(WIDE)
    reverse(evening.store, 1, "Desk B")
    assert figures(evening.run(book=WIDE)) == figures(loaded)


def test_a_bad_price_of_another_share_refuses_nothing(evening):
    evening.add(text())
    assert evening.run(prices=PRICES + "DE0007164600,n.n.,EUR\n").is_green
    with pytest.raises(KapmaError, match="row 2"):
        evening.run(prices=PRICES.replace("46.30", "n.n."))


def test_an_answer_covers_no_later_event(evening, loaded):
    evening.add(text("01.06.2027", JULY, MORE))
    evening.run(JULY_EVE, loaded)
    opened_since, day = f"{HEADER}\nALW,JUN28,C,36.00,100,0,9\n", date(2027, 8, 2)
    assert alarms(evening.run(day, opened_since)) == [("ALW", "run")] * 2
    evening.rule("answer", 1)
    assert alarms(evening.run(day, opened_since)) == [("ALW", "run")]
    evening.rule("answer", 2)
    assert passes(evening, day, opened_since)


def test_a_late_event_that_ran_without_a_product_still_lacks_it(evening):
    evening.add(text("01.06.2027", JULY, SPLIT, heading="Aktiensplit"))
    book = without(export(evening.run(JULY_EVE)), "ALWF") + only(BOOK, "ALWF")
    evening.add(text())
    assert ("ALW", "take_back") in alarms(evening.run(date(2027, 7, 15), export(evening.run(book=book))))


def test_a_book_that_was_named_is_not_excused_when_another_books_series_expire(evening, loaded):
    second = f"{HEADER}\nALW,MAR28,C,36.00,100,0,9\n"
    assert alarms(evening.run(NEXT, second)) and passes(evening, NEXT, loaded)
    assert alarms(evening.run(date(2027, 12, 20), second)) == [("ALW", "run")]


def test_an_earlier_evening_is_not_green_on_rows_whose_later_entry_is_in_doubt(evening, loaded):
    evening.add(text("20.05.2027", says=MORE))
    assert not evening.run(date(2027, 3, 1), loaded).is_green


def test_an_answer_for_one_book_leaves_the_event_due_for_another(evening):
    evening.add(text())
    opened_since = f"{HEADER}\nALW,JUN28,C,36.00,100,0,9\n"
    assert alarms(evening.run(NEXT, opened_since))
    evening.rule("answer", 1)
    assert passes(evening, NEXT, opened_since) and alarms(evening.run(NEXT)) == [("ALW", "ALWF", "run")]
    assert evening.run().outcomes[0].verdict == "adjusted"


@pytest.mark.parametrize("respelt", [("DEC27", "Z7"), ("DEC27", ""), (",P,", ",,"), ("DEC27", "17.12.2027")])
def test_an_export_may_name_its_series_otherwise(evening, loaded, respelt):
    half = without(loaded, "ALW,DEC27,P,42.84") + only(WIDE, "ALW,DEC27,P,44.00")
    assert passes(evening, NEXT, loaded.replace(*respelt))
    assert alarms(evening.run(NEXT, half.replace(*respelt))) == [("ALW", "load")]


def test_a_future_whose_new_size_looks_standard_is_not_adjusted_again(evening):
    evening.add(text(says=SPLIT.replace("2:1", "10:1"), heading="Aktiensplit"))
    book = export(evening.run(book=without(BOOK, "ALW,"))).replace("DEC27", "Z7")
    assert "1000" in book and passes(evening, MAY_EVE, book) and passes(evening, NEXT, book)


def test_a_future_whose_size_was_rounded_back_goes_by_its_price(evening):
    evening.add(text(says=DIVIDEND.replace("1,20", "0,10")))
    first = evening.run(book=without(BOOK, "ALW,"))
    book = export(first).replace("100.22", "100")
    assert [one.verdict for one in evening.run(book=book).outcomes] == ["already_adjusted"]
    assert evening.run(book=without(BOOK, "ALW,")).files == first.files


def test_a_restored_book_with_new_series_is_a_warning(evening, loaded):
    book = restored(evening, 1, loaded + "ALW,DEC27,C,48.00,100,0,7\n")
    assert "must not be adjusted" in evening.run(book=book).outcomes[0].problems[0]


def test_an_earlier_evening_sees_that_a_later_entry_skipped_an_event(evening):
    evening.add(text("01.06.2027", JULY, SPLIT, heading="Aktiensplit"))
    book = export(evening.run(JULY_EVE))
    evening.add(text())
    assert alarms(evening.run(date(2027, 3, 1), book)) == [("ALW", "ALWF", "take_back")]


def test_an_evening_is_not_run_again_on_rows_that_have_a_settled_later_event(evening, loaded):
    evening.rule("settle", evening.add(text("01.06.2027", JULY, SPLIT, heading="Aktiensplit")))
    report = evening.run(book=(book := f"{HEADER}\nALW,DEC27,C,19.47,206,2,\n"))
    assert alarms(report) == [("ALW", "check")] and figures(report) == figures(book)
