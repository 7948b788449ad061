import json
import shutil

import openpyxl
import pytest

from samples.draw import SAMPLES as DRAWN
from tests.helpers import SAMPLES, STANDARD, run


def validate(*arguments, code=1):
    return json.loads(run("validate", *arguments, "--format", "json", code=code).stdout)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "set").mkdir()
    shutil.copy(STANDARD, folder / "a.pdf")
    return folder


def test_the_samples_match_their_labels_and_their_script():
    assert validate(SAMPLES, code=0)["fully_right"] == len(DRAWN) >= 8
    assert all(json.loads((SAMPLES / f"{name}.json").read_text()) == sample.label for name, sample in DRAWN.items())


def test_order_and_spelling_of_decimals_do_not_count(folder):
    notice = {
        "products": [{"code": "L2MT"}, {"kind": "option"}, {"code": "LMTF"}],
        "effective_date": "14.05.2027",
        "actions": [{"special": {"amount": 1.2}, "schedule": None}],
    }
    (folder / "a.json").write_text(json.dumps({"notice": notice}), encoding="utf-16")
    assert validate(folder, code=0)["fields"]["products"] == {"right": 3, "wrong": 0, "missed": 0}


def test_differences_come_with_their_quote(folder):
    actions = [{"type": "special_dividend", "special": {"amount": "1.21", "currency": "EUR"}}, {"type": "delisting"}]
    (folder / "a.json").write_text(
        json.dumps({"notice": {"isin": None, "actions": actions, "successors": [{"kind": "option"}]}})
    )
    score = validate(folder)
    found = [(item["field"], item["outcome"]) for item in score["differences"]]
    assert found == [("isin", "wrong"), ("actions.special", "wrong"), ("actions", "missed"), ("successors", "wrong")]
    assert (score["differences"][1]["quote"], score["fully_right"]) == ("EUR 1,20", 0)
    assert "\nValues wrong under ok: 4\n" in run("validate", folder, code=1).stdout


def test_label_problems_are_all_reported(folder):
    for name in "bcd":
        shutil.copy(STANDARD, folder / f"{name}.pdf")
    (folder / "b.json").write_text('{"notice": {"actions": [{"type": "special_dividend", "specail": null}]}}')
    (folder / "c.json").write_text("{")
    (folder / "d.json").write_text("{}")
    (folder / "e.json").write_text('{"status": "ok"}')
    problems = {problem["source"][-6:]: problem["problem"] for problem in validate(folder)["problems"]}
    assert problems["/a.pdf"] == "document without a label" and problems["e.json"] == "label without a document"
    assert (
        "did you mean 'special'" in problems["b.json"] and "cannot be read" in problems["c.json"] + problems["d.json"]
    )


def test_labelling_in_excel(folder, tmp_path):
    sheet = tmp_path / "labels.xlsx"
    run("validate", folder, "--template", sheet)
    assert validate(folder, "--labels", sheet)["problems"][0]["problem"] == "document without a label"
    book = openpyxl.load_workbook(sheet)
    columns = {cell.value: cell.column for cell in book.active[1]}
    for name, text in {
        "special": "1,20 €",
        "effective_date": "14.05.2027",
        "schedule": "-",
        "successors": "option 100, future 100",
    }.items():
        book.active.cell(2, columns[name], text)
    book.save(sheet)
    assert len(validate(folder, "--labels", sheet, code=0)["fields"]) == 4
    assert "exists" in run("validate", folder, "--template", sheet, code=2).stderr


def test_mistakes_in_a_sheet_are_named(folder, tmp_path):
    (tmp_path / "labels.csv").write_bytes("Prüfung\nDatei;Special;Regulr\nA.PDF;viel;\nb;EUR 1;\n".encode("cp1252"))
    problems = " ".join(
        problem["problem"] for problem in validate(folder, "--labels", tmp_path / "labels.csv")["problems"]
    )
    assert all(
        text in problems for text in ("did you mean 'regular'", "row 3, column special", "label without a document")
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_is_a_label_sheet(tmp_path, ending):
    run("parse", *SAMPLES.rglob("*.pdf"), "-o", tmp_path / f"out.{ending}", code=1)
    assert validate(SAMPLES, "--labels", tmp_path / f"out.{ending}", code=0)["fully_right"] == len(DRAWN)


@pytest.mark.parametrize(
    "label", [{"source": "a.pdf"}, {"notice": {"actions": [{}]}}, {"notice": {"rulebook_clauses": [1]}}]
)
def test_an_empty_or_odd_label_is_never_fully_right(folder, label):
    (folder / "a.json").write_text(json.dumps(label))
    assert validate(folder)["fully_right"] == 0


def test_an_output_replaces_neither_a_label_nor_an_archive(folder, db):
    (folder / "a.json").write_text('{"status": "ok"}')
    run("ingest", folder, "--db", db)
    for path, message in ((folder / "a.json", "a label file"), (db, "an archive"), (folder / "a.xls", "no .xls")):
        assert message in run("parse", folder, "-o", path, code=2).stderr
