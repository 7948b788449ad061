"""A result does not depend on what was read before."""

import random
import sys

import pytest

import kapma
from kapma.parsers import parse_text, read_additions
from kapma.parsers.layout.document import Document
from tests.changes import change
from tests.generator import generate

STRANGE = "Der Vorstand grüßt die Belegschaft."


def forget():
    """All but the phrasebooks, which take long to read and hold nothing of a document."""
    for name, module in list(sys.modules.items()):
        if name.startswith("kapma.parsers.") and not name.endswith((".book", ".roles")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and not value.__module__.endswith(".book"):
                    value.cache_clear()


def alone(text):
    forget()
    return kapma.parse_text(text).model_dump_json()


@pytest.fixture(scope="module")
def standard():
    found = (found for found in map(generate, range(100)) if found.family == "table")
    return next(one for one in found if one.notice.actions[0].type == "special_dividend" and one.circular.procedure)


def test_the_order_of_reading_does_not_matter():
    texts = [generate(seed).circular.text() for seed in range(12)]
    texts += [change(random.Random(seed), text)[1] for seed, text in enumerate(texts * 2)]
    expected = {text: alone(text) for text in texts}
    for text in random.Random(0).sample(texts * 2, len(texts) * 2):
        assert kapma.parse_text(text).model_dump_json() == expected[text]


def test_equal_amounts_keep_their_own_spelling(standard):
    for spelt in ("0,5", "0,50", "0,500"):
        sentence = f"Die Gesellschaft hat eine Sonderdividende von EUR {spelt} je Aktie beschlossen."
        notice = kapma.parse_text(standard.circular._replace(announcement=[sentence]).text()).notice
        assert str(notice.actions[0].special.amount) == spelt.replace(",", ".")


def test_a_firms_wording_stays_the_firms(standard):
    additions = read_additions(f"sentence\n  {STRANGE[:-1]}\n  > {STRANGE}\n".encode(), "own.txt")
    text = standard.circular._replace(procedure=[*standard.circular.procedure, STRANGE]).text()
    for _ in range(2):
        assert parse_text(text, additions=additions).status == "ok"
        assert parse_text(text).status == "needs_review"


def test_the_same_procedure_under_another_issuer_is_read_anew(standard):
    company = standard.notice.company
    sentence = f"Weitere Informationen stehen auf der Website der {company}."
    own = standard.circular._replace(procedure=[*standard.circular.procedure, sentence]).text()
    other = own.replace(company, "Quarzit AG", own.count(company) - 1)
    expected = [alone(own), alone(other)]
    assert [kapma.parse_text(text).model_dump_json() for text in (own, other)] == expected
    assert [kapma.parse_text(text).status for text in (own, other)] == ["ok", "needs_review"]


def test_a_last_line_is_a_page_number_on_that_page_only():
    page = "Eins.\nZwei.\nDrei.\nVier.\nFünf.\n2"
    assert [text.endswith("2") for text in Document([page] * 3).pages] == [True, False, True]
