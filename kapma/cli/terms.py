"""Reading the notice, the request and the market data that `adjust` and `reconcile` are given."""

import json
import os
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from kapma.engine import EcbRates, overridden, request_from
from kapma.models import Adjustment, AdjustmentRequest, KapmaError, Money, Result
from kapma.models.errors import NESTED_TOO_DEEPLY, explain
from kapma.models.text.decoding import decode
from kapma.models.text.spelling import read_date, read_money, read_number, read_rates
from kapma.tables.formats.grid import MAX_ROWS
from kapma.tables.rates import rates_csv

from .options import additions, content, value

if TYPE_CHECKING:
    from kapma.archive.store import Store

T = TypeVar("T")
# A series row is two objects; the rest is room for the terms.
_MAX_OBJECTS = 2 * MAX_ROWS + 10_000
_MAX_DIGITS = 100
_TOO_LONG = f"it exceeds the limit of {MAX_ROWS:,} series rows. Split it by product."


def load_result(reference: Path, db: Path | None, phrasebook: list[Path] | None = None) -> Result:
    """From the archive, from a result's JSON, or by reading the circular."""
    own_words = additions(phrasebook)
    if db:
        if phrasebook:
            message = "--phrasebook does not change a stored notice. Run `kapma ingest --reparse` with it first."
            raise KapmaError("bad_option", message)
        from kapma.archive.database import connect
        from kapma.archive.reparse import catch_up
        from kapma.archive.store import Store
        from kapma.events.lookup import with_event

        with connect(db) as connection:
            catch_up(Store(connection))
            return with_event(Store(connection), stored_document(Store(connection), reference)).result
    data = content(reference)
    if data[:40].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n[").startswith(b"{"):
        if phrasebook:
            raise KapmaError("bad_option", f"--phrasebook needs the circular itself; {reference} is a result.")
        return _load_json(reference, data, _one_result)
    from kapma.api import read_one

    return read_one(reference, own_words)


def request_of(result: Result, r_factor: list[str] | None) -> AdjustmentRequest:
    """The R-factor comes before the other flags, since it may settle a doubt that would refuse the notice."""
    one, each = _by_class("--r-factor", r_factor, read_number)
    try:
        return request_from(result, r_factor=one, r_factors=each)
    except ValueError as error:
        raise KapmaError("bad_option", explain(error)) from None


def _by_class(flag: str, texts: list[str] | None, read: Callable[[str], T]) -> tuple[T | None, dict[str, T]]:
    """A repeatable option: either one VALUE, or ISIN=VALUE for each share class."""
    found: dict[str, T] = {}
    for text in texts or ():
        name, _, figure = text.rpartition("=")
        isin, given = name.strip().upper(), value(flag, figure.strip(), read)
        assert given is not None
        if isin and found.get(isin, given) != given:
            raise KapmaError("bad_option", f"{flag} is given twice for {isin}.")
        found[isin] = given
    one = found.pop("", None)
    if one is not None and found:
        raise KapmaError("bad_option", f"{flag} is given both with and without an ISIN. Name it each time.")
    return one, found


def stored_document(store: "Store", reference: Path) -> int:
    """A file at hand is looked up by its content. A mail or a zip is not itself a document, and goes by its path."""
    import hashlib

    from kapma.events.lookup import document_named

    if not reference.is_file():
        return document_named(store, str(reference))
    path = os.path.abspath(reference)
    try:
        return document_named(store, hashlib.sha256(content(reference)).hexdigest())
    except KapmaError:
        if store.documents_at(path) or not store.finished_file(path):
            raise KapmaError("document_missing", f"The archive does not have {reference}. Ingest it first.") from None
        return document_named(store, path)


def _one_result(document: Any) -> Result:
    if isinstance(document, list) and len(document) != 1:
        raise ValueError(f"it holds {len(document)} results; one is needed")
    return Result.model_validate(document[0] if isinstance(document, list) else document)


def load_request(path: Path) -> AdjustmentRequest:
    """Also from a test case that holds it under `request`."""

    def read(document: Any) -> AdjustmentRequest:
        request = document.get("request", document) if isinstance(document, dict) else document
        rows = request.get("series") if isinstance(request, dict) else None
        if isinstance(rows, list) and len(rows) > MAX_ROWS:
            raise ValueError(_TOO_LONG)
        return AdjustmentRequest.model_validate(request)

    return _load_json(path, content(path), read)


def _load_json(path: Path, data: bytes, read: Callable[[Any], T]) -> T:
    try:
        if data.count(b"}") > _MAX_OBJECTS and b'"series"' in data:
            raise ValueError(_TOO_LONG)
        return read(json.loads(decode(data), parse_float=Decimal, parse_int=_whole))
    except RecursionError:
        raise KapmaError("bad_json", f"{path}: {NESTED_TOO_DEEPLY}.") from None
    except ArithmeticError:
        raise KapmaError("bad_json", f"{path}: it holds a number that is out of range.") from None
    except (ValueError, KapmaError) as error:
        reason = explain(error) if isinstance(error, ValueError) else error
        raise KapmaError(
            "bad_json", f"{path}: {'not valid JSON: ' * isinstance(error, json.JSONDecodeError)}{reason}"
        ) from None


def _whole(digits: str) -> int:
    if len(digits) > _MAX_DIGITS:
        raise OverflowError
    return int(digits)


def with_flags(request: AdjustmentRequest, flags: dict[str, Any]) -> AdjustmentRequest:
    """`flags` are the command's arguments by name."""
    given_close, closes = _by_class("--close", flags["close"], read_money)
    factor, factors = _by_class("--r-factor", flags.get("r_factor"), read_number)
    days = {name: value(f"--{name.replace('_', '-')}", flags[name], read_date) for name in ("ex_date", "last_cum_day")}
    close: Money | None = given_close or next(iter(closes.values()), request.close)
    regular, regulars = _by_class(
        "--regular-dividend",
        flags["regular_dividend"],
        lambda text: read_money(text, close.currency if close else "EUR"),
    )
    rates = value("--fx", " ".join(flags["fx"] or ()) or None, read_rates) or {}
    try:
        return overridden(
            request,
            regular or regulars,
            close=given_close,
            closes=closes,
            other_close=value("--other-close", flags["other_close"], read_money),
            product=flags["product"],
            **days,
            fx={**request.fx, **rates},
            market=flags["market"],
            size_rule=flags["size_rule"] and flags["size_rule"].value,
            r_factor=factor,
            r_factors=factors,
        )
    except ValueError as error:
        raise KapmaError("bad_option", explain(error)) from None


def ecb_rates(path: Path | None) -> EcbRates | None:
    return EcbRates(rates_csv(content(path), str(path)), str(path)) if path else None


def refuse_logged(db: Path, reference: Path, request: AdjustmentRequest, answer: Adjustment) -> None:
    from kapma.archive.database import connect
    from kapma.archive.store import Store
    from kapma.events.evening.repeats import refuse_repeat

    with connect(db) as connection:
        refuse_repeat(Store(connection), stored_document(Store(connection), reference), request, answer)
