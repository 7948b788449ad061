"""Tonight, through the desk's own forms."""

import hashlib
import html
import re
from datetime import date

import pytest

from kapma.archive.database import connect
from kapma.archive.store import Store
from kapma.events import log
from tests.evenings import BOOK, JULY, MAY_EVE, PRICES, WITHDRAWN, Desk, mail, rows_of, text
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN
from tests.review import test_desk_decisions
from tests.review.test_desk import upload
from tests.review.test_desk_decisions import Form, client, words

desk = test_desk_decisions.desk
EVE = f"/?on={MAY_EVE}"
CLOSE = f"close.{ISIN}"


@pytest.fixture
def archive(db, desk):
    with connect(db) as connection:
        yield Desk(Store(connection))


def send(desk, do="run", page=None, files=None, **typed):
    form = Form(page or desk.get(EVE), "evening")
    named = {role: (f"{role}.csv", data) for role, data in (files or {}).items()}
    return desk.post(form.action, data={**form.values, "do": do, "reviewer": "Anna", **typed}, files=named or None)


def adjusted(desk, archive):
    archive.add(text())
    return send(desk, files={"series": BOOK}, **{CLOSE: "46,30 €"})


def fields(page):
    return {name: value for name, value in Form(page, "evening").values.items() if ISIN in name}


def test_a_run_is_logged_stored_and_repeated_without_choosing_the_book_again(desk, archive):
    assert "The archive is empty" in desk.get("/").text
    page = adjusted(desk, archive)
    assert "Run 1: 1 event adjusted" in words(page) and "repeats" not in page.text
    book = desk.get("/run/1/series").content
    assert book == log.files_of(archive.store, 1)[0].data and rows_of(book)[0]["strike"] == "38.94"
    (entry,) = log.entries(archive.store)
    typed = hashlib.sha256(f"{ISIN},close,EUR 46.30\n".encode()).hexdigest()
    assert (entry.who, entry.inputs[1].name, entry.inputs[1].sha256) == ("Anna", "typed at the desk", typed)
    assert "This repeats run 1" in send(desk).text
    assert "differ from those of log entry 1" in send(desk, **{CLOSE: "EUR 50"}).text
    assert len(log.entries(archive.store)) == 1
    assert [desk.get(path).status_code for path in ("/run/9", "/run/1/positions", "/log/9", "/event/9")] == [404] * 4


def test_the_fields_are_those_that_the_event_takes(desk, archive):
    archive.add(text(says="Die Gesellschaft Alpha Werke AG hat eine Sonderdividende von EUR 1,20 bekannt gegeben."))
    assert list(fields(desk.get(EVE))) == [CLOSE, f"regular_dividend.{ISIN}", f"r_factor.{ISIN}"]
    held = send(desk, files={"series": BOOK}, **{CLOSE: "EUR 48"})
    assert "1 held back" in words(held) and "It lacks the regular dividend" in held.text
    assert "0.97500000" in send(desk, **{f"regular_dividend.{ISIN}": "0"}).text


def test_a_file_fills_the_fields_and_never_silently_beats_a_typed_price(desk, archive):
    archive.add(text())
    assert fields(send(desk, "keep", files={"prices": PRICES.replace("46.30", "44")}))[CLOSE] == "EUR 44"
    assert fields(send(desk, "keep", files={"prices": PRICES}))[CLOSE] == "EUR 46.30"
    for typed in ("", "EUR 46,40"):
        refused = send(desk, files={"series": BOOK}, **{CLOSE: typed})
        assert refused.status_code == 422 and "The file gives EUR 46.30" in words(refused)
    tick = {f"keep.{CLOSE}": re.search(r'name="keep[^"]*" value="([^"]*)"', refused.text)[1]}
    assert send(desk, **tick, **{CLOSE: "EUR 46,50"}).status_code == 422 and not log.runs(archive.store)
    assert fields(send(desk, f"take_{CLOSE}"))[CLOSE] == "EUR 46.30"
    send(desk, **tick, **{CLOSE: "EUR 46,40"})
    (entry,) = log.entries(archive.store)
    assert str(entry.prices[0].close) == "EUR 46.40"
    assert [one.name for one in entry.inputs] == ["series.csv", "prices.csv", "typed at the desk"]


def test_a_files_regular_dividend_is_held_against_the_circulars(desk, archive):
    archive.add(text())
    page = send(desk, files={"series": BOOK, "prices": f"isin,close,currency,regular_dividend\n{ISIN},46.30,EUR,0\n"})
    assert "but the circular states EUR 0.90" in page.text and not log.entries(archive.store)


@pytest.mark.parametrize(
    ("files", "typed", "said"),
    [
        ({}, {}, "Choose the book"),
        ({"series": b"\x00\x01junk"}, {}, "series.csv"),
        ({"series": BOOK.replace("40.00", "vierzig")}, {}, "vierzig"),
        ({"series": BOOK, "prices": "a,b\n1,2\n"}, {}, "prices file cannot be read"),
        ({"series": BOOK, "positions": "a,b\n1,2\n"}, {}, "positions.csv"),
        ({"series": BOOK, "rates": "a,b\n1,2\n"}, {}, "rates.csv"),
        ({"series": BOOK}, {"fx": "USD"}, "Exchange rates"),
        ({"series": BOOK}, {"reviewer": " "}, "State your name"),
        ({"series": BOOK}, {CLOSE: "46,30"}, "has no currency"),
        ({"series": BOOK}, {CLOSE: "EUR 0"}, "It is 0"),
        ({}, {"series_kept": "0" * 64, "series_name": "old.csv"}, "no longer has old.csv"),
    ],
)
def test_a_bad_entry_runs_nothing_and_loses_nothing(desk, archive, files, typed, said):
    archive.add(text())
    typed = {CLOSE: "EUR 46,30", **typed}
    page = send(desk, files=files, **typed)
    assert page.status_code == 422 and said in words(page) and not log.runs(archive.store)
    assert fields(page)[CLOSE] == fields(desk.get(EVE))[CLOSE] == typed[CLOSE]
    assert "`" not in words(page) and " --" not in words(page)


