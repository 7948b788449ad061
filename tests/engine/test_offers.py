"""Baskets, and offers of shares and cash."""

from decimal import Decimal

import openpyxl
import pytest
from fastapi.testclient import TestClient

import kapma
from kapma.review import create_app
from tests.evenings import rows_of
from tests.helpers import SAMPLES, doubts, records, run

SPIN_OFF = SAMPLES / "spin-off.pdf"
BOOK = "product,strike,size,call_put,open_interest\nKUM,40,102.5,P,5\nKUMF,,100,,0\nXYZ,10,100,C,1\n"
DELIVERS = "102.5 Kuusamaa Metalli Oyj + 25.625 Pohjavalo Energia Oyj"
OPTION = {"product": "ALW", "kind": "option", "size": "500", "strike": "10", "version": 0}
LEPO = {**OPTION, "strike": "0.01", "lepo": True}


def eur(amount):
    return {"amount": amount, "currency": "EUR"}


def spin_off(company, held, **more):
    return {"type": "spin_off", "company": company, "held": held, "new": 1, **more}


def basket(*actions):
    return kapma.adjust({"company": "Alpha", "method": "basket", "actions": actions, "series": [OPTION]})


def test_a_basket_of_several_shares_and_cash():
    answer = basket(spin_off("Beta", 3, cash=eur("0.015")), spin_off("Gamma", 8))
    (row,) = answer.series
    assert row.delivers == "500 Alpha + 166.666666666667 Beta + 62.5 Gamma + EUR 7.50"
    assert (row.size, row.strike, row.version, row.adjusted, answer.r_factor, doubts(answer)) == (
        500,
        10,
        0,
        True,
        None,
        [],
    )
    assert "basket_unconfirmed" in [finding.code for finding in answer.findings]


@pytest.mark.parametrize(
    "other", [spin_off("Gamma", None), {"type": "reverse_split", "shares_before": 2, "shares_after": 1}]
)
def test_a_basket_that_is_not_fully_known_gets_no_figure(other):
    answer = basket(spin_off("Beta", 5), other)
    assert (answer.series[0].deliverable, doubts(answer)) == (None, ["basket"])


def test_the_deliverable_is_in_every_output_and_given_once(tmp_path):
    (book := tmp_path / "book.csv").write_text(BOOK)
    command = ("adjust", SPIN_OFF, "--series")
    assert DELIVERS in run(*command, book).stdout
    assert [row["deliverable"] and row["deliverable"][1]["shares"] for row in records(*command, book)] == [
        "25.625",
        None,
        None,
    ]
    for ending in ("csv", "xlsx"):
        run(*command, book, "-o", tmp_path / f"new.{ending}")
        run(*command, tmp_path / f"new.{ending}", code=2)
    assert rows_of((tmp_path / "new.csv").read_bytes())[0]["deliverable"] == DELIVERS
    assert DELIVERS in [cell.value for cell in openpyxl.load_workbook(tmp_path / "new.xlsx")["series"][2]]
    later = run(
        "adjust", SAMPLES / "split.pdf", "--series", tmp_path / "new.csv", "--product", "KUM", "-f", "csv", code=1
    )
    assert "became a basket" in later.stderr and DELIVERS in later.stdout


def test_a_basket_in_the_evening_run(db, tmp_path):
    run("ingest", SPIN_OFF, "--db", db)
    files = {
        "book": BOOK,
        "prices": "isin,close,currency\n",
        "held": "product,call_put,strike,contracts\nKUM,P,40,-2\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    command = ("run", "--db", db, "--on", "2027-08-31", "--prices", "prices.csv", "--positions", "held.csv")
    run(*command, "--series", "book.csv", "-o", "1.csv", cwd=tmp_path)
    assert "already adjusted" in run(*command, "--series", "1.csv", "-o", "2.csv", cwd=tmp_path).stderr
    assert (tmp_path / "1.csv").read_text() == (tmp_path / "2.csv").read_text() and DELIVERS in run(
        "log", 1, "--db", db
    ).stdout
    (position,) = rows_of((tmp_path / "1-positions.csv").read_bytes())
    assert position["deliverable"] == "205.0 Kuusamaa Metalli Oyj + 51.250 Pohjavalo Energia Oyj"


def offer(cash, series=(), **more):
    action = {"type": "takeover", "held": 1, "new": 1, "cash": cash and eur(cash)}
    return kapma.adjust(
        {"actions": [action], "other_close": eur("33"), "size_rule": "fractional", "series": series, **more}
    )


@pytest.mark.parametrize(("cash", "warnings"), [("66.99", []), ("67", []), ("67.01", ["mostly_cash"])])
def test_an_offer_that_is_mostly_cash(cash, warnings):
    answer = offer(cash)
    assert doubts(answer) == warnings and answer.r_factor


@pytest.mark.parametrize(("close", "preserving"), [(None, "750.0758"), (eur("48"), "750.0781")])
def test_a_lepo_in_a_mixed_offer_follows_the_bidders_close(close, preserving):
    answer = offer("16.50", [LEPO], close=close)
    assert answer.series[0].size == Decimal("750.1137") and not doubts(answer)
    assert preserving in next(finding.message for finding in answer.findings if finding.code == "lepo_fitted")


def test_an_offer_of_shares_alone_keeps_the_targets_close():
    with pytest.raises(kapma.RefusedError, match="give `close`"):
        offer(None, [LEPO])


@pytest.mark.parametrize(("currency", "estimate"), [("GBp", "-44"), ("EUR", "-43.50")])
def test_equalisation_is_in_whole_pence(currency, estimate):
    row = {**OPTION, "size": "100", "strike": "500", "settlement_price": "150"}
    request = {"r_factor": "0.9971", "close": {"amount": "600", "currency": currency}, "size_rule": "whole_shares"}
    assert str(kapma.adjust({**request, "series": [row]}).series[0].equalisation_estimate) == estimate


def test_the_desk_shows_the_deliverable(db):
    run("ingest", SPIN_OFF, "--db", db)
    desk = TestClient(create_app(db), base_url="http://localhost")
    page = desk.post("/notice/1/adjust", data={"do": "compute"}, files={"series": ("book.csv", BOOK)})
    assert f"delivers <b>{DELIVERS}</b>" in page.text
