import csv
import json
import os
import shutil
import subprocess
import sys

import jsonschema
import openpyxl
import pytest

import kapma
from kapma.review.wording import on_adjust_page
from tests.helpers import DIVIDEND, KAPMA, ROOT, SAMPLES, STANDARD, circular, records, run

CLOSE = ("--close", "EUR 46,30")


def imported(code):
    probe = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    return set(subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stderr.split())


@pytest.mark.parametrize(("remark", "slow"), [(None, set()), ("Die Kantine verlangt EUR 7 für Suppe.", {"spacy"})])
def test_slow_readers_load_only_when_needed(tmp_path, remark, slow):
    (path := tmp_path / "a").write_bytes(
        circular(f"{DIVIDEND} {remark}").text().encode() if remark else STANDARD.read_bytes()
    )
    modules = imported(f"from kapma.cli import main; sys.argv[1:] = ['parse', {str(path)!r}]; main()")
    assert "kapma.parsers" in modules and modules & {"spacy", "pdfplumber"} == slow


def test_the_engine_stands_alone():
    modules = imported("import kapma.engine")
    assert "kapma.engine" in modules and not modules & {"kapma.parsers", "pypdfium2", "regex", "typer"}


def test_help_and_version():
    assert run("--version").stdout.startswith("kapma 0.")
    for verb in [
        "parse",
        "text",
        "validate",
        "adjust",
        "reconcile",
        "schema",
        "ingest",
        "watch",
        "list",
        "review",
        "phrases",
        "labels",
    ]:
        assert run(verb, "--help").stdout.count(f"kapma {verb}") > 1


def test_a_clerk_sees_each_value_beside_its_quote():
    lines = [" ".join(line.split()) for line in run("parse", STANDARD).stdout.splitlines()]
    assert "special EUR 1.20 p. 1 “EUR 1,20”" in lines
    assert "\f" in run("text", STANDARD).stdout


def test_bad_files_get_a_row_and_the_rest_goes_on(tmp_path):
    (tmp_path / "a").touch()
    (tmp_path / "b.txt").write_text("Guten Tag")
    shutil.copy(STANDARD, os.path.join(os.fsencode(tmp_path), b"c\xe4.pdf"))
    os.mkfifo(tmp_path / "d")
    results = records("parse", tmp_path, tmp_path / "missing.pdf", code=1)
    assert [result["status"] for result in results] == ["unreadable", "not_a_notice", "ok", "unreadable", "unreadable"]


def test_users_text_stays_text(tmp_path):
    name = "=1+1.txt"
    (tmp_path / name).write_text(circular().text())
    for ending in ("csv", "xlsx"):
        run("parse", name, "-o", f"out.{ending}", cwd=tmp_path)
    assert next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))["source"] == f"'{name}"
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == (name, "s")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("parse", "missing.pdf"), "missing.pdf does not exist"),
        (("parse", STANDARD, "--format", "xlsx"), "needs -o"),
        (("parse", STANDARD, "-o", STANDARD), "would overwrite an input"),
        (("adjust", SAMPLES / "doubtful.pdf", *CLOSE), "needs_review"),
        (("adjust", SAMPLES / "pence.pdf", "--close", "GBp 900"), "--regular-dividend"),
        (("adjust", SAMPLES / "pence.pdf", "--close", "GBp 900", "--emit-request"), "--regular-dividend"),
        (("adjust", STANDARD, "--close", "46,30"), "--close: '46,30' has no currency"),
        (("adjust", STANDARD, "--close", "EUR 1.250"), "two ways"),
        (("adjust", STANDARD, *CLOSE, "--ex-date", "soon"), "--ex-date"),
        (("adjust", STANDARD, *CLOSE, "--engine", "nothing"), "builtin"),
        (("adjust", STANDARD, *CLOSE, "--engine", "builtins:str"), "no valid Adjustment"),
        (("adjust", "--request", SAMPLES / "series.csv"), "not valid JSON"),
        (("adjust", "--request", SAMPLES / "pence.json"), "pence.json: status"),
        (("adjust",), "either"),
        (("parse", STANDARD, "--phrasebook", "missing.txt"), "missing.txt: It cannot be opened"),
        (("parse", STANDARD, "--phrasebook", STANDARD), "special-dividend.pdf, line"),
        (("phrases", "--db", "missing.db"), "does not exist"),
        (("list", "--db", "missing.db"), "does not exist"),
    ],
)
def test_wrong_calls_exit_2(arguments, message):
    done = run(*arguments, code=2)
    assert message in done.stderr and not done.stdout


def test_zero_is_a_regular_dividend():
    assert (
        records("adjust", SAMPLES / "pence.pdf", "--close", "GBp 980", "--regular-dividend", "0")[0]["r_factor"]
        == "0.97500000"
    )


def test_notice_result_and_request_give_one_answer(tmp_path):
    inputs = (*CLOSE, "--series", SAMPLES / "series.csv")
    run("parse", STANDARD, "-o", tmp_path / "result.json")
    run("adjust", STANDARD, *inputs, "--emit-request", "-o", tmp_path / "request.json")
    jsonschema.validate(
        json.loads((tmp_path / "request.json").read_text()), json.loads(run("schema").stdout)["request"]
    )
    calls = [
        (STANDARD, *inputs),
        (tmp_path / "result.json", *inputs),
        ("--request", tmp_path / "request.json", "--engine", "builtin"),
    ]
    answers = [json.loads(run("adjust", *call, "--format", "json").stdout) for call in calls]
    assert answers[0] == answers[1] == answers[2] and answers[0]["r_factor"] == "0.97356828"
    assert answers[0]["series"][0]["old"]["strike"] == "40.00"


def test_the_example_engine():
    environment, engine = {**os.environ, "PYTHONPATH": str(ROOT / "docs")}, ("--engine", "example_engine:adjust")
    assert "house rule" in run("adjust", STANDARD, *CLOSE, *engine, env=environment).stdout
    assert (
        "only shares priced in EUR"
        in run("adjust", STANDARD, "--close", "CHF 40", *engine, env=environment, code=2).stderr
    )


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes")
def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    unbuffered = {**os.environ, "PYTHONUNBUFFERED": "1"}
    done = subprocess.run([*KAPMA, "parse", STANDARD], stdout=writing, stderr=subprocess.PIPE, env=unbuffered)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


def test_an_error_names_its_field_and_each_front_end_words_it():
    request = kapma.request_from(kapma.parse(STANDARD))
    with pytest.raises(kapma.RefusedError) as refused:
        kapma.adjust(request)
    assert refused.value.field == "close" and "--" not in refused.value.message
    assert 'such as --close "EUR 46,30".' in run("adjust", STANDARD, code=2).stderr
    assert "such as “Closing price” (EUR 46,30)." in on_adjust_page(refused.value.message)
