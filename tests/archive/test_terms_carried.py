"""The further terms on their way through labels, sheets, the terminal, the archive and the desk."""

import hashlib
import io
import json
import sqlite3
from contextlib import closing

import jsonschema
import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from kapma.archive.audit import trail
from kapma.archive.database import connect, transaction
from kapma.archive.decisions import decide
from kapma.archive.query import Query
from kapma.archive.store import Store, to_record
from kapma.cli.display import Screen, show_result
from kapma.events import outbox
from kapma.events.lookup import grouped, resolve
from kapma.models import Evidence, Notice, Result
from kapma.models.schemas import json_schemas
from kapma.review import create_app
from kapma.review.forms.notice import notice_from, texts_of
from kapma.tables import series
from kapma.tables.notices import read_label_sheet
from kapma.validation.labels import mistakes
from kapma.validation.scoring import Score
from samples.draw import isin
from tests.helpers import ISIN, OTHER_ISIN, ROOT, records, run
from tests.review.test_browser import page  # noqa: F401

SPUN_OFF, STRANGER = isin("DE000KPM300"), isin("DE000KPM400")


def eur(amount):
    return {"amount": amount, "currency": "EUR"}


def dividend(amount="1.20", **terms):
    return {"type": "special_dividend", "special": eur(amount), **terms}


def notice(**values):
    plain = {"company": "Alpha Werke AG", "isin": ISIN, "effective_date": "2024-05-14", "actions": [dividend()]}
    return Notice.model_validate({**plain, "products": [{"kind": "option", "code": "ALW"}], **values})


LISTED = [
    {"special": eur("1.20"), "regular": eur("0.30"), "ex_date": "2024-05-14"},
    {"special": eur("1.125"), "ex_date": "2024-08-14"},
]
FULL = notice(
    isins=[ISIN, OTHER_ISIN],
    products=[
        {"kind": "future", "code": "ALWF", "isin": OTHER_ISIN, "adjusted": False},
        {"kind": "option", "code": "ALW", "isin": ISIN, "new_code": "ALWB"},
    ],
    actions=[
        dividend(isin=ISIN, regular_ex_date="2024-06-03", schedule={"current": 1, "instalments": LISTED}),
        dividend("1.26", isin=OTHER_ISIN),
        {"type": "rights_issue", "held": 9, "new": 2, "price": eur("24"), "dividend_disadvantage": eur("0.75")},
        {"type": "spin_off", "company": "=Gamma <b>AG", "held": 2, "new": 1, "other_isin": SPUN_OFF},
    ],
    published={"close": {"amount": "46.30"}, "r_factor": "0.97408207"},
)
OTHERS = [{"type": "spin_off"}, {"type": "rights_issue"}]
TEXT = "Alpha Werke AG\nALWF had no open interest.\nThe second instalment is EUR 1.125.\nR-factor 0.97408207\n"
QUOTES = {
    "products.0.adjusted": "no open interest",
    "actions.0.schedule.instalments.1.special": "EUR 1.125",
    "published.r_factor": "0.97408207",
}


def result_of(notice, name="a"):
    evidence = {key: Evidence(page=1, quote=quote, offset=TEXT.index(quote)) for key, quote in QUOTES.items()}
    sha256 = hashlib.sha256(name.encode()).hexdigest()
    return Result(source=name, sha256=sha256, status="ok", notice=notice, evidence=evidence)


def keep(db, *notices):
    with connect(db, create=True) as connection, transaction(connection):
        for number, notice in enumerate(notices):
            document = Store(connection).add(to_record(result_of(notice, f"n{number}")), TEXT.encode())
            connection.execute("INSERT INTO paths VALUES (?, ?, '')", (document, f"n{number}"))


def faults(notice, label):
    assert not mistakes(label)
    score = Score()
    score.add(result_of(notice), label)
    return [difference.field for difference in score.differences]


@pytest.mark.parametrize(
    ("label", "wrong"),
    [
        ({"isins": [OTHER_ISIN, ISIN], "products": [{"code": "ALW"}, {"code": "ALWF", "adjusted": False}]}, []),
        ({"products": [{"code": "ALW"}, {"code": "ALWF", "adjusted": None}]}, ["products"]),
        ({"published": {"close": {"amount": "46.3"}, "r_factor": "0.974082070"}}, []),
        ({"published": {"close": None, "r_factor": "0.97408207"}}, ["published.close"]),
        ({"actions": [{}, {}, {}, {"schedule": {"instalments": LISTED}}]}, []),
        ({"actions": [{}, {}, {}, {"schedule": {"instalments": LISTED[::-1]}}]}, ["actions.schedule"]),
        ({"actions": [dividend("9", isin=OTHER_ISIN), dividend("8", isin=ISIN), *OTHERS]}, ["actions.special"] * 2),
    ],
)
def test_labels(label, wrong):
    assert faults(FULL, {"notice": label}) == wrong


