"""What may stand in a form's braces. No slot takes free text."""

import re
import string
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from kapma.models.text.spelling import read_number, read_whole
from kapma.parsers.layout import values
from kapma.parsers.layout.names import JOINING_WORDS, LEGAL_ENDING

from .words import Words, fold

_COUNTS = (
    "eins zwei drei vier fuenf sechs sieben acht neun zehn elf zwoelf dreizehn vierzehn fuenfzehn sechzehn siebzehn "
    "achtzehn neunzehn zwanzig",
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen twenty",
)
_TENS = {
    "zwanzig": 20, "dreissig": 30, "vierzig": 40, "fuenfzig": 50, "sechzig": 60, "siebzig": 70, "achtzig": 80,
    "neunzig": 90,
}  # fmt: skip
NUMBER_WORDS = {
    **{word: value for words in _COUNTS for value, word in enumerate(words.split(), 1)},
    **{
        f"{unit}und{tens}": value + step
        for tens, value in _TENS.items()
        for step, unit in enumerate(["ein", *_COUNTS[0].split()[1:9]], 1)
    },
    **_TENS,
    **dict.fromkeys(("ein", "eine", "einer", "einen", "einem"), 1),
    **dict.fromkeys(("hundert", "einhundert", "hundred"), 100),
    "null": 0,
    "zero": 0,
    "thirty": 30,
    "forty": 40,
    "fifty": 50,
    "tausend": 1000,
}
_ISSUER_MARKS = values.ISSUER + values.SHORT_NAME + values.ISSUER_OR_CODE
_CODE_MARKS = values.CODE + values.ISSUER_OR_CODE
_NUMBER_STARTS = (*string.digits, *NUMBER_WORDS)
_WHOLE = re.compile(r"[0-9]{1,6}|[1-9][0-9]{0,2}[.,'][0-9]{3}")
_SYMBOL = re.compile(r"[A-Z][a-z0-9]?|[a-z][0-9]?|[A-Z](?:alt|neu|old|new|cum|ex)")
_PHONE = re.compile(r"\+ ?[0-9]{2}(?:[-/ ]{0,3}\(?[0-9]{1,8}\)?){2,8}(?<![- /])(?<! [0-9])(?![.,]?[0-9])")
_MAIL = re.compile(r"[\w.-]{1,40}@[\w.-]{1,60}\.[a-z]{2,4}\b")
_MOST_NAME_TOKENS = 12
# These start or end a noun phrase, so a name that holds one has run into its surroundings.
_NOT_IN_A_NAME = frozenset({
    "die", "der", "das", "den", "dem", "ein", "eine", "einer", "fuer", "je", "auf", "am", "im", "in", "mit", "von",
    "nach", "aktie", "aktien", "aktionaere", "gesellschaft", "tochtergesellschaft", "isin", "eurex", "the", "on",
    "for", "each", "every", "company", "share", "shares", "shareholders", "holders", "nicht", "kein", "keine", "not",
    "no", "name", "namen", "firma",
})  # fmt: skip


class SlotKind(NamedTuple):
    ends: Callable[[Words, int], Iterable[int]]
    """From one token's number, the numbers of the tokens that may follow the slot."""
    marks: frozenset[str] = frozenset()
    """The marks of the values that it takes, if it takes nothing else."""
    gives_value: bool = True
    starts: tuple[str, ...] = ()
    """How its first word can begin, if that is known."""


def _marked(marks: str) -> SlotKind:
    def ends(words: Words, at: int) -> Iterable[int]:
        return [at + 1] if at < len(words.tokens) and words.tokens[at][0] in marks else ()

    return SlotKind(ends, frozenset(marks))


def _issuer(words: Words, at: int) -> Iterator[int]:
    if words.printed(at) and words.printed(at) in _ISSUER_MARKS:
        yield at + 1
        if words.printed(at + 1) == "." and words.printed(at) == values.ISSUER:
            yield at + 2


