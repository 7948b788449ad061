"""Cuts a shape into passages, each matched whole by a form or not at all."""

from typing import Literal, NamedTuple

from kapma.parsers.layout.values import URL

from .book import Phrasebook
from .forms import Attempt, Captures, Filled, Fixed, Meant
from .words import Words

Ending = Literal["line", "closed", "colon", "open", "unknown"]
# A match in the midst of unknown words is a coincidence unless it is longer than this.
_COST_OF_A_GAP = 30
_BULLETS = ("-", "*", "+")


class Template(NamedTuple):
    """A statement whose values are still to be read. Places are in the shape."""

    statement: str
    start: int
    end: int
    slots: tuple[Filled | Fixed, ...]


class Piece(NamedTuple):
    start: int
    end: int
    ending: Ending
    templates: tuple[Template, ...] = ()


class _Step(NamedTuple):
    end: int
    ending: Ending
    captures: Captures = ()


def match_whole(shape: str, book: Phrasebook) -> tuple[Piece, ...] | None:
    """Cuts a shape into known passages, however its lines are broken. None if any of it is unknown."""
    attempt = Attempt(Words(shape, book.vocabulary, book.decimal_mark))
    dead_ends, path = set(), [(0, _steps(attempt, book, 0, set()))]
    while path:
        _, steps = path[-1]
        if not steps:
            dead_ends.add(path.pop()[0])
        elif steps[-1].end == len(attempt.letters):
            return tuple(_piece(attempt.words, start, taken[-1]) for start, taken in path)
        elif steps[-1].end in dead_ends:
            steps.pop()
        else:
            path.append((steps[-1].end, _steps(attempt, book, steps[-1].end, set())))
    return None


def match_in_part(lined: str, book: Phrasebook, one_line: bool) -> tuple[Piece, ...]:
    """With typos mended and line breaks heeded, the cut that leaves the least unknown.

    `lined` is a shape with its line breaks. In a document on `one_line`, any capital may start a new line.
    """
    words = Words(lined.replace("\n", " "), book.vocabulary, book.decimal_mark, mend=True)
    attempt, last = Attempt(words), len(words.letters)
    breaks, stops = {last}, {last}
    for number, (_, start, _) in enumerate(words.tokens[1:], 1):
        at, before = words.starts[number], words.tokens[number - 1]
        in_abbreviation = not words.gap_before(number) and len(words.printed(number - 2)) < 3
        if _opens(words, number) and before[0] == "." and not in_abbreviation and _is_opener(attempt, book, at):
            stops.add(at)
        if "\n" in lined[before[2] : start] or (one_line and _opens(words, number) and words.gap_before(number)):
            breaks.add(at)
    # By place, and by whether the passage that ends there is known: the cost, and the way there.
    best: dict[tuple[int, Ending], tuple[int, tuple[int, Ending], _Step]] = {
        (0, "line"): (0, (0, "line"), _Step(0, "line"))
    }
    for at in words.starts[:-1]:
        for ending in ("line", "closed", "colon", "open", "unknown"):
            if (at, ending) not in best:
                continue
            steps = _steps(attempt, book, at, breaks)
            if ending == "unknown":
                opens = _opens(words, words.index[at]) and _is_opener(attempt, book, at)
                steps = [step for step in steps if (step.end in breaks if step.ending == "line" else opens)]
            if ending != "open" and (ending != "unknown" or at in stops):
                limit = min(stop for stop in stops if stop > at)
                steps += [_Step(end, "unknown") for end in breaks | {limit} if at < end <= limit]
            for step in steps:
                cost = best[at, ending][0] + 1 + (step.ending == "open")
                if step.ending == "unknown":
                    cost += step.end - at + _COST_OF_A_GAP
                    # A known start of a line is no good reason to cut the unknown rest from it.
                    if at and at not in breaks and at not in stops:
                        cost += 2 * _COST_OF_A_GAP
                if cost < best.get((step.end, step.ending), (cost + 1,))[0]:
                    best[step.end, step.ending] = (cost, (at, ending), step)
    place = min((key for key in best if key[0] == last), key=lambda key: best[key][0])
    pieces = []
    while place[0]:
        _, place, step = best[place]
        pieces.append(_piece(words, place[0], step))
    return tuple(reversed(pieces))


def _opens(words: Words, number: int) -> bool:
    """Whether a passage can start at this token, in the middle of a line."""
    word = words.printed(number)
    return not word or (not word[0].islower() and word not in ".:)/=" and "," not in words.gap_before(number))


def _is_opener(attempt: Attempt, book: Phrasebook, at: int) -> bool:
    return any(end in attempt.words.index for end in book.rules["opener"].match(attempt, at))


def _steps(attempt: Attempt, book: Phrasebook, at: int, breaks: set[int]) -> list[_Step]:
    """The passages that start here, the likeliest last."""
    words, steps = attempt.words, []
    starts = [at, at + 1] if attempt.letters[at : at + 1] in _BULLETS else [at]
    for start in starts:
        for end, captures in book.rules["line"].match(attempt, start).items():
            if end in words.index and end > start:
                end += attempt.letters[end : end + 1] == ":"
                if end in breaks or _opens(words, words.index[end]) or attempt.letters[end] in "=ℎ":
                    steps.append(_Step(end, "line", captures))
        for end, captures in book.rules["whole_sentence"].match(attempt, start).items():
            if end not in words.index:
                continue
            mark = attempt.letters[end : end + 1]
            if mark in (".", "!", ":"):
                if mark == ":" or end + 1 in breaks or _opens(words, words.index[end + 1]):
                    steps.append(_Step(end + 1, "colon" if mark == ":" else "closed", captures))
            elif attempt.letters[end - 1] in URL + "." and _opens(words, words.index[end]):
                steps.append(_Step(end, "closed", captures))
            elif not mark or (end in breaks and _opens(words, words.index[end])):
                steps.append(_Step(end, "open", captures))
    steps.reverse()
    return sorted(steps, key=lambda step: (step.ending != "open", step.end, step.ending == "line"))


def _piece(words: Words, start: int, step: _Step) -> Piece:
    return Piece(*words.span(start, step.end), step.ending, templates(words, step.captures))


def templates(words: Words, captures: Captures) -> tuple[Template, ...]:
    found: list[Template] = []
    for meant in captures:
        if isinstance(meant, Meant):
            slots = tuple(
                Filled(part.field, part.slot, *words.span(part.start, part.end)) if isinstance(part, Filled) else part
                for part in meant.parts
                if not isinstance(part, Meant)
            )
            found += [
                Template(meant.statement, *words.span(meant.start, meant.end), slots),
                *templates(words, meant.parts),
            ]
    return tuple(found)