def test_labels_of_absent_and_misspelt_terms():
    assert faults(notice(), {"notice": {"published": {"close": None}, "isins": None}}) == []
    assert faults(notice(), {"notice": {"published": {"r_factor": "0.5"}}}) == ["published.r_factor"]
    label = {"notice": {"published": {"rfactor": 1}, "actions": [{"schedule": {"instalments": [{"exdate": None}]}}]}}
    assert len(mistakes(label)) == 2


def test_the_terminal_and_the_schema():
    show_result(Screen(file := io.StringIO()), result_of(FULL))
    lines = {" ".join(line.split()) for line in file.getvalue().splitlines()}
    assert lines >= {
        f"share class {OTHER_ISIN}",
        "2. special EUR 1.125 p. 1 “EUR 1.125”",
        "ALWF not adjusted p. 1 “no open interest”",
        "ALW renamed to ALWB",
        "dividend disadvantage EUR 0.75",
        "published R-factor 0.97408207 p. 1 “0.97408207”",
    }
    jsonschema.validate(json.loads(result_of(FULL).model_dump_json()), json_schemas()["result"])


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_reads_back_with_every_term(db, tmp_path, ending):
    keep(db, FULL)
    run("list", "--db", db, "-o", path := tmp_path / f"out.{ending}")
    labels, problems = read_label_sheet(path.read_bytes(), path.name)
    assert not problems and not faults(FULL, labels["n0"])
    back = Notice.model_validate(labels["n0"]["notice"])
    assert texts_of(back) == texts_of(FULL)


def test_mistakes_in_a_sheet_name_their_column():
    sheet = b"source,option,not_adjusted,instalment_terms\na,ALW,XYZ,\nb,,ALW,\nc,,,EUR 1\nd,ALW,-,-\n"
    labels, problems = read_label_sheet(sheet, "labels.csv")
    assert [problem.partition(":")[0][7:] for problem in problems] == ["column not_adjusted"] * 2 + [
        "column instalment_terms"
    ]
    assert not faults(notice(), labels["d"])


@pytest.mark.parametrize(
    ("name", "typed", "place"),
    [
        ("products.not_adjusted", "XYZ", None),
        ("products.new_codes", "ALW", None),
        ("products.product_isins", f"ALW: {STRANGER}", None),
        ("actions.1.isin", STRANGER, None),
        ("actions.3.other_isin", "DE000KPM3000X", None),
        ("isins", f"{ISIN}, {OTHER_ISIN}, DE123", None),
        ("published.r_factor", "0", None),
        ("published.close", "0", None),
        ("actions.0.schedule.instalments.1.special", "1.20", None),
        ("actions.0.schedule.instalments.1.ex_date", "01.01.2024", "actions.0.schedule"),
        ("actions.0.special", "EUR 1,30", "actions.0.schedule"),
    ],
)
def test_the_form_refuses_at_the_field(name, typed, place):
    approved, errors = notice_from({**texts_of(FULL), name: typed})
    assert approved is None and list(errors) == [place or name]


def test_approving_without_edits_loses_nothing(db):
    keep(db, FULL)
    with connect(db) as connection:
        decide(store := Store(connection), 1, 0, "Desk A", notice_from(texts_of(FULL))[0])
        result = store.get(1).result
    assert (result.notice, result.review.corrected, result.evidence.keys()) == (FULL, (), QUOTES.keys())


def test_searches(db):
    keep(db, FULL, notice(isin=STRANGER, company="Beta Bau SE", products=[]))
    desk = TestClient(create_app(db, series), base_url="http://127.0.0.1:8000")
    for flag, word in (("--isin", OTHER_ISIN.lower()), ("--isin", SPUN_OFF), ("--product", "ALWB")):
        assert [result["source"] for result in records("list", "--db", db, flag, word)] == ["n0"]
        found = desk.get("/search", params={"q": word}).text
        assert "Alpha Werke" in found and "Beta Bau" not in found
    with connect(db) as connection:
        assert resolve(Store(connection), OTHER_ISIN).source == "n0"


def instalment(number, listed=LISTED):
    schedule = {"count": 2, "current": number, "instalments": listed}
    own = LISTED[number - 1]
    return notice(effective_date=own["ex_date"], actions=[dividend(own["special"]["amount"], schedule=schedule)])


def option(**terms):
    return [{"kind": "option", "code": "ALW", **terms}]


