"""Positions files in, and the positions with their new series out."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import chain
from operator import attrgetter

from kapma.models.evening.position import CallPut, Position, PositionChange, call_put_of
from kapma.models.text.spelling import AmbiguousNumberError, read_number, read_whole, reads_two_ways

from .formats.decimal_marks import check_given_mark, decimal_marks, has_decimals, marks_shown, with_remedy
from .formats.output import Cell, Table
from .formats.sheet import Sheet, SheetError, column_key, fields_by_heading, read_sheet, refuse_cut_off
from .formats.workbook import is_packed
from .series.columns import HEADINGS, NOTHING, SPARE_HEADINGS

_Value = str | int | Decimal | None

_HEADINGS = {
    **{name: HEADINGS[name] for name in ("product", "expiry", "call_put", "strike", "version", "size")},
    "contracts": "contracts netlsbalance netbalance netposition netquantity netqty net kontrakte nettoposition netto",
    "long": "long longbalance longposition longquantity longqty",
    "short": "short shortbalance shortposition shortquantity shortqty",
    "side": "longshort longshortflag longshortindicator ls lsflag buysell buysellflag bs kaufverkauf",
}
# These give way to a heading above, and are then the user's own columns.
_SPARE_HEADINGS = {
    "product": "productsymbol symbol",
    **SPARE_HEADINGS,
    "contracts": "quantity qty position lots balance anzahl bestand menge stück",
    "side": "side direction seite richtung",
}
_FIELD_OF = fields_by_heading(_HEADINGS)
_SPARE_FIELD_OF = fields_by_heading(_SPARE_HEADINGS)
_COUNTS = ("contracts", "long", "short")
# The output has only their net, so they are passed through as well.
_GROSS = ("long", "short", "side")
_SIDES = {
    **dict.fromkeys(("l", "long", "b", "buy", "k", "kauf"), 1),
    **dict.fromkeys(("s", "short", "sell", "v", "verkauf"), -1),
}
_SUM_ROWS = frozenset({"TOTAL", "SUM", "SUMME", "GESAMT"})
# -10, (10) or 10-
_NEGATIVE = re.compile(r"[-−–] ?(.+)|\((.+)\)|(.*[0-9])-")

_OLD = ("product", "expiry", "call_put", "strike", "version", "size", "contracts")
_NEW = ("product", "strike", "version", "size", "settlement_price")
_OUTCOME = (
    "shares_delivered", "cash_fraction", "strike_amount", "equalisation_estimate", "currency", "status", "remark",
    "deliverable",
)  # fmt: skip


def read_positions(data: bytes, name: str, decimal_mark: str | None = None) -> tuple[Position, ...]:
    """The positions in the file's order. Raises SheetError, which names every bad cell."""
    sheet = read_sheet(
        data,
        name,
        lambda keys: not _missing(set(map(_field, keys))),
        "product and contracts columns",
        is_read=lambda key: _field(key) is not None,
        lacks=_lacks,
    )
    refuse_cut_off(sheet, name)
    columns = _columns(sheet.header, name)
    extras = _extras(sheet, columns)
    marks = _marks(sheet, name, columns, decimal_mark, is_packed(data))
    readers = [(field, index, _reader(field, marks.get(field))) for field, index in columns.items()]
    positions, problems = [], []
    for number, cells in sheet.rows:
        values: dict[str, _Value] = {}
        faults = []
        for field, index, read in readers:
            try:
                values[field] = read(cells[index])
            except ValueError as error:
                faults.append((field, with_remedy(error)))
        if not faults:
            faults = list(_net(values))
        if faults:
            places = {field: sheet.header[index] for field, index in columns.items()}
            problems += [f"row {number}, column {places.get(field, field)}: {reason}" for field, reason in faults]
        else:
            extra = {heading: cells[index] for heading, index in extras.items()}
            positions.append(Position.model_validate({**values, "row": number, "extra": extra}))
    if problems:
        raise SheetError(name, problems)
    return tuple(positions)


def positions_table(positions: Sequence[Position], changes: Mapping[int, PositionChange]) -> Table:
    """Every position in order, with the user's own columns last. `changes` are by index."""
    header = [*_OLD, *(f"new_{name}" for name in _NEW), *_OUTCOME]
    own = list(dict.fromkeys(chain.from_iterable(position.extra for position in positions)))
    taken, names = set(map(column_key, header)), set(own)
    for heading in own:
        name = heading
        while column_key(name) in taken or (name != heading and name in names):
            name += " (input)"
        names.add(name)
        header.append(name)
    old, kept, new = attrgetter(*_OLD), attrgetter(*_NEW[:-1]), attrgetter(*_NEW, *_OUTCOME)
    nothing = [("unchanged" if name == "status" else None) for name in (_NEW[-1], *_OUTCOME)]
    rows: list[Sequence[Cell]] = [
        (
            *old(position),
            *(new(changes[index]) if index in changes else (*kept(position), *nothing)),
            *map(position.extra.get, own),
        )
        for index, position in enumerate(positions)
    ]
    return Table("positions", header, rows)


def _field(key: str) -> str | None:
    return _FIELD_OF.get(key) or _SPARE_FIELD_OF.get(key)


def _missing(fields: set[str | None]) -> list[str]:
    missing = [] if "product" in fields else ["a product column, such as product or Product ID"]
    if "contracts" not in fields and not {"long", "short"} <= fields:
        missing.append("the number of contracts, as contracts, Net LS Balance, or both long and short")
    return missing


