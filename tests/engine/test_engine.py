import io
import zipfile
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kapma
from kapma import engine
from kapma.engine.market.calendar import last_cum_day
from kapma.models import AdjustmentRequest, RefusedError
from kapma.models.rules.rounding import half_up
from samples.draw import dividend, money
from tests.helpers import doubts

OPTION = {"product": "ALW", "kind": "option", "size": "100", "strike": "40", "version": 0}
FUTURE = {"product": "ALWF", "kind": "future", "size": "100", "settlement_price": "50.1234"}
SPLIT = {"type": "stock_split", "shares_before": 1, "shares_after": 3}
REPAYMENT = {"type": "capital_repayment", "amount": money("EUR 5"), "regular": money("EUR 0")}
RIGHTS = {"type": "rights_issue", "held": 4, "new": 1, "price": money("EUR 30")}
PAYS = dividend("EUR 2", "EUR 1")


def request(*actions, close="EUR 50", **fields):
    return AdjustmentRequest.model_validate(
        {"actions": actions, "close": close and money(close), "ex_date": "2024-05-14", **fields}
    )


def adjust(*actions, **fields):
    return kapma.adjust(request(*actions, **fields))


def transfer(name, **terms):
    return {"type": name, "held": 2, "new": 1, **terms}


@pytest.mark.parametrize(
    ("actions", "factor"),
    [
        ([PAYS], "0.95918367"),
        ([SPLIT], "0.33333333"),
        ([RIGHTS], "0.92000000"),
        ([REPAYMENT, {"type": "reverse_split", "shares_before": 10, "shares_after": 9}], "1.00000000"),
        ([PAYS, {**REPAYMENT, "regular": money("EUR 1")}], "0.85714286"),
        ([transfer("merger", cash=money("EUR 6"))], "1.25000000"),
        ([transfer("share_distribution", cash=money("EUR 1"))], "0.78000000"),
        ([transfer("spin_off")], "0.80000000"),
        ([SPLIT, {"type": "isin_change"}], "0.33333333"),
    ],
)
def test_factors(actions, factor):
    assert str(adjust(*actions, other_close=money("EUR 20")).r_factor) == factor


def test_an_unconfirmed_combination_is_flagged():
    assert doubts(adjust(PAYS, RIGHTS)) == ["combination_unconfirmed"]


@pytest.mark.parametrize(
    ("action", "fields", "code"),
    [
        (transfer("merger"), {"method": "basket"}, "basket"),
        (transfer("spin_off"), {}, "basket"),
        ({"type": "takeover", "cash": money("EUR 60")}, {}, "fair_value"),
        ({"type": "delisting"}, {}, "delisting"),
    ],
)
def test_no_number_is_invented(action, fields, code):
    answer = adjust(action, series=[OPTION], **fields)
    assert (answer.r_factor, doubts(answer), answer.series[0].strike, answer.series[0].adjusted) == (
        None,
        [code],
        40,
        False,
    )


def test_each_kind_of_row():
    rows = [
        OPTION,
        {**OPTION, "flexible": True, "size": "104.2553", "version": 1},
        {**OPTION, "strike": "0.01", "lepo": True},
        FUTURE,
        {**FUTURE, "product": "A2LW", "kind": "dividend_future", "settlement_price": "1.5"},
        {**FUTURE, "product": "TALW", "kind": "total_return_future"},
    ]
    answer = adjust(PAYS, series=rows)
    assert [f"{row.strike} {row.size} {row.version} {row.settlement_price}" for row in answer.series] == [
        "38.37 104.2553 1 None",
        "38.3673 108.6917 2 None",
        "0.01 104.2562 1 None",
        "None 104.2553 None 48.0775",
        "None 104.2553 None 1.439",
        "None 100 None 50.1234",
    ]
    assert (answer.series[0].shares_delivered, answer.series[0].cash_fraction) == (104, Decimal("0.2553"))
    assert doubts(answer) == ["no_rule"]


@pytest.mark.parametrize(("ex_date", "size"), [("2025-11-13", "104.2553"), ("2025-11-14", "104")])
def test_whole_shares_from_their_first_day(ex_date, size):
    option, future = adjust(PAYS, series=[{**OPTION, "settlement_price": "10"}, FUTURE], ex_date=ex_date).series
    assert (option.size, future.size) == (Decimal(size), Decimal("104.2553"))
    assert option.equalisation_estimate == (Decimal("-2.45") if size == "104" else None)


