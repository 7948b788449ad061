"""`kapma validate`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kapma.cli.formats import Format
from kapma.cli.options import FormatOption, JobsOption, OutputOption, PhrasebookOption, additions, content, text_option
from kapma.models.text.counts import counted

if TYPE_CHECKING:
    from kapma.cli.display import Screen
    from kapma.tables.formats.output import Table
    from kapma.validation.scoring import Score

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
    from kapma.cli.output import Output, tell
    from kapma.models import KapmaError
    from kapma.parsers.workers import read_all
    from kapma.tables.notices import read_label_sheet
    from kapma.validation.validate import validate_files, validate_rows

    if not folder.is_dir():
        raise KapmaError("path_missing", f"{folder} is not a folder.")
    if template:
        _write_template(folder, template)
        return
    out = Output(format, output, [labels, *(phrasebook or ())])
    read = partial(read_all, jobs=jobs, additions=additions(phrasebook))
    if labels:
        rows, mistakes = read_label_sheet(content(labels), str(labels))
        score = validate_rows(folder, rows, read)
        score.problems += [(str(labels), mistake) for mistake in mistakes]
    else:
        score = validate_files(folder, read)
    # A phrasebook may lie among the samples.
    own = {path.resolve() for path in phrasebook or ()}
    score.problems = [problem for problem in score.problems if not own or Path(problem[0]).resolve() not in own]
    if not score.documents and not score.problems:
        raise KapmaError("no_documents", f"{folder} holds no documents and no labels.")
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
    from kapma.cli.output import Output, tell
    from kapma.models import KapmaError
    from kapma.parsers.inputs import items_of
    from kapma.parsers.pipeline.documents import documents_of
    from kapma.tables.formats.output import csv_text, xlsx_bytes
    from kapma.tables.notices import empty_label_sheet
    from kapma.validation.validate import documents_in, name_in

    if path.exists():
        raise KapmaError("bad_option", f"{path} exists and may hold labels. Choose another name.")
    items = (item for document in documents_in(folder) for item in items_of(document))
    names = [name_in(folder, part.source) for item in items for part in documents_of(item)]
    tables = empty_label_sheet(names)
    is_csv = path.suffix.lower() == ".csv"
    Output(None, path).write_bytes(
        csv_text(tables[0]).encode("utf-8-sig") if is_csv else xlsx_bytes(tables, text_columns=True)
    )
    tell(
        f"Wrote {path} with {counted(len(names), 'row')}. Fill it in, then run: kapma validate {folder} --labels {path}"
    )


def _summary(score: "Score") -> list[str]:
    lines = [
        f"Documents fully right: {score.fully_right} of {score.documents}",
        f"Values wrong under ok: {score.wrong_under_ok}",
    ]
    return lines + ([f"Problems with labels: {len(score.problems)}"] if score.problems else [])


def _tables(score: "Score") -> "list[Table]":
    from kapma.tables.formats.output import Cell, Table
    from kapma.validation.scoring import Difference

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


def _show(screen: "Screen", score: "Score") -> None:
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
