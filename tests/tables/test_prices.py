import io
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from kapma.tables.formats.sheet import SheetError
from kapma.tables.prices import read_prices
from tests.helpers import ISIN, OTHER_ISIN

DAY = date(2027, 6, 17)


def read(text, encoding="utf-8", **options):
    return read_prices(text.format(a=ISIN, b=OTHER_ISIN).encode(encoding), "prices.csv", DAY, **options)


def workbook(*rows, formats=None):
    book, saved = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, number_format in (formats or {}).items():
        book.active[place].number_format = number_format
    book.save(saved)
    return read_prices(saved.getvalue(), "prices.xlsx", DAY)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "isin,close,currency\n{a},46.30,EUR",
        "Kurse vom Abend\n\nISIN;Schlusskurs;Währung\n{a};46,30;eur\n;;\n",
        "ISIN\tClosing Price\n{a}\t46,30 €\n",
        "Name;ISIN;Kurs in EUR\nAlpha;{a};46,3\n",
        "isin,Close (€),Last,Dividend\n{a},46.30,46.10,1.20\n",
        "isin,close,ccy\n{a},EUR 46.30,EUR\n{a},46.3,EUR\n{a},,\n",
        "isin;close;date\n{a};EUR 45;16.06.27\n{a};EUR 46,30;17.06.2027 17:35\n{b};junk;16.06.2027\n",
    ],
)
def test_a_file_as_users_save_it(text, encoding):
    assert read(text, encoding) == read("isin,close,currency\n{a},46.30,EUR\n")
    assert str(read(text, encoding)[ISIN].close).startswith("EUR 46.3")


@pytest.mark.parametrize(("written", "currency"), [("GBp", "GBp"), ("GBX", "GBp"), ("pence", "GBp"), ("GBP", "GBP")])
def test_pence_are_not_pounds(written, currency):
    assert read(f"isin,close,currency\n{ISIN},568.9,{written}")[ISIN].close.currency == currency


def test_the_further_figures():
    prices = read(
        "isin,close,currency,regular_dividend,other_close,r_factor,dividend currency\n"
        "{a},46.30,EUR,0,CHF 12.5,0.975,\n{b},568.9,GBp,0.08,100,,USD\n"
    )
    assert [[str(value) for _, value in price][2:] for price in prices.values()] == [
        ["EUR 0", "CHF 12.5", "0.975"],
        ["USD 0.08", "GBp 100", "None"],
    ]


@pytest.mark.parametrize("cell", ["", "#N/A", "n/a", "-", "#NV", "#N/A N/A"])
def test_no_price_is_no_error(cell):
    price = read(f"isin,close,currency,regular_dividend\n{ISIN},{cell},EUR,{cell}\n")[ISIN]
    assert (price.close, price.regular_dividend) == (None, None)
    assert read("isin,close,currency,date\n") == {}


@pytest.mark.parametrize(
    ("other", "mark", "amount"), [("46,30", None, "1250"), ("46.30", None, "1.25"), ("46", ",", "1250")]
)
def test_a_number_that_reads_two_ways(other, mark, amount):
    prices = read(f"isin;close;currency\n{ISIN};1.250;EUR\n{OTHER_ISIN};{other};EUR\n", decimal_mark=mark)
    assert prices[ISIN].close.amount == Decimal(amount)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "no header row"),
        ("isin,currency\n{a},EUR\n", "a column close"),
        ("isin,close\n{a},46.30\n", "row 2, column close: '46.30' has no currency"),
        ("isin,close\n{a},EUR 1.250\n", "row 2, column close: '1.250' could be read two ways"),
        ("isin;close;regular\n{a};EUR 1.250;0,5\n", "could be read two ways"),
        ("isin,close\nDE0007664006,EUR 1\n", "row 2, column isin: 'DE0007664006' has a wrong check digit"),
        ("isin,close\n,EUR 1\n", "row 2, column isin: it is empty"),
        ("isin,close\n{a},EUR 1\n{a},EUR 2\n", "row 3, column close: .* EUR 2 here, and EUR 1 in row 2"),
        ("isin,close,currency\n{a},£5.68,GBp\n", "both in GBP and in GBp"),
        ("isin,close,currency\n{a},5.68,gbp\n", "column currency: 'gbp' could be pounds or pence"),
        ("isin,close,currency\n{a},0,EUR\n", "it is 0"),
        ("isin,close,currency\n{a},-4,EUR\n{b},#REF!,EUR\n", "(?s)row 2, column close.*row 3, column close"),
        ("isin,close,currency\n{a},9999999999999999999,EUR\n", "row 2, column close"),
        ("isin,close,date\n{a},EUR 1,2027-06-16\n", "no row has 2027-06-17"),
        ("isin,close,date\n{a},EUR 1,\n", "row 2, column date: it is empty"),
        ("isin,close,date UTC\n{a},EUR 1,2027-06-16\n", "date UTC is not understood"),
        ("isin,close,Schlusskurs\n{a},EUR 1,EUR 2\n", "both give the close"),
        ("isin,currency,close,regular\n{a},EUR,46.3", "cut off"),
    ],
)
def test_what_is_refused(text, said):
    with pytest.raises(SheetError, match=said) as refusal:
        read(text)
    assert str(refusal.value).startswith("prices.csv:")


def test_a_workbook():
    prices = workbook(
        ["ISIN", "Close", "Regular dividend", "Date"],
        [ISIN, 1.125, 0.5, datetime(2027, 6, 17)],
        formats={"B2": "#,##0.00 [$€-407]"},
    )
    assert (str(prices[ISIN].close), str(prices[ISIN].regular_dividend)) == ("EUR 1.1250", "EUR 0.5")


def test_a_numeric_cell_shows_no_mark_for_a_text_cell():
    with pytest.raises(SheetError, match="two ways"):
        workbook(["isin", "close", "currency"], [ISIN, 46.3, "EUR"], [OTHER_ISIN, "1.250", "EUR"])


@given(st.decimals("0.001", "99999", places=3), st.integers(0, 4), st.booleans(), st.booleans())
def test_a_price_is_read_right_or_refused(amount, decimals, german, grouped):
    text = f"{amount:{',' * grouped}.{decimals}f}"
    written = text.translate(str.maketrans(".,", ",.")) if german else text
    try:
        close = read(f"isin;close;currency\n{ISIN};{written};EUR\n")[ISIN].close
    except SheetError as error:
        assert "two ways" in str(error) or "it is 0" in str(error)
    else:
        assert close.amount == Decimal(text.replace(",", ""))
