"""Series, prices and positions infer a decimal mark by one rule."""

from decimal import Decimal

import pytest

from kapma.models import AdjustmentRequest
from kapma.tables.formats.sheet import SheetError
from kapma.tables.positions import read_positions
from kapma.tables.series import with_series


def first_of_series(data):
    return with_series(AdjustmentRequest.model_construct(), data, "a.csv").series[0]


def first_of_positions(data):
    return read_positions(data, "a.csv")[0]


def sheet(other):
    return f"product;size;contracts;strike\nALW;100;1;1.250\nALW;100;1;{other}\n".encode()


@pytest.mark.parametrize("first", [first_of_series, first_of_positions])
@pytest.mark.parametrize(("other", "strike"), [("40.50", "1.25"), ("40,50", "1250"), ("1.000.000", "1250")])
def test_another_number_shows_the_mark(first, other, strike):
    assert first(sheet(other)).strike == Decimal(strike)


@pytest.mark.parametrize("first", [first_of_series, first_of_positions])
def test_without_evidence_the_error_names_the_input(first):
    with pytest.raises(SheetError, match="or give `decimal_mark`") as raised:
        first(sheet("40"))
    assert raised.value.field == "decimal_mark"
