"""The Adjust page gives out only what it shows, and clears only what it compared."""

import io
import re

import openpyxl
import pytest

from tests.helpers import SAMPLES, STANDARD
from tests.review import test_desk_decisions
from tests.review.test_desk import upload
from tests.review.test_desk_decisions import Form, act, words

desk = test_desk_decisions.desk
PUBLISHED = (SAMPLES / "published.text").read_text().replace("4248", "4284")
BOOK = """product,kind,expiry,strike,size,version,settlement_price
LMT,option,JUN27,40.00,100,0,
LMTF,future,2027-06-18,,100,,45.4812
"""


def post(desk, do, page=None, book=None, **typed):
    values = Form(page or desk.get("/notice/1/adjust"), "entries").values
    files = {"series": ("book.csv", book)} if book else None
    return desk.post("/notice/1/adjust", data={**values, "do": do, **typed}, files=files)


def factor(download):
    return next(
        row[1] for row in openpyxl.load_workbook(io.BytesIO(download.content))["working"].values if row[0] == "r_factor"
    )


def test_the_download_is_what_is_shown(desk):
    upload(desk, STANDARD.read_bytes())
    shown = post(desk, "adjust", book=BOOK, close="EUR 46,30")
    assert factor(post(desk, "download", shown)) == "0.97356828"
    for changes in ({"close": "EUR 50"}, {"book": BOOK.replace("40.00", "41.00")}, {"r_factor": "0,9"}):
        refused = post(desk, "download", shown, **changes)
        assert refused.status_code == 409 and "Not downloaded: your entries" in refused.text
    assert factor(post(desk, "download", refused)) == "0.90000000"
    act(desk, "approve", **{"actions.0.special": "EUR 2"})
    assert "Not downloaded: the notice changed" in post(desk, "download", shown).text
    assert "The notice changed after you opened" in post(desk, "adjust", shown).text


@pytest.mark.parametrize(
    ("typed", "colour", "said"),
    [
        ({}, "warn", "none of your own figures was compared"),
        ({"close": "EUR 46,30"}, "good", "compared: closing price, R-factor. No series of yours"),
        ({"r_factor": "0,97356828"}, "good", "compared: R-factor."),
        ({"close": "EUR 46,40"}, "error", "2 of your figures differ"),
        ({"close": "EUR 46,30", "r_factor": "0,97"}, "error", "R-factor 0.97000000 0.97356828 differs"),
        ({"close": "EUR 46,30", "book": BOOK}, "good", "R-factor, 2 contract sizes, strike, settlement price."),
        ({"close": "EUR 46,30", "book": BOOK.replace("45.4812", "45.5")}, "error", "44.2974 44.2791 differs"),
        ({"close": "EUR 46,30", "book": BOOK.replace("40.00,100", "40.00,10")}, "error", "10.0000 103.0000 differs"),
        ({"close": "EUR 46,30", "book": BOOK.replace("40.00", "41.00")}, "warn", "The text has no strike for 1 row"),
        (
            {"close": "EUR 46,30", "book": f"{BOOK}L2MT,dividend_future,,,1000,,"},
            "error",
            "differs: Eurex did not adjust this product",
        ),
        ({"close": "EUR 46,30", "book": "no,table"}, "warn", "could not be computed"),
        ({"book": BOOK}, "warn", "none of your own figures was compared"),
    ],
)
def test_reconciling_compares_the_users_figures(desk, typed, colour, said):
    upload(desk, STANDARD.read_bytes())
    page = post(desk, "reconcile", published=PUBLISHED, **typed)
    assert said in words(page) and re.search(r'message (\w+)" role="status"', page.text)[1] == colour


def test_a_whole_book_shows_its_adjusted_rows(desk):
    upload(desk, STANDARD.read_bytes())
    header, rows = BOOK.split("\n", 1)
    book = "\n".join([header, *["XYZ,option,JUN27,30.00,100,0,"] * 600, rows])
    page = post(desk, "adjust", book=book, close="EUR 46,30").text
    assert "38.94" in page and "500 of 602 rows" in page and 'placeholder="like EUR 46,30"' in page


def test_a_future_under_another_code_is_no_all_clear(desk):
    upload(desk, STANDARD.read_bytes())
    page = post(desk, "reconcile", book=BOOK.replace("LMTF", "LMTG"), close="EUR 46,30", published=PUBLISHED).text
    assert 'class="message warn" role="status"' in page and "Eurex adjusted LMTF" in page
