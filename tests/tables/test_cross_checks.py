"""A file is checked against the flags and against itself, and a bad row harms only its own share."""

import io
from collections import ChainMap
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook

from kapma.models import AdjustmentRequest
from kapma.tables.formats.output import Table, csv_text
from kapma.tables.formats.sheet import SheetError
from kapma.tables.positions import read_positions
from kapma.tables.prices import prices_by_share
from kapma.tables.series import with_series
from tests.helpers import ISIN, OTHER_ISIN, doubts

DAY = date(2027, 5, 13)


def series(data, mark=None):
    return with_series(AdjustmentRequest.model_construct(), data, "a.csv", mark)


def positions(data, mark=None):
    return read_positions(data, "a.csv", mark)


def prices(data, mark=None):
    return prices_by_share(data, "a.csv", DAY, mark)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (series, "product;strike;size\nALW;32.125;102.7149\n"),
        (series, "product;strike;size\nALW;32.125;100,5\nXYZ;40.50;100\n"),
        (positions, "product;strike;contracts\nALW;32.125;1\nALW;40.50;1\n"),
        (prices, f"isin;close;currency\n{ISIN};32.125;EUR\n{OTHER_ISIN};46.30;EUR\n"),
    ],
)
@pytest.mark.parametrize(("marks", "given"), [(".,", ","), (",.", ".")])
def test_a_given_mark_that_the_file_contradicts_is_refused(read, text, marks, given):
    data = text.translate(str.maketrans(".,", marks)).encode()
    with pytest.raises(SheetError, match=r"a\.csv: `decimal_mark` says .* 32[.,]125") as raised:
        read(data, given)
    assert raised.value.field == "decimal_mark"
    assert read(data, marks[0])


def test_a_given_mark_holds_where_the_file_does_not_contradict_it():
    row = series(b"product;strike;size\nALW;40.50;1.000\n", ",").series[0]
    assert (row.strike, row.size) == (Decimal("40.50"), 1000)
    assert positions(b"product;strike;contracts\nALW;40.50;1.250\n", ",")[0].contracts == 1250


@pytest.mark.parametrize("heading", ["Vers.", "Vers.-Nr.", "Version No", "Version_x000D_\nNumber", "Version\r\nNumber"])
def test_headings_of_the_version(heading):
    book, saved = Workbook(), io.BytesIO()
    book.active.append(["Product", "Strike", "Size", heading])
    book.active.append(["ALW", 47.12, 102, 1])
    book.save(saved)
    assert series(saved.getvalue()).series[0].version == 1


@pytest.mark.parametrize(
    ("headings", "cells", "warned"),
    [
        ("Ver", "1", True),
        ("OptVersionId", "0", True),
        ("version,V", ",1", True),
        ("version,V", "0,1", False),
        ("Conversion", "1", False),
        ("File version", "2027-05", False),
    ],
)
def test_an_unread_column_that_may_be_the_version(headings, cells, warned):
    request = series(f"product,strike,size,{headings}\nALW,47.12,102,{cells}\n".encode())
    assert doubts(request) == (["version_column_unknown"] if warned else [])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (f"{OTHER_ISIN},abc,EUR,2027-05-13", "row 3, column close"),
        (f"{OTHER_ISIN},0,EUR,2027-05-13", "it is 0"),
        (f"{OTHER_ISIN},31.85,,2027-05-13", "usually priced in EUR"),
        (f"{OTHER_ISIN},31.85,EUR,soon", "row 3, column date"),
        (f"{OTHER_ISIN},31,85,EUR,2027-05-13", "row 3 has more cells"),
        (f"{OTHER_ISIN[:-1]},31.85,EUR,2027-05-13", "is not an ISIN"),
        (",31.85,EUR,2027-05-13", "it is empty"),
    ],
)
def test_a_bad_row_refuses_only_its_own_share(row, said):
    given = ChainMap({}, prices(f"isin,close,currency,date\n{ISIN},46.30,EUR,2027-05-13\n{row}\n".encode()))
    assert str(given.get(ISIN).close) == "EUR 46.30"
    with pytest.raises(SheetError, match=said):
        given.get(OTHER_ISIN)


def test_a_share_without_a_row_has_no_price():
    assert prices(f"isin,close,currency\n{ISIN},46.30,EUR\nTotal,46.30,\n".encode()).get(OTHER_ISIN) is None


@pytest.mark.parametrize("end", ["", "\n"])
def test_positions_with_only_a_header_are_empty(end):
    assert positions(f"product,strike,contracts{end}".encode()) == ()


def test_csv_writes_a_column_of_one_type_like_a_mixed_one():
    rows = [("=A1", Decimal("1E+2"), True, 1, Decimal("0.50"), "-5"), (None, None, None, None, None, 2)]
    assert csv_text(Table("t", "abcdef", rows)) == "a,b,c,d,e,f\n'=A1,100,yes,1,0.50,-5\n,,,,,2\n"
    assert csv_text(Table("t", "ab", [("1,5", 'a "b"'), ("c\nd", None)])) == 'a,b\n"1,5","a ""b"""\n"c\nd",\n'
