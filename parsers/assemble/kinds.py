"""Which actions a notice is about: the heading's, checked against every mention in the text."""

from kapma.models.actions import ADMINISTRATIVE
from kapma.parsers.layout.family import Family
from kapma.parsers.phrasebook.statements import Isin, Link, Mention, Party, Payment, Ratio, Shares, Statement

from .statements import Part, Said, Statements, Trace, doubt, note

# Words that leave the type open, and the types they can stand for. The first is the usual one.
_OPEN = {
    "capital_increase": ("rights_issue", "bonus_issue"),
    "capital_reduction": ("capital_repayment", "reverse_split"),
    "stock_dividend": ("bonus_issue", "share_distribution"),
}
# A word for the first is also used loosely for the others.
_LOOSE = {
    **_OPEN,
    "stock_split": ("bonus_issue",),
    "bonus_issue": ("stock_split",),
    "merger": ("takeover",),
    "takeover": ("merger",),
    "share_distribution": ("spin_off", "bonus_issue"),
    "spin_off": ("share_distribution",),
}
# A heading may name the first where the text, with the amount, names the last.
_MISNAMED = (
    ("special_dividend", "special", "capital_repayment"),
    ("capital_repayment", "repayment", "special_dividend"),
)
EXCHANGES = frozenset({"takeover", "merger"})


def action_types(statements: Statements, family: Family) -> Part[dict[str, Said[Statement]]]:
    """Each with the words that name it."""
    headings = statements.rows("action")
    headed: dict[str, Said[Statement]] = {}
    in_text: dict[str, Said[Statement]] = {}
    for mention in statements.of(Mention):
        (headed if mention.passage in headings else in_text).setdefault(mention.it.action, mention)
    named = {*headed, *in_text}
    leading = headed or {name: said for name, said in in_text.items() if not said.guessed} or in_text
    types: dict[str, Said[Statement]] = {}
    for name, said in leading.items():
        settled = _settled(name, named, statements)
        if headed or settled == name == "stock_split" or not types.keys() & _LOOSE.get(name, ()):
            types.setdefault(settled, said)
    trace: Trace = []
    for name, said in in_text.items():
        if _settled(name, named, statements) in types or types.keys() & _LOOSE.get(name, ()):
            continue
        if name == "stock_split" and "reverse_split" in in_text and not _has_terms(statements, said):
            # "The split will lead to an adjustment", of a reverse split
            continue
        if name == "delisting" and types.keys() & EXCHANGES:
            trace.append(note("delisting_follows", "The text also mentions a delisting", "actions"))
        elif name not in ADMINISTRATIVE or name == "delisting":
            trace += doubt(
                "action_mismatch", "The text names an action that the heading does not", "actions", said, True
            )
            if not said.guessed:
                types.setdefault(_settled(name, named, statements), said)
        elif not types.keys() & EXCHANGES or (family == "web" and not said.guessed):
            types.setdefault(name, said)
    for name, role, other in _MISNAMED:
        misnamed = name in headed and name not in in_text and other in in_text
        if misnamed and all(payment.it.role != role for payment in statements.of(Payment)):
            types = {other: in_text[other], **{kind: said for kind, said in types.items() if kind != name}}
    trace += _check_repeated(statements, in_text)
    # In a merger, a new ISIN or name in the text is the other company's. One in the table is the contracts'.
    tables = statements.rows("isin_table")
    changes: list[tuple[str, Said[Statement]]] = [
        *(("isin_change", said) for said in statements.of(Isin) if said.it.role == "new"),
        *(("name_change", said) for said in statements.of(Party) if said.it.role == "new_name"),
    ]
    for name, change in changes:
        if not change.guessed and (change.passage in tables or not types.keys() & EXCHANGES):
            types.setdefault(name, change)
    return Part(types, trace)


def _has_terms(statements: Statements, said: Said[Statement]) -> bool:
    return any(statements.beside(said, kind) for kind in (Payment, Ratio, Shares))


def _check_repeated(statements: Statements, first: dict[str, Said[Statement]]) -> Trace:
    """ "Also a special dividend", when one has been named: it may be a second one."""
    trace: Trace = []
    for link in (link for link in statements.of(Link) if link.it.how == "introduced"):
        named = next((said for said in statements.beside(link, Mention) if said.span > link.span), None)
        with_terms = _has_terms(statements, link)
        added = any(other.it.how in ("added", "after") for other in statements.beside(link, Link))
        if named and first.get(named.it.action, named).passage != link.passage and (added or not with_terms):
            trace += doubt("action_mismatch", "This may be a second action of the same kind", "actions", link, True)
    return trace


def _settled(name: str, named: set[str], statements: Statements) -> str:
    if name in _OPEN:
        return next((option for option in _OPEN[name] if option in named), _OPEN[name][0])
    # A special dividend with a ratio and no amount is paid in shares, unless the ratio is another action's.
    in_shares = (
        name == "special_dividend"
        and any(said.it.side != "held" for said in statements.of(Shares))
        and not any(payment.it.role == "special" for payment in statements.of(Payment))
        and not named & {"reverse_split", "stock_split", "rights_issue", *EXCHANGES}
    )
    if in_shares:
        return next((option for option in ("spin_off", "bonus_issue") if option in named), "share_distribution")
    return name
