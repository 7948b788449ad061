import csv
import io
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kapma import engine
from kapma.engine.positions import carried
from kapma.models import AdjustmentRequest, Series
from kapma.models.evening.position import Position
from kapma.tables.formats.output import csv_text
from kapma.tables.formats.sheet import SheetError
from kapma.tables.positions import positions_table, read_positions

HEAD = "product,expiry,call_put,strike,version,contracts\n"
CALL = {"product": "LMT", "kind": "option", "expiry": "JUN27", "call_put": "C", "strike": "40.00", "size": 100}
CALL |= {"version": 0, "settlement_price": "6.85"}
PUT = {**CALL, "expiry": "DEC27", "call_put": "P", "strike": "47.12", "size": 102, "version": 1}
FUTURE = {"product": "LMTF", "kind": "future", "expiry": "JUN27", "size": 100, "settlement_price": "45.4812"}


def event(*series, **terms):
    usual = {"r_factor": "0.97356828", "size_rule": "whole_shares", "close": {"amount": "46.30", "currency": "EUR"}}
    request = AdjustmentRequest.model_validate({**usual, "series": series, **terms})
    return engine.adjust(request).series, request.model_copy(update={"series": ()})


def read(text, **options):
    return read_positions(text.encode(), "positions.csv", **options)


def carry(lines, *series, head=HEAD, **terms):
    changes, findings = carried(read(f"{head}{lines}\n"), {}, *event(*series, **terms))
    return changes, [finding.code for finding in findings if finding.severity == "review"]


def table(positions, changes):
    return list(csv.DictReader(io.StringIO(csv_text(positions_table(positions, changes)))))


@pytest.mark.parametrize("name", ["positions.csv", "positions-with-size.csv"])
def test_eurex_clearings_columns(shared, name):
    positions = read_positions((shared / "sheets" / name).read_bytes(), name)
    changes, findings = carried(positions, {}, *event(CALL, PUT))
    names = ("new_strike", "new_version", "new_size", "shares_delivered", "strike_amount", "equalisation_estimate")
    assert [[row[name] for name in names] for row in table(positions, changes)] == [
        # Per contract the estimate is 1.90, which would make 47.50.
        ["38.94", "1", "103.0000", "2575", "100270.50", "47.53"],
        ["45.87", "2", "105.0000", "1050", "48163.50", "-15.39"],
    ]
    assert [finding.severity for finding in findings] == ["note"]


@pytest.mark.parametrize(
    ("text", "contracts"),
    [
        ("product;Long;Short\nA;5;15\n", -10),
        ("product;Long;Short;Net\nA;5;15;-10\n", -10),
        ("product;Quantity;Long/Short\nA;10;S\n", -10),
        ("Produkt;Anzahl\nA;(10)\n", -10),
        ("product;contracts\nA;10-\n", -10),
        ("product;contracts\nA;+1.250\n", 1250),
        ("product;strike;contracts\nA;40,00;-1.000\n", -1000),
        ("product;strike;contracts\nA;40.00;25.000\n", 25),
    ],
)
def test_the_number_of_contracts(text, contracts):
    assert read(text)[0].contracts == contracts


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("product,long\nA,1\n", "Only the number of contracts"),
        ("product,contracts\nA,1.000\n", "write 1000 or 1, or give `decimal_mark`"),
        ("product,contracts\nA,2.5\n", "row 2, column contracts: '2.5' is not a whole number"),
        ("product,contracts\nA,\n", "row 2, column contracts: it is empty"),
        ("product,contracts\nTotal,3\n", "not a product code"),
        ("product,contracts,side\nA,3,\n", "column side: it is empty"),
        (HEAD + "A,JUN27,X,40,0,1\n", "neither C nor P"),
        (HEAD + "A,JUN27,C,,0,1\n", "column strike: an option needs a strike"),
        (HEAD + "A,JUN27,C,1.250,0,1\n", "two ways"),
    ],
)
def test_what_is_refused(text, said):
    with pytest.raises(SheetError, match=said):
        read(text)


def test_other_positions_and_columns_pass_through():
    positions = read("Account,product,strike,contracts,status\n=1+1,ZLC,30.00,3,open\n007,LMTF,0,-2,\n")
    first, second = table(positions, carried(positions, {}, *event(FUTURE))[0])
    assert (first["Account"], first["status (input)"], first["status"]) == ("'=1+1", "open", "unchanged")
    assert (first["new_strike"], first["shares_delivered"]) == ("30.00", "")
    assert (second["Account"], second["new_size"], second["new_settlement_price"]) == ("007", "102.7149", "44.2791")


SPELLINGS = ["20270618", "2027-06-18", "18.06.2027", "6/18/2027", "JUN27", "Jun 2027", "202706", "2027-06", "06/2027"]


