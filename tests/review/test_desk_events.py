"""An event's page, and how notices lead to it."""

import re
from datetime import date

from kapma.archive import settings
from kapma.archive.teaching.unknown_phrases import unknown_phrases
from kapma.models import Instalment, Schedule
from tests.archive.test_teaching import ALPHA_JUBILEE, alpha
from tests.evenings import JULY, WITHDRAWN, mail, text
from tests.helpers import DIVIDEND, ISIN
from tests.review import test_desk_evening
from tests.review.test_desk_decisions import Form, press, words
from tests.review.test_desk_evening import EVE

desk, archive = test_desk_evening.desk, test_desk_evening.archive
HIGHER = DIVIDEND.replace("1,20", "1,30")


def rule(desk, do, path="/event/1", page=None, **typed):
    return press(desk, page or desk.get(path), do, form="ruling", **typed)


def badge(page):
    return re.search(r'<h1>[^<]*<span class="status ([\w]*)">([^<]*)', page.text).groups()


def offers(page):
    return set(re.findall(r'name="do" value="([\w:]+)"', page.text)) - {"find"}


def test_each_state_has_its_badge_and_its_rulings(desk, archive):
    archive.add(text(says=f"{DIVIDEND} Weitere EUR 7 folgen."))
    assert badge(desk.get("/event/1")) == ("needs_review", "In review")
    assert 'href="/event/1"' in desk.get("/notice/1").text
    archive.reject(1)
    assert badge(desk.get("/event/1")) == ("rejected", "Rejected") and not offers(desk.get("/event/1"))
    archive.approve(1)
    page = desk.get("/event/1")
    assert badge(page) == ("ok", "Announced") and offers(page) == {"withdraw", "settle"}
    page = rule(desk, "withdraw", comment="by phone")
    assert badge(page) == ("withdrawn", "Withdrawn") and offers(page) == {"reinstate", "undo:1"}
    assert "Anna Withdrawn by phone" in words(page)
    assert badge(rule(desk, "reinstate"))[1] == "Announced" and badge(rule(desk, "settle")) == ("", "Settled")
    assert badge(rule(desk, "undo:3"))[1] == "Announced"
    archive.run()
    assert badge(desk.get("/event/1")) == ("adjusted", "Adjusted")
    archive.add(text("01.06.2027", JULY))
    page = rule(desk, "replace", replace="2")
    assert badge(page) == ("replaced", "Replaced") and 'href="/log/1#reverse"' in page.text


def test_news_about_a_settled_event_shows_until_it_is_settled_again(desk, archive):
    archive.add(text())
    rule(desk, "settle")
    archive.add(text("09.03.2027", says=HIGHER))
    page = desk.get("/event/1")
    assert badge(page) == ("needs_review", "Settled, with news") and "came after it was settled" in words(page)
    assert "settle" in offers(page)
    assert ">Holds<" not in page.text and rule(desk, "holds:2").text.count(">Holds<") == 1
    page = rule(desk, "settle")
    assert badge(page) == ("", "Settled") and "settle" not in offers(page)


def test_differences_are_marked_and_one_circular_is_chosen(desk, archive):
    archive.add(text(), text("09.03.2027", says=HIGHER), text("10.03.2027", says=DIVIDEND.replace("1,20", "1,40")))
    page = desk.get("/event/1")
    assert badge(page) == ("contradicted", "Contradicted")
    assert re.findall("<mark>(.*?)</mark>", page.text) == ["EUR 1.30", "EUR 1.40"] and "actions." not in words(page)
    page = rule(desk, "holds:2")
    assert badge(page)[1] == "Announced" and page.text.count(">Holds<") == 1
    assert str(archive.event_of(1).terms.actions[0].special) == "EUR 1.30"
    rule(desk, "holds:3")
    assert archive.event_of(1).state == "announced" and str(archive.event_of(1).terms.actions[0].special) == "EUR 1.40"


def test_separating_and_joining(desk, archive):
    archive.add(text(), text(says=HIGHER), mail("withdrawal", company="Nobody AG"))
    rule(desk, "separate:2")
    assert archive.event_of(1).id != archive.event_of(2).id
    assert "Choose the other event" in rule(desk, "join").text
    rule(desk, "join", join="2")
    assert archive.event_of(1).id == archive.event_of(2).id
    assert all("confirming it alone stops nothing" in desk.get(path).text for path in ("/event/3", "/notice/3"))
    assert "No other event matches" in rule(desk, "find", "/event/3", find="Gamma").text
    for words_typed in (ISIN, archive.event_of(1).id):
        found = rule(desk, "find", "/event/3", find=words_typed)
        chosen = re.search(r'<option value="(\d)"', found.text)[1]
    assert badge(rule(desk, "join", page=found, join=chosen))[1] == "Withdrawn" == archive.event_of(1).state.title()


