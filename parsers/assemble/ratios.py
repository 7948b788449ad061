"""So many new shares for so many held, from words or from a bare ratio."""

from decimal import Decimal
from itertools import groupby, repeat
from typing import NamedTuple

from kapma.models.actions import words
from kapma.parsers.layout.document import Span
from kapma.parsers.phrasebook.statements import Link, Payment, Ratio, Shares, Statement

from .statements import Cite, Fact, Remark, Statements, Trace, Traced, doubt, note

Pair = tuple[Decimal, Decimal]
# Announcements sometimes cut the factor short instead of rounding it.
FACTOR_TOLERANCE = Decimal("0.000001")


class Exchange(NamedTuple):
    held: Fact[Shares]
    new: Fact[Shares]
    links: frozenset[str]

    @property
    def span(self) -> Span:
        return min(self.held.span[0], self.new.span[0]), max(self.held.span[1], self.new.span[1])


def exchanges(statements: Statements) -> Traced[list[Exchange]]:
    """Pairs the halves within each passage. Rights in between must come one for each share."""
    found: list[Exchange] = []
    trace: Trace = []
    if not statements.of(Shares):
        return Traced(found, trace)
    for _, group in groupby(statements.of(Shares), key=lambda fact: fact.passage):
        halves = list(group)
        held = [fact for fact in halves if fact.value.side == "held"]
        new = [fact for fact in halves if fact.value.side != "held"]
        cash = [fact for fact in statements.beside(halves[0], Payment) if fact.value.role in ("cash", "price")]
        if not new and cash and [fact.value.count for fact in held] == [1]:
            # "EUR 30 for each share held"
            continue
        if not held and any(fact.value.per == "share" and fact.value.role == "cash" for fact in cash):
            # "0.5 new shares and EUR 3 in cash per share"
            held = [halves[0]._replace(value=Shares("held"))]
        # With a payment in the passage, "and" may join that.
        paid = statements.beside(halves[0], Payment)
        links = frozenset(
            link.value.how for link in statements.beside(halves[0], Link) if not (paid and link.value.how == "added")
        )
        if len(held) == 1 < len(new):
            held *= len(new)
        if len(held) != len(new) or not all(fact.value.count for fact in halves):
            trace += doubt("ratio_unaccounted", "These shares have no counterpart", "actions", halves[-1], True)
        found += [
            pair for pair in map(Exchange, held, new, repeat(links)) if pair.held.value.count and pair.new.value.count
        ]
    grants = [pair for pair in found if pair.new.value.unit == "right"]
    for pair in found:
        uneven = pair in grants and pair.held.value.count != pair.new.value.count
        if uneven or (pair.held.value.unit == "right" and not grants):
            trace += doubt("ratio_in_rights", "The ratio counts rights, not shares", "actions", pair.held, True)
    return Traced([pair for pair in found if pair not in grants], trace)


def ratio_of(
    name: str, path: str, worded: list[Exchange], bare: list[Fact[Ratio]], factor: Decimal | None
) -> Traced[Pair | None]:
    """Before and after for a change of the share count, else held and new. Words are surer than a bare ratio."""
    changes_count = name in ("stock_split", "reverse_split", "bonus_issue")
    bare = [fact for fact in bare if fact.value.first and fact.value.second]
    sure = worded and (not worded[0].held.guessed or not bare or bare[0].guessed or not name.endswith("split"))
    if sure:
        pair, trace, span = _from_words(worded[0], name), list[Cite | Remark](), worded[0].span
    elif bare:
        (pair, trace), span = _from_ratio(bare[0], name, path, factor), bare[0].span
    else:
        return Traced(None, [])
    trace += [
        Cite(f"{path}.{term}", span)
        for term in (("shares_before", "shares_after") if changes_count else ("held", "new"))
    ]
    differing: list[Fact[Statement]] = [other.new for other in worded if not _same(_from_words(other, name), pair)]
    differing += [fact for fact in bare if not _fits(fact.value, pair, name) and (sure or fact is not bare[0])]
    for fact in differing:
        trace += doubt("ratio_conflict", "This does not fit the other ratio", path, fact, True)
    for held, new, links in worded:
        if held.value.of == "other" or new.value.of == (
            "other" if changes_count or name == "rights_issue" else "issuer"
        ):
            trace += doubt("company_mismatch", f"These are not the shares of this {words(name)}", path, new, True)
        side = {"added": "extra", "exchanged": "instead"}
        linked = {side.get(link) for link in links} if new.value.side == "new" else set()
        if (name == "stock_split" and "extra" in linked) or (name == "bonus_issue" and "instead" in linked):
            trace += doubt("ratio_direction", "It is not clear whether the old shares are kept", path, new, True)
        elif _IMPOSSIBLE_SIDE.get(name, "none") in {new.value.side, *linked}:
            trace += doubt("terms_conflict", f"This is not what happens in a {words(name)}", path, new, True)
    return Traced(pair, trace)


_IMPOSSIBLE_SIDE = {
    **dict.fromkeys(("reverse_split", "merger", "takeover"), "extra"),
    **dict.fromkeys(("rights_issue", "spin_off", "share_distribution"), "instead"),
}


def _same(one: Pair, other: Pair) -> bool:
    return one[0] * other[1] == one[1] * other[0]


def _from_words(exchange: Exchange, name: str) -> Pair:
    held, new = exchange.held.value, exchange.new.value
    on_top = new.side == "extra" if name == "stock_split" else name == "bonus_issue" and new.side != "instead"
    return held.count, new.count + (held.count if on_top else 0)


def _from_ratio(fact: Fact[Ratio], name: str, path: str, factor: Decimal | None) -> Traced[Pair]:
    """Reads a bare ratio such as 3:1.

    Ratios have no fixed direction. For a split the action decides; for the rest the wording must.
    """
    first, second, order = fact.value
    small, large = sorted((first, second))
    held, new = (second, first) if order == "new_first" else (first, second)
    directed = order in ("new_first", "old_first")
    if name in ("stock_split", "reverse_split"):
        by_size = (small, large) if name == "stock_split" else (large, small)
        return Traced((held, new) if directed else by_size, [])
    if name == "bonus_issue":
        for before, after in ((large, large + small), (small, large), (small, small + large)) if factor else ():
            if factor and abs(factor - before / after) <= FACTOR_TOLERANCE:
                remark = note("ratio_from_factor", "The bonus ratio is read so that it gives the stated R-factor", path)
                return Traced((before, after), [remark])
        unsure = Remark("ratio_direction", "A bare bonus ratio can be meant in several ways", path, fact.span)
        return Traced(
            (held, held + new) if directed else (large, large + small), [] if directed and new <= held else [unsure]
        )
    if name == "rights_issue" and order == "customary" and held >= new:
        return Traced(
            (held, new), [note("ratio_customary", "The subscription ratio is read as old shares to new ones", path)]
        )
    if directed or small == large:
        return Traced((held, new), [])
    message = f"The ratio does not say which shares are new in this {words(name)}"
    return Traced((large, small), [Remark("ratio_direction", message, path, fact.span)])


def _fits(ratio: Ratio, pair: Pair, name: str) -> bool:
    readings = [pair, (pair[0], pair[1] - pair[0])] if name == "bonus_issue" else [pair]
    old_first = any(_same((ratio.first, ratio.second), reading) for reading in readings)
    new_first = any(_same((ratio.second, ratio.first), reading) for reading in readings)
    return {"new_first": new_first, "old_first": old_first}.get(ratio.order or "", new_first or old_first)