def _lacks(cells: list[str]) -> str | None:
    found: dict[str | None, str] = {field: cell for cell in cells if (field := _field(column_key(cell)))}
    if len(missing := _missing(set(found))) != 1:
        return None
    return f"the header with {', '.join(found.values())} was found. Only {missing[0]}, is missing."


def _columns(header: list[str], name: str) -> dict[str, int]:
    columns: dict[str, int] = {}
    for field_of in (_FIELD_OF, _SPARE_FIELD_OF):
        taken = set(columns) | ({"contracts"} if {"long", "short"} <= columns.keys() else set())
        for index, heading in enumerate(header):
            field = field_of.get(column_key(heading))
            if not field or field in taken:
                continue
            # Contract Date and Expiry Date often stand side by side.
            if columns.setdefault(field, index) != index and (field_of is _FIELD_OF or field != "expiry"):
                raise SheetError(name, [f"the columns {header[columns[field]]} and {heading} both give the {field}."])
    unused = ("long", "short") if "contracts" in columns else ("side",)
    return {field: index for field, index in columns.items() if field not in unused}


def _extras(sheet: Sheet, columns: dict[str, int]) -> dict[str, int]:
    read = {index for field, index in columns.items() if field not in _GROSS}
    extras: dict[str, int] = {}
    for index, heading in enumerate(sheet.header):
        if index not in read and (heading or any(cells[index] for _, cells in sheet.rows)):
            extras[f"{heading} (column {index + 1})".strip() if heading in extras or not heading else heading] = index
    return extras


def _marks(
    sheet: Sheet, name: str, columns: dict[str, int], given: str | None, workbook: bool
) -> dict[str, str | None]:
    texts = {
        field: {_unsigned(text)[1] for text in {cells[index] for _, cells in sheet.rows}}
        for field, index in columns.items()
        if field in ("strike", "size", *_COUNTS)
    }
    if given:
        check_given_mark(name, given, texts, workbook, _is_likely)
        return dict.fromkeys(columns, given)
    shown = marks_shown(chain.from_iterable(texts.values()), workbook)
    # Counts have no decimals that could show a mark in their own column.
    return decimal_marks(texts, workbook) | dict.fromkeys(_COUNTS, shown.pop() if len(shown) == 1 else None)


def _is_likely(field: str, text: str, mark: str) -> bool:
    return has_decimals(field, text, mark) and (field not in _COUNTS or text.endswith("000"))


def _reader(field: str, mark: str | None) -> Callable[[str], _Value]:
    """Reads a cell of this field. Cached, since a long file repeats few values."""
    readers: dict[str, Callable[[str], _Value]] = {
        "product": _product,
        "expiry": str,
        "call_put": _call_put,
        # Clearing files give futures a strike of 0.
        "strike": lambda text: read_number(text, mark) or None,
        "size": lambda text: read_number(text, mark) or None,
        "version": read_whole,
        "side": _side,
    }
    read = readers.get(field, lambda text: _count(text, mark))
    return cache(lambda text: None if text in NOTHING else read(text))


def _product(text: str) -> str:
    # Such a row would otherwise pass as another product's, and stay unadjusted.
    if not re.fullmatch(r"[A-Z0-9]+", code := text.upper()) or code in _SUM_ROWS:
        raise ValueError(f"{text!r} is not a product code")
    return code


def _call_put(text: str) -> CallPut | None:
    if not call_put_of(text) and text.upper() not in ("F", "FUT", "FUTURE", "0"):
        raise ValueError(f"{text!r} is neither C nor P")
    return call_put_of(text)


def _side(text: str) -> int:
    if text.lower() not in _SIDES:
        raise ValueError(f"{text!r} is neither long nor short")
    return _SIDES[text.lower()]


def _unsigned(text: str) -> tuple[int, str]:
    negative = _NEGATIVE.fullmatch(text)
    return (-1, "".join(negative.groups(""))) if negative else (1, text.removeprefix("+"))


def _count(text: str, mark: str | None) -> int:
    sign, digits = _unsigned(text)
    # Of the two readings of 1.250 only one is whole. Of 25.000 both are.
    only_thousands = mark is None and reads_two_ways(digits) and not digits.endswith("000")
    try:
        count = read_number(digits, "" if only_thousands else mark)
    except AmbiguousNumberError:
        whole = text.replace(digits[-4], "")
        raise AmbiguousNumberError(
            f"{text!r} could be read two ways: write {whole} or {whole.replace('000', '', 1)}"
        ) from None
    except ValueError:
        count = None
    if count is None or count != int(count):
        raise ValueError(f"{text!r} is not a whole number of contracts")
    return sign * int(count)


def _net(values: dict[str, _Value]) -> Iterator[tuple[str, str]]:
    """Leaves the signed number under `contracts`, and yields each field that does not fit with the reason."""
    long, short, count = values.pop("long", None), values.pop("short", None), values.get("contracts")
    if "contracts" not in values:
        long, short = (part if isinstance(part, int) else 0 for part in (long, short))
        values["contracts"] = long - abs(short)
        if long < 0:
            yield "long", "it is negative"
    elif not isinstance(count, int):
        yield "contracts", "it is empty"
    elif "side" in values:
        side = values.pop("side")
        values["contracts"] = -abs(count) if side == -1 else count
        if side is None and count > 0:
            yield "side", "it is empty"
        elif side == 1 and count < 0:
            yield "side", f"a long position cannot have {count} contracts"
    if values["product"] is None:
        yield "product", "it is empty"
    if values.get("call_put") and not values.get("strike"):
        yield "strike", "an option needs a strike above zero"
