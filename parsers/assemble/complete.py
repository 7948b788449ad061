"""Whether the text is all there: its rows, its pages, the parts that its headings promise, and its last sentence."""

from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter

from kapma.models import Notice
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.rules.needs import always_has_factor, is_cash_offer
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.passages import MatchedPassage
from kapma.parsers.phrasebook.statements import Heading, NewContract, Products, Subject, Treatment

from .statements import Fact, Remark, Statements, Trace

_SUBJECTS: dict[Subject, str] = {"strike": "strikes", "size": "contract sizes", "successor": "the new contract"}


def check_complete(
    document: Document, family: Family, passages: Sequence[MatchedPassage], statements: Statements, notice: Notice
) -> Trace:
    trace = _check_end(document, passages, statements) + _check_pages(document)
    if "\ufffd" in document.text:
        place = document.text.index("\ufffd")
        trace.append(Remark("garbled", "Some characters cannot be read", None, (max(0, place - 20), place + 20)))
    if family != "table":
        return trace + _check_products(statements, notice)
    for row in ("action", "company", "rulebook"):
        if not (found := statements.rows(row)) and not statements.has_unknown:
            trace.append(Remark("table_row_missing", f"The table has no row for the {row}"))
        elif len(found) > 1:
            trace.append(Remark("table_row_unread", "The table has this row twice", None, found[1]))
    if notice.method is None and any(action.type not in ADMINISTRATIVE for action in notice.actions):
        trace.append(
            Remark("procedure_missing", "No adjustment method is stated; the circular may be cut off", "method")
        )
    return trace + _check_parts(passages, statements, notice)


def _check_products(statements: Statements, notice: Notice) -> Trace:
    """Doubts figures that are published for options, or for any contract, and are no named product's."""
    results = [fact for fact in statements.of(Products) if fact.value.role == "result"]
    adjusted = [product for product in notice.products if product.adjusted is None]
    in_tables = not set(statements.rows("isin_table")).isdisjoint(fact.passage for fact in results)
    unnamed_options = any(fact.value.kind == "option" for fact in results) and not (
        in_tables or any(product.kind == "option" for product in adjusted) or _named_first(statements, results)
    )
    if (not notice.products and _adjusts_contracts(statements, notice)) or (results and not adjusted):
        return [Remark("products_missing", "Contracts are adjusted, but no product is named", "products")]
    if unnamed_options:
        return [Remark("products_missing", "Options are adjusted, but none is named", "products")]
    return []


def _named_first(statements: Statements, results: list[Fact[Products]]) -> bool:
    """Whether a product of no stated kind, which may be the option, is named before the options' figures."""
    first = next(fact for fact in results if fact.value.kind == "option")
    named = (fact for fact in statements.of(Products) if fact.value.codes and fact.value.role not in ("idle", "exempt"))
    return any(fact.value.kind == "unspecified" and fact.span < first.span for fact in named)


def _adjusts_contracts(statements: Statements, notice: Notice) -> bool:
    if notice.method == "fair_value":
        return False
    announced = any(fact.value[:2] == (("contracts",), "adjusted") for fact in statements.of(Treatment))
    return announced or any(
        action.type not in ADMINISTRATIVE and not is_cash_offer(action) for action in notice.actions
    )


def _check_end(document: Document, passages: Sequence[MatchedPassage], statements: Statements) -> Trace:
    last, text = passages[-1], document.text
    is_heading = last[:2] in [fact.passage for fact in statements.of(Heading)]
    unfinished = (
        last.ending == "unknown"
        and text[-1] not in '.!)"'
        and " " in text[last.start :]
        and (any(word.islower() for word in text[last.start :].split()) or text[: last.start].endswith("• "))
    )
    if is_heading or unfinished or last.ending in ("open", "colon") or text[-1] in "•,":
        return [Remark("cut_off", "The text breaks off", None, (max(last.start, len(text) - 60), len(text)))]
    return []


def _check_pages(document: Document) -> Trace:
    if not document.numbered:
        return []
    numbers = {1, *(number for number, _ in document.numbered)}
    total = max(total or number for number, total in document.numbered)
    missing = set(range(1, total + 1)) - numbers
    if len(document.pages) >= total or (not missing and len(document.pages) == 1):
        return []
    listed = ", ".join(map(str, sorted(missing or {1})[:5]))
    return [Remark("cut_off", f"The text numbers {total} pages, and page {listed} is missing")]


def _check_parts(passages: Sequence[MatchedPassage], statements: Statements, notice: Notice) -> Trace:
    headings = statements.of(Heading)
    needs_successor = notice.method == "r_factor" and any(map(always_has_factor, notice.actions))
    trace: Trace = []
    parts = [fact for fact in headings if fact.value.part in ("options", "futures")]
    for index, heading in enumerate(headings):
        if heading.value.about and not statements.has_unknown:
            later = (fact.span[0] for fact in headings[index + 1 :] if fact.value.number or fact in parts)
            trace += _check_promise(heading, next(later, passages[-1].end), statements)
    for part, following in zip(parts, [*parts[1:], None], strict=False):
        end = following.span[0] if following else passages[-1].end
        numbers = [fact.value.number for fact in headings if fact.value.number and part.span[0] < fact.span[0] < end]
        lone_first = numbers == [1] and part.value.part == "futures" and needs_successor
        below = bisect_left(passages, part.passage[1], key=attrgetter("start"))
        if lone_first or below == len(passages) or passages[below].start >= end:
            trace.append(Remark("cut_off", "This part of the procedure is not complete", None, part.passage))
    # A procedure that is spelt out for one kind of product has a part for the other kind too.
    if any("strike" in fact.value.about or "size" in fact.value.about for fact in headings if fact.value.about):
        for name, is_option in (("options", True), ("futures", False)):
            listed = any(
                (product.kind == "option") == is_option and product.adjusted is None for product in notice.products
            )
            if parts and listed and all(part.value.part != name for part in parts):
                message = f"The table lists {name}, but the procedure has no part on them"
                trace.append(Remark("procedure_missing", message, "method"))
    return trace


def _check_promise(heading: Fact[Heading], end: int, statements: Statements) -> Trace:
    start = heading.span[0]
    treated = {
        subject for fact in statements.of(Treatment) if start < fact.span[0] < end for subject in fact.value.subjects
    }
    if any(start < fact.span[0] < end for fact in statements.of(NewContract)):
        treated.add("successor")
    if treated == {"factor"}:
        # "As for the options", and nothing else.
        return []
    missing = [_SUBJECTS[subject] for subject in heading.value.about if subject not in treated]
    message = f"Nothing is said of {' or '.join(missing)} under this heading"
    return [Remark("procedure_missing", message, "method", heading.passage)] if missing else []
