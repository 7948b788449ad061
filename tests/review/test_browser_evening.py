"""A clerk's evening in a real browser, against the real server."""

import re

from playwright.sync_api import expect

from tests.evenings import rows_of, text
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN
from tests.review import test_browser
from tests.review.test_browser import download
from tests.review.test_desk_log import PUBLISHED

page = test_browser.page
BOOK = """product,expiry,call_put,strike,size,version,settlement_price
ALW,DEC27,C,40.00,100,0,
ALWF,DEC27,,,100,,45.4812
BET,DEC27,C,50.00,100,0,
GAM,DEC27,P,30.00,100,0,
"""


def of(company, isin, code, issued="08.03.2027", says=DIVIDEND, **more):
    says = says.replace("Alpha Werke AG", company)
    return text(issued, says=says, company=company, isin=isin, codes={"option": code}, **more)


def drop(page, target, *texts):
    files = page.evaluate_handle(
        """texts => {
            const transfer = new DataTransfer();
            texts.forEach((text, number) => transfer.items.add(new File([text], `dropped-${number}.txt`)));
            return transfer;
        }""",
        list(texts),
    )
    with page.expect_navigation():
        page.dispatch_event(target, "drop", {"dataTransfer": files})


def test_an_evening(page, tmp_path):
    beta, gamma = ("Beta Bau AG", OTHER_ISIN, "BET"), ("Gamma Glas AG", "DE000KPM0112", "GAM")
    drop(page, "body", text(), of(*beta), of(*gamma))
    page.get_by_role("link", name="Back to tonight").click()
    corrected = of(*beta, "15.03.2027", DIVIDEND.replace("1,20", "2,50"), heading="Korrektur: Sonderdividende")
    drop(page, "body", corrected, of(*gamma, "16.03.2027", f"{DIVIDEND} Der Vorschlag ist zurückgezogen."))

    def evening():
        page.get_by_role("link", name="Tonight", exact=True).click()
        page.get_by_label("Last cum day").fill("2027-05-19")
        expect(page.get_by_role("article")).to_have_count(3)

    def card(company):
        return page.get_by_role("article", name=company)

    evening()
    card("Beta").get_by_label("Closing price").fill("EUR 50,90")
    card("Gamma").get_by_role("link", name="Confirm the withdrawal").click()
    page.get_by_label("Your name").fill("Desk A")
    page.get_by_role("button", name="Confirm the withdrawal").click()
    evening()
    card("Beta").get_by_role("link", name="Review this circular").click()
    page.get_by_role("button", name="Approve").click()
    evening()
    card("Beta").get_by_role("link", name="Beta Bau AG").click()
    expect(page.locator("mark")).to_have_text("EUR 2.50")
    page.get_by_role("link", name="Its evening").click()
    expect(card("Gamma").locator(".status")).to_have_text("Withdrawn")
    expect(card("Beta").get_by_label("Closing price")).to_have_value("EUR 50,90")

    drop(page, "[name=series]", BOOK)
    drop(page, "[name=prices]", f"isin,close,currency\n{ISIN},46.30,EUR\n{OTHER_ISIN},50.80,EUR\n")
    expect(card("Alpha").get_by_label("Closing price")).to_have_value("EUR 46.30")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("A typed price differs")
    page.get_by_label("Use mine").check()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#result")).to_contain_text("2 events adjusted, 1 with nothing to do")
    first = download(page, "Download the book", tmp_path / "first.csv").read_bytes()
    assert [row["strike"] for row in rows_of(first)] == ["38.94", "", "47.50", "30.00"]

    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#result")).to_contain_text("This repeats run 1")
    assert download(page, "Download the book", tmp_path / "second.csv").read_bytes() == first

    page.get_by_role("link", name="Log", exact=True).click()
    expect(page.locator("a.row")).to_have_text(["Beta Bau AG", "Alpha Werke AG"])
    page.get_by_role("link", name="Alpha Werke AG").click()
    for published, verdict in (
        (PUBLISHED.replace("3894", "3895"), "1 of your figures differs"),
        (PUBLISHED, "All clear"),
    ):
        page.get_by_label("published result").fill(published)
        page.get_by_role("button", name="Reconcile").click()
        expect(page.locator("#verdict")).to_contain_text(verdict)
    expect(page.locator("#own")).to_contain_text(re.compile(r"38.94\s*38.94\s*same"))
