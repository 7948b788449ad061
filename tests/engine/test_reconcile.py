import json
from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kapma import engine
from kapma.archive.database import connect, transaction
from kapma.archive.store import Store
from kapma.engine.reconcile.rows import reconcile_adjustment
from kapma.events import log
from kapma.events.evening.reversal import reverse
from kapma.models import AdjustmentRequest, Notice
from kapma.models.evening.log import LogEntry
from kapma.parsers.pipeline.published_result import read_published
from samples.draw import dividend, money
from tests.helpers import ISIN, OTHER_ISIN, SAMPLES, STANDARD, doubts, run

HEAD = "Closing price Alpha: 50,00 EUR\nR- Factor: 0.95918367\n"


def reconcile(text, *action, **options):
    request = AdjustmentRequest.model_validate({"actions": [dividend(*action)]}) if action else None
    return engine.reconcile(read_published(text.encode()), request, **options)


@pytest.mark.parametrize(
    "lines",
    [
        "Version 0: 100.0000 -> Version 1: 104,2553",
        "current Version 0 contract size 100,0000 --> adjusted Version 1 contract size 104.2553",
        "Adjusted contract size ALW version 0: 100 - > 104.2553 version 1",
        "Adjusted contract size 100.0000 Version 0 -> 104.2553 Version 1",
        "LEPO Version 0: 100.0000 -> LEPO Version 1: 104,2562",
        "Current LEPO contract size 100,0000 --> adjusted version 1 contract size 104,2562",
        "Adjusted contract size ALW (version 0): 104.2553",
        "adjusted contract size A2LW\n1000.0000    ->    1042.5532",
        "1 0 -> 1 1    4000 0 -> 3837 1    5012 1 -> 4807 2",
        "ALWF Sep24: 50.1234 -> 48,0775",
        "Adjusted settlement prices A2LW\nDEC22/23/24 1.5000 --> 1.439",
        "adjusted Settlementprice ALWF: 50.1234 -> 48.0775",
    ],
)
def test_each_layout_is_recomputed_and_a_misprint_found(lines):
    assert reconcile(HEAD + lines).ok
    misprinted = lines.replace("104", "140").replace("3837", "3873").replace("0775", "0757").replace("1.439", "1.438")
    assert [check.outcome for check in reconcile(HEAD + misprinted).open_checks] == ["different"]


def test_what_cannot_be_checked_is_said():
    report = reconcile(
        f"{HEAD}4000 0 -> 3837 1\nadjusted contract size ALWF/ALWG: 107.7777\n4200 0 -> ??\nALW DEC26 48.00 P = -0.05\n"
        "No adjustment in A2LW, ALWH due to 0 open interest\nMarket Status\nsee chapter 4.2"
    )
    assert [check.outcome for check in report.checks] == ["equal", "not_checked", "not_checked"]
    assert ([line.line for line in report.unread], report.skipped_products, report.ok) == ([5], ("A2LW", "ALWH"), False)


def test_a_version_must_rise_by_one():
    assert "should become 1" in reconcile(HEAD + "4000 0 -> 3837 2").open_checks[0].remark


def test_whole_shares():
    text = HEAD + "Version 0: 100.0000 -> Version 1: 104.0000"
    assert [reconcile(text, size_rule=rule).ok for rule in (None, "whole_shares", "fractional")] == [True, True, False]


@pytest.mark.parametrize("regular", [None, "EUR 0.50"])
def test_the_regular_dividend_that_explains_r(regular):
    report = reconcile(HEAD, "EUR 2", regular)
    assert (report.ok, report.implied_regular_dividend) == (False, "EUR 1.00")


def test_gbp_can_mean_pence():
    assert reconcile("Closing Price: GBP 5000\nAdjustment factor 0,95918367", "GBP 2", "GBp 100").ok


def test_command():
    done = run("reconcile", SAMPLES / "published.text", "--notice", STANDARD, "--format", "json", code=1)
    different = [check for check in json.loads(done.stdout)["checks"] if check["outcome"] != "equal"]
    assert [(check["line"], check["published"], check["computed"]) for check in different] == [(12, "4248", "4284")]
    assert "no adjustment result" in run("reconcile", SAMPLES / "series.csv", code=2).stderr


