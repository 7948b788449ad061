"""Carries positions over to the series that an adjustment gives."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import compress, count
from operator import attrgetter
from typing import NamedTuple

from kapma.models import AdjustedSeries, AdjustmentRequest, Finding
from kapma.models.evening.position import CallPut, Position, PositionChange, call_put_of, expiry_of
from kapma.models.request import in_one_line
from kapma.models.rules.rounding import payment_decimals, times
from kapma.models.text.wording import counted

from .products import EXEMPT, NO_OPEN_INTEREST, NOT_CHOSEN, NOT_NAMED

_NO_SERIES = "no series matches"
_SEVERAL = "several series with different figures match"
_OTHER_SIZE = "the matching series has another contract size"
_OTHER_DAY = "matched by month; the series expires on another day"
_HELD_WITHOUT_INTEREST = "not adjusted for lack of open interest, though this position is open"
_NO_CALL_PUT = "neither call nor put is stated, so the exercise is not given"
_NO_FACTOR = "the engine gave no R-factor for the equalisation estimate"
_PART_ESTIMATE = "the equalisation estimate lacks one of the events"
_CODES = {
    _NO_SERIES: "position_unmatched",
    _SEVERAL: "position_ambiguous",
    _OTHER_SIZE: "position_unmatched",
    _OTHER_DAY: "position_expiry_differs",
    _HELD_WITHOUT_INTEREST: "position_without_open_interest",
}
_ROWS_NAMED = 5


class _Held(NamedTuple):
    """The series that a position is in when the event comes."""

    product: str
    expiry: str | None
    call_put: CallPut | None
    strike: Decimal | None
    version: int | None
    size: Decimal | None


class _Match(NamedTuple):
    row: AdjustedSeries | None
    remark: str | None = None


def carried(
    positions: Sequence[Position],
    earlier: Mapping[int, PositionChange],
    rows: Sequence[AdjustedSeries],
    request: AdjustmentRequest,
) -> tuple[dict[int, PositionChange], tuple[Finding, ...]]:
    """By index, the changes to the positions in this event's products. They replace those in `earlier`."""
    book = _Book(rows, request)
    changes: dict[int, PositionChange] = {}
    doubted: dict[str, list[Position]] = defaultdict(list)
    touched = set(compress(count(), _are_in(book.products, positions)))
    touched.update(compress(earlier, _are_in(book.products, earlier.values())))
    for index in sorted(touched):
        position, before = positions[index], earlier.get(index)
        if before and before.status == "unmatched":
            # Its series is unknown since the earlier event, so a match now would be chance.
            continue
        now = before if before and before.status == "adjusted" else position
        code = (before or position).product
        # A renamed product's rows may still carry the old code.
        listed = code if code in book.with_rows or position.product not in book.products else position.product
        row, remark = book.match(_Held(listed, position.expiry, position.call_put, now.strike, now.version, now.size))
        if remark == NO_OPEN_INTEREST and position.contracts:
            remark = _HELD_WITHOUT_INTEREST
        if remark in _CODES:
            doubted[remark].append(position)
        if row:
            changes[index] = _adjusted(position, before, row, remark, request)
        elif remark in (_NO_SERIES, _SEVERAL, _OTHER_SIZE):
            changes[index] = PositionChange(status="unmatched", product=code, remark=remark)
        else:
            changes[index] = _unchanged(position, before, book.new_codes.get(listed) or code, remark)
    return changes, tuple(_findings(doubted, changes.values()))


def _are_in(products: set[str], items: Iterable[Position | PositionChange]) -> Iterator[bool]:
    """For each item, whether it is in these products. No loop in Python, since each event looks at all positions."""
    return map(products.__contains__, map(attrgetter("product"), items))


class _Book:
    """One event's rows, indexed so that a position looks only at those of its strike and month."""

    def __init__(self, rows: Sequence[AdjustedSeries], request: AdjustmentRequest) -> None:
        self.new_codes = {product.code: product.new_code for product in request.products}
        self._by_strike: dict[tuple[str, Decimal | None], list[AdjustedSeries]] = defaultdict(list)
        self._by_month: dict[tuple[str, Decimal | None, str | None], list[AdjustedSeries]] = defaultdict(list)
        self._matches: dict[_Held, _Match] = {}
        self._left_alone = {product.code: EXEMPT for product in request.products if product.adjusted is False}
        adjusted = set()
        for row in rows:
            code = row.product.upper()
            if row.adjusted:
                adjusted.add(code)
                expiry, strike = expiry_of(row.expiry), row.old.strike or None
                self._by_strike[code, strike].append(row)
                self._by_month[code, strike, expiry.month if expiry else None].append(row)
            elif row.remark not in (NOT_NAMED, NOT_CHOSEN):
                self._left_alone[code] = row.remark or "not adjusted"
        for code in adjusted:
            self._left_alone.pop(code, None)
        self.with_rows = adjusted | self._left_alone.keys()
        self.products = self.with_rows | self.new_codes.keys()

    def match(self, held: _Held) -> _Match:
        return self._matches.get(held) or self._matches.setdefault(held, self._find(held))

    def _find(self, held: _Held) -> _Match:
        if held.product in self._left_alone:
            return _Match(None, self._left_alone[held.product])
        for candidates, remark in self._by_expiry(held):
            if fitting := [row for row in candidates if _fits(held, row)]:
                sized = [row for row in fitting if held.size is None or held.size == row.old.size]
                if not sized:
                    return _Match(None, _OTHER_SIZE)
                if sized[1:] and any(_figures(held, row) != _figures(held, sized[0]) for row in sized[1:]):
                    return _Match(None, _SEVERAL)
                return _Match(sized[0], remark)
        return _Match(None, _NO_SERIES)

    def _by_expiry(self, held: _Held) -> Iterator[tuple[list[AdjustedSeries], str | None]]:
        """The candidates, best first."""
        expiry, strike = expiry_of(held.expiry), held.strike
        if expiry is None:
            yield self._by_strike.get((held.product, strike), []), None
            return
        month = self._by_month.get((held.product, strike, expiry.month), [])
        if expiry.day:
            for wanted in (expiry, (expiry.month, None)):
                yield [row for row in month if expiry_of(row.expiry) == wanted], None
        else:
            yield month, None
        yield self._by_month.get((held.product, strike, None), []), None
        # It may be a weekly series, with another price.
        yield month, _OTHER_DAY


