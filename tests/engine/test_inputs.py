"""Inputs are checked against each other, and a hint suggests no currency but the share's own."""

from decimal import Decimal

import pytest

import kapma
from kapma.engine.plausibility import ABOUT_CLOSE
from kapma.jobs.adjust import AdjustInputs, adjust
from kapma.jobs.figures import Figures
from kapma.jobs.files import UserFile
from kapma.jobs.reconcile import against_notice
from kapma.models import KapmaError
from samples.draw import isin
from tests.helpers import DIVIDEND, ISIN, SAMPLES, STANDARD, doubts, read

HEAD = "product,kind,expiry,strike,size,version,settlement_price\n"
OPTION = "ALW,option,JUN24,40.00,100,0,6.85\n"
FUTURE = "ALWF,future,JUN24,,100,,45.48\n"
BRITISH, IRISH, SWISS = (isin(f"{country}000KPM100") for country in ("GB", "IE", "CH"))


def notice(currency="EUR", share=ISIN, converts=False, special="1,20"):
    result = read(DIVIDEND.replace("EUR", currency).replace("1,20", special), isin=share)
    terms = result.notice.model_copy(update={"converts_currency": converts})
    return result.model_copy(update={"notice": terms, "status": "ok", "findings": ()})


def adjusted(terms, rows="", **figures):
    book = UserFile("book.csv", (HEAD + rows).encode()) if rows else None
    return adjust(AdjustInputs(terms, Figures(**{name: [text] for name, text in figures.items()}), book))


@pytest.mark.parametrize(
    ("close", "rows", "said"),
    [
        ("64.30", OPTION + FUTURE, "ALWF is at 45.48"),
        ("36.30", OPTION + FUTURE, "ALWF is at 45.48"),
        ("463", OPTION + FUTURE, "ALWF is at 45.48"),
        ("64.30", FUTURE + "ALWF,future,DEC29,,100,,44.00\nXYZF,future,JUN24,,100,,64.00\n", "ALWF is at 45.48"),
        ("463", OPTION, "nearest strike is 40.00"),
        ("4.63", OPTION, "nearest strike is 40.00"),
        ("4630", "", "payout is only 0.026%"),
    ],
)
def test_a_wrong_close_is_doubted(close, rows, said):
    answer = adjusted(notice(), rows, close=f"EUR {close}")
    assert doubts(answer) == ["close_in_doubt"] and "close_in_doubt" in ABOUT_CLOSE
    assert any(said in finding.message for finding in answer.findings)


@pytest.mark.parametrize(
    "rows",
    [
        "ALWF,future,JUN24,,100,,51.00\n",
        "ALWF,future,DEC28,,100,,33.00\n",
        "ALWF,future,front,,100,,45.48\n",
        "ALWF,future,JUN24,,100,,0\n",
        "ALWF,future,MAR24,,100,,30.00\n",
        "ALW,option,JUN24,0.01,100,0,46.29\n",
        "ALW,option,JUN24,300.00,100,0,0.01\n" + FUTURE,
        "XYZF,future,JUN24,,100,,5.00\n" + OPTION,
    ],
)
def test_a_right_close_is_not(rows):
    assert doubts(adjusted(notice(), rows, close="EUR 46.30")) == []


def test_a_dividend_future_says_nothing():
    terms = read(codes={"option": "ALW", "dividend_future": "A2LW"})
    assert doubts(adjusted(terms, "A2LW,future,DEC24,,1000,,0.900\n", close="EUR 46.30")) == []


def test_a_future_bears_out_a_tiny_payout():
    assert doubts(adjusted(notice(special="0,02"), FUTURE, close="EUR 46.30")) == []


@pytest.mark.parametrize(
    ("stated", "share", "converts", "close", "doubted"),
    [
        ("GBp", BRITISH, False, "EUR", True),
        ("CHF", SWISS, False, "EUR", True),
        ("EUR", ISIN, False, "CHF", True),
        ("CHF", SWISS, True, "EUR", False),
        ("USD", ISIN, False, "EUR", False),
        ("USD", SWISS, False, "CHF", False),
        ("EUR", BRITISH, False, "EUR", False),
    ],
)
def test_the_currency_of_the_close(stated, share, converts, close, doubted):
    answer = adjusted(notice(stated, share, converts), FUTURE, close=f"{close} 46.30")
    assert doubts(answer) == (["close_in_doubt"] if doubted else [])


@pytest.mark.parametrize(
    ("stated", "share", "hint"),
    [
        ("GBp", BRITISH, "like GBp 2410"),
        ("GBP", IRISH, "like GBp 2410"),
        ("USD", SWISS, "like CHF 2410"),
        ("USD", IRISH, "with the currency's code"),
        ("EUR", BRITISH, "with the currency's code"),
    ],
)
def test_a_hint_has_the_shares_currency_or_none(stated, share, hint):
    with pytest.raises(KapmaError, match=hint):
        adjusted(notice(stated, share), close="2410")
    with pytest.raises(KapmaError, match="closing price") as raised:
        adjusted(notice(stated, share))
    assert "EUR" not in raised.value.message


@pytest.mark.parametrize(
    ("strike", "new", "warned"), [("2400", "2371", []), ("24.00", "23.71", ["strike_decimals_assumed"])]
)
def test_a_given_factor_alone_for_a_share_in_pence(strike, new, warned):
    answer = adjusted(notice("GBp", IRISH), OPTION.replace("40.00", strike), r_factor="0.98776426")
    assert (answer.series[0].strike, doubts(answer)) == (Decimal(new), warned)


def reconciled(book):
    inputs = AdjustInputs(kapma.parse(STANDARD), Figures(close=["EUR 46.30"]), UserFile("book.csv", book.encode()))
    return against_notice(UserFile("result", (SAMPLES / "evening/published.text").read_bytes()), inputs).own


def test_reconciling_names_a_product_that_the_book_has_under_another_code():
    book = (SAMPLES / "evening/book.csv").read_text()
    assert reconciled(book).gaps == ()
    (gap,) = reconciled(book.replace("LMTF", "LMTG")).gaps
    assert "LMTF" in gap


def test_a_flexible_option_and_a_lepo_reconcile():
    own = reconciled("product,strike,size,version,flexible\nLMT,40.00,100,0,\nLMT,40.1234,100,0,yes\nLMT,0.01,100,0,\n")
    assert own.counted and not (own.gaps or own.different or own.doubts)