def test_a_ruling_on_an_event_that_changed_is_refused(desk, archive):
    archive.add(text())
    shown = desk.get("/event/1")
    archive.add(text(says=HIGHER))
    refused = rule(desk, "settle", page=shown, comment="kept")
    assert refused.status_code == 409 and "changed after you opened" in refused.text and not archive.event_of(1).rulings
    assert Form(refused, "ruling").values["comment"] == "kept"
    assert [rule(desk, do).status_code for do in ("reinstate", "undo:7", "holds:x", "fly")] == [422] * 4


def test_a_listed_instalment_is_shown_as_missing_and_can_be_released(desk, archive):
    action = archive.store.get(archive.add(text())).result.notice.actions[0]
    days = (date(2027, 5, 20), date(2027, 8, 19))
    listed = tuple(Instalment(special=action.special, regular=action.regular, ex_date=day) for day in days)
    archive.approve(
        1, actions=(action.model_copy(update={"schedule": Schedule(count=2, current=1, instalments=listed)}),)
    )
    path, coming = "/event/1?instalment=2027-08-19", desk.get("/?on=2027-08-02")
    assert "Circular missing" in coming.text and f'href="{path}"' in coming.text
    assert offers(desk.get(path)) == {"release", "withdraw", "settle"}
    assert badge(rule(desk, "release", path)) == ("ok", "Announced") and not archive.event_of(1).rulings
    assert desk.get("/event/1?instalment=2027-08-20").status_code == 404


def test_confirming_a_withdrawal_that_fits_two_events_leads_on(desk, archive):
    archive.add(text(), text("09.03.2027", JULY, HIGHER))
    archive.add(mail("withdrawal", isin=ISIN, issue_date=date(2027, 4, 1)))
    page = press(desk, desk.get("/notice/3"), "reject")
    assert page.url.path == "/event/1" and {"confirm", "belongs:3"} <= offers(page)
    rule(desk, "belongs:3", page=page)
    assert [archive.state(number)[::2] for number in (1, 2)] == [("withdrawn", []), ("announced", [])]


def test_confirming_a_plain_withdrawal_goes_back_to_tonight(desk, archive):
    archive.add(text(), text("10.03.2027", says=DIVIDEND + WITHDRAWN))
    page = press(desk, desk.get("/notice/2"), "reject")
    assert page.url.path == "/" and "Withdrawal confirmed" in page.text


def test_confirming_on_the_events_page_empties_the_queue_too(desk, archive):
    archive.add(text(), text("10.03.2027", says=DIVIDEND + WITHDRAWN))
    assert "Withdrawal confirmed" in rule(desk, "confirm").text and "Nothing is waiting" in desk.get("/queue").text
    assert archive.state(1) == ("withdrawn", "withdrawn", []) and rule(desk, "confirm").status_code == 422


def test_confirming_for_one_of_two_events_leaves_the_other_open(desk, archive):
    archive.add(text(), text("09.03.2027", JULY, HIGHER), mail("withdrawal", isin=ISIN, issue_date=date(2027, 4, 1)))
    rule(desk, "confirm")
    assert [archive.state(number)[2] for number in (1, 2)] == [[], ["confirmation"]]


def test_a_postponement_starts_from_the_earlier_terms_but_not_their_day(desk, archive):
    archive.add(text(), mail("update", isin=ISIN, issue_date=date(2027, 4, 1)))
    page = desk.get("/notice/2")
    form = Form(page).values
    assert (form["actions.0.special"], form["products.option"]) == ("EUR 1.20", "ALW")
    assert (form["effective_date"], form["issue_date"], form["revision"]) == ("", "2027-04-01", "update")
    assert "from the earlier circular" in page.text and "the earlier circular holds again" in page.text
    rejected = press(desk, page, "reject")
    assert "The earlier circular holds again" in rejected.text and "left edits" not in desk.get("/notice/2").text
    press(desk, desk.get("/notice/2"), "undo")
    press(desk, desk.get("/notice/2"), "approve", effective_date=JULY)
    assert "Nothing due" in words(desk.get(EVE)) and "1 due" in words(desk.get("/?on=2027-07-14"))
    assert archive.state(2) == ("announced", None, [])


def test_terms_in_doubt_are_not_passed_on(desk, archive):
    archive.add(text(says=f"{DIVIDEND} Weitere EUR 7 folgen."), mail("update", isin=ISIN, issue_date=date(2027, 4, 1)))
    assert "actions.0.special" not in Form(desk.get("/notice/2")).values


def test_a_passage_does_not_hold_up_what_awaits_its_second_approval(archive):
    settings.set_second_approval(archive.store, True, "Anna")
    archive.add(alpha(ALPHA_JUBILEE))
    assert len(unknown_phrases(archive.store)) == 1
    archive.approve(1, company="Alpha AG")
    assert archive.store.get(1).result.awaits_second and not unknown_phrases(archive.store)
