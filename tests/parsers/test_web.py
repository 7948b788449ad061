"""Whole web pages: headings, the published result and what stands around it. All issuers are invented."""

import pytest

import kapma
from kapma.parsers.pipeline.published_result import read_published
from samples.draw import isin
from tests.helpers import ISIN, OTHER_ISIN, doubts, terms

PAYS = "The company Alpha Werke AG pays a special dividend of EUR 2.00 on top of a regular dividend of EUR 1.00."
ADJUSTS = "The special dividend will lead to an adjustment of the above-mentioned contracts."
FIGURES = "Closing price Alpha: 50,00 EUR\nR- Factor: 0.95918367\n"
RESULT = f"""Adjustment results:
{FIGURES}Options:
Adjusted contract size ALW, ALW1
Current Version 0 contract size 100,0000 --> adjusted Version 1 contract size 104,2553
ALW adjusted series
4000 0 -> 3837 1    5012 1 -> 4807 2
Futures
adjusted Settlementprices for maturities with Open Interest ALWF:
Sep24: 50.1234 -> 48,0775
Adjusted contract sizeA2LW: 1042.5532
"""
FOOTER = "\nMarket Status\nXEUR\n4 March 2024\n3:24:54 AM\nProduction newsboard\n"


def page(body=f"{PAYS} {ADJUSTS}", result=RESULT, heading="Alpha Werke AG: Special Dividend"):
    return kapma.parse_text(f"Corporate actions\nMar 04, 2024\n{heading}\n{body}\n{result}")


def products(result):
    return [
        " ".join(filter(None, [product.kind[:6], product.code, "left" if product.adjusted is False else None]))
        for product in result.notice.products
    ]


def test_the_result_is_part_of_the_notice():
    result = page(result=RESULT + FOOTER)
    assert (doubts(result), products(result)) == ([], ["option ALW", "option ALW1", "unspec ALWF", "unspec A2LW"])
    assert result.notice.published.model_dump(mode="json") == {
        "close": {"amount": "50.00", "currency": "EUR"},
        "r_factor": "0.95918367",
    }
    assert result.evidence["published.r_factor"].quote == "R- Factor: 0.95918367"


@pytest.mark.parametrize(
    "line",
    [
        "No adjustment to ALWG due to zero open interest",
        "no adjustment of ALWG due to 0 Open Interest",
        "There is no adjustment in Futures on Alpha Werke AG (ALWG) due to no Open Interest.",
        "No adjustment to contract size of ALWG due to no open interest.",
        "ALWG has no open interest and is not adjusted.",
    ],
)
def test_a_product_without_open_interest(line):
    result = page(result=RESULT + line)
    assert (doubts(result), products(result)[-1][7:]) == ([], "ALWG left")


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("Options:", "Options (provisional):", "sentence_unknown"),
        ("size ALW, ALW1", "size except ALW, ALW1", "sentence_unknown"),
        ("Closing price Alpha", "Closing price Beta", "close_unclear"),
        ("Futures\n", "R-Factor ALWF: 0.97000000\n", "factor_conflict"),
        ("Futures\n", "No adjustment in ALWF due to no open interest\n", "product_conflict"),
        ("50,00", "51,00", "published_factor_differs"),
    ],
)
def test_a_doubtful_result(old, new, code):
    assert code in doubts(page(result=RESULT.replace(old, new)))


def test_the_regular_dividend_that_would_explain_r():
    result = page("Alpha Werke AG will pay a special dividend of EUR 2.00.")
    assert result.cause.code == "published_factor_differs"
    assert "regular dividend of EUR 1.00 would explain" in result.cause.message


@pytest.mark.parametrize("close", ["5000 GBp", "GBp: 5000", "GBP 50.00", "5000"])
def test_pounds_and_pence(close):
    result = page(PAYS.replace("EUR", "GBP"), RESULT.replace("50,00 EUR", close))
    assert doubts(result) == []


def test_a_rate_that_is_not_printed_leaves_a_note():
    result = page(PAYS.replace("EUR", "USD"))
    assert (doubts(result), "factor_not_compared" in [finding.code for finding in result.findings]) == ([], True)


@pytest.mark.parametrize(
    "lines",
    [
        "",
        "Adjusted contract size: 104.2553\nNo adjustment in ALWF due to no open interest",
        "Options\nAdjusted contract size: 104.2553\nFutures\nAdjusted contract size ALWF: 104.2553",
    ],
)
def test_an_adjusted_product_that_is_not_named(lines):
    assert doubts(page(result=FIGURES + lines)) == ["products_missing"]


def test_parse_and_reconcile_read_the_same():
    text = RESULT.replace("R- Factor:", "R-Factor ALW/ALWF:")
    assert read_published(text.encode()).r_factor == page(result=text).notice.published.r_factor is not None