def _is_number(word: str, decimal_mark: str) -> bool:
    try:
        return word in NUMBER_WORDS or (
            read_number(word, decimal_mark) < 10**9 and not values.is_unsure(word, decimal_mark)
        )
    except ValueError:
        return False


def _number(words: Words, at: int) -> Iterable[int]:
    word = words.tokens[at][0] if at < len(words.tokens) else ""
    return [at + 1] if (word in NUMBER_WORDS or word[:1].isdigit()) and _is_number(word, words.decimal_mark) else ()


def _digits(words: Words, at: int) -> Iterable[int]:
    return _number(words, at) if words.printed(at)[:1].isdigit() else ()


def _whole(words: Words, at: int) -> Iterable[int]:
    word = fold(words.printed(at))
    if word.isdigit() and len(word) < 4 and re.fullmatch("[0-9]{3}", words.printed(at + 1)):
        return [at + 2] if words.gap_before(at + 1) == " " else ()
    return [at + 1] if word in NUMBER_WORDS or _WHOLE.fullmatch(word) else ()


def _code(words: Words, at: int) -> Iterator[int]:
    """A product code. In `DBW1,2,4` a lone digit replaces the last character of the code before it."""
    word = words.printed(at)
    if word and word in _CODE_MARKS:
        yield at + 1
        while True:
            slash = words.printed(at + 1) == "/"
            short = re.fullmatch("[0-9](?:,[0-9])*", words.printed(at + 1 + slash))
            if not short or not (slash or words.gap_before(at + 1) == "," or _is_followed(words, at + 1)):
                return
            at += 1 + slash
            yield at + 1


def _is_followed(words: Words, at: int) -> bool:
    """A last digit after ", " may be the start of a code that was cut off."""
    return "," in words.gap_before(at) and bool(words.printed(at + 1))


def _any_code(words: Words, at: int) -> Iterable[int]:
    """A code in a table's cell, where it may be spelt like a currency or a legal form."""
    word = words.printed(at)
    return [at + 1] if re.fullmatch("[A-Z]{2,4}", word) and word != "ISIN" else _code(words, at)


def _pattern(pattern: re.Pattern[str]) -> SlotKind:
    def ends(words: Words, at: int) -> Iterable[int]:
        found = pattern.match(words.shape, words.tokens[at][1]) if at < len(words.tokens) else None
        last = (number for number in range(at, len(words.tokens)) if found and words.tokens[number][2] == found.end())
        return [number + 1 for number in last] if found else ()

    return SlotKind(ends, gives_value=False)


def _symbol(words: Words, at: int) -> Iterable[int]:
    word = words.printed(at)
    is_word = len(word) > 1 and word.isalpha() and word != "No" and fold(word) in words.vocabulary
    return [at + 1] if _SYMBOL.fullmatch(word) and not is_word else ()


def _name(words: Words, at: int) -> Iterator[int]:
    """Capitalised words. One that the phrasebook knows can be part of a name only before a legal form."""
    common = False
    for number in range(at, min(at + _MOST_NAME_TOKENS, len(words.tokens))):
        word, folded, first = words.printed(number), words.tokens[number][0], number == at
        attached = not first and words.gap_before(number) in ("", "'", "-")
        if not first and ("," in words.gap_before(number) or word in _ISSUER_MARKS):
            return
        if (word in "./" and not attached) or word == values.ISSUER:
            return
        if word == "." and words.gap_before(number + 1) and len(words.printed(number - 1)) > 2:
            return
        if (
            word in "./"
            or (not first and not common and (word in JOINING_WORDS or word in ("d", "l")))
            or (word == "&" and not first)
        ):
            continue
        starts_name = word in _ISSUER_MARKS + values.CODE or (
            not word.islower() and not word[0].isdigit() and word.isalnum()
        )
        odd = word.isalnum() and not word.isdigit() and folded not in words.vocabulary and (first or attached)
        if word == "Company" and not first and not common:
            yield number + 1
        if folded in _NOT_IN_A_NAME or re.fullmatch("S[0-9]", word) or not (starts_name or odd):
            return
        if ending := LEGAL_ENDING.match(words.shape, words.tokens[number][2]):
            last = next(index for index in range(number, len(words.tokens)) if words.tokens[index][2] >= ending.end())
            if not (common and first):
                yield from (last + 1, last) if ending[0].endswith(".") else (last + 1,)
            return
        common = common or folded in words.vocabulary or word.islower()
        if _SYMBOL.fullmatch(word) and (first or word[-1].isdigit()):
            common = True
        if not common and word not in _ISSUER_MARKS:
            yield number + 1


