"""The further terms of a notice, through the engine, the commands and the desk."""

import csv
import json
from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

import kapma
from kapma.review import create_app
from kapma.review.forms.notice import texts_of
from kapma.tables import series as series_files
from tests.helpers import ISIN, OTHER_ISIN, circular, records, run


def money(amount, currency="EUR"):
    return kapma.Money(amount=amount, currency=currency)


def dividend(special="2", regular="0", currency="EUR", **terms):
    regular = regular and money(regular, currency)
    return {"type": "special_dividend", "special": money(special, currency), "regular": regular, **terms}


def future(code, **terms):
    return {"kind": "future", "code": code, **terms}


def result(*actions, **terms):
    notice = {"company": "Alpha AG", "isin": ISIN, "effective_date": "2024-05-14", "products": [future("AAF")]}
    return kapma.Result(source="a", status="ok", notice={**notice, "actions": actions or [dividend()], **terms})


def adjust(notice, codes="AAF", **inputs):
    rows = [kapma.Series(product=code, kind="future", size=100) for code in codes.split()]
    return kapma.adjust(kapma.request_from(notice, series=rows, **inputs))


def warnings(answer):
    return [finding.code for finding in answer.findings if finding.severity == "review"]


@pytest.fixture
def files(tmp_path):
    def write(notice, codes="AAF BBF"):
        (tmp_path / "a.json").write_text(notice.model_dump_json())
        rows = "".join(f"{code},future,100\n" for code in codes.split())
        (tmp_path / "s.csv").write_text(f"product,kind,size\n{rows}")
        return tmp_path / "a.json", "--series", tmp_path / "s.csv"

    return write


CLASSES = {"isins": [ISIN, OTHER_ISIN], "products": [future("AAF", isin=ISIN), future("BBF", isin=OTHER_ISIN)]}
CLOSES = {ISIN: money("100"), OTHER_ISIN: money("50")}
CLOSE_FLAGS = ("--close", f"{ISIN}=EUR 100", "--close", f"{OTHER_ISIN}=EUR 50")
PRINTED = {"close": {"amount": "100", "currency": "EUR"}, "r_factor": "0.98"}


def test_exempt_and_renamed_products_show_in_every_output(files):
    given = files(result(products=[future("AAF", new_code="AAG"), future("BBF", adjusted=False)]))
    for format in ("table", "csv", "json", "jsonl"):
        shown = run("adjust", *given, "--close", "EUR 100", "--format", format).stdout
        assert "AAG" in shown and "exempt" in shown
    rows = records("adjust", *given, "--close", "EUR 100", "--product", "aaf,bbf")
    assert [(row["size"], row["r_factor"]) for row in rows] == [("102.0408", "0.98000000"), ("100", None)]


def test_each_class_takes_its_own_close_and_dividend():
    notice = result(dividend(regular="20", isin=ISIN), dividend(regular="10", isin=OTHER_ISIN), **CLASSES)
    answer = adjust(notice, "BBF XXF AAF", closes=CLOSES)
    assert [row.r_factor for row in answer.series] == [Decimal("0.95"), None, Decimal("0.975")]
    assert answer.r_factor is None and not warnings(answer)
    regulars = {ISIN: money("20"), OTHER_ISIN: money("10")}
    shared = adjust(result(dividend(regular=None), **CLASSES), "BBF XXF AAF", closes=CLOSES, regular_dividend=regulars)
    assert shared.series == answer.series


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (("--close", "EUR 100"), f'--close "{OTHER_ISIN}=EUR'),
        (("--close", "EUR 100", "--emit-request"), "its own closing price"),
        (CLOSE_FLAGS[:2], f'--close "{OTHER_ISIN}=EUR'),
        (("--r-factor", "0.98"), "its own R-factor"),
        ((*CLOSE_FLAGS, "--regular-dividend", "EUR 1"), "its own regular dividend"),
        (("--close", "DE0000000000=EUR 1"), "not a share class"),
        ((*CLOSE_FLAGS, "--close", "EUR 1"), "with and without"),
        ((*CLOSE_FLAGS, "--product", "?"), "not a code"),
    ],
)
def test_one_value_is_not_taken_for_two_classes(files, flags, advice):
    assert advice in run("adjust", *files(result(**CLASSES)), *flags, code=2).stderr


