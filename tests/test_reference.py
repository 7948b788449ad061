"""The reference material in ../shared, through the command line."""

import json
import re
from decimal import Decimal
from itertools import permutations

import pytest

import kapma
from kapma.validation.scoring import compare
from tests.helpers import doubts, records, run


@pytest.mark.parametrize(
    ("folder", "count"), [("circulars/eurex", 5), ("circulars/web", 19), ("circulars/terms", 8), ("pdfs/forms", 12)]
)
def test_labels_match(shared, tesseract, folder, count):
    score = json.loads(run("validate", shared / folder, "--format", "json").stdout)
    assert score["fully_right"] == score["documents"] >= count


def test_written_labels_match_but_for_a_page_that_names_no_product(shared):
    """Its label says ok, but a notice that adjusts contracts and names no product is not."""
    labels = sorted(shared.glob("circulars/written/*.json"))
    results = {path: kapma.parse(path.with_suffix(".txt")) for path in labels}
    wrong = [
        (check.field, doubts(result))
        for path, result in results.items()
        for check in compare(result, json.loads(path.read_text(encoding="utf-8")))
        if check.outcome != "right"
    ]
    assert len(labels) >= 17 and wrong in ([], [("status", ["products_missing"])])


def matches(part, value):
    """A rule names only some fields. Lists pair by position."""
    if isinstance(part, dict):
        return isinstance(value, dict) and all(matches(inner, value.get(name)) for name, inner in part.items())
    if isinstance(part, list):
        return isinstance(value, list) and len(part) == len(value) and all(map(matches, part, value))
    return part == value


def keeps(rule, result):
    read, unless = result.model_dump(mode="json"), rule.get("never_ok_unless", {})
    may_be_ok = unless is not None and matches(unless, read)
    return matches(rule.get("must", {}), read) and (result.status != "ok" or may_be_ok)


def edited(text, edit):
    found = re.search(r"\s+".join(map(re.escape, edit.get("find", edit.get("cut_before")).split())), text)
    assert found, edit["why"]
    return text[: found.start()] + (edit["replace"] + text[found.end() :] if "find" in edit else "")


def test_no_edit_of_a_real_circular_passes(shared):
    edits = [json.loads(line) for line in (shared / "circulars/edits.jsonl").read_text(encoding="utf-8").splitlines()]
    texts = {path.stem: path.read_text(encoding="utf-8") for path in shared.glob("circulars/eurex/*.txt")}
    broken = [edit["why"] for edit in edits if not keeps(edit, kapma.parse_text(edited(texts[edit["base"]], edit)))]
    assert edits and broken == []


def test_no_subtle_circular_passes(shared):
    rules = {path: json.loads(path.read_bytes()) for path in sorted(shared.glob("circulars/subtle/*.json"))}
    broken = [path.stem for path, rule in rules.items() if not keeps(rule, kapma.parse(path.with_suffix(".txt")))]
    assert len(rules) >= 14 and broken == []


def test_ordinary_circulars_are_right_and_ok(shared):
    folder = shared / "circulars/ordinary"
    score = json.loads(run("validate", folder, "--format", "json").stdout)
    assert score["fully_right"] == score["documents"] >= 30
    results = {path.stem: kapma.parse(path) for path in folder.glob("*.txt")}
    assert {name: doubts(result) for name, result in results.items() if result.status != "ok"} == {}


def test_other_pdfs_are_never_notices(shared):
    results = {
        result["source"].rpartition("/")[2]: result
        for result in records("parse", *shared.glob("pdfs/other/*.pdf"), code=1)
    }
    assert results.pop("encrypted-needs-password.pdf")["findings"][0]["code"] == "password_protected"
    for name in ("image-only.pdf", "scan-rotated-skewed.pdf", "no-unicode-map.pdf"):
        assert results.pop(name)["status"] in ("unreadable", "not_a_notice")
    assert {result["status"] for result in results.values()} == {"not_a_notice"}


def test_scan_keeps_its_ruled_cells(shared, tesseract):
    result = kapma.parse(shared / "pdfs/forms/admiral.scan.pdf")
    assert (result.notice.isin, result.notice.products[0].code) == ("GB00B02J6398", "FLNJ")
    assert "ocr" in doubts(result)


def test_standard_circulars_need_no_slow_reader(shared):
    readers = {kapma.parse(path).read_with for path in shared.glob("pdfs/forms/*.word.pdf")}
    assert readers == {("pdfium",)}


def test_published_figures_are_reproduced(shared):
    figures, cases = 0, sorted(shared.glob("adjustments*/*.json"))
    for path in cases:
        expected = json.loads(path.read_text())["expected"]
        answer = json.loads(run("adjust", "--request", path, "--format", "json").stdout)
        pairs = [(answer, {"r_factor": expected["r_factor"]})] if "r_factor" in expected else []
        for ours, theirs in pairs + list(zip(answer["series"], expected["series"], strict=True)):
            for name, value in theirs.items():
                assert by_value(ours[name]) == by_value(value), (path.name, name)
                figures += 1
    assert len(cases) >= 44 and figures >= 709


def by_value(figure):
    if isinstance(figure, list):
        return [(part["company"], Decimal(part["shares"])) for part in figure]
    return None if figure is None else Decimal(str(figure))


def test_from_pdf_to_factor(shared):
    done = run(
        "adjust", shared / "pdfs/forms/sampo.word.pdf", "--close", "EUR 45,80", "--ex-date", "2023-05-19", "-f", "json"
    )
    assert json.loads(done.stdout)["r_factor"] == "0.98181818"


def test_rates_of_the_last_cum_day_are_shown(shared):
    shown = run(
        "adjust", shared / "circulars/eurex/equinor.txt", "--close", "NOK 330", "--ex-date", "2022-05-12"
    ).stdout
    assert all(text in shown for text in ("2022-05-11", "1.0553", "10.1793", "0.99411963"))


def test_each_office_file_meets_its_rule(shared, tesseract):
    labels = sorted(shared.glob("files/*.json"))
    broken = []
    for label in labels:
        (path,) = (path for path in label.parent.glob(f"{label.stem}.*") if path != label)
        notices = [result for result in kapma.parse_all(path) if result.status != "not_a_notice"]
        rules = json.loads(label.read_text(encoding="utf-8"))["documents"]
        if len(notices) != len(rules) or not any(all(map(keeps, rules, order)) for order in permutations(notices)):
            broken.append(path.name)
    assert len(labels) >= 50 and broken == []


def test_parse_gives_the_first_of_joined_circulars_for_review(shared):
    result = kapma.parse(shared / "files/two-circulars.pdf")
    assert (result.status, doubts(result)) == ("needs_review", ["several_documents"])