def _fits(held: _Held, row: AdjustedSeries) -> bool:
    # The engine takes an option without a version as version 0.
    version = row.old.version or 0 if row.kind == "option" else row.old.version
    same_version = held.version is None or version in (None, held.version)
    return same_version and (held.call_put is None or call_put_of(row.call_put) in (None, held.call_put))


def _figures(held: _Held, row: AdjustedSeries) -> tuple[object, ...]:
    basis = None if row.equalisation_estimate is None else (row.old.settlement_price, row.old.size, row.r_factor)
    return row.strike, row.version, row.size, row.settlement_price, basis, held.call_put or call_put_of(row.call_put)


def _adjusted(
    position: Position,
    before: PositionChange | None,
    row: AdjustedSeries,
    remark: str | None,
    request: AdjustmentRequest,
) -> PositionChange:
    currency = _currency(row, request) or (before.currency if before else None)
    remarks = [before.remark if before else None, remark]
    shares = fraction = amount = estimate = None
    bought = position.contracts
    if row.kind == "option":
        if call_put := position.call_put or call_put_of(row.call_put):
            bought = position.contracts if call_put == "C" else -position.contracts
            # Adding 0 turns -0 into 0.
            amount = None if row.strike is None else row.strike * int(row.size) * bought + 0
            if not row.deliverable:
                shares, fraction = int(row.size) * bought, row.size % 1 * bought + 0
        else:
            bought = 0
            remarks.append(_NO_CALL_PUT)
    if row.equalisation_estimate is not None and row.old.settlement_price is not None:
        if factor := row.r_factor or request.r_factor:
            excess = (row.size * factor - row.old.size) * position.contracts
            estimate = times(row.old.settlement_price, excess, payment_decimals(currency))
        else:
            remarks.append(_NO_FACTOR)
    if before and before.status == "adjusted":
        parts = [part for part in (before.equalisation_estimate, estimate) if part is not None]
        estimate = sum(parts, Decimal(0)) if parts else None
        if len(parts) == 1:
            remarks.append(_PART_ESTIMATE)
    return PositionChange(
        status="adjusted",
        product=row.new_code or (before or position).product,
        strike=row.strike or None,
        version=position.version if row.version is None else row.version,
        size=row.size,
        settlement_price=row.settlement_price,
        shares_delivered=shares,
        cash_fraction=fraction,
        strike_amount=amount,
        equalisation_estimate=estimate,
        deliverable=in_one_line(row.deliverable, row.deliverable_cash, bought) if row.deliverable and bought else None,
        currency=currency,
        remark="; ".join(dict.fromkeys(filter(None, remarks))) or None,
    )


def _unchanged(position: Position, before: PositionChange | None, code: str, remark: str | None) -> PositionChange:
    if before and before.status == "adjusted":
        remarks = filter(None, (before.remark, f"in a later event: {remark}"))
        return before.model_copy(update={"product": code, "remark": "; ".join(remarks)})
    return PositionChange(
        status="unchanged",
        product=code,
        strike=position.strike,
        version=position.version,
        size=position.size,
        remark=remark,
    )


def _currency(row: AdjustedSeries, request: AdjustmentRequest) -> str | None:
    """The currency of the close, in which strikes and prices are given."""
    close = request.closes.get(row.share_class or request.isin or "") or request.close
    return close.currency if close else None


def _findings(doubted: Mapping[str, list[Position]], changes: Iterable[PositionChange]) -> Iterator[Finding]:
    for remark, positions in doubted.items():
        named = "; ".join(map(_name, positions[:_ROWS_NAMED])) + ("; …" if positions[_ROWS_NAMED:] else "")
        message = f"{counted(len(positions), 'position')} ({named}): {remark}."
        yield Finding(code=_CODES[remark], severity="review", message=message)
    if any(change.equalisation_estimate is not None for change in changes):
        message = "The positions' equalisation payments are estimates. A positive one is taken to be paid."
        yield Finding(code="position_equalisation_estimate", severity="note", message=message)


def _name(position: Position) -> str:
    strike = position.strike and f"{position.strike:f}"
    words = (position.row and f"row {position.row}:", position.product, position.expiry, position.call_put, strike)
    return " ".join(str(word) for word in words if word)
