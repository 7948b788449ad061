"""The procedure that a circular states, against what the engine does."""

from decimal import Decimal

import pytest

import kapma
from kapma.models import AdjustmentRequest
from kapma.models.actions import ACTION_MODELS, ADMINISTRATIVE
from kapma.models.rules.rounding import FACTOR_DECIMALS, half_up
from kapma.parsers.assemble.formula import _SAMPLES, expected
from samples.draw import money
from tests.helpers import circular, doubts

FORMULA = """S1 Schlussauktionspreis der Aktie
S2 S1 minus reguläre Dividende
S3 S2 minus Sonderdividende
R-Faktor S3 / S2
Der R-Faktor wird auf acht Dezimalstellen gerundet.
Soweit nötig, werden Dividendenbeträge zum EZB-Referenzkurs am letzten Cum-Handelstag umgerechnet.
"""
TEXT = circular().text().replace("Optionen\n", f"{FORMULA}Optionen\n", 1)


def sample(name):
    return money(f"EUR {_SAMPLES[name]}")


DIVIDEND = {"type": "special_dividend", "special": sample("special"), "regular": sample("regular")}
REPAYMENT = {"type": "capital_repayment", "amount": sample("repayment"), "regular": sample("regular")}
RIGHTS = {"type": "rights_issue", "held": 7, "new": 2, "price": sample("price")}
SPLIT = {"type": "stock_split", "shares_before": 2, "shares_after": 7}
REVERSE = {"type": "reverse_split", "shares_before": 11, "shares_after": 3}
CASES = [
    *([{**payment, **regular}] for payment in (DIVIDEND, REPAYMENT) for regular in ({}, {"regular": money("EUR 0")})),
    [SPLIT],
    [REVERSE],
    [{"type": "bonus_issue", "shares_before": 10, "shares_after": 11}],
    [RIGHTS],
    *(
        [{"type": name, "held": 7, "new": 3, "cash": cash}]
        for name in ("share_distribution", "spin_off", "merger", "takeover")
        for cash in (None, sample("cash"))
    ),
    [DIVIDEND, REPAYMENT],
    [REPAYMENT, REVERSE],
    [DIVIDEND, RIGHTS],
    [RIGHTS, DIVIDEND],
    [REVERSE, RIGHTS],
    [SPLIT, {"type": "isin_change"}],
]


def test_the_engines_own_procedure_is_ok():
    assert FORMULA in TEXT and kapma.parse_text(TEXT).status == "ok"


@pytest.mark.parametrize(
    ("old", "new", "code", "theirs", "ours"),
    [
        ("S3 / S2", "S3 / S1", "formula", "another R-factor", "/ (close − regular dividend)"),
        ("S2 minus Sonder", "S2 plus Sonder", "formula", "another R-factor", "− special dividend"),
        ("S1 minus reguläre Dividende", "S1", "formula", "another R-factor", "close − regular dividend"),
        ("Schlussauktionspreis", "Durchschnittspreis", "formula", "an average price", "closing auction price"),
        ("Schlussauktionspreis", "Eröffnungskurs", "formula", "the opening price", "closing auction price"),
        ("acht Dezimalstellen", "vier Dezimalstellen", "formula", "at 4 decimals", "at 8 decimals"),
        ("am letzten Cum-Handelstag umg", "am Ex-Tag umg", "formula", "of the ex-day", "of the last cum day"),
        ("EZB-Referenzkurs", "Tageskurs", "formula", "another rate", "the ECB rate"),
        (
            "durch den R-Faktor geteilt",
            "mit dem R-Faktor multipliziert",
            "procedure",
            "multiplies contract sizes",
            "divides contract sizes",
        ),
        (
            "wird durch den R-Faktor geteilt",
            "bleibt unverändert",
            "procedure",
            "leaves contract sizes unchanged",
            "divides contract sizes",
        ),
        ("steigt um eins", "steigt um zwei", "procedure", "raises versions by 2", "raises versions by 1"),
        ("kaufmännisch gerundet", "auf zwei Stellen abgerundet", "procedure", "strikes down", "to the nearest"),
        ("vier Nachkommastellen", "zwei Nachkommastellen", "procedure", "at 2 decimals", "at 4 decimals"),
    ],
)
def test_a_difference_says_both_sides(old, new, code, theirs, ours):
    result = kapma.parse_text(TEXT.replace(old, new))
    assert result.status != "ok" and doubts(result) == [f"{code}_differs"]
    message = next(finding.message for finding in result.findings if finding.code == f"{code}_differs")
    circulars, _, kapmas = message.partition(", but kapma ")
    assert theirs in circulars and ours in kapmas


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("S3 / S2", "Wurzel aus S3 / S2", "formula_unknown"),
        ("durch den R-Faktor geteilt", "ausgewürfelt", "procedure_unknown"),
        ("kaufmännisch gerundet", "großzügig gerundet", "procedure_unknown"),
    ],
)
def test_a_step_that_cannot_be_read_is_not_ok(old, new, code):
    result = kapma.parse_text(TEXT.replace(old, new))
    assert result.status != "ok" and code in doubts(result)


def test_another_spelling_of_the_formula_is_ok():
    assert kapma.parse_text(TEXT.replace("S3 / S2", "1 - (S2 - S3) / S2")).status == "ok"


@pytest.mark.parametrize("actions", CASES, ids=lambda actions: "+".join(action["type"] for action in actions))
def test_the_expected_formula_is_the_engines(actions):
    prices = {"close": sample("close"), "other_close": sample("other_close")}
    request = AdjustmentRequest.model_validate({"actions": actions, "ex_date": "2024-05-14", **prices})
    wanted = expected(request.actions, any(action.get("regular") == sample("regular") for action in actions))
    assert Decimal(kapma.adjust(request).r_factor) == half_up(wanted.factor, FACTOR_DECIMALS)


def test_every_action_with_a_factor_is_compared():
    assert {actions[0]["type"] for actions in CASES if len(actions) == 1} == set(ACTION_MODELS) - ADMINISTRATIVE


@pytest.mark.parametrize(
    "rest", [" er, wie er ist.", " Abend des letzten Cum-Tages.", " geteilt, und", "• Die letzten"]
)
def test_text_that_breaks_off_is_cut_off(rest):
    result = kapma.parse_text(TEXT[: TEXT.index(rest)])
    assert result.status != "ok" and "cut_off" in doubts(result)


@pytest.mark.parametrize(("total", "codes"), [(2, []), (3, ["cut_off"])])
def test_a_numbered_page_must_be_there(total, codes):
    text = TEXT.replace("\nFutures\n", f"\nSeite 1 von {total}\n\fFutures\n") + f"Seite 2 von {total}\n"
    result = kapma.parse_text(text)
    assert doubts(result) == codes
    assert any("page 3 is missing" in finding.message for finding in result.findings) == bool(codes)


def test_a_figure_for_a_step_that_the_formula_does_not_use():
    text = TEXT.replace("R-Faktor S3 / S2\n", "R-Faktor S3 / S2\nS0 1\n")
    assert doubts(kapma.parse_text(text)) == ["formula_differs"]


@pytest.mark.parametrize(("cell", "status"), [("\nkein\n", "ok"), (" kein\n", "ok"), ("\nkein ", "needs_review")])
def test_a_negation_before_a_row_is_not_the_empty_cell_above(cell, status):
    row = "Optionskontrakt auf Aktien"
    text = circular(codes={"future": "ALWF"}).text().replace(f"{row} -\n", row + cell, 1)
    assert cell + "Futures" in text and kapma.parse_text(text).status == status