@pytest.mark.parametrize(("second", "adjusted"), [(0, False), (7, True), (None, True)])
def test_open_interest_counts_per_product(second, adjusted):
    rows = [{**FUTURE, "open_interest": 0}, {**FUTURE, "open_interest": second}]
    answer = adjust(PAYS, series=rows, successors=[{"kind": "future", "size": 100}])
    assert [row.adjusted for row in answer.series] == [adjusted] * 2 and bool(answer.successors) == adjusted


@given(st.integers(1, 10**9), st.integers(0, 8))
def test_ties_round_up(units, decimals):
    step, hair = Fraction(1, 10**decimals), Fraction(1, 10**40)
    tie = (units + Fraction(1, 2)) * step
    assert [half_up(value, decimals) / Decimal(f"1E-{decimals}") for value in (tie - hair, tie, tie + hair)] == [
        units,
        units + 1,
        units + 1,
    ]


def test_ties_in_strikes_and_whole_shares():
    row = adjust(
        r_factor="0.8",
        size_rule="whole_shares",
        series=[{**OPTION, "size": "10", "strike": "10.00625", "flexible": True}],
    )
    assert row.series[0].size == 13
    assert adjust(r_factor="0.5", series=[{**OPTION, "strike": "10.05"}]).series[0].strike == Decimal("5.03")


@given(
    st.decimals("0.05", "20", places=8), st.decimals(1, 5000, places=2), st.decimals(10, 5000, places=4), st.booleans()
)
def test_contract_value_is_kept_within_rounding(factor, price, size, whole):
    rows = [{**OPTION, "strike": price, "size": size}, {**FUTURE, "settlement_price": price, "size": size}]
    option, future = adjust(r_factor=factor, series=rows, size_rule="whole_shares" if whole else "fractional").series
    fourth = Decimal("0.00005")
    for new_price, new_size, price_step, size_step in (
        (option.strike, option.size, Decimal("0.005"), fourth + whole * Decimal("0.5")),
        (future.settlement_price, future.size, fourth, fourth),
    ):
        assert abs(new_price * new_size - price * size) <= price_step * new_size + size_step * price * factor


@pytest.mark.parametrize(
    ("action", "fields", "field", "text"),
    [
        (dividend("EUR 2", None), {}, "regular_dividend", "`regular_dividend: EUR 1,80`"),
        (dividend("EUR 49", "EUR 1"), {}, "close", "`close`"),
        (PAYS, {"close": None}, "close", "`close: EUR 46,30`"),
        (RIGHTS, {"close": "EUR 30"}, "close", "`close`"),
        (transfer("share_distribution"), {}, "other_close", "`other_close`"),
        (PAYS, {"ex_date": None, "series": [OPTION]}, "ex_date", "`size_rule: fractional`"),
        (PAYS, {"close": "USD 50", "ex_date": None}, "ex_date", "`fx: USD=RATE`"),
        (PAYS, {"close": "USD 50", "ex_date": "2099-05-14"}, "fx", "`ecb_file`"),
        (PAYS, {"close": "USD 50", "last_cum_day": "2024-05-01"}, "fx", "no USD rate for 2024-05-01"),
        (PAYS, {"market": "XXXX"}, "market", "`market`"),
    ],
)
def test_refusals_name_the_input(action, fields, field, text):
    with pytest.raises(RefusedError, match=text) as refused:
        adjust(action, **fields)
    assert refused.value.field == field


@pytest.mark.parametrize(
    ("close", "warned"), [("GBp 2300", False), ("GBP 23", False), ("GBP 2300", True), ("GBp 23", True)]
)
def test_pounds_and_pence(close, warned):
    assert ("pounds_and_pence" in doubts(adjust(dividend("GBp 13", "GBp 0"), close=close))) == warned


