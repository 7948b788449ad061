"""The rules that the parser, the engine and the evening run share."""

from decimal import Decimal
from fractions import Fraction

import pytest

import kapma
from kapma.engine import overridden
from kapma.models import AdjustmentRequest, Notice, RefusedError
from kapma.models.rules.adjustable import why_not_adjustable
from kapma.models.rules.formulas import ex_prices, implied_regular
from kapma.models.rules.needs import inputs_needed
from samples.draw import dividend, money

SHARES = {"held": 2, "new": 1}
PRICES = {"close": money("EUR 50"), "other_close": money("EUR 20"), "regular_dividend": kapma.Money(**money("EUR 1"))}


@pytest.mark.parametrize(
    ("action", "required"),
    [
        (dividend("EUR 2", "EUR 1"), {"close"}),
        (dividend("EUR 2", None), {"close", "regular_dividend"}),
        ({**dividend("EUR 2", None), "regular_ex_date": "2024-06-03"}, {"close"}),
        ({"type": "stock_split", "shares_before": 1, "shares_after": 3}, set()),
        ({"type": "rights_issue", **SHARES, "price": money("EUR 30")}, {"close"}),
        ({"type": "spin_off", **SHARES}, {"close", "other_close"}),
        ({"type": "merger", **SHARES}, set()),
        ({"type": "takeover", **SHARES, "cash": money("EUR 3")}, {"other_close"}),
    ],
)
def test_the_required_inputs_are_those_that_the_engine_asks_for(action, required):
    notice = Notice(actions=[action], method="r_factor", effective_date="2024-05-14")
    request = AdjustmentRequest(actions=notice.actions, method="r_factor", ex_date=notice.effective_date)

    def adjust(names):
        return kapma.adjust(overridden(request, **{name: PRICES[name] for name in names}))

    assert {need.input for need in inputs_needed(notice) if need.required} == required
    assert adjust(required).r_factor
    for name in required:
        with pytest.raises(RefusedError) as refused:
            adjust(required - {name})
        assert refused.value.field == name


@pytest.mark.parametrize(
    ("status", "codes", "options", "reason"),
    [
        ("ok", ["isin_missing"], {}, None),
        ("ok", [], {"standing": "withdrawn"}, "withdrawn"),
        ("needs_review", ["formula_unknown"], {"has_factor": True}, "review"),
        ("ok", ["formula_unknown"], {}, "formula"),
        ("ok", ["formula_unknown"], {"has_factor": True}, None),
        ("ok", ["formula_differs", "procedure_differs"], {"has_factor": True}, "procedure"),
    ],
)
def test_why_a_notice_is_not_adjustable(status, codes, options, reason):
    assert why_not_adjustable(status, codes, **options) == reason


@pytest.mark.parametrize(("wanted", "regular"), [(Fraction(47, 49), Decimal(1)), (Fraction(99, 100), None)])
def test_the_implied_regular_dividend(wanted, regular):
    close = Fraction(50)
    assert implied_regular(close, lambda amount: ex_prices(close, amount, Fraction(2)).ratio, wanted) == regular