def _firm(words: Words, at: int) -> Iterable[int]:
    """A name with its legal form."""
    start = words.tokens[at][1] if at < len(words.tokens) else 0
    names = ((end, words.shape[start : words.tokens[end - 1][2]]) for end in _name(words, at))
    return [
        end for end, name in names if LEGAL_ENDING.search(name) and not name.startswith(("Eurex", "Deutsche Börse"))
    ]


def _end(words: Words, at: int) -> Iterable[int]:
    """Nothing, at the end of a clause. It tells "findet statt" from "statt der Dividende"."""
    following = words.printed(at)
    return (
        [at]
        if (not following.isalnum() and following not in tuple(values.MARKS))
        or following == "und"
        or "," in words.gap_before(at)
        else ()
    )


def _place(words: Words, at: int) -> Iterator[int]:
    """A town or a country: one or two capitalised words that the phrasebook does not know otherwise."""
    for number in range(at, at + 2):
        word = words.printed(number)
        if not word.istitle() or not word.isalpha() or fold(word) in words.vocabulary:
            return
        yield number + 1


SLOTS = {
    "money": _marked(values.MONEY),
    "date": _marked(values.DATE),
    "isin": _marked(values.ISIN),
    "technical_isin": _marked(values.TECHNICAL_ISIN)._replace(gives_value=False),
    "clause": _marked(values.CLAUSE),
    "url": _marked(values.URL)._replace(gives_value=False),
    "issuer": SlotKind(_issuer, frozenset(_ISSUER_MARKS), gives_value=False),
    "code": SlotKind(_code, frozenset(_CODE_MARKS)),
    "any_code": SlotKind(_any_code),
    "name": SlotKind(_name),
    "firm": SlotKind(_firm),
    "number": SlotKind(_number, starts=_NUMBER_STARTS),
    "digits": SlotKind(_digits, starts=tuple(string.digits)),
    "whole": SlotKind(_whole, starts=_NUMBER_STARTS),
    "symbol": SlotKind(_symbol),
    "place": SlotKind(_place, gives_value=False),
    "year": _pattern(re.compile(r"(?:19|20)[0-9]{2}(?:/(?:20)?[0-9]{2})?")),
    "day": _pattern(re.compile(r"[0-3]?[0-9]\.")),
    "time": _pattern(re.compile(r"[0-2]?[0-9][:.][0-5][0-9]")),
    "serial": _pattern(re.compile(r"[0-9]{1,4}[-/][0-9]{2,4}")),
    "report": _pattern(re.compile(r"RPT[A-Z]{2}[0-9]{3}|[A-Z]{2}[0-9]{3}")),
    "phone": _pattern(_PHONE),
    "mail": _pattern(_MAIL),
    "end": SlotKind(_end, gives_value=False),
    "comma": SlotKind(lambda words, at: [at] if "," in words.gap_before(at) else (), gives_value=False),
}


def number_in(text: str, decimal_mark: str) -> Decimal:
    return Decimal(NUMBER_WORDS[fold(text)]) if fold(text) in NUMBER_WORDS else read_number(text, decimal_mark)


def whole_in(text: str) -> int:
    return NUMBER_WORDS[fold(text)] if fold(text) in NUMBER_WORDS else read_whole(text)
