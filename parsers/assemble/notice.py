"""All statements of a document as one notice."""

from collections.abc import Sequence

from kapma.models import Money, Notice
from kapma.models.choices import Revision
from kapma.parsers.layout.document import Document, Span
from kapma.parsers.layout.family import Outline
from kapma.parsers.phrasebook.passages import MatchedPassage
from kapma.parsers.phrasebook.statements import Clause, Contradiction, Heading, Isin, Party, Revises

from .actions import read_actions
from .classes import share_classes
from .complete import check_complete
from .formula import check_formula
from .instalments import listed_instalments
from .procedure import check_procedure, conversion, method_of
from .products import products, successors
from .published import published
from .references import dates, own_isin
from .statements import Cite, Remark, Statements, Trace, Traced, doubt, note

_REVISIONS: dict[Revision, str] = {
    "withdrawal": "The action or the adjustment seems to be withdrawn",
    "correction": "This corrects an earlier statement",
    "update": "This updates or postpones an earlier statement",
}


def assemble(
    document: Document, outline: Outline, passages: Sequence[MatchedPassage], formula_is_known: bool
) -> Traced[Notice]:
    """The notice that the passages state, with its evidence and findings.

    `formula_is_known`: no passage in the formula's part is unknown or was only taught.
    """
    instalments = listed_instalments(Statements.from_passages(passages), outline.family)
    company = outline.issuer and document.text[slice(*outline.issuer)]
    statements = _without_unchanged(instalments.value.rest, company)
    revision = _revision(statements)
    classes = share_classes(statements)
    actions = read_actions(statements, classes.value, instalments.value, outline.family)
    isin = own_isin(statements, actions.value, classes.value)
    days = dates(statements, outline.family)
    listed = products(statements, outline.family, classes.value)
    printed = published(statements, company, actions.value)
    new = successors(statements, listed.value, outline.family, actions.value)
    method = method_of(statements, actions.value)
    converts = conversion(statements)
    clauses = {fact.value.clause: fact.span for fact in reversed(statements.of(Clause))}
    cited = sorted(clauses.items(), key=lambda item: item[1])
    notice = Notice(
        language=outline.language,
        company=company,
        isin=isin.value,
        issue_date=days.value[0],
        effective_date=days.value[1],
        rulebook_clauses=tuple(clause for clause, _ in cited),
        products=listed.value,
        actions=actions.value,
        method=method.value,
        converts_currency=converts.value,
        successors=new.value,
        revision=revision.value,
        isins=tuple(classes.value.values()) if len(classes.value) > 1 else (),
        published=printed.value,
    )
    trace: Trace = []
    if outline.issuer:
        trace.append(Cite("company", outline.issuer))
    else:
        trace.append(Remark("table_cell_unread", "The company cannot be read", "company"))
    trace += [Cite(f"rulebook_clauses.{index}", span) for index, (_, span) in enumerate(cited)]
    for part in (revision, actions, instalments, classes, isin, days, listed, new, method, converts, printed):
        trace += part.trace
    for fact in statements.of(Contradiction):
        trace += doubt("terms_conflict", f"This gives two values for the {fact.value.field}", None, fact, True)
    futures = next((fact.span[0] for fact in statements.of(Heading) if fact.value.part == "futures"), None)
    trace += check_formula(statements, notice.actions, formula_is_known)
    trace += check_procedure(statements, notice, futures)
    trace += check_complete(document, outline.family, passages, statements, notice)
    for index, action in enumerate(notice.actions):
        currencies = {value.in_one_unit[0] for value in vars(action).values() if isinstance(value, Money)}
        if len(currencies) > 1 and outline.family == "table" and not notice.converts_currency:
            message = "The amounts are in two currencies, and no rate is named"
            trace.append(Remark("conversion_unclear", message, f"actions.{index}"))
        if getattr(action, "regular", True) is None and (action.type == "special_dividend" or len(notice.actions) == 1):
            message = "No regular dividend is stated. That does not mean that none is paid"
            trace.append(note("regular_dividend_missing", message, f"actions.{index}.regular"))
    return Traced(notice, trace)


def _without_unchanged(statements: Statements, company: str | None) -> Statements:
    """The statements without the name and the ISIN that a table of changes only repeats under "new"."""
    if not (tables := statements.rows("isin_table")):
        return statements
    isins = statements.of(Isin)
    own = {fact.value.isin for fact in isins if fact.value.role == "own"}
    isins = [
        fact for fact in isins if not (fact.passage in tables and fact.value.role == "new" and fact.value.isin in own)
    ]
    parties = [fact for fact in statements.of(Party) if fact.passage not in tables or fact.value.name != company]
    return statements.having(Isin, isins).having(Party, parties)


def _revision(statements: Statements) -> Traced[Revision | None]:
    """Whether the circular withdraws, corrects or updates another. The gravest of these counts."""
    if not statements.of(Revises):
        return Traced(None, [])
    found: dict[Span, Revision] = {}
    for kind in _REVISIONS:
        for fact in statements.of(Revises):
            if fact.value.revision == kind:
                found.setdefault(fact.passage, kind)
    trace: Trace = [Remark(kind, _REVISIONS[kind], "revision", span) for span, kind in found.items()]
    return Traced(next(iter(found.values()), None), [*trace, *(Cite("revision", span) for span in list(found)[:1])])