@pytest.mark.parametrize(
    "text",
    [
        "ALWF Sep24: 50.1234 -> 49,9999\n{}",
        "{}\nMarket Status\nVersion 0: 100.0000 -> Version 1: 140,2553",
        "{}\nNo adjustment to A2LW Sep24: 1.439",
    ],
)
def test_a_figure_outside_the_result_is_listed_as_unread(text):
    assert len(reconcile(text.format(HEAD + "4000 0 -> 3837 1")).unread) == 1


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"products": [{"kind": "future", "code": "XYZF"}]}, "products_differ"),
        ({"close": money("EUR 50.01")}, "close_differs"),
    ],
)
def test_a_text_about_something_else(fields, code):
    request = AdjustmentRequest.model_validate({"actions": [dividend("EUR 2", "EUR 1")], **fields})
    assert code in doubts(engine.reconcile(read_published(f"{HEAD}ALWF Sep24: 50.1234 -> 48,0775".encode()), request))


def test_the_notices_own_factor_is_no_comparison():
    terms = {"actions": [dividend("EUR 2", "EUR 1")], "published": {"r_factor": "0.95918367"}}
    report = engine.reconcile(read_published(b"Closing price: 50,00 EUR"), AdjustmentRequest.model_validate(terms))
    assert (report.ok, doubts(report)) == (False, ["nothing_checked"])


CALL = {"product": "ALW", "kind": "option", "expiry": "2026-12-18", "call_put": "C", "strike": "40.00", "size": 100}
FUTURE = {"product": "ALWF", "kind": "future", "expiry": "SEP24", "size": 100, "settlement_price": "50.1234"}
LEPO = {**CALL, "strike": "0.01"}
RESULT = f"""{HEAD}Adjusted contract size ALW
Version 0: 100.0000 -> Version 1: 104,2553
LEPO Version 0: 100.0000 -> LEPO Version 1: 104,2562
Adjusted series
1 0 -> 1 1    4000 0 -> 3837 1    5012 1 -> 4807 2
Adjusted contract size ALWF: 100.0000 -> 104.2553
ALWF Sep24: 50.1234 -> 48,0775
"""


def adjusted(*series, **terms):
    products = [{"kind": "option", "code": "ALW"}, {"kind": "future", "code": "ALWF"}]
    usual = {"actions": [dividend("EUR 2", "EUR 1")], "close": money("EUR 50"), "size_rule": "fractional"}
    request = AdjustmentRequest.model_validate({**usual, "products": products, "series": series, **terms})
    return request.model_copy(update={"series": ()}), engine.adjust(request)


def compared(text, *series, **terms):
    return reconcile_adjustment(read_published(text.encode()), *adjusted(*series, **terms))


def differences(report):
    assert not report.ok
    return [(check.row, check.what) for check in report.open_checks]


def test_each_row_is_compared_and_the_rest_counted():
    report = compared(RESULT, CALL, LEPO, FUTURE, {**CALL, "strike": 44, "version": 2, "size": 110})
    assert report.ok and [(check.row, check.what) for check in report.checks] == [
        (None, "r_factor"), (None, "close"), (1, "size"), (1, "version"), (1, "strike"), (2, "size"), (2, "version"),
        (2, "strike"), (3, "size"), (3, "settlement_price"),
    ]  # fmt: skip
    assert report.summary.startswith("3 of 4 rows compared") and report.coverage.figures_without_row == 1
    assert "ALW row 4 2026-12-18 C 44 version 2" in report.findings[0].message


@pytest.mark.parametrize(
    ("right", "wrong", "found"),
    [
        ("3837 1", "3873 1", (1, "strike")),
        ("3837 1", "3837 2", (1, "version")),
        ("104,2553", "104", (1, "size")),
        ("104,2562", "104,2553", (2, "size")),
        ("48,0775", "48,0757", (3, "settlement_price")),
        ("50.1234", "50.1235", (3, "settlement_price")),
        ("ALWF: 100.0000 -> 104.2553", "ALWF: 104.2535", (3, "size")),
        ("50,00 EUR", "50,10 EUR", (None, "close")),
        ("50,00 EUR", "50,00 CHF", (None, "close")),
        ("0.95918367", "0.95918368", (None, "r_factor")),
    ],
)
def test_a_difference_names_its_row(right, wrong, found):
    assert differences(compared(RESULT.replace(right, wrong), CALL, LEPO, FUTURE)) == [found]


def test_our_own_mistake_is_found_though_eurex_is_consistent():
    report = compared(RESULT, CALL, actions=[dividend("EUR 2", "EUR 0")])
    assert differences(report) == [(None, "r_factor"), (1, "size"), (1, "strike")]
    assert report.implied_regular_dividend == "EUR 1.00"


