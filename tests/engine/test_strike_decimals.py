"""The decimals that a circular states for strikes, against those that the close's currency gives."""

import json

import pytest

import kapma
from kapma.archive.database import connect
from kapma.archive.decisions import decide
from kapma.archive.store import Store
from samples.draw import isin, money
from tests.helpers import DIVIDEND, circular, doubts, run

IRISH, BRITISH = isin("IE000KPM100"), isin("GB000KPM100")
OPTION = {"product": "ALW", "kind": "option", "size": "100", "strike": "400", "version": 0}


def text(share, currency, decimals):
    plain = circular(DIVIDEND.replace("EUR", currency), isin=share).text()
    return plain.replace("kaufmännisch gerundet", f"auf {decimals} Dezimalstellen gerundet") if decimals else plain


def adjust(result, currency, **row):
    return kapma.adjust(kapma.request_from(result, close=money(f"{currency} 463"), series=[{**OPTION, **row}]))


@pytest.mark.parametrize(
    ("share", "currency", "decimals", "strike", "difference"),
    [
        (IRISH, "GBp", "zwei", "399", "at 2 decimals, but kapma rounds those of ALW at 0."),
        (BRITISH, "EUR", "0", "398.96", "at 0 decimals, but kapma rounds those of ALW at 2."),
        (IRISH, "GBp", "0", "399", None),
        (BRITISH, "EUR", "zwei", "398.96", None),
    ],
)
def test_the_engine_compares_by_the_close(share, currency, decimals, strike, difference):
    result = kapma.parse_text(text(share, currency, decimals))
    answer = adjust(result, currency)
    assert result.status == "ok" and str(answer.series[0].strike) == strike
    assert doubts(answer) == (["strike_decimals_differ"] if difference else [])
    assert not difference or any(difference in finding.message for finding in answer.findings)


@pytest.mark.parametrize("row", [{"strike_decimals": 2}, {"flexible": True}, {"strike": "1"}])
def test_rows_that_the_rule_does_not_round_are_no_difference(row):
    assert doubts(adjust(kapma.parse_text(text(IRISH, "GBp", "zwei")), "GBp", **row)) == []


def test_the_parser_doubts_a_number_that_the_engine_never_uses():
    result = kapma.parse_text(text(IRISH, "GBp", "drei"))
    assert (
        doubts(result) == ["procedure_differs"] and "2 decimals, or at 0 for a price in pence" in result.cause.message
    )


def test_the_parser_doubts_two_different_numbers():
    second = "Dezimalstellen gerundet. Die Basispreise werden auf 0 Dezimalstellen gerundet."
    result = kapma.parse_text(text(IRISH, "GBp", "zwei").replace("Dezimalstellen gerundet.", second))
    assert doubts(result) == ["procedure_differs"] and "at 2 and at 0 decimals" in result.cause.message


@pytest.mark.parametrize(("decimals", "stated"), [(None, False), ("0", True)])
def test_json_has_the_keys_only_where_decimals_are_stated(decimals, stated):
    result = kapma.parse_text(text(IRISH, "GBp", decimals))
    request = kapma.request_from(kapma.Result.model_validate_json(result.model_dump_json()))
    assert ('"decimals"' in result.model_dump_json()) == stated
    assert ("strike_decimals" in json.loads(request.model_dump_json())) == stated


def test_the_decimals_outlive_an_approval_and_reach_the_run(tmp_path):
    (tmp_path / "a.txt").write_text(text(IRISH, "GBp", "zwei"), encoding="utf-8")
    (tmp_path / "book.csv").write_text("product,size,strike,version\nALW,100,400,0\n")
    (tmp_path / "prices.csv").write_text(f"isin,close,currency\n{IRISH},463,GBp\n")
    run("ingest", "a.txt", "--db", "a.db", cwd=tmp_path)
    with connect(tmp_path / "a.db") as connection:
        store = Store(connection)
        stored = store.get(1)
        decide(store, 1, stored.revision, "Anna", stored.result.notice.model_copy(update={"company": "Alpha AG"}))
    files = ("--db", "a.db", "--prices", "prices.csv", "--series", "book.csv", "-o", "new.csv")
    done = run("run", "--on", "2024-05-13", *files, code=1, cwd=tmp_path)
    assert "at 2 decimals, but kapma rounds those of ALW at 0" in " ".join((done.stdout + done.stderr).split())
