"""The user's own figures against Eurex's published ones.

`engine.reconcile` recomputes Eurex's figures from Eurex's R-factor, which says nothing about the user's book.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Money
from kapma.models.base import plain
from kapma.models.money import PENCE
from kapma.models.published import ClosingPrice, Figure, PublishedResult

_MONTHS = ("jan", "feb", "m[aä]r", "apr", "ma[yi]", "jun", "jul", "aug", "sep", "o[ck]t", "nov", "de[cz]")
_NOUNS = {"size": "contract size", "strike": "strike", "settlement_price": "settlement price"}
_LEPO_STRIKE = Decimal("0.01")


class Pair(NamedTuple):
    """`theirs` is None where the published text has no figure for it."""

    what: str
    about: str
    ours: str
    theirs: str | None = None
    equal: bool = False


class Comparison(NamedTuple):
    pairs: list[Pair]

    @property
    def compared(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.theirs is not None]

    @property
    def different(self) -> list[Pair]:
        return [pair for pair in self.compared if not pair.equal]

    @property
    def left_out(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.theirs is None]


def counted(pairs: list[Pair]) -> str:
    """Such as `closing price, R-factor, 3 strikes`."""
    counts = Counter(pair.what for pair in pairs)
    return ", ".join(what if count == 1 else f"{count} {what}s" for what, count in counts.items())


def compare(published: PublishedResult, request: AdjustmentRequest, answer: Adjustment | None) -> Comparison:
    """`request` holds what the user entered, and `answer` what came of it, if anything did."""
    codes = {code for figure in published.figures for code in _codes(figure)}
    named = {one.isin for one in request.products if one.isin and codes & {one.code, one.new_code}}
    entered = {*request.closes, *request.r_factors}
    # One published R-factor is one share class's.
    classes = named or entered
    isin = next(iter(classes)) if len(classes) == 1 else None
    pairs = [_close("closing price", request.close, published.closes)] if request.close else []
    if request.other_close:
        pairs.append(_close("other share's closing price", request.other_close, published.closes))
    for own, close in request.closes.items():
        pairs.append(_close("closing price", close, published.closes if own == isin else ())._replace(about=own))
    factors: dict[str, Decimal | None] = {}
    if request.close or request.r_factor:
        factors[""] = answer.r_factor if answer else request.r_factor
    factors |= request.r_factors
    factors |= {one.isin: one.r_factor for one in (answer.classes if answer else ()) if one.isin in entered}
    for own, factor in factors.items():
        if factor:
            pairs.append(_pair("R-factor", own, factor, published.r_factor if own in ("", isin) else None))
    return Comparison([*pairs, *(_series(published, answer.series) if answer else ())])


def _pair(what: str, about: str, ours: Decimal, theirs: Decimal | None) -> Pair:
    return Pair(what, about, plain(ours), None if theirs is None else plain(theirs), ours == theirs)


def _close(what: str, ours: Money, published: tuple[ClosingPrice, ...]) -> Pair:
    def is_equal(close: ClosingPrice) -> bool:
        if ours.currency in (PENCE, "GBP") and close.currency in (None, PENCE, "GBP"):
            # Eurex also writes GBP for pence.
            pence = ours.in_one_unit[1]
            return close.amount == pence or (close.currency != PENCE and close.amount * 100 == pence)
        return close.amount == ours.amount and close.currency in (None, ours.currency)

    equal = [close for close in published if is_equal(close)]
    shown = " or ".join(f"{close.currency or ''} {plain(close.amount)}".strip() for close in equal[:1] or published)
    return Pair(what, "", str(ours), shown or None, bool(equal))


def _codes(figure: Figure) -> list[str]:
    return figure.product.split("/") if figure.product else []


def _series(published: PublishedResult, rows: tuple[AdjustedSeries, ...]) -> Iterator[Pair]:
    # Strikes are published in cents, or in pence, which a book in pence has as they are.
    olds = {figure.old for figure in published.figures if figure.what == "strike"}
    scale = max((100, 1), key=lambda scale: sum((row.old.strike or 0) * scale in olds for row in rows))
    figures: dict[tuple[str, str, Decimal | None], list[Figure]] = defaultdict(list)
    for figure in published.figures:
        for code in _codes(figure) or [""]:
            figures[code, figure.what, figure.old if figure.what == "strike" else None].append(figure)
    for row in rows:
        own = [code for code in (row.product.upper(), row.new_code) if code]
        strike = plain(row.old.strike) if row.old.strike else None
        about = " ".join(filter(None, (row.product, row.expiry, row.call_put, strike)))
        if row.adjusted and any(code in published.skipped_products for code in own):
            yield Pair("skipped row", about, "adjusted", "not adjusted")
            continue
        for what, noun in _NOUNS.items():
            if (ours := getattr(row, what)) is None or (what == "strike" and _is_lepo(row)):
                continue
            old = (row.old.strike or Decimal(0)) * scale if what == "strike" else None
            # A figure that names no product is not held against a row that was left alone.
            listed = [one for code in (*own, *[""] * row.adjusted) for one in figures.get((code, what, old), ())]
            if found := _counterpart(row, what, listed):
                yield _of_row(noun, about, row, ours, found, scale if what == "strike" else 1)
            elif row.adjusted:
                yield _pair(noun, about, ours, None)


def _of_row(noun: str, about: str, row: AdjustedSeries, ours: Decimal, figure: Figure, scale: int) -> Pair:
    pair = _pair(noun, about, ours, figure.new.scaleb(-2) if scale == 100 else figure.new)
    if row.adjusted and figure.new_version not in (None, row.version):
        ours_text, theirs = f"{pair.ours}, version {row.version}", f"{pair.theirs}, version {figure.new_version}"
        return Pair(noun, about, ours_text, theirs)
    return pair


def _is_lepo(row: AdjustedSeries) -> bool:
    return row.old.strike == _LEPO_STRIKE or (row.old.strike == 1 == row.strike) if row.lepo is None else row.lepo


def _counterpart(row: AdjustedSeries, what: str, figures: list[Figure]) -> Figure | None:
    """Chosen by what the row was before, never by whether the outcome agrees."""
    old, is_option = getattr(row.old, what), row.kind == "option" or row.old.strike is not None
    if what == "settlement_price":
        month = _month(row.expiry or "")
        fitting = [one for one in figures if month and _month(one.detail) == month]
        fitting = fitting or [one for one in figures if one.old == old and not (month and _month(one.detail))]
    elif is_option:
        version = row.old.version or 0
        fitting = [
            one
            for one in figures
            if (one.old_version == version or (one.old_version is None and one.product and not version))
            and (what == "strike" or one.lepo == _is_lepo(row))
        ]
    else:
        fitting = [one for one in figures if one.old_version is None and (one.product or one.old == old)]
    return min(fitting, key=lambda one: (not one.product, one.old != old), default=None)


def _month(expiry: str) -> tuple[int, int] | None:
    """The year's last two digits and the month, from `Jun27`, `2027-06-18` or `18.06.2027`."""
    text = expiry.strip().lower()
    for number, name in enumerate(_MONTHS, 1):
        if found := re.fullmatch(rf"{name}[a-z]*[ -]?(?:20)?([0-9]{{2}})", text):
            return int(found[1]), number
    if found := re.fullmatch(r"20([0-9]{2})-?([0-9]{2})(?:-?[0-9]{2})?", text):
        return int(found[1]), int(found[2])
    found = re.fullmatch(r"(?:[0-9]{1,2}\.)?([0-9]{1,2})[./]20([0-9]{2})", text)
    return (int(found[2]), int(found[1])) if found else None
