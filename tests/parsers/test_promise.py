"""Never a wrong value under ok. `python -m tests.damage 10000` is the long run."""

from hypothesis import given
from hypothesis import strategies as st

import kapma
from samples.layout import draw_pdf
from tests.damage import faults
from tests.generator import generate, lay_out, stated
from tests.helpers import circular, doubts


def test_generated_texts_read_back():
    for seed in range(600):
        generated = generate(seed)
        result = kapma.parse_text(lay_out(generated, generated.circular, seed))
        assert (doubts(result), stated(result.notice)) == ([], stated(generated.notice)), seed


def test_generated_pdfs_read_back():
    tables = [generated for generated in map(generate, range(60)) if generated.family == "table"]
    for number, generated in enumerate(tables):
        pdf = draw_pdf(
            generated.circular, rotate=90 * (number % 4), by_columns=number % 5 == 0, middle=170 + number % 3 * 50
        )
        result = kapma.parse(pdf)
        assert (doubts(result), stated(result.notice)) == ([], stated(generated.notice)), number


def test_damage_never_gives_a_wrong_value_under_ok():
    outcomes = [faults(seed) for seed in range(2000)]
    assert [wrong for _, _, wrong in outcomes if wrong] == []
    # Sending everything to review would pass the check above.
    assert sum(status == "ok" for _, status, _ in outcomes) > 600


@given(st.integers(0, 700), st.integers(0, 40), st.text(max_size=30) | st.text("0123456789.,:'-() \nEURp", max_size=30))
def test_any_edit_gives_a_consistent_result(at, length, inserted):
    text = circular().text()
    result = kapma.parse_text(text[:at] + inserted + text[at + length :])
    assert (result.status == "ok") == (not doubts(result))
    assert kapma.Result.model_validate_json(result.model_dump_json()) == result
