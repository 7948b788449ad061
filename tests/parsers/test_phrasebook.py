"""The shipped forms, how they match, and faults in a firm's own."""

import random

import pytest

import kapma
from kapma.models import KapmaError
from kapma.parsers.layout.document import Document
from kapma.parsers.phrasebook.additions import read_additions
from kapma.parsers.phrasebook.book import shipped_book
from kapma.parsers.phrasebook.check import check, spelt, stated_by
from kapma.parsers.phrasebook.passages import issuer_of, passages
from tests import changes, sampler
from tests.helpers import DIVIDEND, circular, doubts

LANGUAGES = ("de", "en")
EXAMPLES = [
    pytest.param(language, example, id=f"{language}-{example.line.file}:{example.line.number}")
    for language in LANGUAGES
    for entry in shipped_book(language).entries
    for example in entry.examples
]
SIZE = "Die Kontraktgröße wird durch den R-Faktor dividiert."
VERSION = "Die Versionsnummer der bestehenden Serien erhöht sich um 1."
FORMULA = "R-Faktor S3 / S2"


def reading(text, language="de"):
    statements = stated_by(text, shipped_book(language))
    return None if statements is None else {spelt(statement) for statement in statements}


@pytest.mark.parametrize(("language", "example"), EXAMPLES)
def test_example(language, example):
    read = reading(example.line.text, language)
    assert read is not None
    if example.expected:
        assert (read or {"remark"}) == {part.strip() for part in example.expected.text.split(";")}


@pytest.mark.parametrize("language", LANGUAGES)
def test_shipped_forms_fit_their_statements(language):
    book = shipped_book(language)
    assert book.entries and check(book, book.entries) is None


@pytest.mark.parametrize("language", LANGUAGES)
def test_sampled_sentences_read_back(language):
    assert list(sampler.faults(language, 5)) == []


def test_a_sample_that_does_not_read_back_is_noticed():
    book = shipped_book("de")
    assert sampler.fault_in(sampler.Sample(VERSION, [1]), book) is None
    assert sampler.fault_in(sampler.Sample(VERSION, [2]), book) == "loses 2"
    assert sampler.fault_in(sampler.Sample("Das Zebra springt.", []), book) == "not understood"


@pytest.mark.parametrize(
    ("clean", "damaged"),
    [
        ("Kontraktgröße", "Kontrakgröße"),
        ("Kontraktgröße", "Kontraktgroesse"),
        ("Kontraktgröße", "Kontrakt-\ngröße"),
        ("Kontraktgröße", "Kontrakt größe"),
        ("Kontraktgröße", "Kontrakt\u00adgröße"),
        ("dividiert", "dividiret"),
        ("durch", "durrch"),
        ("R-Faktor", "R Faktor"),
        ("R-Faktor", "RFaktor"),
        ("R-Faktor", "R-\nFaktor"),
        (" ", "\n"),
    ],
)
def test_typos_lost_hyphens_and_line_breaks_match(clean, damaged):
    assert reading(SIZE) and reading(SIZE.replace(clean, damaged)) == reading(SIZE)


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (VERSION, "1", "2"),
        (VERSION, "1", "11"),
        (VERSION, "erhöht", "verringert"),
        (VERSION, "sich", "sich nicht"),
        (FORMULA, "S2", "S1"),
        (FORMULA, "/", "*"),
        (FORMULA, "/", "-"),
        (FORMULA, "S3 / S2", "S2 / S3"),
        (SIZE, "wird", "wird nicht"),
        (SIZE, "wird", "würde"),
        (SIZE, "Die", "Keine"),
        (SIZE, "dividiert", "multipliziert"),
        (SIZE, "Kontraktgröße", "Versionsnummer"),
        (SIZE, "den", "den halben"),
    ],
)
def test_a_changed_meaning_is_no_typo(text, old, new):
    assert reading(text) and reading(text.replace(old, new)) != reading(text)


@pytest.mark.parametrize("seed", range(30))
def test_every_character_is_in_one_passage(seed):
    rng, text, book = random.Random(seed), circular().text(), shipped_book("de")
    for _ in range(seed % 10):
        text = changes.change(rng, text)[1]
    document = Document([text.replace("\n", " ") if seed % 3 == 2 else text])
    counts = [0] * len(document.text)
    for passage in passages(document, issuer_of("Alpha Werke AG", book), book, len(counts)):
        for at in range(passage.start, passage.end):
            counts[at] += 1
    assert max(counts) == 1
    assert {letter for letter, count in zip(document.text, counts, strict=True) if not count} <= set(" •,-")


def test_an_unknown_passage_is_quoted():
    result = kapma.parse_text(circular().text() + "Das Zebra springt.\n")
    assert result.status != "ok" and len(doubts(result)) == 1
    assert "Das Zebra springt." in result.findings[0].model_dump_json()


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        ("Unsinn", 1, "expected `sentence`"),
        ("# Ours\n  Die Kantine", 2, "an indented line needs"),
        ("language fr", 1, "de or en"),
        ("sentence", 1, "has no form"),
        ("sentence means lunch\n  Die Kantine", 1, "`lunch` is not one of"),
        ("sentence\n  Die Kantine\n  Die (Kantine|Küche", 3, "is not closed"),
        ("sentence\n  Die Kantine]", 2, "no opening bracket"),
        ("sentence\n  Die (Kantine|)", 2, "an alternative is empty"),
        ("sentence\n  Die <canteen>", 2, "no rule <canteen>"),
        ("sentence\n  Die {anything}", 2, "not one of the slots"),
        ("sentence\n  [Die Kantine]", 2, "may be left out"),
        ("sentence\n  Die Suppe kostet {money}", 2, "needs `means`"),
        ("sentence means payment role=special\n  Die Suppe kostet", 2, "needs money"),
        ("sentence means payment role=soup\n  Die Suppe kostet {money}", 2, "cannot be that"),
        ("rule soup\n  Suppe [<soup>]", 2, "part of itself"),
        ("sentence\n  Die Kantine öffnet\n  > Das Zebra springt.", 3, "no form matches"),
        ("sentence\n  Die Kantine öffnet\n  > Die Kantine öffnet.\n  => mention merger", 4, "reads as `remark`"),
        ("taught\n  Die Suppe kostet EUR 7.", 2, "cannot be taught"),
    ],
)
def test_a_faulty_phrasebook_is_refused_with_its_line(text, line, reason):
    with pytest.raises(KapmaError) as refusal:
        read_additions(text.encode(), "firm.txt")
    assert refusal.value.code == "bad_phrasebook"
    assert f"firm.txt, line {line}: " in str(refusal.value) and reason in str(refusal.value)


def test_no_change_passes_unseen():
    """`python -m tests.changes 100000` is the long run."""
    outcomes = {seed: changes.outcome(seed) for seed in range(300)}
    assert {seed: shown for seed, (verdict, shown) in outcomes.items() if verdict == "passed"} == {}


@pytest.mark.parametrize(
    ("sentence", "shared"),
    [
        ("Der Vorstand grüßt die Belegschaft.", None),
        ("Die Verwahrstelle prüft auf Anfrage die Besteuerung.", None),
        ("Die Sonderdividende führt vielleicht später zu einer teilweisen Anpassung aller Kontrakte.", "Anpassung"),
    ],
)
def test_a_nearest_wording_shares_more_than_articles(sentence, shared):
    (finding,) = kapma.parse_text(circular(f"{DIVIDEND} {sentence}").text()).findings
    assert shared in finding.passage.nearest if shared else finding.passage.nearest is None
