"""Series, rates and labels as spreadsheet programs save them."""

import csv
import io
import json
import random
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest

from kapma import engine
from kapma.models import AdjustmentRequest, KapmaError
from kapma.models.result import doubts
from kapma.tables.formats.grid import MAX_ROWS, format_currency
from kapma.tables.formats.output import csv_text
from kapma.tables.notices import read_label_sheet
from kapma.tables.rates import rates_csv
from kapma.tables.series import adjustment_tables
from tests.helpers import SAMPLES, STANDARD, run
from tests.tables.test_series import CLEAN, read, request_with
from tests.workbooks import ERROR, FORMULA, Euro, ods, replaced, xls, xlsx, zipped

each_format = pytest.mark.parametrize("save", [xlsx, xls, ods])
DAY = date(2024, 8, 14)
FUTURE = (["product", "size", "open_interest"], ["LMTF", 100, FORMULA])


@each_format
def test_series_in_a_workbook(save):
    header = ["product", "strike", "size", "version", "Bücher"]
    assert read(save(["Bestand"], [], header, ["LMT", Euro(40.5), 1000, 0, "Köln"], ["LMTF", None, 102.5])) == read(
        CLEAN
    )


@each_format
def test_placeholders_and_errors_are_not_believed(save):
    with pytest.raises(KapmaError, match=r"formulas without results \(row 2, column open_interest"):
        read(save(*FUTURE))
    for row in (["LMTF", 100, ERROR], [ERROR, 100, 5]):
        with pytest.raises(KapmaError, match=ERROR):
            read(save(FUTURE[0], row))
    assert read(save(["product", "size", "value"], FUTURE[1]))[0].extra["value"].startswith("=")


def test_a_calculated_result_is_believed():
    assert read(replaced(xlsx(*FUTURE), b'fullCalcOnLoad="1"', b""))[0].open_interest == 0
    assert read(replaced(xlsx(*FUTURE), b"</f><v>0", b"</f><v>900"))[0].open_interest == 900


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "product,size\n" + "LMTF,100\n" * (MAX_ROWS + 1), "200,000 rows"),
        (lambda: replaced(xlsx(FUTURE[0]), b"</sheetData>", b"<row><c><v>1</v></c></row>" * 300_000), "200,000 rows"),
        (
            lambda: replaced(
                ods(*FUTURE), b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'
            ),
            "200,000 rows",
        ),
        (lambda: replaced(ods(*FUTURE), b'"string"', b'"string" table:number-columns-repeated="999999999"'), "columns"),
        (lambda: replaced(ods(*FUTURE), b"<office:doc", b'<!DOCTYPE a [<!ENTITY b "c">]><office:doc'), "entities"),
        (lambda: zipped({"series.csv": CLEAN}), "a zip, not a workbook"),
        (lambda: zipped({"xl/workbook.bin": ""}), "xlsb"),
        (lambda: "<html><table><tr><td>product", "web page"),
        (lambda: xls(*FUTURE)[:1400], "not a readable"),
        (lambda: "Product ID;Strike\nLMT;40\n", "Product ID, Strike was found. Only a contract size"),
        (lambda: "Symbol,Size\nLMT,40\n", "Only a product column"),
    ],
)
def test_refusals_name_the_cause(make, message):
    with pytest.raises(KapmaError, match=f"in.csv: .*{message}"):
        read(make())


@each_format
def test_damage_gives_our_error(save):
    data, chance = save(*FUTURE), random.Random(1)
    for _ in range(100):
        damaged = bytearray(data)
        damaged[chance.randrange(min(len(data), 2000))] = chance.randrange(256)
        with suppress(KapmaError):
            read(bytes(damaged))


def test_a_spare_heading_gives_way():
    assert read("product,size,Contract Date\nLMTF,100,202706\n")[0].expiry == "202706"
    row = read("product,size,Contract Date,expiry\nLMTF,100,2026-12-01,JUN27\n")[0]
    assert (row.expiry, row.extra) == ("JUN27", {"Contract Date": "2026-12-01"})


def test_own_columns_survive_two_adjustments():
    text = "product,size,new_code,share_class,r_factor,not_adjusted\nLMTF,100,mine,B,0.5,never\n"
    for month in (5, 8):
        request = request_with(text).model_copy(update={"ex_date": date(2024, month, 14)})
        renamed = [product.model_copy(update={"new_code": "LMTG"}) for product in request.products]
        text = csv_text(adjustment_tables(engine.adjust(request.model_copy(update={"products": renamed})))[0])
        row = next(csv.DictReader(io.StringIO(text)))
        assert (row["new_code"], row["share_class"]) == ("LMTG", "B")
        assert [cell for name, cell in row.items() if "(input)" in name] == ["mine", "0.5", "never"]


