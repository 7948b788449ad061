"""`kapma parse`, `kapma text` and `kapma schema`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from kapma.cli.options import FormatOption, JobsOption, OutputOption, PhrasebookOption, TimeoutOption, content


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
    from kapma.cli.parsing import parse_paths

    raise typer.Exit(parse_paths(paths, format, output, jobs, timeout, phrasebook))


def text(file: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Print a document's text as the parser sees it, with a form feed between pages.

    kapma text circular.pdf
    """
    from kapma.cli.display import safe
    from kapma.cli.output import tell
    from kapma.models import KapmaError
    from kapma.parsers import extract, unpack
    from kapma.parsers.pipeline.documents import documents_of

    failed = False
    for item in (part for member in unpack(str(file), content(file)) for part in documents_of(member)):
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
    from kapma.cli.output import Output
    from kapma.models.schemas import json_schemas

    schemas = json_schemas()
    Output(None, output).write_json(schemas[which] if which else schemas)