def test_classes_outlast_an_emitted_request(files, tmp_path):
    run("adjust", *files(result(**CLASSES)), *CLOSE_FLAGS, "--emit-request", "-o", tmp_path / "r.json")
    rows = csv.DictReader(run("adjust", "--request", tmp_path / "r.json", "--format", "csv").stdout.splitlines())
    assert [(row["share_class"], row["r_factor"]) for row in rows] == [(ISIN, "0.98000000"), (OTHER_ISIN, "0.96000000")]


def test_classes_that_need_no_second_close():
    assert adjust(result(**CLASSES), "BBF", close=money("50")).r_factor == Decimal("0.96")
    split = {"type": "stock_split", "shares_before": 1, "shares_after": 2}
    assert [row.size for row in adjust(result(split, **CLASSES), "AAF BBF").series] == [200, 200]
    one = adjust(result(dividend(isin=ISIN), **CLASSES), "AAF BBF", close=money("100"))
    assert [row.adjusted for row in one.series] == [True, False]


def test_a_product_of_unknown_class_is_refused():
    notice = result(isins=CLASSES["isins"])
    with pytest.raises(kapma.RefusedError, match=f"`product: {ISIN}=AAF`"):
        adjust(notice, closes=CLOSES)
    assert adjust(notice, closes=CLOSES, product=[f"{OTHER_ISIN}=AAF"]).r_factor == Decimal("0.96")


@pytest.mark.parametrize(("day", "factor"), [("2024-07-01", "0.98"), ("2024-05-14", "0.975")])
def test_a_regular_dividend_counts_only_on_the_ex_date(day, factor):
    notice = result(dividend(regular="20", regular_ex_date=day))
    assert adjust(notice, close=money("100")).r_factor == Decimal(factor)


def test_the_disadvantage_is_added_to_the_price():
    rights = {"type": "rights_issue", "held": 1, "new": 1, "price": money("50"), "dividend_disadvantage": money("10")}
    assert adjust(result(rights), close=money("100")).r_factor == Decimal("0.8")


def test_the_ex_date_picks_the_instalment():
    listed = [
        {"special": money("4"), "regular": money("20"), "ex_date": "2024-02-14"},
        {"special": money("2"), "regular": money("0"), "ex_date": "2024-05-14"},
    ]
    notice = result(dividend(schedule={"count": 2, "current": 2, "instalments": listed}), published=PRINTED)
    first = {"close": money("100"), "ex_date": "2024-02-14"}
    assert adjust(notice).r_factor == Decimal("0.98")
    assert adjust(notice, **first).r_factor == Decimal("0.95") and not warnings(adjust(notice, **first))
    assert adjust(notice, **first, regular_dividend=money("0")).r_factor == Decimal("0.96")
    with pytest.raises(kapma.RefusedError, match="closing price"):
        adjust(notice, ex_date="2024-02-14")
    with pytest.raises(kapma.RefusedError, match="2024-02-14, 2024-05-14"):
        adjust(notice, ex_date="2024-03-01")


