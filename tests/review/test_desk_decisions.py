"""Edits, conflicts, undoing, second approval and names from a proxy, through the desk's own forms."""

import html
import io
import re
import zipfile
from html.parser import HTMLParser

import pytest
from fastapi.testclient import TestClient

from kapma.archive.audit import trail
from kapma.archive.database import connect
from kapma.archive.reviewers import same_person
from kapma.archive.store import Store
from kapma.review import create_app
from samples.layout import draw_pdf
from tests.archive import test_archive
from tests.archive.test_archive import listed, sql
from tests.archive.test_resilience import started
from tests.archive.test_teaching import ALPHA_JUBILEE, alpha, button, mark
from tests.helpers import DIVIDEND, circular, run
from tests.mails import eml
from tests.review.test_desk import upload

ingest, taken = test_archive.ingest, test_archive.taken
DOUBTFUL = alpha(ALPHA_JUBILEE)
SPECIAL, REGULAR = "actions.0.special", "actions.0.regular"


class Form(HTMLParser):
    """What a browser would send from the form with this id."""

    def __init__(self, page, name="decision"):
        super().__init__()
        self.name, self.inside, self.select, self.values = name, False, None, {}
        self.action = None
        self.feed(page.text)

    def handle_starttag(self, tag, pairs):
        given = dict(pairs)
        if tag == "form":
            self.inside = given.get("id") == self.name
            self.action = given.get("action") if self.inside else self.action
        elif self.inside and tag == "select":
            self.select = given["name"]
        elif self.inside and tag == "option" and (self.select not in self.values or "selected" in given):
            self.values[self.select] = given["value"]
        elif self.inside and tag == "input" and given.get("type") != "file":
            is_sent = given.get("type") not in ("radio", "checkbox") or "checked" in given
            self.values |= {given["name"]: given.get("value", "on")} if is_sent else {}


def client(db, **options):
    return TestClient(create_app(db, **options), base_url="http://127.0.0.1:8000")


@pytest.fixture
def desk(db):
    return client(db)


def press(desk, page, do, who="Anna", form="decision", **typed):
    found = Form(page, form)
    return desk.post(found.action, data={**found.values, "do": do, "reviewer": who, **typed})


def act(desk, do, who="Anna", **typed):
    return press(desk, desk.get("/notice/1"), do, who, **typed)


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


def current(db):
    with connect(db) as connection:
        return Store(connection).get(1).result


def amounts(db):
    action = current(db).notice.actions[0]
    return str(action.special), str(action.regular)


def labels(desk):
    return zipfile.ZipFile(io.BytesIO(desk.get("/labels.zip").content)).namelist()


def test_adjust_is_not_reached_with_unsaved_edits(desk, db):
    upload(desk, alpha())
    assert act(desk, "adjust", **{SPECIAL: "1,20 €"}).url.path == "/notice/1/adjust"
    held = act(desk, "adjust", **{SPECIAL: "EUR 1,50"})
    assert held.status_code == 409 and "Special dividend: EUR 1.20 → EUR 1,50" in words(held)
    page = press(desk, held, "approve_adjust")
    assert page.url.path == "/notice/1/adjust" and "Special dividend EUR 1.50, regular EUR 0.90" in page.text


def test_adjust_is_not_reached_from_a_page_that_is_out_of_date(desk):
    upload(desk, alpha())
    mine = desk.get("/notice/1")
    act(desk, "approve", "Ben", **{SPECIAL: "EUR 2"})
    page = press(desk, mine, "adjust")
    assert page.status_code == 409 and Form(page).values[SPECIAL] == "EUR 2"


def test_edits_outlast_a_rejection_and_come_back_with_undo(desk, db):
    upload(desk, DOUBTFUL)
    confirmed = act(desk, "reject", **{SPECIAL: "half typed <b>"})
    assert amounts(db) == ("EUR 1.20", "EUR 0.90")
    assert "Anna left edits that are not saved" in desk.get("/notice/1").text
    assert Form(desk.get("/notice/1?restore=1")).values[SPECIAL] == "half typed <b>"
    back = press(desk, confirmed, "undo", form="undo")
    assert Form(back).values[SPECIAL] == "half typed <b>" and current(db).review is None
    press(desk, back, "approve", **{SPECIAL: "EUR 1,30"})
    assert "left edits" not in desk.get("/notice/1").text


def test_a_conflict_merges_three_ways(desk, db):
    upload(desk, DOUBTFUL)
    mine = desk.get("/notice/1")
    act(desk, "approve", "Ben", company="Theirs AG", **{REGULAR: "EUR 1"})
    page = press(desk, mine, "approve", company="Mine AG", **{SPECIAL: "EUR 2"})
    assert page.status_code == 409 and "Regular dividend: EUR 0.90 → EUR 1" in words(page)
    assert "Company Theirs AG Mine AG" in words(page)
    page = press(desk, press(desk, page, "update"), "approve")
    assert page.status_code == 422 and current(db).review.reviewer == "Ben"
    press(desk, page, "approve", **{"choose.company": "theirs"})
    assert (current(db).notice.company, amounts(db)) == ("Theirs AG", ("EUR 2", "EUR 1"))


