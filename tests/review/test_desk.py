"""The desk's routes, without a browser."""

import html
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from fastapi.testclient import TestClient

import kapma
from kapma.parsers import extract
from kapma.parsers.files.locate import locate, page_picture
from kapma.review import create_app
from kapma.review.forms.notice import notice_from, texts_of
from kapma.review.guard import MAX_UPLOAD_BYTES
from kapma.tables import series
from samples.layout import draw_pdf
from tests.generator import generate
from tests.helpers import DIVIDEND, SAMPLES, STANDARD, circular, read, records


@pytest.fixture
def desk(db):
    return TestClient(create_app(db, series, ["desk.example"]), base_url="http://127.0.0.1:8000")


def upload(desk, *contents):
    return desk.post("/upload", files=[("files", (f"<i>{number}.txt", data)) for number, data in enumerate(contents)])


def submit(desk, do="approve", **changes):
    return desk.post(
        "/notice/1", data={**texts_of(read().notice), "seen": "0", "reviewer": "Desk A", "do": do, **changes}
    )


def test_any_notice_survives_the_form():
    for notice in (generate(seed).notice for seed in range(200)):
        back, errors = notice_from(texts_of(notice))
        assert not errors and texts_of(back) == texts_of(notice)


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("actions.0.special", "EUR 1.250", "two ways"),
        ("actions.0.special", "", "needs this"),
        ("actions.0.special", "EUR 0", "above zero"),
        ("effective_date", "14.05.2204", "years ahead"),
        ("actions.0.schedule", "5 of 4", "no instalment 5"),
        ("isin", "DE0000000001", "not a valid ISIN"),
        ("effective_date", "1. Januar 2020", "before the issue date"),
        ("successors", "future 0", "greater than 0"),
        ("reviewer", " ", "State your name"),
    ],
)
def test_errors_stand_at_their_field_and_lose_nothing(desk, name, typed, message):
    upload(desk, circular().text())
    page = submit(desk, company="Typed & kept", **{name: typed})
    assert page.status_code == 422 and message in re.search(f'id="error-{name}">(.*)<', page.text)[1]
    assert 'value="Typed &amp; kept"' in page.text and f'value="{typed}"' in page.text


def test_two_reviewers_cannot_overwrite_each_other_silently(desk, db):
    upload(desk, circular().text())
    submit(desk, company="First AG")
    second = submit(desk, company="Second AG", reviewer="Desk B")
    assert second.status_code == 409 and "theirs First AG, yours Second AG" in second.text
    assert records("list", "--db", db)[0]["notice"]["company"] == "First AG"
    assert submit(desk, company="Second AG", reviewer="Desk B", seen="1").status_code == 200
    assert "kapma read: Alpha Werke AG" in desk.get("/notice/1").text


def test_queue_order_and_rejection(desk):
    days = ("01.01.2020", "01.06.2099", "01.02.2099")
    upload(desk, *(circular(f"{DIVIDEND} Storno.", days=("01.01.2019", day)).text() for day in days))

    def queue():
        return re.findall(r'class="row" href="/notice/(\d)', desk.get("/").text)

    assert queue() == ["3", "2", "1"]
    assert submit(desk, "reject").url.path == "/notice/3" and queue() == ["3", "2"]
    assert "Review it first" in desk.get("/notice/1/adjust").text


def test_search_is_paged(desk):
    upload(desk, *(circular().text() + "\n" * number for number in range(53)))
    counts = [
        desk.get("/search", params=params).text.count('class="row"')
        for params in ({"q": "ALPHA alwf"}, {"page": 2}, {"q": "%"})
    ]
    assert counts == [50, 3, 0]


def test_documents_text_stays_text(desk):
    name = '"><script>alert(1)</script> AG'
    upload(desk, circular(company=name).text())
    submit(desk, company=name, effective_date=f"{date.today()}", issue_date="")
    for path in ("/", "/search", "/notice/1", "/notice/1/adjust"):
        page = desk.get(path).text
        assert "<script>alert" not in page and "<i>" not in page and name in html.unescape(page)
    assert desk.get("/notice/1/original").headers["content-disposition"].startswith("attachment")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "other.example"}, 400),
        ({"host": "127.0.0.1.other.example"}, 400),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://127.0.0.1:9000"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
        ({"content-length": str(MAX_UPLOAD_BYTES + 1)}, 413),
        ({"origin": "http://127.0.0.1:8000"}, 303),
        ({"host": "desk.example", "origin": "https://desk.example"}, 303),
    ],
)
def test_guard(desk, headers, status):
    assert desk.post("/upload", headers=headers, follow_redirects=False).status_code == status


def test_odd_requests_get_a_page(desk):
    assert "The file is empty" in upload(desk, b"").text
    for path in ("/notice/9", "/notice/x", f"/notice/{10**30}", "/notice/1/page/1.png", "/nothing"):
        assert desk.get(path).status_code == 404


def test_pages_are_drawn_safely_from_many_threads(desk):
    upload(desk, *(STANDARD.read_bytes() + b"\n" * number for number in range(8)))
    with ThreadPoolExecutor(8) as threads:
        pictures = list(threads.map(lambda number: desk.get(f"/notice/{number}/page/1.png").content, range(1, 9)))
    assert len(set(pictures)) == 1 and pictures[0].startswith(b"\x89PNG")


@pytest.mark.parametrize("form", [{"rotate": 90}, {"turned": 270}, {"by_columns": True}, {"fake_bold": True}])
def test_highlights_do_not_depend_on_how_the_page_is_drawn(form):
    def boxes(pdf):
        found = locate(kapma.parse(pdf).evidence, extract(pdf).document.pages[0], page_picture(pdf, 1, False).placed)
        return [edge for name in ("company", "products.0", "actions.0.regular") for box in found[name] for edge in box]

    assert boxes(draw_pdf(circular(), **form)) == pytest.approx(boxes(draw_pdf(circular())), abs=0.003)


def test_a_refusal_names_the_field(desk):
    upload(desk, (SAMPLES / "pence.pdf").read_bytes())
    page = desk.post("/notice/1/adjust", data={"close": "GBp 980", "do": "adjust"})
    assert page.status_code == 422 and "“Regular dividend”" in page.text and 'value="GBp 980"' in page.text


def test_entries_outlast_a_change_of_the_action_type(desk):
    upload(desk, circular().text())
    page = submit(desk, "update", **{"actions.0.type": "stock_split"}).text
    assert '<input type="hidden" name="actions.0.special" value="EUR 1.20">' in page


def test_search_takes_a_german_date(desk):
    upload(desk, circular().text())
    assert ["Alpha Werke" in desk.get("/search", params={"q": day}).text for day in ("14.05.2024", "15.05.2024")] == [
        True,
        False,
    ]
