"""Scoring the parser against labelled documents, and the sheet in which to label them."""

from functools import partial
from pathlib import Path

from kapma.archive.teaching.phrasebooks import additions_of
from kapma.models import KapmaError
from kapma.parsers.inputs import items_of
from kapma.parsers.pipeline.documents import documents_of
from kapma.parsers.workers import read_all
from kapma.tables.formats.output import csv_text, xlsx_bytes
from kapma.tables.notices import empty_label_sheet, read_label_sheet
from kapma.validation.scoring import Score
from kapma.validation.validate import documents_in, name_in, validate_files, validate_rows

from .files import UserFile
from .parse import Reading


def validate(folder: Path, labels: UserFile | None, reading: Reading) -> Score:
    """Scores against a label sheet, or else against the label file beside each document."""
    read = partial(read_all, jobs=reading.jobs, additions=additions_of(reading.phrasebook))
    if labels:
        rows, mistakes = read_label_sheet(labels.data, labels.name)
        score = validate_rows(folder, rows, read)
        score.problems += [(labels.name, mistake) for mistake in mistakes]
    else:
        score = validate_files(folder, read)
    # A phrasebook may lie among the samples.
    if own := {path.resolve() for path in reading.phrasebook}:
        score.problems = [problem for problem in score.problems if Path(problem[0]).resolve() not in own]
    if not score.documents and not score.problems:
        raise KapmaError("no_documents", f"{folder} holds no documents and no labels.")
    return score


def label_template(folder: Path, as_csv: bool) -> tuple[bytes, int]:
    """An empty label sheet with a row for each document, and the number of rows."""
    items = (item for document in documents_in(folder) for item in items_of(document))
    names = [name_in(folder, part.source) for item in items for part in documents_of(item)]
    tables = empty_label_sheet(names)
    return csv_text(tables[0]).encode("utf-8-sig") if as_csv else xlsx_bytes(tables, text_columns=True), len(names)