def test_a_choice_does_not_answer_a_later_conflict(desk, db):
    upload(desk, DOUBTFUL)
    mine = desk.get("/notice/1")
    act(desk, "approve", "Ben", company="Theirs AG")
    page = press(desk, mine, "approve", company="Mine AG")
    act(desk, "approve", "Ben", company="Later AG")
    page = press(desk, page, "approve", **{"choose.company": "mine"})
    assert press(desk, page, "approve").status_code == 422
    press(desk, page, "approve", **{"choose.company": "mine"})
    assert current(db).notice.company == "Mine AG"


@pytest.mark.parametrize(("choice", "kind"), [("theirs", "stock_split"), ("mine", "special_dividend")])
def test_another_action_is_one_choice(desk, db, choice, kind):
    upload(desk, DOUBTFUL)
    mine = desk.get("/notice/1")
    split = {"actions.0.type": "stock_split", "actions.0.shares_before": "1", "actions.0.shares_after": "3"}
    act(desk, "approve", "Ben", **split)
    page = press(desk, mine, "approve", **{SPECIAL: "EUR 2"})
    assert press(desk, page, "approve").status_code == 422
    assert press(desk, page, "approve", **{"choose.actions": choice}).status_code == 200
    assert [action.type for action in current(db).notice.actions] == [kind]


def test_an_added_action_merges_with_an_edited_one(desk, db):
    upload(desk, DOUBTFUL)
    mine = desk.get("/notice/1")
    act(desk, "approve", "Ben", **{"actions.1.type": "name_change", "actions.1.new_name": "Omega AG"})
    press(desk, press(desk, mine, "approve", **{SPECIAL: "EUR 2"}), "approve")
    assert "Special dividend EUR 2, regular EUR 0.90; Name change to Omega AG" in words(desk.get("/search"))


def test_a_rejection_is_not_overturned_unnoticed(desk, db):
    upload(desk, DOUBTFUL)
    mine = desk.get("/notice/1")
    act(desk, "reject", "Ben", comment="a duplicate")
    page = press(desk, press(desk, mine, "approve"), "approve")
    assert "Ben rejected this notice: a duplicate" in page.text and current(db).review.decision == "rejected"
    press(desk, page, "approve", overturn="on")
    assert current(db).review.decision == "approved"


def test_undo_goes_back_one_decision_at_a_time(desk, db, ingest, taken, tmp_path):
    ingest(1, a=DOUBTFUL)
    read = current(db)
    act(desk, "approve", **{SPECIAL: "EUR 2"})
    approved = current(db)
    run("labels", tmp_path / "labels", "--db", db)
    ingest(0, a=DOUBTFUL)
    stale = desk.get("/notice/1")
    act(desk, "reject", "Ben")
    assert [result.status for result in taken()] == []
    assert press(desk, stale, "undo").status_code == 409 and current(db).review.reviewer == "Ben"

    act(desk, "undo", "Ben")
    assert current(db) == approved and [result.status for result in taken()] == ["ok"] and len(labels(desk)) == 2
    page = act(desk, "undo")
    assert current(db) == read and Form(page).values[SPECIAL] == "EUR 2" and "decision undone" in page.text
    assert [result.status for result in taken()] == ["needs_review"] and not labels(desk)
    assert "0 of 0 approvals" in desk.get("/quality").text and 'href="/notice/1"' in desk.get("/").text
    assert "no longer approved" in run("labels", tmp_path / "labels", "--db", db, code=1).stderr
    assert sql(db, "SELECT all_ok FROM files") == [(0,)]
    ingest(1, a=DOUBTFUL)
    assert "no decision to undo" in act(desk, "undo").text
    with connect(db) as connection:
        steps = [entry[1:] for entry in trail(Store(connection), 1) if entry.what == "undone"]
    assert steps == [
        ("Ben", "undone", "status", "rejected", "approved"),
        ("Anna", "undone", "status", "approved", "needs_review"),
    ]


def test_undo_follows_what_was_read_meanwhile(desk, db):
    upload(desk, DOUBTFUL)
    act(desk, "approve", company="Alpha AG")
    act(desk, "reject")
    mark(db)
    act(desk, "undo")
    codes = [finding.code for finding in current(db).findings]
    assert "passage_taught" in codes and "sentence_unknown" not in codes and current(db).notice.company == "Alpha AG"
    act(desk, "undo")
    assert (current(db).status, current(db).review) == ("ok", None)


def test_undo_brings_back_no_approval_that_a_mail_has_overtaken(desk, db):
    pdf = draw_pdf(circular())
    upload(desk, pdf)
    act(desk, "approve", company="Alpha AG")
    act(desk, "reject")
    desk.post("/upload", files={"files": ("news.eml", eml("Der Betrag ist jetzt EUR 1,35 je Aktie.", a=pdf))})
    act(desk, "undo")
    assert (current(db).status, current(db).review) == ("needs_review", None)