@each_format
def test_rates_in_a_workbook(save):
    data = save(["Kurse"], [None, "Date", "USD", "NOK"], [None, DAY, 1.1019, 11.797])
    assert engine.EcbRates(rates_csv(data, "ecb"), "ecb").rate("NOK", DAY) == Decimal("11.797")
    with pytest.raises(KapmaError, match="workbook"):
        engine.EcbRates(data, "ecb")


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ("05.08.24,1.2", "1.2"),
        ('5-Aug-24,"1,2"', "1.2"),
        ("8/5/24,1.2\n5/8/24,9\n8/14/24,9", "1.2"),
        ("8/5/2024,9\n5/8/2024,1.2\n14/8/2024,9", "1.2"),
        ("8/5/2024,1.2", "two ways"),
        ("2024-08-05,1,2", "more cells"),
        ("2024-08-05,1.2\n2024-08-05,1.3", "different USD rates"),
    ],
)
def test_days_in_a_rates_file(rows, outcome):
    try:
        assert str(engine.EcbRates(f"Date,USD\n{rows}".encode(), "ecb").rate("USD", date(2024, 8, 5))) == outcome
    except KapmaError as error:
        assert outcome in error.message


@pytest.mark.parametrize("day", [DAY, date(2031, 8, 14)])
@pytest.mark.parametrize(("rate", "warned"), [("1.1019", False), ("11.019", True), ("0.11019", True)])
def test_a_given_rate_is_checked(day, rate, warned):
    special, regular = ({"amount": amount, "currency": "USD"} for amount in "10")
    plain = AdjustmentRequest(
        actions=[{"type": "special_dividend", "special": special, "regular": regular}],
        close={"amount": 50, "currency": "EUR"},
        last_cum_day=day,
    )
    rates = engine.EcbRates(f"Date;USD\n{day};{rate}".encode(), "ecb")
    given = plain.model_copy(update={"fx": {"USD": Decimal(rate)}})
    undated = given.model_copy(update={"last_cum_day": None})
    for answer in (engine.adjust(plain, rates), engine.with_rates(plain, rates), *map(engine.adjust, (given, undated))):
        assert [rate in finding.message for finding in doubts(answer.findings)] == [True] * warned


@each_format
def test_labels_in_a_workbook(save):
    data = save(["source", "special", "issue_date", "effective_date"], ["a", Euro(1.205), DAY, "15.01.27"])
    special = {"amount": Decimal("1.205"), "currency": "EUR"}
    notice = {"issue_date": "2024-08-14", "effective_date": "2027-01-15", "actions": [{"special": special}]}
    assert read_label_sheet(data, "labels") == ({"a": {"notice": notice}}, [])


def test_the_currency_of_a_format():
    formats = {"[$CHF-807] 0.00": "CHF", '0.00"p"': "GBp", "_-* 0\\ _€_-": None, "[$-407]0.00": None, '"$"0.00': None}
    assert {shown: format_currency(shown) for shown in formats} == formats


def test_a_bad_label_cell_leaves_no_part_of_a_list():
    text = "source;company;option;future;new_codes;actions;special\na;A AG;ALW;?;ALW;dividende;viel\nb;;?"
    labels, problems = read_label_sheet(text.encode(), "labels")
    assert (labels, len(problems)) == ({"a": {"notice": {"company": "A AG"}}, "b": None}, 5)


@pytest.mark.parametrize(
    ("text", "message"), [("[" * 100_000, "nested too deeply"), ("9" * 5000, "out of range")], ids=["deep", "long"]
)
def test_an_absurd_request(tmp_path, text, message):
    (tmp_path / "request.json").write_text(text)
    assert message in run("adjust", "--request", tmp_path / "request.json", code=2).stderr


@pytest.mark.parametrize(
    ("name", "code", "expected"),
    [
        ("formula-placeholder.xlsx", 2, "formulas without results"),
        ("positions.csv", 2, "Only a contract size column"),
        ("positions-with-size.csv", 0, "20271217,P,45.87"),
        ("series.ods", 0, "38.94,103"),
        ("ecb-dots-as-thousands.csv", 1, "11.019 USD per EUR is used"),
        *((name, 0, "0.98854770") for name in ("ecb-short-year.csv", "ecb-month-first.csv", "ecb.xlsx")),
    ],
)
def test_the_shared_series_and_rates(shared, name, code, expected):
    series, rates = (
        (STANDARD, "--close", "EUR 46,30", "--series"),
        (SAMPLES / "instalments.pdf", "--close", "EUR 24,00", "--ecb-file"),
    )
    done = run(
        "adjust", *(rates if name.startswith("ecb") else series), shared / "sheets" / name, "-f", "csv", code=code
    )
    assert expected in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "expected"),
    [("euro-format.xlsx", (1, 0, 0)), ("short-year.csv", (1, 0, 0)), ("one-bad-cell.csv", (0, 1, 2))],
)
def test_the_shared_labels(shared, name, expected):
    folder = shared / "sheets"
    done = run("validate", folder / "documents", "--labels", folder / f"labels-{name}", "-f", "json", code=expected[1])
    score = json.loads(done.stdout)
    assert (score["fully_right"], score["wrong_under_ok"], len(score["problems"])) == expected
