"""`kapma parse`, `kapma text` and `kapma schema`."""

import sys
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli.display import Screen, safe, show_result
from kapma.cli.options import FormatOption, JobsOption, OutputOption, PhrasebookOption, TimeoutOption
from kapma.cli.output import Output, tell
from kapma.cli.progress import no_progress, progress_bar
from kapma.jobs.files import user_file
from kapma.jobs.parse import Reading, parse_paths
from kapma.models import KapmaError, Result
from kapma.models.schemas import json_schemas
from kapma.parsers import extract, unpack
from kapma.parsers.inputs import require_existing
from kapma.parsers.pipeline.documents import documents_of
from kapma.tables.notices import results_table


def parse(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="PDFs, text, web pages, zips, mails or folders.")
    ],
    format: FormatOption = None,
    output: OutputOption = None,
    jobs: JobsOption = None,
    timeout: TimeoutOption = None,
    phrasebook: PhrasebookOption = None,
) -> None:
    """Read circulars into notices. Nothing is stored.

    kapma parse circular.pdf

    kapma parse inbox/ -o notices.xlsx
    """

    if len(paths) == 1:
        require_existing(paths)
    out = Output(format, output, [*paths, *(phrasebook or ())])
    # On a terminal, the results themselves show the progress.
    progress = progress_bar if output or not sys.stdout.isatty() else no_progress
    statuses: Counter[str] = Counter()

    def tallied(found: Iterator[Result]) -> Iterator[Result]:
        for result in found:
            statuses[result.status] += 1
            yield result

    def show(screen: Screen) -> None:
        for result in results:
            show_result(screen, result)

    results = tallied(parse_paths(paths, Reading(jobs, timeout, phrasebook or ()), output, progress))
    out.write(results, lambda: [results_table(results)], show)
    if statuses.total() > 1 or output:
        tell(f"{statuses.total()} read: " + ", ".join(f"{count} {status}" for status, count in statuses.most_common()))
    raise typer.Exit(statuses.keys() != {"ok"})


def text(file: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Print a document's text as the parser sees it, with a form feed between pages.

    kapma text circular.pdf
    """

    failed = False
    for item in (part for member in unpack(str(file), user_file(file).data) for part in documents_of(member)):
        try:
            if item.error:
                raise item.error
            extracted = extract(item.data or b"")
        except KapmaError as error:
            tell(f"{item.source}: {error}")
            failed = True
            continue
        tell(f"{item.source}: read with {', '.join(extracted.readers)}")
        for finding in extracted.findings:
            tell(finding.message)
        print("\n\f".join(map(safe, extracted.document.pages)))
    raise typer.Exit(failed)


class Schema(StrEnum):
    result = "result"
    request = "request"
    adjustment = "adjustment"


def schema(
    which: Annotated[Schema | None, typer.Argument(help="One schema. Default: all three, by name.")] = None,
    output: OutputOption = None,
) -> None:
    """Print the JSON Schemas of result, request and adjustment.

    kapma schema request -o request.schema.json
    """

    schemas = json_schemas()
    Output(None, output).write_json(schemas[which] if which else schemas)