@pytest.mark.parametrize(
    ("fields", "day"),
    [
        ({"ex_date": "2026-05-26", "isin": "GB00KPM00028"}, "2026-05-22"),
        ({"ex_date": "2026-05-26", "isin": "GB00KPM00028", "market": "XETR"}, "2026-05-25"),
        ({"ex_date": "2019-08-16", "market": "XMIL"}, "2019-08-14"),
        ({"ex_date": "2022-08-16", "market": "XMIL"}, "2022-08-12"),
        ({"ex_date": "2024-05-07", "market": "XATH"}, "2024-05-02"),
        ({"ex_date": "2018-06-25", "market": "XSTO"}, "2018-06-21"),
        ({"ex_date": "2017-12-07", "market": "XHEL"}, "2017-12-05"),
        ({"ex_date": "2012-04-10", "market": "XPAR"}, "2012-04-05"),
        ({"ex_date": "2024-04-02"}, "2024-03-28"),
        ({"ex_date": "2025-01-02", "market": "XNYS"}, "2024-12-30"),
        ({"last_cum_day": "2024-05-10"}, "2024-05-10"),
    ],
)
def test_last_cum_day(fields, day):
    assert str(last_cum_day(request(PAYS, **fields)).day) == day


def test_strikes_in_the_wrong_unit_are_flagged():
    rows = [{**OPTION, "strike": strike} for strike in ("4000", "4400")]
    assert [doubts(adjust(PAYS, series=series)) for series in (rows, [*rows, OPTION])] == [["units"], []]


def test_strikes_that_merge_are_noted():
    rows = [{**OPTION, "strike": strike} for strike in ("39.99", "40.00")]
    assert "strikes_merge" in [finding.code for finding in adjust(SPLIT, series=rows).findings]


def packed(text):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("eurofxref-hist.csv", text)
    return saved.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        b"Date,USD,JPY,\n2024-05-14,9,N/A,\n2024-05-13,1.250,N/A,\n",
        b"Date, USD, JPY, \n13 May 2024, 1.25, N/A, \n",
        "Kurse\r\ndate;usd;jpy\r\n13.05.2024;1,250;N/A\r\n".encode("utf-16"),
        packed("Date,USD,JPY,\n2024-05-13,1.25,N/A,\n"),
    ],
)
def test_the_users_ecb_file(data):
    rates, wanted = engine.EcbRates(data, "mine.csv"), request(dividend("USD 2.5", "USD 0"))
    assert (
        engine.adjust(wanted, rates).r_factor
        == kapma.adjust(engine.with_rates(wanted, rates)).r_factor
        == Decimal("0.96")
    )
    for currency, day in (("JPY", 13), ("USD", 10)):
        with pytest.raises(RefusedError, match=r"mine\.csv"):
            rates.rate(currency, date(2024, 5, day))


@pytest.mark.parametrize(
    ("action", "fields", "code"),
    [
        (PAYS, {"series": [{**OPTION, "strike": "4000"}, FUTURE]}, "units"),
        (PAYS, {"series": [{**OPTION, "lepo": True}]}, "lepo_strike_high"),
        (PAYS, {"r_factor": "0.95981367"}, "factor_differs"),
        (PAYS, {"r_factor": "9.5918367", "close": None}, "factor_differs"),
        (transfer("spin_off"), {"r_factor": "0.9", "method": "basket"}, "factor_differs"),
        (PAYS, {"last_cum_day": "2023-05-13"}, "cum_day_early"),
        (PAYS, {"close": "NOK 280", "fx": {"NOK": "0.0857"}}, "rate_differs"),
        (dividend("GBp 20", "GBP 12"), {"close": "GBp 1250"}, "pounds_and_pence"),
    ],
)
def test_a_likely_slip_is_warned_of(action, fields, code):
    assert doubts(adjust(action, **fields)) == [code]


def test_a_strike_of_one_penny_is_a_lepo():
    rows = [{**OPTION, "strike": "1"}, {**OPTION, "strike": "1", "lepo": True}]
    unmarked, marked = adjust(dividend("GBp 25", "GBp 5"), close="GBp 320", series=rows).series
    assert unmarked.size == marked.size


def test_open_interest_counts_across_letter_case():
    rows = [{**FUTURE, "open_interest": 0}, {**FUTURE, "product": "alwf", "open_interest": 9}]
    assert all(row.adjusted for row in adjust(PAYS, series=rows).series)


@pytest.mark.parametrize(("day", "shown"), [("2009-05-14", False), ("2031-05-14", True)])
def test_outside_the_calendars_it_says_so(day, shown):
    answer = adjust(PAYS, ex_date=day, market="XHEL")
    assert "calendar_range" in [finding.code for finding in answer.findings]
    assert ("last cum day" in [step.name for step in answer.steps]) == shown
