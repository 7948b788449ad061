import json
import subprocess
import sys
import time
from pathlib import Path

import kapma
from kapma.archive.changes import flatten
from kapma.models.text.cells import write_cell
from samples.draw import isin
from samples.layout import Circular, procedure, table_rows

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
STANDARD = SAMPLES / "special-dividend.pdf"
KAPMA = [sys.executable, "-m", "kapma"]
ISIN, OTHER_ISIN = isin("DE000KPM100"), isin("DE000KPM200")
DIVIDEND = (
    "Die Gesellschaft Alpha Werke AG hat eine Sonderdividende von EUR 1,20 je Aktie zusätzlich zur regulären "
    "Dividende von EUR 0,90 je Aktie bekannt gegeben."
)


def run(*arguments, code=0, **options):
    """The real command in a process of its own."""
    done = subprocess.run([*KAPMA, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def records(*arguments, code=0, **options):
    return [json.loads(line) for line in run(*arguments, "--format", "jsonl", code=code, **options).stdout.splitlines()]


def circular(
    announcement=DIVIDEND, heading="Sonderdividende", method="r_factor", days=("08.03.2024", "14.05.2024"), **table
):
    table = {"company": "Alpha Werke AG", "isin": ISIN, "codes": {"option": "ALW", "future": "ALWF"}, **table}
    sizes = {kind: 100 for kind in table["codes"] if kind in ("option", "future")}
    head = [f"Ausstellungdatum: {days[0]}", f"Wirksamkeitsdatum: {days[1]}"]
    return Circular(head, table_rows(heading, **table), [announcement], procedure(method, sizes))


def read(*arguments, **options):
    return kapma.parse_text(circular(*arguments, **options).text())


def web(heading, body):
    return f"Corporate actions\nMar 04, 2024\n\n{heading}\n\n{body}\n\nThe Eurex contracts (ALW) will be adjusted.\n"


def terms(result):
    """The actions on one line, such as `stock_split 1 3`."""
    values = flatten(result.notice)
    return " ".join(
        write_cell(value) for name, value in values.items() if name.startswith("actions") and value is not None
    )


def doubts(result):
    return [finding.code for finding in result.findings if finding.severity == "review"]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome
