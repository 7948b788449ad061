"""Which decimal mark a file shows, for its numbers such as 1.250 that read two ways."""

import re
from collections.abc import Iterable, Mapping

from kapma.models.text.spelling import reads_two_ways

_LAST_MARK = re.compile(r"([.,])(?:[0-9]+|-+)$")
# How a workbook's numeric cell is spelt, whatever the user saw in it
_NUMERIC_CELL = re.compile(r"[0-9]+\.[0-9]+")


def marks_shown(texts: Iterable[str], workbook: bool = False) -> set[str]:
    """The decimal marks of those numbers that read only one way."""
    shown = set()
    for text in set(texts):
        if (last := _LAST_MARK.search(text)) and not reads_two_ways(text):
            if text.count(last[1]) > 1:
                shown.add("." if last[1] == "," else ",")
            elif not (workbook and _NUMERIC_CELL.fullmatch(text)):
                shown.add(last[1])
    return shown


def decimal_marks(columns: Mapping[str, Iterable[str]], workbook: bool = False) -> dict[str, str | None]:
    """For each column, the mark that all of the file agrees on.

    Users mix sources, so it takes the evidence of its own column for a number to be read as thousands.
    """
    texts = {name: set(cells) for name, cells in columns.items()}
    shown = {name: marks_shown(cells, workbook) for name, cells in texts.items()}
    everywhere = set().union(*shown.values())
    if len(everywhere) != 1:
        return dict.fromkeys(columns)
    mark = everywhere.pop()
    return {
        name: mark if shown[name] or all(text[-4] == mark for text in cells if reads_two_ways(text)) else None
        for name, cells in texts.items()
    }