def test_a_second_tab_does_not_change_the_first_ones_book(desk, archive):
    archive.add(text())
    first = send(desk, "keep", files={"series": BOOK}, **{CLOSE: "EUR 46,30"})
    send(desk, "keep", files={"series": BOOK.replace("40.00", "80.00")})
    send(desk, page=first)
    assert rows_of(desk.get("/run/1/series").content)[0]["strike"] == "38.94"


def test_a_large_book_with_positions(desk, archive):
    archive.add(text())
    book = BOOK + "".join(f"XYZ,DEC27,P,{strike}.50,100,0,1.05\n" for strike in range(100_000))
    positions = "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance\n"
    send(desk, files={"series": book, "positions": f"{positions}ALW,20271217,C,40.00,0,3\n", "prices": PRICES})
    assert desk.get("/run/1/series").content.count(b"\n") == 100_004
    assert rows_of(desk.get("/run/1/positions").content)[0]["new_strike"] == "38.94"


def test_what_is_left_over_and_what_comes(desk, archive):
    archive.add(text(), text("01.06.2027", JULY), mail("withdrawal", company="Nobody AG"))
    archive.add(*(text("08.01.2020", f"20.05.{year}", isin=OTHER_ISIN).replace("08.01.2020", f"08.03.{year}")
                  for year in (2020, 2021, 2022)))  # fmt: skip
    page = desk.get("/?on=2027-05-03")
    assert "3 overdue" in words(page) and "Join it to one" in page.text
    assert f'href="{EVE}" id="next-due"' in page.text and "The next four weeks 1" in words(page)
    assert 'href="/?on=2027-07-14" id="next-due"' in desk.get(EVE).text
    settled = desk.post("/settle?on=2027-05-03", data={"before": "2022-01-01", "reviewer": "Anna"})
    assert "1 overdue" in words(settled) and "was settled by Anna" in settled.text
    assert "3 overdue" in words(desk.post("/settle?on=2027-05-03", data={"undo": "1", "reviewer": "Anna"}))
    for day in ("soon", f"{date.today().year + 1}-01-01"):
        assert desk.post("/settle", data={"before": day, "reviewer": "Anna"}).status_code == 422
    assert [desk.get(f"/?on={day}").status_code for day in ("soon", "", "1999-01-01")] == [400, 200, 200]


def test_text_stays_text(desk, archive):
    name = '"><script>alert(1)</script>'
    archive.approve(archive.add(text()), company=f"={name}")
    form = {**Form(desk.get(EVE), "evening").values, "do": "run", "reviewer": name, CLOSE: "EUR 46,30"}
    desk.post(EVE, data=form, files={"series": ("<i>.csv", BOOK)})
    desk.post("/log/1", data={"do": "reverse", "reviewer": name, "comment": name})
    paths = (
        EVE,
        f"{EVE}&run=1",
        "/?on=2027-05-03",
        "/?on=2027-06-01",
        "/run/1",
        "/event/1",
        "/log",
        "/log/1",
        "/log/2",
    )
    for page in (*map(desk.get, paths), send(desk, **{CLOSE: name})):
        assert "<script>alert" not in page.text and "<i>" not in page.text and name in html.unescape(page.text)
    assert rows_of(desk.get("/log.csv").content)[0]["company"].startswith("'=")


def test_the_name_comes_from_the_proxy(db, archive):
    desk = client(db, user_header="X-User")
    upload(desk, text())
    refused = [
        send(desk, files={"series": BOOK, "prices": PRICES}),
        desk.post("/settle", data={"before": "2020-01-01", "reviewer": "Anna"}),
        desk.post("/event/1", data={**Form(desk.get("/event/1"), "ruling").values, "do": "withdraw", "reviewer": "A"}),
    ]
    assert [page.status_code for page in refused] == [403] * 3
    desk.headers["X-User"] = "carla"
    assert 'name="reviewer"' not in send(desk).text and log.entries(archive.store)[0].who == "carla"


def test_each_lack_leads_to_what_supplies_it(desk, archive):
    def links():
        return re.findall(r'class="lack">.*?href="([^"]*)">([^<]*)', desk.get(EVE).text)

    archive.add(text(says=f"{DIVIDEND} Weitere EUR 7 folgen."))
    assert links() == [("/notice/1", "Review this circular")]
    archive.approve(1)
    archive.add(text(says=DIVIDEND.replace("1,20", "1,30")))
    assert re.fullmatch(r"/event/[12]#circulars Compare the circulars", " ".join(*links()))
    archive.add(text("10.03.2027", says=DIVIDEND + WITHDRAWN))
    assert links() == [("/notice/3", "Confirm the withdrawal")] and not fields(desk.get(EVE))
