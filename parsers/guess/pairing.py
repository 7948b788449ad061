"""Relates the phrases that were found apart in an unknown passage."""

from kapma.parsers.layout.values import CODE, Shape
from kapma.parsers.phrasebook.recipes import PlacedStatement
from kapma.parsers.phrasebook.statements import Claim, Day, Payment, Products, Shares


def with_codes(phrases: list[PlacedStatement], shape: Shape) -> list[PlacedStatement]:
    """Beside "not adjusted", the products that are named are taken to be exempt."""
    codes = [
        PlacedStatement(Products(codes=(str(mark.value),), role="loose"), mark.start, mark.end)
        for mark in shape.marks
        if shape.text[mark.at] == CODE
    ]
    named = [(phrase, phrase.statement) for phrase in phrases if isinstance(phrase.statement, Products)]
    denial = next((phrase for phrase in phrases if phrase.statement == Claim("not_adjusted")), None)
    if not denial or any(products.role in ("exempt", "idle") for _, products in named):
        return phrases + codes
    if not named:
        named = [(phrase, phrase.statement) for phrase in codes if isinstance(phrase.statement, Products)]
    # Where others are adjusted in the same sentence, the nearest is meant.
    if any(products.role == "adjusted" for _, products in named):
        named = [min(named, key=lambda item: _distance(item[0], denial))]
    meant = {phrase: phrase._replace(statement=products._replace(role="idle")) for phrase, products in named}
    return [meant.get(phrase, phrase) for phrase in phrases + codes]


def _distance(one: PlacedStatement, other: PlacedStatement) -> int:
    return min(abs(one.end - other.start), abs(one.start - other.end))


def with_regular_days(phrases: list[PlacedStatement]) -> list[PlacedStatement]:
    """A date that follows the regular dividend, and no other payment, is taken for its ex-date."""
    found, roles = [], set()
    for phrase in phrases:
        statement = phrase.statement
        if isinstance(statement, Payment) or statement == Claim("of_regular"):
            roles.add(statement.role if isinstance(statement, Payment) else "regular")
        elif isinstance(statement, Day):
            if roles == {"regular"} and statement.role in ("ex", "unclear"):
                statement = statement._replace(role="regular_ex")
            roles = set()
        found.append(phrase._replace(statement=statement))
    return found


def with_halves(phrases: list[PlacedStatement]) -> list[PlacedStatement]:
    """Of just two counts of shares with nothing to tell them apart, the first is taken for those held."""
    halves = [(phrase, phrase.statement) for phrase in phrases if isinstance(phrase.statement, Shares)]
    held = [phrase for phrase, shares in halves if shares.side == "held"]
    if len(held) > len(halves) - len(held) > 0:
        # "Per share" belongs to an amount.
        surplus = next((phrase for phrase, shares in halves if phrase in held and shares.count == 1), None)
        return [phrase for phrase in phrases if phrase is not surplus]
    if len(halves) != 2 or any(shares.side == "held" for _, shares in halves) or halves[0][1].of == "other":
        return phrases
    first, shares = halves[0]
    return [first._replace(statement=shares._replace(side="held")) if phrase is first else phrase for phrase in phrases]
