"""Whether the text is all there: its rows, its pages, the parts that its headings promise, and its last sentence."""

from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter

from kapma.models import Notice
from kapma.models.actions import ADMINISTRATIVE
from kapma.models.rules.needs import always_has_factor, is_cash_offer
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.passages import Passage
from kapma.parsers.phrasebook.statements import Heading, NewContract, Products, Subject, Treatment

from .statements import Remark, Said, Statements, Trace

_SUBJECTS: dict[Subject, str] = {"strike": "strikes", "size": "contract sizes", "successor": "the new contract"}


def check_complete(
    document: Document, family: Family, passages: Sequence[Passage], statements: Statements, notice: Notice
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
    """Figures that are published for options, or for any contract, must be some named product's."""
    results = [said for said in statements.of(Products) if said.it.role == "result"]
    adjusted = [product for product in notice.products if product.adjusted is None]
    in_tables = not set(statements.rows("isin_table")).isdisjoint(said.passage for said in results)
    unnamed_options = any(said.it.kind == "option" for said in results) and not (
        in_tables or any(product.kind == "option" for product in adjusted) or _named_first(statements, results)
    )
    if (not notice.products and _adjusts_contracts(statements, notice)) or (results and not adjusted):
        return [Remark("products_missing", "Contracts are adjusted, but no product is named", "products")]
    return (
        [Remark("products_missing", "Options are adjusted, but none is named", "products")] if unnamed_options else []
    )


def _named_first(statements: Statements, results: list[Said[Products]]) -> bool:
    """Whether a product of no stated kind, which may be the option, is named before the options' figures."""
    first = next(said for said in results if said.it.kind == "option")
    named = (said for said in statements.of(Products) if said.it.codes and said.it.role not in ("idle", "exempt"))
    return any(said.it.kind == "unspecified" and said.span < first.span for said in named)


def _adjusts_contracts(statements: Statements, notice: Notice) -> bool:
    if notice.method == "fair_value":
        return False
    said_so = any(said.it[:2] == (("contracts",), "adjusted") for said in statements.of(Treatment))
    return said_so or any(action.type not in ADMINISTRATIVE and not is_cash_offer(action) for action in notice.actions)


def _check_end(document: Document, passages: Sequence[Passage], statements: Statements) -> Trace:
    last, text = passages[-1], document.text
    is_heading = last[:2] in [said.passage for said in statements.of(Heading)]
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


def _check_parts(passages: Sequence[Passage], statements: Statements, notice: Notice) -> Trace:
    headings = statements.of(Heading)
    needs_successor = notice.method == "r_factor" and any(map(always_has_factor, notice.actions))
    trace: Trace = []
    parts = [said for said in headings if said.it.part in ("options", "futures")]
    for index, heading in enumerate(headings):
        if heading.it.about and not statements.has_unknown:
            later = (said.span[0] for said in headings[index + 1 :] if said.it.number or said in parts)
            trace += _check_promise(heading, next(later, passages[-1].end), statements)
    for part, following in zip(parts, [*parts[1:], None], strict=False):
        end = following.span[0] if following else passages[-1].end
        numbers = [said.it.number for said in headings if said.it.number and part.span[0] < said.span[0] < end]
        lone_first = numbers == [1] and part.it.part == "futures" and needs_successor
        below = bisect_left(passages, part.passage[1], key=attrgetter("start"))
        if lone_first or below == len(passages) or passages[below].start >= end:
            trace.append(Remark("cut_off", "This part of the procedure is not complete", None, part.passage))
    # A procedure that is spelt out for one kind of product has a part for the other kind too.
    if any("strike" in said.it.about or "size" in said.it.about for said in headings if said.it.about):
        for name, is_option in (("options", True), ("futures", False)):
            listed = any(
                (product.kind == "option") == is_option and product.adjusted is None for product in notice.products
            )
            if parts and listed and all(part.it.part != name for part in parts):
                trace.append(
                    Remark(
                        "procedure_missing", f"The table lists {name}, but the procedure has no part on them", "method"
                    )
                )
    return trace


def _check_promise(heading: Said[Heading], end: int, statements: Statements) -> Trace:
    start = heading.span[0]
    treated = {
        subject for said in statements.of(Treatment) if start < said.span[0] < end for subject in said.it.subjects
    }
    if any(start < said.span[0] < end for said in statements.of(NewContract)):
        treated.add("successor")
    if treated == {"factor"}:
        # "As for the options", and nothing else.
        return []
    missing = [_SUBJECTS[subject] for subject in heading.it.about if subject not in treated]
    message = f"Nothing is said of {' or '.join(missing)} under this heading"
    return [Remark("procedure_missing", message, "method", heading.passage)] if missing else []