@pytest.mark.parametrize(
    ("action", "printed", "close", "factor", "warned"),
    [
        (dividend(), PRINTED, None, "0.98", []),
        (dividend(), {"close": {"amount": "100"}}, None, "0.98", []),
        (dividend(regular=None), {"r_factor": "0.97"}, None, "0.97", []),
        (dividend(regular=None), PRINTED, "100", "0.98", []),
        ({"type": "rights_issue"}, PRINTED, None, "0.98", []),
        (dividend(regular=None), PRINTED, "50", "0.98", ["printed_differs"]),
        (dividend(), PRINTED, "50", "0.96", ["printed_differs"]),
        (dividend(regular="20"), PRINTED, None, "0.98", ["factor_differs"]),
        (dividend(currency="GBp"), {**PRINTED, "close": {"amount": "100", "currency": "GBP"}}, None, "0.98", []),
    ],
)
def test_printed_figures(action, printed, close, factor, warned):
    answer = adjust(result(action, published=printed), close=close and money(close))
    assert (answer.r_factor, warnings(answer)) == (Decimal(factor), warned)
    assert close or any("printed" in step.explanation for step in answer.steps)


def test_a_guessed_currency_is_a_warning():
    notice = result(dividend(currency="USD"), isin=None, published={"close": {"amount": "100"}})
    assert warnings(adjust(notice)) == ["currency_assumed"]


def test_an_emitted_request_holds_the_printed_figures(files):
    given = files(result(dividend(regular=None), published=PRINTED))
    request = json.loads(run("adjust", *given, "--emit-request").stdout)
    assert (request["close"]["amount"], request["r_factor"]) == ("100", "0.98")


def test_unknown_products_must_be_chosen(files):
    given = (*files(result(products=[])), "--close", "EUR 100")
    assert "--product" in run("adjust", *given, code=2).stderr
    assert [row["adjusted"] for row in records("adjust", *given, "--product", "BBF")] == [False, True]
    assert "no row of CCF" in run("adjust", *given, "--product", "BBF,CCF", code=1).stdout


def test_several_spin_offs_give_no_factor():
    actions = [{"type": "spin_off", "company": name, "held": 1, "new": 1} for name in "AB"]
    answer = adjust(result(*actions, method="basket"))
    assert answer.r_factor is None and answer.series[0].size == 100
    with pytest.raises(kapma.RefusedError, match="`r_factor`"):
        adjust(result(*actions, method="r_factor"), close=money("100"), other_close=money("5"))


def test_a_factor_that_settles_the_formula_is_no_warning():
    doubt = {"code": "formula_differs", "severity": "review", "message": "R has 6 decimals."}
    notice = kapma.Result(source="a", status="needs_review", notice=result().notice, findings=[doubt])
    assert not warnings(adjust(notice, close=money("99"), r_factor=Decimal("0.979798")))


def test_reconcile_finds_the_class(files, tmp_path):
    text = "Closing price: EUR 50.00\nR-Factor: 0.96000000\nadjusted contract size BBF: 104.1667\n"
    (path := tmp_path / "p.txt").write_text(text)
    notice = files(result(dividend(regular="20", isin=ISIN), dividend(isin=OTHER_ISIN), **CLASSES))[0]
    assert OTHER_ISIN in run("reconcile", path, "--notice", notice).stdout


def test_the_desk_asks_for_each_class(db):
    desk = TestClient(create_app(db, series_files, []), base_url="http://127.0.0.1:8000")
    desk.post("/upload", files=[("files", ("a.txt", circular().text()))])
    notice = result(isins=CLASSES["isins"], products=[future("AAF", isin=ISIN, new_code="AAG"), CLASSES["products"][1]])
    desk.post("/notice/1", data={**texts_of(notice.notice), "seen": "0", "reviewer": "Desk A", "do": "approve"})
    book = {"series": ("s.csv", "product,size\nAAF,100\nBBF,100\n")}
    form = {"do": "adjust", f"close.{ISIN}": "EUR 100"}
    refused = desk.post("/notice/1/adjust", data=form, files=book)
    assert refused.status_code == 422 and f"Share class {OTHER_ISIN}" in refused.text
    page = desk.post("/notice/1/adjust", data={**form, f"close.{OTHER_ISIN}": "EUR 50"}, files=book).text
    assert all(text in page for text in ("102.0408", "104.1667", "<b>AAG</b>"))
