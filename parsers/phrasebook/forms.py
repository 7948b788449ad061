"""The parts of a form. Each gives every place where it can end, with what it captured on the way there."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from .prefilter.heads import ANY_HEAD, Heads, HeadsByPlace, heads_of, union
from .prefilter.sieve import Sieve
from .slots import SLOTS
from .words import ENDINGS, Words


class Filled(NamedTuple):
    field: str
    slot: str
    start: int
    end: int


class Fixed(NamedTuple):
    field: str
    value: str


class Meant(NamedTuple):
    statement: str
    start: int
    end: int
    parts: "Captures"


Captures = tuple[Filled | Fixed | Meant, ...]
Ends = dict[int, Captures]
_NOWHERE: Ends = {}


class Attempt:
    """One text, and what is known so far about where the rules match in it."""

    def __init__(self, words: Words) -> None:
        self.words = words
        self.letters = words.letters
        self.heads = HeadsByPlace(words)
        self.ends: defaultdict[Rule, dict[int, Ends]] = defaultdict(dict)
        self.possible: dict[Form, OneOf] = {}

    def allows(self, form: "Form") -> bool:
        return not form.needs or any(map(self.words.searched.__contains__, form.needs))


class Form:
    """A pattern, or a part of one.

    `heads` and `needs` only spare work: how it can begin, and words of which the text must hold one.
    """

    def match(self, attempt: Attempt, at: int) -> Ends:
        raise NotImplementedError

    @cached_property
    def may_be_empty(self) -> bool:
        return False

    @cached_property
    def heads(self) -> Heads:
        return ANY_HEAD

    @cached_property
    def needs(self) -> frozenset[str] | None:
        return None

    @cached_property
    def gate(self) -> Heads:
        """It can match only where the text has one of these heads."""
        return ANY_HEAD if self.may_be_empty or self.heads >= ANY_HEAD else self.heads


class Word(Form):
    def __init__(self, text: str, printed: str, inflected: bool = False) -> None:
        self.text = text
        self.printed = printed
        self.inflected = inflected

    @cached_property
    def heads(self) -> Heads:
        return heads_of([self.text])

    @cached_property
    def needs(self) -> frozenset[str] | None:
        return frozenset([self.text])

    def match(self, attempt: Attempt, at: int) -> Ends:
        words = attempt.words
        if words.typos and self.text in words.typos.get(at, ()):
            return {words.token_end[at]: ()}
        if not attempt.letters.startswith(self.text, at):
            return _NOWHERE
        end = at + len(self.text)
        whole = words.token_end[end - 1]
        if whole > end and self.text[-1].isdigit():
            return _NOWHERE
        if not self.inflected or whole == end:
            return {end: ()}
        if attempt.letters[end:whole] in ENDINGS:
            return {whole: ()}
        # Inside a compound, or before a lost space
        return {end + len(ending): () for ending in ("", *ENDINGS) if attempt.letters.startswith(ending, end, whole)}


class Slot(Form):
    def __init__(self, field: str | None, slot: str) -> None:
        self.field = field
        self.slot = slot
        self.heads = heads_of(SLOTS[slot].marks or SLOTS[slot].starts) or ANY_HEAD
        self.needs = SLOTS[slot].marks or None
        self.may_be_empty = slot in ("comma", "end")

    def match(self, attempt: Attempt, at: int) -> Ends:
        words = attempt.words
        if at not in words.index:
            return _NOWHERE
        ends = (words.starts[number] for number in SLOTS[self.slot].ends(words, words.index[at]))
        return {end: (Filled(self.field, self.slot, at, end),) if self.field else () for end in ends}


class Setting(Form):
    def __init__(self, field: str, value: str) -> None:
        self.fixed = Fixed(field, value)
        self.heads = frozenset()
        self.may_be_empty = True

    def match(self, attempt: Attempt, at: int) -> Ends:
        return {at: (self.fixed,)}


def _rarest(parts: Iterable[Form]) -> frozenset[str] | None:
    needs = [part.needs for part in parts if part.needs]
    return max(needs, key=lambda words: min(map(len, words)) - len(words) / 8, default=None)


class InOrder(Form):
    def __init__(self, parts: Sequence[Form]) -> None:
        self.parts = parts

    def match(self, attempt: Attempt, at: int) -> Ends:
        reached: Ends = {at: ()}
        heads = attempt.heads
        for part, optional in self._steps:
            following: Ends = {}
            for position, before in reached.items():
                if not part.gate.isdisjoint(heads[position]):
                    for end, captures in part.match(attempt, position).items():
                        if end not in following:
                            following[end] = before + captures
                if optional and position not in following:
                    following[position] = before
            if not following:
                return _NOWHERE
            reached = following
        return reached

    @cached_property
    def _steps(self) -> list[tuple[Form, bool]]:
        """Each part, and whether it may be left out."""
        steps = []
        for part in self.parts:
            if isinstance(part, Maybe) and not part.part.may_be_empty:
                steps.append((part.part, True))
            else:
                steps.append((part, False))
        return steps

    @cached_property
    def may_be_empty(self) -> bool:
        return all(part.may_be_empty for part in self.parts)

    @cached_property
    def heads(self) -> Heads:
        found: Heads = frozenset()
        for part in self.parts:
            found |= part.heads
            if not part.may_be_empty:
                break
        return found

    @cached_property
    def needs(self) -> frozenset[str] | None:
        return _rarest(self.parts)


class OneOf(Form):
    """Alternatives. Where two end at the same place, the earlier one counts."""

    def __init__(self, options: Sequence[Form]) -> None:
        self.options = options

    def match(self, attempt: Attempt, at: int) -> Ends:
        found, here = _NOWHERE, attempt.heads[at]
        for option in self.options:
            if not option.gate.isdisjoint(here) and (ends := option.match(attempt, at)):
                found = {**found, **ends, **found} if found else ends
        return found

    @cached_property
    def may_be_empty(self) -> bool:
        return any(option.may_be_empty for option in self.options)

    @cached_property
    def heads(self) -> Heads:
        return union(option.heads for option in self.options)

    @cached_property
    def needs(self) -> frozenset[str] | None:
        needs = [option.needs for option in self.options]
        return frozenset().union(*filter(None, needs)) if all(needs) else None


class Entries(Form):
    """Many long alternatives. Those that need a word which the text lacks are not tried."""

    def __init__(self, options: Sequence[Form]) -> None:
        self.options = options

    def match(self, attempt: Attempt, at: int) -> Ends:
        if (possible := attempt.possible.get(self)) is None:
            passed = self.sieve.passed(attempt.words.searched)
            possible = attempt.possible[self] = OneOf([self.options[number] for number in passed])
        return possible.match(attempt, at)

    @cached_property
    def sieve(self) -> Sieve:
        return Sieve.of(map(_all_needs, self.options))


def _all_needs(form: Form) -> list[frozenset[str]]:
    """Sets of words. The text must hold a word of each."""
    if not form.needs:
        return []
    if isinstance(form, InOrder | AnyOrder):
        return [needs for part in form.parts for needs in _all_needs(part)]
    return _all_needs(form.part) if isinstance(form, _Around) else [form.needs]


class Maybe(Form):
    may_be_empty = True

    def __init__(self, part: Form) -> None:
        self.part = part

    def match(self, attempt: Attempt, at: int) -> Ends:
        if not self.part.gate.isdisjoint(attempt.heads[at]):
            return {**self.part.match(attempt, at), at: ()}
        return {at: ()}

    @cached_property
    def heads(self) -> Heads:
        return self.part.heads


class _Around(Form):
    """Begins with and needs what its part does."""

    part: Form

    @cached_property
    def may_be_empty(self) -> bool:
        return self.part.may_be_empty

    @cached_property
    def heads(self) -> Heads:
        return self.part.heads

    @cached_property
    def needs(self) -> frozenset[str] | None:
        return self.part.needs


class Repeated(_Around):
    def __init__(self, part: Form) -> None:
        self.part = part

    def match(self, attempt: Attempt, at: int) -> Ends:
        found = dict(self.part.match(attempt, at))
        waiting = list(found)
        for position in waiting:
            for end, captures in self.part.match(attempt, position).items():
                if end not in found:
                    found[end] = found[position] + captures
                    waiting.append(end)
        return found


class Means(_Around):
    """Makes one statement of what its part captures."""

    def __init__(self, statement: str, settings: tuple[Fixed, ...], part: Form) -> None:
        self.statement = statement
        self.settings = settings
        self.part = part

    def match(self, attempt: Attempt, at: int) -> Ends:
        ends = self.part.match(attempt, at)
        return ends and {end: (Meant(self.statement, at, end, self.settings + parts),) for end, parts in ends.items()}


class Rule(_Around):
    """A named form. It is read from its lines when it is first needed, and matched once at each place."""

    def __init__(self, name: str, read: Callable[[], Form]) -> None:
        self.name = name
        self._read = read

    @cached_property
    def part(self) -> Form:  # type: ignore[override]
        return self._read()

    def __getstate__(self) -> dict[str, object]:
        """Without its part: following one rule into the next would nest too deeply for pickle."""
        return {name: value for name, value in vars(self).items() if name not in ("_read", "part")}

    def match(self, attempt: Attempt, at: int) -> Ends:
        known = attempt.ends[self]
        if (ends := known.get(at)) is None:
            ends = known[at] = self.part.match(attempt, at)
        return ends


class AnyOrder(Form):
    """Parts in any order, as German allows in a clause. `filler` words may stand between them."""

    def __init__(self, parts: Sequence[Form], filler: Form) -> None:
        self.parts = parts
        self.filler = filler

    @cached_property
    def _members(self) -> list[tuple[Form, int, int]]:
        """Each with its bit, and with that again unless it may recur."""
        members = []
        for number, part in enumerate([*self.parts, Repeated(self.filler)]):
            recurs = isinstance(part, Repeated)
            part = part.part if isinstance(part, Repeated) else part
            bit = 1 << number
            if (isinstance(part, Maybe) and recurs) or number == len(self.parts):
                bit = 0
            members.append((part.part if isinstance(part, Maybe) else part, bit, 0 if recurs else bit))
        return members

    @cached_property
    def _required(self) -> int:
        return sum(1 << number for number, part in enumerate(self.parts) if not part.may_be_empty)

    def match(self, attempt: Attempt, at: int) -> Ends:
        found: Ends = {}
        waiting: list[tuple[int, int, Captures]] = [(at, 0, ())]
        seen, required = {(at, 0)}, self._required
        for position, used, before in waiting:
            if used & required == required and position not in found and position > at:
                found[position] = before
            here = attempt.heads[position]
            for member, bit, once in self._members:
                if not used & once and not member.gate.isdisjoint(here):
                    for end, captures in member.match(attempt, position).items():
                        if (end, used | bit) not in seen:
                            seen.add((end, used | bit))
                            waiting.append((end, used | bit, before + captures))
        return found

    @cached_property
    def heads(self) -> Heads:
        return self.filler.heads | union(part.heads for part in self.parts)

    @cached_property
    def needs(self) -> frozenset[str] | None:
        return _rarest(self.parts)


def precompute(rules: Iterable[Rule]) -> None:
    """Works out all that matching would on first use, and forgets what was only a step on the way."""
    waiting: list[Form] = list(rules)
    seen = set(waiting)
    for form in waiting:
        inner: Sequence[Form] = ()
        match form:
            case InOrder():
                inner, _ = form.parts, form._steps
            case AnyOrder():
                inner, _ = form.parts, (form._members, form._required)
            case OneOf():
                inner = form.options
            case Entries():
                inner, _ = form.options, form.sieve
            case Maybe() | _Around():
                inner = [form.part]
        waiting += [part for part in dict.fromkeys(inner) if part not in seen]
        seen.update(inner)
        _ = form.gate, isinstance(form, Rule) and form.needs
    gates: dict[Heads, Heads] = {}
    for form in seen:
        # Most gates recur, and are kept once.
        form.gate = gates.setdefault(form.gate, form.gate)
        if not isinstance(form, Rule | Slot | Setting):
            for name in ("heads", "may_be_empty", "needs"):
                vars(form).pop(name, None)
