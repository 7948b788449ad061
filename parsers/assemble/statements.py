"""What the steps of assembling take and give."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from kapma.parsers.layout.document import Span
from kapma.parsers.phrasebook.passages import MatchedPassage
from kapma.parsers.phrasebook.statements import Payment, Row, Statement

S = TypeVar("S", bound=Statement, covariant=True)
T = TypeVar("T", covariant=True)


class Fact(NamedTuple, Generic[S]):
    """A statement, where its values stand, and its passage."""

    value: S
    span: Span
    passage: Span
    guessed: bool

    def holds(self, other: "Fact[Statement]") -> bool:
        return self.span[0] <= other.span[0] and other.span[1] <= self.span[1]


class Statements:
    """One document's statements, by type and in its order. Guesses come last, so that they only fill gaps."""

    def __init__(self, by_type: defaultdict[type, list[Fact[Any]]], has_unknown: bool) -> None:
        self._by_type = by_type
        self.has_unknown = has_unknown

    def of(self, kind: type[S]) -> list[Fact[S]]:
        return self._by_type[kind]

    @classmethod
    def from_passages(cls, passages: Sequence[MatchedPassage]) -> "Statements":
        by_type: defaultdict[type, list[Fact[Statement]]] = defaultdict(list)
        has_unknown = "unknown" in [passage.ending for passage in passages]
        ordered = sorted(passages, key=lambda passage: passage.ending == "unknown") if has_unknown else passages
        for start, end, ending, phrases in ordered:
            whole, guessed = (start, end), ending == "unknown"
            for statement, first, last in phrases:
                if type(statement) is Payment and statement.role == "same":
                    before = by_type[Payment][-1].value if by_type[Payment] else None
                    statement = statement._replace(role=before.role if isinstance(before, Payment) else "unclear")
                by_type[type(statement)].append(Fact(statement, (start + first, start + last), whole, guessed))
        return cls(by_type, has_unknown)

    def having(self, kind: type[S], kept: Iterable[Fact[S]]) -> "Statements":
        """The statements with only these of their kind."""
        return Statements(defaultdict(list, {**self._by_type, kind: list(kept)}), self.has_unknown)

    def beside(self, fact: Fact[Statement], kind: type[S]) -> list[Fact[S]]:
        """The statements of this kind in the same passage."""
        return [other for other in self.of(kind) if other.passage == fact.passage]

    def rows(self, name: str) -> list[Span]:
        return [row.passage for row in self.of(Row) if row.value.row == name]


class Cite(NamedTuple):
    field: str
    span: Span


class Remark(NamedTuple):
    """A finding before it is worded in full. With `teachable`, a reviewer may say that its passage changes nothing."""

    code: str
    message: str
    field: str | None = None
    span: Span | None = None
    severity: Literal["review", "note"] = "review"
    teachable: bool = False
    decimals: int | None = None


Trace = list[Cite | Remark]


class Traced(NamedTuple, Generic[T]):
    """A step's value, with its evidence and findings."""

    value: T
    trace: Trace


def doubt(code: str, message: str, field: str | None, fact: Fact[Statement], whole: bool = False) -> Trace:
    """A doubt about this statement. None for a guess: its passage is already in review."""
    return [] if fact.guessed else [Remark(code, message, field, fact.passage if whole else fact.span)]


def note(code: str, message: str, field: str | None = None) -> Remark:
    return Remark(code, message, field, severity="note")


def agreed(stated: Iterable[tuple[T, Fact[Statement]]], field: str, code: str, message: str) -> Traced[T | None]:
    """The first of the stated values. Any other that differs is a doubt."""
    first: T | None = None
    trace: Trace = []
    for value, fact in stated:
        if not trace:
            first, trace = value, [Cite(field, fact.span)]
        elif value != first:
            trace += doubt(code, message, field, fact, whole=True)
    return Traced(first, trace)
