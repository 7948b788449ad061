"""A reviewer's day in a real browser, against the real server."""

import base64
import re
import zipfile

import openpyxl
import pdfplumber
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.archive.test_resilience import started
from tests.archive.test_teaching import ALPHA_JUBILEE, BETA_JUBILEE, GENERAL, alpha, beta
from tests.helpers import DIVIDEND, SAMPLES, circular, run

DOUBTFUL = SAMPLES / "doubtful.pdf"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
expect.set_options(timeout=30_000)


@pytest.fixture
def page(chromium, db):
    with started("review", "--db", db, "--port", 0) as server, sync_playwright() as playwright:
        address = re.search(r"http://\S+", server.stderr.readline())[0]
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(
            viewport={"width": 1366, "height": 768}
        )
        trouble = []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda request: request.url.startswith(address) or trouble.append(request.url))
        page.goto(address)
        yield page
        assert not trouble


def highlighted_words(page):
    """What stands under the highlight on screen, by another PDF reader than the one that placed it."""
    picture, mark = page.locator("figure img").first.bounding_box(), page.locator("rect.on").bounding_box()
    with pdfplumber.open(DOUBTFUL) as document:
        scale = document.pages[0].width / picture["width"]
        left, top = (mark["x"] - picture["x"]) * scale, (mark["y"] - picture["y"]) * scale
        words = [
            word["text"]
            for word in document.pages[0].extract_words()
            if 0 < (word["x0"] + word["x1"]) / 2 - left < mark["width"] * scale
            and 0 < (word["top"] + word["bottom"]) / 2 - top < mark["height"] * scale
        ]
    return " ".join(words)


def download(page, name, path):
    with page.expect_download() as started_download:
        page.get_by_text(name).click()
    started_download.value.save_as(path)
    return path


def test_from_upload_to_labelled_sample(page, db, tmp_path):
    page.set_input_files("input[type=file]", DOUBTFUL)
    expect(page.locator(".finding.review")).to_contain_text("could be read two ways")
    for label, words in (("Company", "Havelland Pumpen SE"), ("Future", "HVPF"), ("Special dividend", "EUR 1.250")):
        page.get_by_label(label, exact=True).focus()
        assert highlighted_words(page) == words

    page.get_by_label("Special dividend").fill("1,25 €")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_label("Your name")).to_be_focused()
    page.keyboard.type("Desk A")
    page.keyboard.press("Control+Enter")
    page.get_by_text("Adjust it").click()

    (tmp_path / "series.csv").write_text("Product;Strike;ContractSize\nHVP;40,00;100\n")
    page.get_by_label("Closing price").fill("EUR 50,60")
    page.get_by_label("Series file").set_input_files(tmp_path / "series.csv")
    page.get_by_role("button", name="Adjust").click()
    expect(page.locator("#r-factor")).to_have_text("0.97500000")
    expect(page.locator(".series")).to_contain_text("40.00 → 39.00")
    header, row = openpyxl.load_workbook(download(page, "Download xlsx", tmp_path / "out.xlsx"))["series"].values
    assert row[header.index("size")] == 103

    page.get_by_label("published result").fill("R-Factor: 0,975\n4000 0 -> 3990 1")
    page.get_by_role("button", name="Reconcile").click()
    expect(page.get_by_role("status")).to_contain_text("1 figures equal, 1 different")
    expect(page.locator("#own")).to_contain_text(re.compile(r"39.00\s*39.90\s*differs"))

    page.get_by_role("link", name="Quality").click()
    expect(page.get_by_role("row", name="Action: special")).to_contain_text("0%")
    with zipfile.ZipFile(download(page, "Download labelled samples", tmp_path / "labels.zip")) as labels:
        labels.extractall(tmp_path / "labels")
    # The label holds the correction, so it shows up the parser's reading.
    report = run("validate", tmp_path / "labels", code=1).stdout
    assert (
        re.search(r"actions.special is wrong\s+label\s+EUR 1.25\s+read\s+EUR 1250", report) and "under ok: 0" in report
    )
    run("labels", tmp_path / "labels", "--db", db)
    assert len(list((tmp_path / "labels").iterdir())) == 2


