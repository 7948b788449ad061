"""The log's pages: reversing, exporting and reconciling."""

import io
import re

import openpyxl
import pytest

from kapma.events import log
from tests.evenings import BOOK, rows_of
from tests.review import test_desk_evening
from tests.review.test_desk_decisions import words
from tests.review.test_desk_evening import CLOSE, EVE, adjusted, send

desk, archive = test_desk_evening.desk, test_desk_evening.archive
PUBLISHED = """Closing price: EUR 46,30
R-Factor: 0,97356828
Adjusted contract size ALW
Version 0: 100.0000 -> Version 1: 103.0000
Adjusted exercise prices ALW
4000 0 -> 3894 1
Adjusted contract size ALWF: 100.0000 -> 102,7149
ALWF Dec27: 45.4812 -> 44,2791
"""


def test_reversing_restores_a_book_and_marks_the_runs_files(desk, archive):
    adjusted(desk, archive)
    book = desk.get("/run/1/series").content

    def reverse(book=None, **typed):
        files = {"series": ("b.csv", book)} if book else None
        return desk.post("/log/1", data={"do": "reverse", "reviewer": "Ben", **typed}, files=files)

    assert "Give the reason" in reverse().text and "No row of b.csv" in reverse(BOOK, comment="wrong").text
    assert len(log.entries(archive.store)) == 1
    page = reverse(book, comment="wrong close")
    restored = desk.get(re.search(r'href="(/log/1/restored/\w+)"', page.text)[1])
    assert rows_of(restored.content)[0]["strike"] == "40.00" and "Reversed by Ben" in page.text
    assert "restored book" in reverse(book).text and "was reversed by entry 2" in reverse(comment="again").text
    assert all("run 1 are out of date" in desk.get(path).text for path in ("/run/1", f"{EVE}&run=1", "/log/1"))
    assert "This reverses entry 1" in words(desk.get("/log/2"))
    assert "Log entry 3" in send(desk, **{CLOSE: "EUR 46,40"}).text
    assert [row["entry"] for row in rows_of(desk.get("/log.csv").content)] == ["3", "2", "1"]
    assert "entry" in openpyxl.load_workbook(io.BytesIO(desk.get("/log/3.xlsx").content)).sheetnames


def test_the_adjust_page_refuses_rows_that_the_log_knows_as_adjusted(desk, archive):
    adjusted(desk, archive)
    exported = "product,expiry,call_put,strike,size,version\nALW,DEC27,C,38.94,103,1\n"
    page = desk.post("/notice/1/adjust", data={"do": "adjust", "close": "EUR 46,30"}, files={"series": ("b", exported)})
    assert page.status_code == 422 and "the result of log entry 1" in page.text


def test_the_log_is_paged(desk, archive):
    adjusted(desk, archive)
    for _ in range(52):
        log.append(archive.store, log.logged(archive.store, 1), None)
    pages = [re.findall(r'class="row" href="/log/(\d+)', desk.get(f"/log?page={page}").text) for page in (1, 2, 3)]
    assert (pages[0][0], len(pages[0]), pages[1:]) == ("53", 50, [["3", "2", "1"], []])


@pytest.mark.parametrize(
    ("published", "colour", "said"),
    [
        (PUBLISHED, "good", "All clear"),
        (PUBLISHED.partition("Adjusted contract size ALWF")[0], "warn", "only some of your figures were compared"),
        (PUBLISHED.replace("3894", "3895"), "error", "38.94 38.95 differs"),
        (f"{PUBLISHED}4400 0 -> ???\n", "error", "was not read"),
    ],
    ids=["same", "partly", "different", "unread"],
)
def test_reconciling_an_entry(desk, archive, published, colour, said):
    adjusted(desk, archive)
    pasted = desk.post("/log/1", data={"do": "reconcile", "published": published})
    uploaded = desk.post("/log/1", data={"do": "reconcile"}, files={"result": ("eurex.txt", published)})
    for page in (pasted, uploaded):
        assert said in words(page) and re.search(r'message (\w+)" role="status" id="verdict', page.text)[1] == colour
    assert desk.post("/log/1", data={"do": "reconcile", "published": "nothing"}).status_code == 422