@pytest.mark.parametrize(
    "heading",
    [
        "XEUR : Alpha Werke AG: Special Dividend Adjustment",
        "XEUR : Adjustment Result : Alpha Werke AG : Special cash dividend",
        "XEUR : Adjustment result: Alpha Werke AG - Regd Shares : Special cash dividend",
        "XEUR: Adjustment result: Special Dividend Alpha Werke AG",
    ],
)
def test_a_newsboard_post_has_no_terms(heading):
    result = kapma.parse_text(f"Trade\n04 Mar 2024\n{heading}\n{RESULT}")
    assert (doubts(result), result.notice.company, terms(result)) == ([], "Alpha Werke AG", "special_dividend")


@pytest.mark.parametrize(
    "heading", ["", "Alpha: Special Dividend", "Alpha Special Dividend", "AlphaWerke: Special Dividend"]
)
def test_the_full_name(heading):
    assert page(heading=heading).notice.company == "Alpha Werke AG"


@pytest.mark.parametrize(
    ("ending", "revision"),
    [
        (" (corrected)", "correction"),
        (" - updated on 4-March-2024", "update"),
        (" (Update as of 4 March 2024)", "update"),
    ],
)
def test_a_revised_page(ending, revision):
    result = page(heading=f"Alpha Werke AG : Special Dividend{ending}")
    assert (doubts(result), result.notice.revision, result.notice.effective_date) == ([revision], revision, None)


def test_the_last_offer_is_the_best_reading():
    result = kapma.parse_text(
        "Gamma SE and others say that Beta plc wants to acquire Alpha Werke AG at a price of EUR 30.00 per share.\n"
        "After long talks there came an increase of the offer price from EUR 30.00 to EUR 32.50.\n"
        "The Eurex option (ALW) will be settled at fair value."
    )
    assert (result.status, result.notice.company) == ("needs_review", "Alpha Werke AG")
    assert terms(result) == "takeover Beta plc EUR 32.50"


def test_a_settlement_at_fair_value():
    body = (
        "Beta plc has made a takeover offer for Alpha Werke AG. All conditions of the offer have been fulfilled. "
        "As described in Corporate Action Info 002, existing positions will be settled at the theoretical fair value. "
        "Basis for the calculation is the offer price of EUR 62,00 per share. Resulting cash balances will be booked "
        "on 04.03.2024, with value date 05.03.2024. All open positions will be closed out on 04.03.2024."
    )
    result = page(body, "", "Alpha Werke AG : Cash Takeover")
    assert (doubts(result), terms(result), result.notice.method) == ([], "takeover Beta plc EUR 62.00", "fair_value")


def test_several_spin_offs():
    body = (
        "Holders get one Beta SA and two Gamma NV shares for every 4 shares held. "
        "Eurex will adjust the option (ALW) by the basket method."
    )
    result = page(body, "", "Alpha Werke AG: Spin-off")
    assert (doubts(result), terms(result)) == ([], "spin_off Beta SA 4 1 spin_off Gamma NV 4 2")


COLUMNS = "Product code\nold/new\nUnderlying-ISIN old\nUnderlying-ISIN new\nProduct-ISIN old\nProduct-ISIN new\n"


def test_a_table_of_isins_and_names():
    product, technical = isin("DE000KPM300"), isin("XC000KPM400")
    body = (
        "Alpha Werke AG has announced a reverse stock split at a ratio of 1:10, and an ISIN-change. The stock split "
        "will result in an adjustment of the above mentioned contracts.Together with the adjustment there will also "
        "be a name change as described in the following table."
    )
    table = (
        f"{COLUMNS}Name old\nName new\nALW\n{ISIN}\n{OTHER_ISIN}\n{product}\n{product}\nAlpha Werke AG\nOmega AG\n"
        f"A2LW\n{technical}\n{technical}\n{product}\n{product}\nAlpha Werke AG\nOmega AG\nR-Factor: 10.00000000"
    )
    result = page(body, table, "Alpha Werke AG: Reverse Stock Split and ISIN Change")
    assert (doubts(result), result.notice.isin) == ([], ISIN)
    assert terms(result) == f"reverse_split 10 1 isin_change {OTHER_ISIN} name_change Omega AG"


def test_columns_in_another_order():
    table = (
        f"Product code old\nNew name\nNew ISIN\nOld ISIN\nProduct code new\nALW\nOmega AG\n{OTHER_ISIN}\n{ISIN}\nOMG"
    )
    result = page("The ISIN and name will change as shown below.", table, "Alpha Werke AG: ISIN Change")
    assert (doubts(result), terms(result)) == ([], f"isin_change {OTHER_ISIN} name_change Omega AG")
    assert (result.notice.isin, result.notice.products[0].new_code) == (ISIN, "OMG")


def test_a_heading_names_the_kind_of_future():
    result = page(
        result=RESULT.replace("Futures", "Single Stock Futures").replace(
            "Adjusted contract sizeA", "Dividend Futures\nAdjusted contract size A"
        )
    )
    assert [product.kind for product in result.notice.products][2:] == ["future", "dividend_future"]


def test_a_product_that_leaves_trading_is_no_withdrawal():
    result = page(result=f"{RESULT}With no open interest, the future ALWG has been withdrawn from trading.")
    assert (result.notice.revision, products(result)[-1]) == (None, "future ALWG left")
