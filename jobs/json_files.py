"""A result or a request from the JSON file that a user gives."""

import json
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from kapma.models import AdjustmentRequest, KapmaError, Result
from kapma.models.errors import NESTED_TOO_DEEPLY, explain
from kapma.models.text.decoding import decode
from kapma.tables.formats.grid import MAX_ROWS

from .files import UserFile

T = TypeVar("T")
# A series row is two objects; the rest is room for the terms.
_MAX_OBJECTS = 2 * MAX_ROWS + 10_000
_MAX_DIGITS = 100
_TOO_LONG = f"it exceeds the limit of {MAX_ROWS:,} series rows. Split it by product."


def is_json(file: UserFile) -> bool:
    return file.data[:40].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n[").startswith(b"{")


def load_result(file: UserFile) -> Result:
    return _load(file, _one_result)


def load_request(file: UserFile) -> AdjustmentRequest:
    """Reads a request, also from a test case that holds it under `request`."""
    return _load(file, _request)


def _one_result(document: object) -> Result:
    if not isinstance(document, list):
        return Result.model_validate(document)
    if len(document) != 1:
        raise ValueError(f"it holds {len(document)} results; one is needed")
    return Result.model_validate(document[0])


def _request(document: object) -> AdjustmentRequest:
    request = document.get("request", document) if isinstance(document, dict) else document
    rows = request.get("series") if isinstance(request, dict) else None
    if isinstance(rows, list) and len(rows) > MAX_ROWS:
        raise ValueError(_TOO_LONG)
    return AdjustmentRequest.model_validate(request)


def _load(file: UserFile, read: Callable[[object], T]) -> T:
    try:
        if file.data.count(b"}") > _MAX_OBJECTS and b'"series"' in file.data:
            raise ValueError(_TOO_LONG)
        return read(json.loads(decode(file.data), parse_float=Decimal, parse_int=_whole))
    except RecursionError:
        reason = f"{NESTED_TOO_DEEPLY}."
    except ArithmeticError:
        reason = "it holds a number that is out of range."
    except json.JSONDecodeError as error:
        reason = f"not valid JSON: {error}"
    except ValueError as error:
        reason = explain(error)
    except KapmaError as error:
        reason = error.message
    raise KapmaError("bad_json", f"{file.name}: {reason}")


def _whole(digits: str) -> int:
    if len(digits) > _MAX_DIGITS:
        raise OverflowError
    return int(digits)
