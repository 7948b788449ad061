"""`kapma validate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli.display import Screen
from kapma.cli.options import FormatOption, JobsOption, OutputOption, PhrasebookOption, text_option
from kapma.cli.output import Format, Output, tell
from kapma.jobs import validate as job
from kapma.jobs.files import optional_file
from kapma.jobs.parse import Reading
from kapma.models import KapmaError
from kapma.models.text.wording import counted
from kapma.tables.formats.output import Cell, Table
from kapma.validation.scoring import Difference, Score

_OUTCOMES = ("right", "wrong", "missed")


def validate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Documents, each with NAME.json beside it.")],
    labels: Annotated[
        Path | None, text_option("Take the labels from this CSV file or workbook instead.", "SHEET")
    ] = None,
    template: Annotated[
        Path | None, text_option("Write an empty label sheet with a row per document, and stop.", "SHEET")
    ] = None,
    format: FormatOption = None,
    output: OutputOption = None,
    jobs: JobsOption = None,
    phrasebook: PhrasebookOption = None,
) -> None:
    """Score the parser against labelled documents.

    kapma validate samples

    kapma validate archive/ --template labels.xlsx

    kapma validate archive/ --labels labels.xlsx
    """

    if not folder.is_dir():
        raise KapmaError("path_missing", f"{folder} is not a folder.")
    if template:
        _write_template(folder, template)
        return
    out = Output(format, output, [labels, *(phrasebook or ())])
    score = job.validate(folder, optional_file(labels), Reading(jobs, phrasebook=phrasebook or ()))
    differences = [difference._asdict() for difference in score.differences]
    problems = [{"source": source, "problem": problem} for source, problem in score.problems]
    totals = {"documents": score.documents, "fully_right": score.fully_right, "wrong_under_ok": score.wrong_under_ok}
    fields = {name: {outcome: counts[outcome] for outcome in _OUTCOMES} for name, counts in score.fields.items()}
    document = {"ok": score.ok, **totals, "fields": fields, "differences": differences, "problems": problems}
    out.write([*differences, *problems], lambda: _tables(score), lambda screen: _show(screen, score), document)
    if out.format is not Format.table or output:
        tell("\n".join(_summary(score)))
    raise typer.Exit(not score.ok)


def _write_template(folder: Path, path: Path) -> None:

    if path.exists():
        raise KapmaError("bad_option", f"{path} exists and may hold labels. Choose another name.")
    out = Output(None, path)
    sheet, rows = job.label_template(folder, as_csv=path.suffix.lower() == ".csv")
    out.write_bytes(sheet)
    tell(f"Wrote {path} with {counted(rows, 'row')}. Fill it in, then run: kapma validate {folder} --labels {path}")


def _summary(score: Score) -> list[str]:
    lines = [
        f"Documents fully right: {score.fully_right} of {score.documents}",
        f"Values wrong under ok: {score.wrong_under_ok}",
    ]
    return lines + ([f"Problems with labels: {len(score.problems)}"] if score.problems else [])


def _tables(score: Score) -> list[Table]:

    problems: list[Sequence[Cell]] = [
        (source, None, None, "problem", None, None, None, problem) for source, problem in score.problems
    ]
    fields: list[Sequence[Cell]] = [
        (name, *(counts[outcome] for outcome in _OUTCOMES)) for name, counts in score.fields.items()
    ]
    return [
        Table("differences", Difference._fields, [*score.differences, *problems]),
        Table("fields", ("field", *_OUTCOMES), fields),
        Table("summary", ("summary",), [(text,) for text in _summary(score)]),
    ]


def _show(screen: Screen, score: Score) -> None:
    for item in score.differences:
        screen.line(
            f"{item.source} ({item.status}): {item.field} is {item.outcome}",
            "red" if item.status == "ok" else "yellow",
        )
        place = f"p. {item.page} “{item.quote}”" if item.page else item.quote
        screen.columns(None, [("label", item.expected), ("read", item.found), *([("why", place)] if place else [])])
    for source, problem in score.problems:
        screen.line(f"{source}: {problem}", "yellow")
    if not score.ok:
        screen.line()
    fields = _tables(score)[1]
    screen.columns(fields.header, fields.rows)
    screen.line()
    for text in _summary(score):
        screen.line(text, "bold")