PREFERRED = [{"kind": "option", "code": "ALW3", "isin": OTHER_ISIN}]
BOTH = notice(
    isins=[ISIN, OTHER_ISIN],
    products=option(isin=ISIN) + PREFERRED,
    actions=[dividend(isin=ISIN), dividend("1.26", isin=OTHER_ISIN)],
)
SPIN_OFFS = notice(actions=[{"type": "spin_off", "company": name, "held": len(name), "new": 1} for name in ("A", "Bb")])
IDLE = [*option(), {"kind": "future", "code": "ALWF", "adjusted": False}]


@pytest.mark.parametrize(
    ("notices", "events", "disagreements"),
    [
        ([notice(), notice(isin=OTHER_ISIN, products=PREFERRED, actions=[dividend("1.26")]), BOTH], 1, ()),
        ([notice(isin=OTHER_ISIN, products=PREFERRED), BOTH], 1, ("special_dividend.special",)),
        ([notice(), notice(isin=OTHER_ISIN)], 2, ()),
        ([SPIN_OFFS, SPIN_OFFS], 1, ()),
        ([notice(), notice(isin=None, products=IDLE, published={"r_factor": "0.9"})], 1, ()),
        ([notice(products=[*option(), {"kind": "future", "code": "ALWF"}]), notice(products=IDLE)], 1, ()),
        ([notice(published={"r_factor": factor}) for factor in ("0.9", "0.8")], 1, ("published.r_factor",)),
        ([notice(products=option(new_code=code)) for code in ("ALWB", "ALWC")], 1, ("products.new_code",)),
        ([instalment(1), instalment(2)], 2, ()),
        ([instalment(1), instalment(1, [LISTED[0], {"special": eur("2")}])], 1, ("instalments",)),
    ],
)
def test_events(db, notices, events, disagreements):
    keep(db, *notices)
    with connect(db) as connection:
        found = [result.event for result in grouped(Store(connection), Query())]
    assert (len({event.id for event in found}), {event.disagreements for event in found}) == (events, {disagreements})


def test_an_upgrade_does_not_change_what_was_delivered(db):
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript((ROOT / "tests/released/archive-1.sql").read_text())
    with connect(db) as connection:
        result = Store(connection).get(1).result
    released = json.loads((ROOT / "tests/released/fields.json").read_text())
    shape = {
        **dict.fromkeys(released["Notice"], True),
        "products": {"__all__": set(released["Product"])},
        "actions": {"__all__": {*released["SpecialDividend"], *released["ShareCountChange"]}},
    }
    former = result.model_dump_json(include={"status": True, "notice": shape})
    assert outbox._fingerprint(result) == hashlib.sha256(f"{former}()".encode()).hexdigest()


def test_a_reviewer_corrects_the_further_terms(page, db, tmp_path):  # noqa: F811
    keep(db, FULL, notice(isin=STRANGER))
    address = page.url

    def field(name):
        return page.locator(f'[name="{name}"]')

    def part(number, term):
        return field(f"actions.0.schedule.instalments.{number}.{term}")

    page.goto(f"{address}notice/2")
    expect(page.locator(".spare:visible")).to_have_count(0)
    expect(field("published.close")).to_be_hidden()

    page.goto(f"{address}notice/1")
    for name, words in (("products.not_adjusted", "no open interest"), ("published.r_factor", "0.97408207")):
        field(name).focus()
        expect(page.locator("mark.on")).to_have_text(words)
    page.locator("mark", has_text="EUR 1.125").click()
    expect(part(1, "special")).to_be_focused()
    page.screenshot(path=tmp_path / "desk.png")

    page.get_by_label("Show all terms").check()
    part(2, "special").fill("EUR 0,90")
    part(2, "ex_date").fill("14.11.2024")
    part(2, "ex_date").press("Enter")
    expect(part(3, "special")).to_be_visible()
    part(1, "special").fill("")
    part(1, "ex_date").fill("")
    field("products.new_codes").fill("ALW: ALWC")
    field("reviewer").fill("Desk A")
    page.locator("#approve").click()
    expect(page.locator(".message.good")).to_contain_text("Approved")
    with connect(db) as connection:
        approved, entries = Store(connection).get(1).result.notice, trail(Store(connection), 1)
    assert approved.actions[1:] == FULL.actions[1:] and approved.published == FULL.published
    assert [entry[3:] for entry in entries if entry.what == "corrected"] == [
        ("products.new_codes", "ALW: ALWB", "ALW: ALWC"),
        ("actions.0.schedule.instalments.1.special", "EUR 1.1250", "EUR 0.90"),
        ("actions.0.schedule.instalments.1.ex_date", "2024-08-14", "2024-11-14"),
    ]