def test_no_all_clear_without_a_row():
    assert doubts(compared(HEAD, CALL)) == doubts(compared(RESULT)) == ["nothing_checked"]
    assert doubts(compared(RESULT.replace("ALW", "XYZ"), CALL)) == ["products_differ", "nothing_checked"]
    split = {"actions": [{"type": "stock_split", "shares_before": 1, "shares_after": 2}], "close": None}
    assert doubts(compared("R-Factor: 0.5\n4000 0 -> 2000 1", CALL, **split)) == ["share_unknown"]


def test_a_product_that_only_one_side_adjusted():
    skipping, idle = f"{HEAD}4000 0 -> 3837 1\nNo adjustment to ALWF", {**FUTURE, "open_interest": 0}
    assert differences(compared(skipping, CALL, FUTURE)) == [(2, "size")]
    assert differences(compared(RESULT, CALL, idle)) == [(2, "size"), (2, "settlement_price")]
    assert compared(skipping, CALL, idle).ok
    assert doubts(compared(RESULT.replace("size ALW\n", "size ALW, ALW1\n"), CALL)) == ["products_differ"]


def test_each_share_class_has_its_own_result():
    products = [{"kind": "option", "code": "ALW", "isin": ISIN}, {"kind": "option", "code": "ALW3", "isin": OTHER_ISIN}]
    terms = {"products": products, "close": None, "closes": {ISIN: money("EUR 50"), OTHER_ISIN: money("EUR 40")}}
    text, other = RESULT.partition("Adjusted contract size ALWF")[0], {**CALL, "product": "ALW3"}
    both = compared(text, other, CALL, **terms)
    assert both.ok and {check.row for check in both.checks} == {None, 2}
    assert doubts(compared(text, other, **terms)) == ["share_class", "nothing_checked"]


def test_pence_and_equalisation_payments():
    text = "Closing price: GBP 568.9\nR-Factor: 0.99545299\n200 0 -> 199 1\nALW DEC26 200 C = 159\nALW DEC26 200 P = 3"
    call = {**CALL, "strike": 200, "size": 1000, "settlement_price": "368.9"}
    terms = {"r_factor": "0.99545299", "actions": [], "close": money("GBp 568.9"), "size_rule": "whole_shares"}
    report = compared(text, call, {**call, "call_put": "P", "settlement_price": 2}, **terms)
    payments = [(check.computed, check.outcome) for check in report.checks if check.what == "equalisation"]
    assert report.ok and payments == [(159, "equal"), (1, "not_checked")]


@given(st.integers(2, 99_999), st.integers(-2, 2))
def test_only_the_right_strike_passes(cents, error):
    new = (cents * 95918367 + 50_000_000) // 10**8
    report = compared(f"{HEAD}{cents} 0 -> {new + error} 1", {**CALL, "strike": f"{cents / 100:.2f}"})
    assert report.ok == (error == 0)


def add_to_log(db, *series):
    request, answer = adjusted(*series)
    day, unused = (
        date(2024, 5, 14),
        dict.fromkeys(("circulars", "prices", "inputs", "steps", "findings", "successors"), ()),
    )
    entry = LogEntry(
        at=datetime(2024, 5, 13), who="Desk A", version="0", day=day, event="1", company="Alpha", isin=ISIN,
        ex_date=day, r_factor=answer.r_factor, series=len(series), series_sha256="", terms=Notice(), rates={},
        request=request, **unused,
    )  # fmt: skip
    with connect(db) as connection, transaction(connection):
        log.append(Store(connection), log.Logged(entry, 1, None), log.packed_rows(answer.series))


def test_command_against_the_log(db, tmp_path):
    (text := tmp_path / "result.txt").write_text(RESULT)
    command = ("reconcile", text, "--db", db)
    run("ingest", STANDARD, "--db", db)
    assert "No standing log entry is about ALW, ALWF" in run(*command, code=2).stderr
    add_to_log(db, CALL, {**FUTURE, "settlement_price": "50.2"})
    assert "row 2 SEP24" in run(*command, code=1).stdout
    add_to_log(db, CALL, FUTURE)
    assert "Several log entries" in run(*command, code=2).stderr
    assert "2 of 2 rows compared" in run(*command, "--entry", 2).stdout
    with connect(db) as connection:
        reverse(Store(connection), 1, "Desk A")
    add_to_log(db, CALL, FUTURE)
    assert run(*command, "-f", "csv").stdout.splitlines()[-1].endswith("48.0775,48.0775,equal,,2")
    assert "no longer stands" in run(*command, "--entry", 1, code=1).stdout
    assert "is a reversal" in run(*command, "--entry", 3, code=2).stderr
    assert "as it was made" in run(*command, "--close", "EUR 50", code=2).stderr
