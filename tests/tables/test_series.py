import csv
import io
from decimal import Decimal

import openpyxl
import pytest

from kapma.models import AdjustmentRequest, KapmaError, Product
from kapma.tables.series import with_series
from tests.helpers import SAMPLES, STANDARD, run

PRODUCTS = [Product(kind="option", code="LMT"), Product(kind="future", code="LMTF")]
CLEAN = "product,strike,size,version,Bücher\nLMT,40.50,1000,0,Köln\nLMTF,,102.5,,\n"


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def read(data, **options):
    return request_with(data, **options).series


def request_with(data, **options):
    request = AdjustmentRequest(r_factor=1, products=PRODUCTS)
    return with_series(request, data if isinstance(data, bytes) else data.encode(), "in.csv", **options)


@pytest.mark.parametrize(
    "data",
    [
        "Bestand Mai\r\n\r\nPRODUCT;Strike;SIZE;Version;Bücher;;\r\nLMT;40,50;1.000;0;Köln\r\n;;;;\r\n"
        "LMTF;;102,5\r\n".encode("cp1252"),
        "sep=;\nprodId; cntrExerPrc; trdUnt; cntrVersNo; Bücher\nLMT; 40,50; 1000; 0; Köln\nLMTF; -; 102,5; ;\n".encode(
            "utf-8-sig"
        ),
        CLEAN.replace(",", "\t").replace("size", "ContractSize").encode("utf-16"),
        workbook(
            ["Bestand"],
            ["Product", "Strike", "Size", "Version", "Bücher"],
            ["LMT", 40.5, 1000, 0, "Köln"],
            ["LMTF", None, 102.5],
        ),
    ],
)
def test_a_file_as_users_save_it_reads_like_a_clean_one(data):
    assert read(data) == read(CLEAN)
    assert [(row.kind, row.size) for row in read(data)] == [("option", 1000), ("future", Decimal("102.5"))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("product;strike;size\nLMT;40;1.000\n", "row 2, column size: '1.000' could be read two ways"),
        ("product;strike;size\nLMT;1.250;100,5\n", "row 2, column strike: '1.250' could be read two ways"),
        ("Title\nproduct,Strike,size\nLMT,40,100\nLMT,abc,100\n", "row 4, column Strike: 'abc' is not a number"),
        ("product,strike,size\nLMT,40,0\n", "row 2, column size: it must be greater than 0"),
        ("product,strike,size\nLMT,,100\n", "row 2, column strike: an option needs a strike"),
        ("product,strike,size\nLMT,40,50,100\n", "row 2 has more cells"),
        ("product,strike,size,ContractSize\n", "both give the size"),
        ("product,strike,size\n**LMT**,40,100\n", "row 2, column product: .* is not a product code"),
        ("product,strike,size\nLMT,40,100\nTotal,40,100\n", "row 3, column product"),
        ("product;strike;size\nLMT;40.50;1.000\n", "column size: '1.000' could be read two ways"),
        ("product;strike;size\nLMT;40.50;102,715\n", "column size: '102,715' could be read two ways"),
        ("product,strike\nLMT,40\n", "Only a contract size column"),
        ("product,strike,size\n", "no rows"),
    ],
)
def test_bad_rows_are_named(text, message):
    with pytest.raises(KapmaError, match=f"in.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (CLEAN, []),
        ("product,strike,size,version\nLMT,40,100,0\nLMT,44,10", ["series_cut_off"]),
        ("product,size,Closing Price\nLMTF,100,45.48\n", ["price_column_unknown"]),
        ("product,size,r_factor\nLMTF,100,0.95\n", ["adjusted_before"]),
    ],
)
def test_remarks_on_the_file(text, codes):
    assert [finding.code for finding in request_with(text).findings] == codes


def test_a_second_sheet_of_series_is_not_passed_over():
    book = openpyxl.load_workbook(io.BytesIO(workbook(["product", "strike", "size"], ["LMT", 40, 100])))
    futures = book.create_sheet("Futures")
    futures.append(["product", "size"])
    futures.append(["LMTF", 100])
    book.save(saved := io.BytesIO())
    with pytest.raises(KapmaError, match="sheets Sheet and Futures"):
        read(saved.getvalue())


def test_the_decimal_mark_can_be_given():
    assert [read("product;strike;size\nLMT;1.250;1\n", decimal_mark=mark)[0].strike for mark in ".,"] == [
        Decimal("1.25"),
        1250,
    ]


def test_a_formula_without_a_result_is_not_taken_for_empty():
    with pytest.raises(KapmaError, match="formulas"):
        read(workbook(["product", "strike", "size", "version"], ["LMT", 40, 100, "=1+1"]))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_output_is_the_next_instalments_input(tmp_path, ending):
    source, first = tmp_path / "in.csv", tmp_path / f"first.{ending}"
    source.write_text((SAMPLES / "series.csv").read_text().replace("flow", "=1+1"))
    command = ("adjust", STANDARD, "--close", "EUR 46,30", "--size-rule", "fractional", "--series")
    run(*command, source, "-o", first)
    assert "and that is this event" in run(*command, first, code=2).stderr
    done = run(*command, first, "--ex-date", "2027-08-13", "--format", "csv")
    assert done.stdout.count("strike=40.00 size=100 version=0 price=6.85 / ex=2027-08-13") == 1
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [rows[0][name] for name in ("old_size", "size", "strike", "version", "book")] == [
        "102.7149",
        "105.5035",
        "37.91",
        "2",
        "'=1+1",
    ]
    assert (Decimal(rows[-1]["strike"]), rows[-1]["not_adjusted"]) == (30, "not named in the notice")
    assert "1 row is unchanged (ZLC)" in done.stderr