@pytest.mark.parametrize("expiry", SPELLINGS)
def test_expiries_are_spelt_differently(expiry):
    lines = "\n".join(f"lmt,{other},Call,40,0,1" for other in SPELLINGS)
    changes, doubts = carry(lines, {**CALL, "expiry": expiry}, {**CALL, "expiry": "JUL27", "settlement_price": 9})
    assert ({str(change.equalisation_estimate) for change in changes.values()}, doubts) == ({"1.90"}, [])


def test_the_day_comes_first_and_a_month_is_not_guessed():
    weeks = {**CALL, "expiry": "2027-06-11", "settlement_price": 1}, {**CALL, "expiry": "2027-06-18"}
    changes, doubts = carry("LMT,20270618,C,40,0,1\nLMT,JUN27,C,40,0,1", *weeks)
    assert (changes[0].equalisation_estimate, changes[1].strike) == (Decimal("1.90"), None)
    assert doubts == ["position_ambiguous"]
    assert carry("LMT,JUN27,C,40,0,1", *weeks, size_rule="fractional")[1] == []
    assert carry("LMT,20270618,C,40,0,1", weeks[0])[1] == ["position_expiry_differs"]
    assert carry("LMT,20270618,P,40,0,1", {**CALL, "expiry": None, "call_put": None})[0][0].shares_delivered == -103


@pytest.mark.parametrize(
    "line", ["LMT,JUN27,C,38.94,1,1", "LMT,JUN27,C,40,1,1", "LMT,JUN27,P,40,0,1", "LMT,SEP27,C,40,0,1", "LMTF,,,,,1"]
)
def test_a_position_without_its_series(line):
    products = [{"kind": "option", "code": "LMT"}, {"kind": "future", "code": "LMTF"}]
    changes, doubts = carry(line, CALL, products=products)
    assert (changes[0].status, changes[0].size, doubts) == ("unmatched", None, ["position_unmatched"])


def test_a_future_that_was_adjusted_already_or_has_no_open_interest():
    assert carry("LMTF,102.7149,1", FUTURE, head="product,size,contracts\n")[1] == ["position_unmatched"]
    changes, doubts = carry("LMTF,JUN27,,,0,1", {**FUTURE, "open_interest": 0})
    assert (changes[0].status, doubts) == ("unchanged", ["position_without_open_interest"])


def test_fractions_and_pence():
    change = carry("LMT,JUN27,C,40,0,-3", CALL, size_rule="fractional")[0][0]
    assert (change.shares_delivered, change.cash_fraction, change.equalisation_estimate) == (
        -306,
        Decimal("-2.1447"),
        None,
    )
    glencore = {**CALL, "strike": 200, "size": 1000, "settlement_price": "368.9"}
    terms = {"r_factor": "0.99545299", "close": {"amount": "568.9", "currency": "GBp"}}
    changes = carry("LMT,JUN27,C,200,0,1\nLMT,JUN27,C,200,0,10", glencore, **terms)[0]
    assert [str(change.equalisation_estimate) for change in changes.values()] == ["159", "1587"]


@pytest.mark.parametrize("code", ["LMT", "LMTB"])
def test_a_second_event_continues_from_the_first(code):
    positions = read(HEAD + "LMT,JUN27,C,40,0,25\nLMT,JUN27,C,38.94,1,1\n")
    rows, request = event(CALL, products=[{"kind": "option", "code": "LMT", "new_code": "LMTB"}])
    first = carried(positions, {}, rows, request)[0]
    again = {name: value for name, value in rows[0] if name in Series.model_fields} | {"product": code}
    second = carried(positions, first, *event(again, r_factor="0.5"))[0]
    assert [str(value) for _, value in second[0]][:5] == ["adjusted", "LMTB", "19.47", "2", "206.0000"]
    assert second[0].equalisation_estimate == Decimal("47.53") and "lacks one of the events" in second[0].remark
    assert {**first, **second}[1].status == "unmatched"


@given(st.integers(1, 10**6), st.sampled_from("CP"), st.sampled_from(["fractional", "whole_shares"]))
def test_holder_and_writer_cancel_out(contracts, call_put, rule):
    terms = {"product": "LMT", "strike": 40, "call_put": call_put}
    positions = [Position(**terms, contracts=count) for count in (contracts, -contracts)]
    long, short = carried(positions, {}, *event({**CALL, "call_put": None}, size_rule=rule))[0].values()
    for name in ("shares_delivered", "cash_fraction", "strike_amount", "equalisation_estimate"):
        assert (getattr(long, name) or 0) + (getattr(short, name) or 0) == 0
    assert long.shares_delivered + long.cash_fraction == long.size * contracts * (1 if call_put == "C" else -1)
