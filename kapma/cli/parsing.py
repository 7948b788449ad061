"""The work of `kapma parse`, apart from its options so that a call without any need not load typer."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from kapma.archive.teaching.phrasebooks import additions_of
from kapma.models import KapmaError, Result
from kapma.parsers import Item
from kapma.parsers.inputs import items_of, require_existing, walk
from kapma.parsers.workers import read_all
from kapma.tables.formats.output import Table

from .display import Screen, show_result
from .formats import Format
from .output import Output, tell
from .progress import progress_bar


def parse_paths(
    paths: list[Path],
    format: Format | None = None,
    output: Path | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    phrasebook: list[Path] | None = None,
) -> int:
    """Gives the exit code."""
    if len(paths) == 1:
        require_existing(paths)
    out = Output(format, output, [*paths, *(phrasebook or ())])
    own_words = additions_of(phrasebook or ())
    own = {path.resolve() for path in (output, *(phrasebook or ())) if path}
    files = [path for path in walk(paths) if not (own and Path(path).resolve() in own)]
    if not files:
        raise KapmaError("no_documents", f"There are no files in {', '.join(map(str, paths))}.")
    statuses: Counter[str] = Counter()

    def items() -> Iterator[Item]:
        # On a terminal, the results themselves show the progress.
        with progress_bar("Reading", len(files) if output or not sys.stdout.isatty() else 0) as advance:
            for path in files:
                yield from items_of(path)
                advance()

    def counted() -> Iterator[Result]:
        for result in read_all(items(), jobs, timeout, own_words):
            statuses[result.status] += 1
            yield result

    def show(screen: Screen) -> None:
        for result in results:
            show_result(screen, result)

    def tables() -> list[Table]:
        from kapma.tables.notices import results_table

        return [results_table(results)]

    results = counted()
    out.write(results, tables, show)
    if statuses.total() > 1 or output:
        tell(f"{statuses.total()} read: " + ", ".join(f"{count} {status}" for status, count in statuses.most_common()))
    return int(statuses.keys() != {"ok"})
