"""Which decimal mark a file shows, for its numbers such as 1.250 that read two ways."""

import re
from collections.abc import Callable, Iterable, Mapping

from kapma.models.text.inputs import Input
from kapma.models.text.spelling import AmbiguousNumberError, reads_two_ways

from .sheet import SheetError

_LAST_MARK = re.compile(r"([.,])(?:[0-9]+|-+)$")
# How a workbook's numeric cell is spelt, whatever the user saw in it
_NUMERIC_CELL = re.compile(r"[0-9]+\.[0-9]+")


def marks_shown(texts: Iterable[str], workbook: bool = False) -> set[str]:
    """The decimal marks of those numbers that read only one way."""
    shown = set()
    for text in set(texts):
        last = _LAST_MARK.search(text)
        if not last or reads_two_ways(text):
            continue
        if text.count(last[1]) > 1:
            shown.add("." if last[1] == "," else ",")
        elif not (workbook and _NUMERIC_CELL.fullmatch(text)):
            shown.add(last[1])
    return shown


def has_decimals(column: str, text: str, mark: str) -> bool:
    """Whether a number that reads two ways is, with this mark, no number of thousands."""
    return text[-4] == mark


def decimal_marks(
    columns: Mapping[str, Iterable[str]],
    workbook: bool = False,
    is_likely: Callable[[str, str, str], bool] = has_decimals,
) -> dict[str, str | None]:
    """For each column, the mark that all of the file agrees on.

    Users mix sources, so a column that shows no mark itself takes the others' only if each reading `is_likely`.
    """
    texts = {name: set(cells) for name, cells in columns.items()}
    shown = {name: marks_shown(cells, workbook) for name, cells in texts.items()}
    everywhere = set().union(*shown.values())
    marks: dict[str, str | None] = dict.fromkeys(columns)
    if len(everywhere) == 1:
        mark = everywhere.pop()
        for name, cells in texts.items():
            if shown[name] or all(is_likely(name, text, mark) for text in cells if reads_two_ways(text)):
                marks[name] = mark
    return marks


def check_given_mark(
    name: str,
    given: str,
    columns: Mapping[str, Iterable[str]],
    workbook: bool = False,
    is_likely: Callable[[str, str, str], bool] = has_decimals,
) -> None:
    """Raises SheetError where a number reads two ways, and the file shows another mark for it than the given one."""
    texts = {column: set(cells) for column, cells in columns.items()}
    other, said, shown = (".", "comma", "dots") if given == "," else (",", "dot", "commas")
    marks = decimal_marks(texts, workbook, is_likely)
    for column, cells in texts.items():
        text = min(filter(reads_two_ways, cells), default=None)
        if text and (marks[column] == other or marks_shown(cells, workbook) == {other}):
            problem = (
                f"{Input('decimal_mark')} says {said}, but the file's numbers have decimal {shown}, so the "
                f"{column.replace('_', ' ')} {text} could be read two ways. "
                f"Give no mark, or write {text[:-4]}{text[-3:]} or {text}0."
            )
            raise SheetError(name, [problem])


def with_remedy(error: ValueError) -> str:
    """Why a cell cannot be read, and for a number that reads two ways, the input that settles it."""
    return f"{error}, or give {Input('decimal_mark')}" if isinstance(error, AmbiguousNumberError) else str(error)
