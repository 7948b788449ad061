"""The worksheets of an OpenDocument file.

A few bytes can repeat a cell a billion times, so the XML is streamed and repeats are counted before they are made.
"""

import re
from collections.abc import Iterator
from datetime import datetime
from xml.parsers import expat
from zipfile import ZipFile

from kapma.models.choices import CURRENCIES
from kapma.models.limits import MB, UnreadableError, enforce

from .grid import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_COLUMNS,
    Row,
    Uncomputed,
    Worksheet,
    cell_text,
    enforce_rows,
    format_currency,
)

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"urn:oasis:names:tc:opendocument:xmlns:{part}:1.0 " for part in ("office", "table", "text", "style", "datastyle")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_ROW, _SHEET, _PARAGRAPH = f"{_TABLE}table-row", f"{_TABLE}table", f"{_TEXT}p"
_NUMBER_STYLES = (f"{_NUMBER}number-style", f"{_NUMBER}currency-style")
_BLANKS = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_CALCULATORS = re.compile(rb"generator>[^<]{0,40}(?:Office|Gnumeric|Calligra)")
_MAX_DEPTH = 100
_MAX_ELEMENTS = 3 * MAX_CELLS
_MAX_CELL_CHARACTERS = 131_072


def worksheets(archive: ZipFile) -> Iterator[Worksheet]:
    names = archive.namelist()
    if b"encryption-data" in _start(archive, "META-INF/manifest.xml"):
        raise UnreadableError("bad_table", "it is protected by a password. Save a copy without one.")
    _count_rows(archive)
    reader = _Reader(calculated=bool(_CALCULATORS.search(_start(archive, "meta.xml"))))
    for name in ["styles.xml"] * ("styles.xml" in names) + ["content.xml"]:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler, parser.EntityDeclHandler = reader.characters, _refuse_entities
        with archive.open(name) as part:
            while chunk := part.read(MB):
                parser.Parse(chunk)
                enforce(part.tell() - parser.CurrentByteIndex, 4 * MB, "bytes in one XML tag")
            parser.Parse(b"", True)
    for title, visible, rows in reader.sheets:
        yield Worksheet(title, visible, iter(rows))


def _start(archive: ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(MB)


def _count_rows(archive: ZipFile) -> None:
    """Refuses a long file in a fraction of the time that parsing would take to reach the limit."""
    rows = -HEADER_WITHIN
    with archive.open("content.xml") as part:
        while chunk := part.read(MB):
            enforce_rows(rows := rows + sum(b"value-type" in row for row in chunk.split(b"</table:table-row>")[:-1]))


def _refuse_entities(*_: object) -> None:
    raise UnreadableError("bad_table", "it declares XML entities, which no spreadsheet program writes.")


def _repeats(attributes: dict[str, str], name: str) -> int:
    if (count := int(attributes.get(_TABLE + name, 1))) < 1:
        raise ValueError(f"{name} is {count}")
    return count


class _Reader:
    def __init__(self, calculated: bool) -> None:
        self.sheets: list[tuple[str, bool, list[Row]]] = []
        self._calculated = calculated
        self._open: list[tuple[str, dict[str, str]]] = []
        self._elements = self._cells = self._number = self._column = 0
        self._row: list[str] = []
        self._text = ""
        self._cell_depth = 0
        self._hidden: set[str] = set()
        self._number_style: dict[str, str] = {}
        self._currency: dict[str, str | None] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append((tag, attributes))
        self._elements += 1
        if self._elements > _MAX_ELEMENTS or len(self._open) > _MAX_DEPTH:
            raise UnreadableError("too_large", "its XML is larger or more deeply nested than a sheet's.")
        if self._cell_depth:
            if tag in _BLANKS or (tag == _PARAGRAPH and self._text):
                self.characters("\n" if tag == _PARAGRAPH else " ")
        elif tag in _CELLS:
            self._text, self._cell_depth = "", len(self._open)
        elif tag == _ROW:
            self._row, self._column = [], 0
        elif tag == _SHEET:
            visible = attributes.get(f"{_TABLE}style-name") not in self._hidden
            self.sheets.append((attributes.get(f"{_TABLE}name", ""), visible, []))
            self._number = 0
        elif tag in _NUMBER_STYLES:
            self._text = ""
        elif tag == f"{_STYLE}style" and f"{_STYLE}data-style-name" in attributes:
            self._number_style[attributes[f"{_STYLE}name"]] = attributes[f"{_STYLE}data-style-name"]
        elif tag == f"{_STYLE}table-properties" and attributes.get(f"{_TABLE}display") == "false":
            self._hidden.add(self._open[-2][1].get(f"{_STYLE}name", ""))

    def characters(self, text: str) -> None:
        depth = self._cell_depth
        # A comment or a drawing stands in the cell too, but not as a paragraph of the cell's own.
        if len(self._open) > depth and self._open[depth][0] == _PARAGRAPH if depth else _NUMBER in self._open[-1][0]:
            self._text += text
            enforce(len(self._text), _MAX_CELL_CHARACTERS, "characters in one cell")

    def end(self, tag: str) -> None:
        attributes = self._open.pop()[1]
        if self._cell_depth:
            if len(self._open) < self._cell_depth:
                self._cell_depth = 0
                self._add_cell(self._value(attributes), _repeats(attributes, "number-columns-repeated"))
        elif tag == _ROW:
            self._add_row(_repeats(attributes, "number-rows-repeated"))
        elif tag in _NUMBER_STYLES:
            self._currency[attributes[f"{_STYLE}name"]] = format_currency(f'"{self._text.strip()}"')

    def _add_cell(self, text: str, count: int) -> None:
        if text:
            enforce(self._column + count, MAX_COLUMNS, "columns")
            self._row += [""] * (self._column - len(self._row)) + [text] * count
        self._column += count

    def _add_row(self, count: int) -> None:
        if self._row:
            rows = self.sheets[-1][2]
            enforce_rows(len(rows) + count - HEADER_WITHIN)
            self._cells += count * len(self._row)
            enforce(self._cells, MAX_CELLS, "cells")
            rows += ((self._number + offset + 1, self._row) for offset in range(count))
        self._number += count

    def _value(self, attributes: dict[str, str]) -> str:
        text = self._stored(attributes)
        formula = attributes.get(f"{_TABLE}formula")
        if formula and text in ("", "0") and not self._calculated:
            return Uncomputed(formula.removeprefix("of:"))
        return text

    def _stored(self, attributes: dict[str, str]) -> str:
        kind, shown = attributes.get(f"{_OFFICE}value-type"), self._text.strip()
        # An error is stored as 0 or as empty text; only what is shown tells.
        if shown.startswith(("#", "Err:")) and shown.strip("#"):
            return shown
        if kind in ("float", "currency", "percentage") and (number := attributes.get(f"{_OFFICE}value")):
            style = self._number_style.get(attributes.get(f"{_TABLE}style-name", ""), "")
            currency = attributes.get(f"{_OFFICE}currency")
            return cell_text(float(number), currency if currency in CURRENCIES else self._currency.get(style))
        if kind == "date" and (day := attributes.get(f"{_OFFICE}date-value")):
            return cell_text(datetime.fromisoformat(day))
        if kind == "boolean":
            return attributes.get(f"{_OFFICE}boolean-value", shown).capitalize()
        return shown or attributes.get(f"{_OFFICE}string-value", "").strip()