def test_dropping_texts_and_working_by_keyboard(page):
    texts = [
        base64.b64encode(circular(f"{DIVIDEND} Weitere EUR {cents} folgen.").text().encode()).decode()
        for cents in (7, 8)
    ]
    files = page.evaluate_handle(
        """texts => {
            const transfer = new DataTransfer();
            const bytes = text => Uint8Array.from(atob(text), char => char.charCodeAt(0));
            for (const text of texts) transfer.items.add(new File([bytes(text)], "a.txt"));
            return transfer;
        }""",
        texts,
    )
    page.dispatch_event("body", "drop", {"dataTransfer": files})
    page.get_by_text("Back to the queue").click()
    page.wait_for_load_state()
    page.keyboard.press("j")
    page.keyboard.press("Enter")
    expect(page.locator("mark.on").filter(has_text="EUR 7")).to_be_visible()
    page.get_by_label("Your name").fill("Desk A")
    page.keyboard.press("Alt+r")
    expect(page.locator("mark.on").filter(has_text="EUR 8")).to_be_visible()
    page.get_by_label("Add action").select_option("name_change")
    page.get_by_label("New name").fill("Beta AG")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("Nothing is waiting")).to_be_visible()


def test_teaching_a_passage_and_taking_it_back(page, tmp_path):
    website = "Weitere Informationen finden Sie auf der hübschen Website der Gesellschaft."
    texts = (alpha(website, ALPHA_JUBILEE), beta(website), beta(BETA_JUBILEE))
    files = [{"name": "a.txt", "mimeType": "text/plain", "buffer": text.encode()} for text in texts]
    page.set_input_files("input[type=file]", files)
    page.get_by_role("link", name="Alpha Werke AG").click()
    card = page.locator(".passage.review").first
    expect(card.locator("mark")).to_have_text("hübschen")
    expect(page.locator("mark.on")).to_have_text(website)

    page.get_by_label("Company", exact=True).fill("Alpha AG")
    page.get_by_label("Your name").fill("Desk A")
    # From a field, the key first leads to the passage.
    page.keyboard.press("Alt+t")
    expect(card).to_be_focused()
    page.keyboard.press("Alt+t")
    expect(page.get_by_role("status")).to_contain_text("2 documents read again, 1 now ok")
    expect(page.get_by_label("Company", exact=True)).to_have_value("Alpha AG")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text("Approved: Alpha AG")

    page.get_by_role("link", name="Phrases").click()
    page.get_by_role("button", name="Changes nothing").click()
    expect(page.get_by_text("No document is held up")).to_be_visible()
    assert GENERAL in download(page, "Export as a phrasebook file", tmp_path / "taught.txt").read_text()
    page.get_by_role("row", name="hübschen").get_by_role("button", name="Take back").click()
    expect(page.get_by_role("status")).to_contain_text("1 back in review")
    expect(page.get_by_role("link", name="Queue")).to_contain_text("1")


def test_no_way_off_the_page_loses_an_edit_silently(page):
    texts = (alpha(), beta(BETA_JUBILEE))
    files = [{"name": "a.txt", "mimeType": "text/plain", "buffer": text.encode()} for text in texts]
    page.set_input_files("input[type=file]", files)
    page.get_by_role("link", name="Alpha Werke AG").click()
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    special = page.get_by_label("Special dividend", exact=True)
    special.fill("EUR 1,50")
    page.keyboard.press("Alt+n")
    page.get_by_role("link", name="Archive").click()
    page.get_by_label("Search the archive").press("Enter")
    page.get_by_role("button", name="Adjust contracts").click()
    expect(page.get_by_role("alert")).to_contain_text("Adjust would not use them")
    page.get_by_role("link", name="Archive").click()
    assert len(asked) == 4 and all("Special dividend" in message for message in asked)

    page.get_by_label("Your name").fill("Desk A")
    page.keyboard.press("Alt+r")
    page.get_by_role("status").get_by_role("button", name="Undo").click()
    expect(special).to_have_value("EUR 1,50")
    page.get_by_role("button", name="Adjust contracts").click()
    page.get_by_role("button", name="Approve and adjust").click()
    page.get_by_label("Closing price").fill("EUR 50,90")
    page.keyboard.press("Enter")
    expect(page.locator("#r-factor")).to_have_text("0.97000000")
    page.get_by_label("Closing price").fill("EUR 60,90")
    expect(page.get_by_text("out of date")).to_be_visible()
    page.get_by_role("button", name="Download xlsx").click()
    expect(page.get_by_role("alert")).to_contain_text("Not downloaded")
    expect(page.locator("#r-factor")).to_have_text("0.97500000")
    assert len(asked) == 4
