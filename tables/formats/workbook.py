"""Tells xlsx, xls and ods apart by their content, and turns what their readers raise into our errors."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from kapma.models import KapmaError
from kapma.models.limits import UnreadableError

from . import ods, xlsx
from .grid import Worksheet, enforce_packing

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def is_packed(data: bytes) -> bool:
    return data.startswith((_OLD_OFFICE, *_ZIP))


def is_workbook(data: bytes) -> bool:
    """Whether it is a workbook, as against text or a zip of text. A zip holds its members' names unpacked."""
    named = data.startswith(_ZIP) and (b"[Content_Types].xml" in data or b"content.xml" in data)
    return named or data.startswith(_OLD_OFFICE)


@contextmanager
def opened(data: bytes) -> Iterator[Iterator[Worksheet]]:
    """The worksheets. Rows are read lazily, so damage may show anywhere in the block. Raises UnreadableError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield _worksheets(data)
    except KapmaError:
        raise
    except Exception as error:  # the readers raise many unrelated types on damaged input
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise UnreadableError("bad_table", f"it is not a readable xlsx, xls or ods file ({cause}).") from error


def _worksheets(data: bytes) -> Iterator[Worksheet]:
    if data.startswith(_OLD_OFFICE):
        from . import xls  # loads xlrd

        yield from xls.worksheets(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        enforce_packing(archive)
        names = archive.namelist()
        if "content.xml" in names or "encrypted-package" in names:
            yield from ods.worksheets(archive)
        elif "xl/workbook.bin" in names:
            raise UnreadableError("bad_table", "it is a binary workbook (xlsb). Save it as xlsx or CSV.")
        elif "[Content_Types].xml" not in names:
            raise UnreadableError("bad_table", "it is a zip, not a workbook. Unpack it, or export the sheet as CSV.")
        elif any(name.startswith(("word/", "ppt/")) for name in names):
            raise UnreadableError("bad_table", "it is a Word or PowerPoint file. Save its table as xlsx or CSV.")
        else:
            yield from xlsx.worksheets(data, archive)
