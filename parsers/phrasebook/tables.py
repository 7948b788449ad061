"""A table of old and new codes, ISINs and names with a cell on each line, whatever the order of its columns."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kapma.models.isin import SHAPE
from kapma.models.names import core
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.issuer import Issuer
from kapma.parsers.layout.names import name_at

from .book import Phrasebook
from .forms import Attempt
from .passages import MatchedPassage
from .recipes import PlacedStatement
from .statements import Isin, Party, Products, Renamed, Row, Statement
from .words import Words

_COLUMNS = ("code", "share", "product", "name")
_CODE = re.compile(r"(?=.*[A-Z])[A-Z0-9]{2,4}")
_KIND_PREFIX = re.compile(r"(?i)(?:OPT|FUT|DIV FUT|FUT DIV)(?:IONS?|URES?)? ON ")


class _Column(NamedTuple):
    what: str
    is_new: bool


class _Cell(NamedTuple):
    start: int
    end: int
    text: str


def table_passages(document: Document, issuer: Issuer | None, book: Phrasebook, limit: int) -> Iterator[MatchedPassage]:
    cells = [_Cell(*found.span(), found[0]) for found in re.finditer(r".+", document.lined[:limit])]
    at = 0
    while at < len(cells):
        columns, end = _header(cells, at, book)
        rows: list[tuple[Statement, _Cell]] = []
        while len(columns) > 2 and issuer and (row := _row(columns, cells[end : end + len(columns)], issuer)):
            rows, end = rows + row, end + len(columns)
        if rows:
            end += end < len(cells) and cells[end].text == "."
            start = cells[at].start
            phrases = (PlacedStatement(statement, cell.start - start, cell.end - start) for statement, cell in rows)
            yield MatchedPassage(
                start, cells[end - 1].end, "line", (PlacedStatement(Row("isin_table"), 0, 0), *phrases)
            )
        at = max(end, at + 1)


def _header(cells: list[_Cell], at: int, book: Phrasebook) -> tuple[list[_Column], int]:
    """The columns whose titles start at this cell, and the cell after them. A title may take two lines."""
    columns: list[_Column] = []
    while at < len(cells) and len(cells[at].text) < 50:
        titles = ((count, " ".join(cell.text for cell in cells[at : at + count])) for count in (2, 1))
        found = next(((count, column) for count, title in titles if (column := _column(title, book))), None)
        if not found or found[1] in columns:
            break
        columns.append(found[1])
        at += found[0]
    return columns, at


def _column(title: str, book: Phrasebook) -> _Column | None:
    if not any(word in title.lower() for word in ("isin", "produ", "name", "code")):
        return None
    attempt = Attempt(Words(title, book.vocabulary, book.decimal_mark))
    columns = (_Column(what, is_new) for what in _COLUMNS for is_new in (False, True))
    rules = ((column, book.rules[f"{'new' if column.is_new else 'old'}_{column.what}_title"]) for column in columns)
    return next((column for column, rule in rules if len(attempt.letters) in rule.match(attempt, 0)), None)


def _row(columns: list[_Column], cells: list[_Cell], issuer: Issuer) -> list[tuple[Statement, _Cell]]:
    """What a row states. Nothing unless each cell holds what its column must."""
    row = dict(zip(columns, cells, strict=False))
    code, old_name = row.get(_Column("code", False)), row.get(_Column("name", False))
    if len(row) < len(columns) or not code:
        return []
    found: list[tuple[Statement, _Cell]] = []
    for (what, is_new), cell in row.items():
        name = _KIND_PREFIX.sub("", cell.text)
        if what == "code" and _CODE.fullmatch(cell.text):
            found.append(
                (Renamed(code.text, cell.text) if is_new else Products(codes=(cell.text,), role="result"), cell)
            )
        elif what in ("share", "product") and re.fullmatch(SHAPE, cell.text):
            is_shares = what == "share" and not cell.text.startswith("XC")
            found += [(Isin(cell.text, "new" if is_new else "own"), cell)] if is_shares else []
        elif what == "name" and not is_new and set(core(name)) <= set(core(issuer.name)):
            continue
        elif what == "name" and is_new and name_at(name, 0, len(name)) == (0, len(name)):
            stays = old_name and old_name.text == cell.text
            found += [] if stays else [(Party(name, "new_name"), cell._replace(start=cell.end - len(name)))]
        else:
            return []
    return found