def test_corrections_wait_for_a_second_person(db, ingest, taken):
    desk = client(db, second_approval=True)
    ingest(1, a=DOUBTFUL)
    assert "A second person must approve" in act(desk, "approve", "Anna Müller", **{SPECIAL: "EUR 2"}).text
    mark(db)
    # The setting is the archive's, so it binds a desk that was started without it.
    desk = client(db)
    assert "Another person must" in act(desk, "approve", "mueller, anna").text
    assert (listed(db)["a"]["status"], current(db).cause.code) == ("needs_review", "second_approval_missing")
    assert "Needs second approval" in desk.get("/").text and not labels(desk) and not taken()
    assert "second person" in run("adjust", "a.txt", "--db", db, "--close", "EUR 50", code=2).stderr
    assert desk.post("/notice/1/adjust", data={"close": "EUR 50", "do": "download"}).status_code == 422

    act(desk, "approve", "Ben", **{SPECIAL: "EUR 3"})
    assert (current(db).status, current(db).review.reviewer) == ("needs_review", "Ben")
    act(desk, "approve", "Anna Müller")
    (delivered,) = taken()
    assert (delivered.status, delivered.review.reviewer, delivered.review.second_reviewer) == (
        "ok",
        "Ben",
        "Anna Müller",
    )
    assert len(labels(desk)) == 2
    act(desk, "undo")
    assert [result.status for result in taken()] == ["needs_review"] and not labels(desk)
    act(client(db, second_approval=False), "approve", "Ben")
    assert current(db).status == "ok"


def test_an_approval_without_corrections_needs_one_person(db):
    desk = client(db, second_approval=True)
    upload(desk, DOUBTFUL)
    act(desk, "approve")
    assert current(db).status == "ok"


@pytest.mark.parametrize(
    ("other", "same"),
    [
        *((name, True) for name in ("ANNA MULLER", "anna.mueller@firm.example", "FIRM\\annamueller", "Müller, A.")),
        *((name, False) for name in ("Anja Müller", "Anna Maier", "B. Müller", "A. M.")),
    ],
)
def test_names_compare_loosely(other, same):
    assert same_person("Anna Müller", other) == same_person(other, "Anna Müller") == same


def test_the_command_says_how_second_approval_stands(db):
    for flags, said in ((["--second-approval"], "is on"), ([], "is on"), (["--no-second-approval"], "is off")):
        with started("review", "--db", db, "--port", 0, *flags) as server:
            server.stderr.readline()
            assert f"Second approval {said}" in server.stderr.readline()
    assert sql(db, "SELECT value FROM settings ORDER BY id") == [("on",), ("off",)]


def test_the_name_comes_from_the_proxy(db):
    desk = client(db, user_header="X-Forwarded-User")
    desk.cookies["kapma_reviewer"] = "Cookie"
    upload(desk, DOUBTFUL)
    teach = button(desk.get("/notice/1"), "everywhere")
    refused = [act(desk, do, company="Typed AG") for do in ("approve", "reject", "undo")]
    refused += [act(desk, "", mark=teach), desk.post("/phrases", data={"mark": teach, "reviewer": "Anna"})]
    assert all(page.status_code == 403 and "X-Forwarded-User" in page.text for page in refused)
    assert Form(refused[0]).values["company"] == "Typed AG" and not sql(db, "SELECT * FROM audit")

    desk.headers = {b"X-Forwarded-User": "Jörg".encode()}
    page = desk.get("/notice/1")
    assert "reviewer" not in Form(page).values and "Jörg" in page.text and "Cookie" not in page.text
    act(desk, "", mark=teach)
    press(desk, act(desk, "approve"), "undo", form="undo")
    assert sql(db, "SELECT who FROM audit WHERE who NOT LIKE 'kapma%' UNION SELECT who FROM lessons") == [("Jörg",)]


def test_no_internal_name_is_shown(desk):
    upload(desk, alpha(), alpha().replace("1,20", "1,30"))
    mine = desk.get("/notice/1")
    act(desk, "approve", "Ben", method="fair_value", successors="dividend future 1000", **{SPECIAL: "EUR 2"})
    pages = [press(desk, mine, "approve", **{SPECIAL: "EUR 3"}), *map(desk.get, ("/", "/search", "/quality"))]
    pages.append(desk.post("/notice/1/adjust", data={"close": "EUR 50", "do": "adjust"}))
    assert "2024-05-13" in pages[2].text and "disagree on" in pages[2].text
    assert [re.findall(r"\w+_\w+|actions\.\w+|--\w+", words(page)) for page in pages] == [[]] * 5


def test_a_withdrawn_notice_is_not_green(desk):
    upload(desk, alpha())
    upload(desk, circular(f"{DIVIDEND} Die Maßnahme wurde abgesagt.", days=("12.03.2024", "14.05.2024")).text())
    page = desk.get("/notice/2")
    assert "Confirm the withdrawal" in page.text and "Reject" not in words(page)
    assert "Withdrawal confirmed" in press(desk, page, "reject").text
    page = desk.get("/notice/1")
    assert 'href="/event/1"' in page.text and "Adjust contracts" not in page.text
    assert "status ok" not in desk.get("/search").text and "was withdrawn" in desk.get("/notice/1/adjust").text
