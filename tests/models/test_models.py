import json
import subprocess
import sys
from datetime import date
from decimal import Decimal

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from stdnum import isin as stdnum_isin

import kapma
from kapma.models import Money, ShareCountChange, isin
from kapma.models.schemas import json_schemas
from kapma.models.text import spelling
from tests.helpers import ROOT, SAMPLES


@given(st.from_regex("DE[A-Z0-9]{9}", fullmatch=True))
def test_check_digit_agrees_with_stdnum(body):
    assert isin.check_digit(body) == stdnum_isin.calc_check_digit(body)


@pytest.mark.parametrize(
    ("text", "value"),
    [("0,80", "0.80"), ("0.165", "0.165"), ("1'250,--", "1250"), ("1.100,50", "1100.50"), ("1,100.5", "1100.5"),
     ("1 250,5", "1250.5"), ("1.000.000", "1000000"), ("53,-", "53"), ("1234.567", "1234.567")],
)  # fmt: skip
def test_numbers(text, value):
    assert spelling.read_number(text) == Decimal(value)


@pytest.mark.parametrize("text", ["1.250", "12,500", "1.2.3", "1,10,5", "-1", "1e3", "NaN", "", "١٢"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(ValueError, match=r"two ways|not a number"):
        spelling.read_number(text)


@given(st.decimals(0, 10**9, places=3) | st.decimals(0, 10**9, places=2))
def test_written_numbers_read_back(value):
    assert spelling.read_number(spelling.write_number(value)) == value


@pytest.mark.parametrize(
    "text", ["2018-10-31", "31.10.2018", "31. Oktober 2018", "Oct 31, 2018", "31st of October 2018", "10/31/2018"]
)
def test_dates(text):
    assert spelling.read_date(text) == date(2018, 10, 31)


@pytest.mark.parametrize("text", ["01/02/2024", "31.02.2024", "1.2.24", "soon"])
def test_doubtful_dates_are_refused(text):
    with pytest.raises(ValueError, match=text):
        spelling.read_date(text)


def test_pence_are_never_pounds():
    assert [spelling.read_money(text).currency for text in ("GBp 5", "GBX 5", "5p", "GBP 5", "£5")] == ["GBp"] * 3 + [
        "GBP"
    ] * 2
    with pytest.raises(ValueError, match="pounds or pence"):
        spelling.read_money("gbp 5")


@given(st.text(max_size=30) | st.text("0123456789.,/- EURGBp'²=", max_size=30))
def test_readers_raise_only_value_errors(text):
    for read in (
        spelling.read_number,
        spelling.read_money,
        spelling.read_date,
        spelling.read_whole,
        spelling.read_rates,
    ):
        try:
            assert read(text) is not None
        except ValueError as error:
            assert str(error)


@pytest.mark.parametrize("fields", [{"amount": "-1"}, {"amount": "NaN"}, {"amount": "1e999"}, {"currency": "XYZ"}])
def test_money_is_validated(fields):
    with pytest.raises(ValidationError):
        Money(**{"amount": "1", "currency": "EUR", **fields})


def test_a_split_cannot_shrink():
    with pytest.raises(ValidationError, match="more shares"):
        ShareCountChange(type="stock_split", shares_before=3, shares_after=1)


def test_results_fit_their_schema():
    for result in kapma.parse_all(SAMPLES):
        jsonschema.validate(json.loads(result.model_dump_json()), json_schemas()["result"])


def test_schemas_keep_every_released_field():
    """Other systems program against these. Add to the file, never take away."""
    released = json.loads((ROOT / "tests/released/fields.json").read_text())
    schemas = json_schemas().values()
    models = {model["title"]: model for schema in schemas for model in (schema, *schema["$defs"].values())}
    for name, fields in released.items():
        assert set(fields) <= set(models[name]["properties"]), name


def test_a_first_use_does_not_read_the_callers_names():
    """Python 3.13.0 crashes on that inside such a comprehension."""
    script = (
        "import sys\nfrom kapma.models import Product\n"
        "def use():\n code = 1\n keep = lambda: code\n return [Product(kind='option', code=code) for code in ['AB']]\n"
        "from pydantic._internal import _typing_extra\n"
        "_typing_extra.parent_frame_namespace = lambda **_: sys.exit(3)\nuse()"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
