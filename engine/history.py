"""Keeps a row from being adjusted twice for one event."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Finding, RefusedError, Series
from kapma.models.evening.history import EventMark, extended, mark_of, marks_in

# An event with the same terms this soon is more likely the same one, moved, than the next instalment.
_MOVED_WITHIN_DAYS = 14
Likeness = Literal["same", "similar", "other"]


def mark_for(request: AdjustmentRequest, r_factor: Decimal | None, share_class: str | None = None) -> EventMark:
    own = (action for action in request.actions if not share_class or action.isin in (None, share_class))
    return mark_of(request.ex_date, own, r_factor)


def likeness(earlier: EventMark, new: EventMark) -> Likeness:
    """Whether two adjustments are for the same event.

    One ex-date has one adjustment, so a corrected amount or another price does not make a new event.
    """
    if earlier.terms and new.terms:
        same_terms = earlier.terms == new.terms
    else:
        same_terms = earlier.r_factor is not None and earlier.r_factor == new.r_factor
    if not earlier.ex_date or not new.ex_date:
        return "same" if same_terms else "other"
    if earlier.ex_date == new.ex_date:
        return "similar" if earlier.types and new.types and not earlier.types & new.types else "same"
    return "similar" if same_terms and abs((earlier.ex_date - new.ex_date).days) <= _MOVED_WITHIN_DAYS else "other"


def earlier_marks(row: Series) -> list[EventMark]:
    try:
        return marks_in(row.history)
    except ValueError as error:
        raise RefusedError("history_unreadable", f"The history of {row.product} cannot be read: {error}.") from None


def with_new_marks(request: AdjustmentRequest, answer: Adjustment) -> Iterable[tuple[Series, EventMark]]:
    """The rows that the answer changes and that have a history, each with the mark that it gets."""
    marks: dict[object, EventMark] = {}
    for row, new in zip(request.series, answer.series, strict=True):
        if row.history and new.adjusted:
            factor = new.r_factor or answer.r_factor
            if (factor, new.share_class) not in marks:
                marks[factor, new.share_class] = mark_for(request, factor, new.share_class)
            yield row, marks[factor, new.share_class]


def check(rows: Iterable[tuple[Series, EventMark]]) -> list[Finding]:
    """Warns of rows that may have been adjusted for this event. Raises RefusedError if one has been."""
    seen: dict[tuple[EventMark, EventMark], set[str]] = {}
    for row, new in rows:
        for earlier in earlier_marks(row):
            seen.setdefault((earlier, new), set()).add(row.product)
    findings = []
    for (earlier, new), products in seen.items():
        lead = f"Rows of {', '.join(sorted(products)[:12])} were adjusted before ({described(earlier)})"
        if (found := likeness(earlier, new)) == "same":
            field = "ex_date" if earlier.ex_date and not new.ex_date else None
            raise RefusedError("adjusted_twice", f"{lead}, and that is this event. {_remedy(earlier, new)}", field)
        if earlier.r_factor is None:
            message = (
                f"{lead}, and became a basket. kapma knows no rule for a later event on a basket; check with Eurex."
            )
            findings.append(Finding(code="on_basket", severity="review", message=message))
        elif found == "similar":
            message = f"{lead}. Make sure that this is another event, and not that one moved or restated."
            findings.append(Finding(code="adjusted_before", severity="review", message=message))
        elif not earlier.ex_date or not new.ex_date:
            message = f"{lead}. Make sure that was another action or instalment."
            findings.append(Finding(code="adjusted_before", severity="note", message=message))
    return findings


def described(mark: EventMark) -> str:
    known = (mark.ex_date and f"ex-date {mark.ex_date}", mark.r_factor and f"R-factor {mark.r_factor:f}")
    return ", ".join(str(part) for part in known if part) or "no date"


def _remedy(earlier: EventMark, new: EventMark) -> str:
    if earlier.ex_date and new.ex_date:
        return "Start from the file as it was before."
    if earlier.ex_date:
        return "Start from the file as it was before, or give the next instalment's `ex_date`."
    return "Start from the file as it was before. If it was another event, empty the cells r_factor and history."


def before_handing_over(request: AdjustmentRequest) -> list[Finding]:
    """The check for an engine whose factor is not known yet."""
    named = {product.code: product for product in request.products}
    own = ((row, named.get(row.product.upper())) for row in request.series if row.history)
    return check(
        (row, mark_for(request, request.r_factor, product.isin if product else None))
        for row, product in own
        if not named or (product and product.adjusted is not False)
    )


def stamped(request: AdjustmentRequest, answer: Adjustment) -> Sequence[AdjustedSeries]:
    """Another engine's rows, with their history carried on."""
    rows = []
    for row, new in zip(request.series, answer.series, strict=True):
        history = row.history
        if new.adjusted:
            mark = str(mark_for(request, new.r_factor or answer.r_factor, new.share_class))
            history = extended(history, mark, row.strike, row.size, row.version, row.settlement_price)
        rows.append(new.model_copy(update={"history": history}))
    return rows
