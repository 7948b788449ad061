"""Where a text names the issuer, in full or by its first words."""

import re
import unicodedata
from collections.abc import Callable

from .names import LEGAL_ENDING, legal_form
from .values import ISSUER, ISSUER_OR_CODE, SHORT_NAME

_LIKE_A_CODE = re.compile(r"[A-Z0-9]{2,4}")
_AND = ("&", "+", "und", "and")
_JOINED = re.compile(r" (?:&|\+|und|and)(?= )")
_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss"})
_UMLAUTS = {spelt: chr(letter) for letter, spelt in _WITHOUT_UMLAUTS.items() if spelt != "ss"}


class Issuer:
    """Finds a company's name in texts. `is_common` tells ordinary words, which alone do not name a company."""

    def __init__(self, name: str, is_common: Callable[[str], bool]) -> None:
        self.name = name
        names = [name, name.translate(_WITHOUT_UMLAUTS), re.sub("[aouAOU]e", lambda found: _UMLAUTS[found[0]], name)]
        if not name.isascii():
            names.append(
                "".join(sign for sign in unicodedata.normalize("NFD", name) if not unicodedata.combining(sign))
            )
        if name.split(" ")[0].isupper():
            names.append(re.sub(r"[A-ZÄÖÜ]{5,}", lambda found: found[0].title(), name))
        self._spellings = [_Spelling(spelt, is_common) for spelt in dict.fromkeys(names)]
        self._first_words = {spelling.first_word for spelling in self._spellings}

    def may_be_in(self, text: str) -> bool:
        return any(map(text.__contains__, self._first_words))

    def places(self, text: str) -> list[tuple[int, int, str]]:
        """Start, end and mark of each mention. A name's last dot is left out, since it may also end the sentence."""
        if len(self._spellings) == 1:
            return self._spellings[0].places(text)
        by_start = {place[0]: place for place in self._spellings[0].places(text)}
        for spelling in self._spellings[1:]:
            by_start |= {place[0]: place for place in spelling.places(text) if place > by_start.get(place[0], ())}
        found: list[tuple[int, int, str]] = []
        for place in sorted(by_start.values()):
            if not found or found[-1][1] <= place[0]:
                found.append(place)
        return found


class _Spelling:
    def __init__(self, name: str, is_common: Callable[[str], bool]) -> None:
        self.name = name
        ending = LEGAL_ENDING.search(name)
        self._form = legal_form(ending[0]) if ending else None
        self._words = name[: ending.start() if ending else None].split(" ")
        self.first_word = self._words[0]
        self._least = 2 if is_common(self.first_word) else 1

    def places(self, text: str) -> list[tuple[int, int, str]]:
        found, end = [], 0
        while (start := text.find(self.first_word, end)) >= 0:
            end, count = start + len(self.first_word), 1
            if (
                text[start - 1 : start].isalnum()
                or text[start - 1 : start] in ("/", ".")
                or text[end : end + 1].isalnum()
            ):
                continue
            for word in self._words[1:]:
                after = end + 1 + len(word)
                if word in _AND and (joined := _JOINED.match(text, end)):
                    after = joined.end()
                elif text[end:after].lower() != f" {word}".lower() or text[after : after + 1].isalnum():
                    break
                end, count = after, count + 1
            ending = LEGAL_ENDING.match(text, end)
            if count == len(self._words) and ending and self._form in (None, legal_form(ending[0])):
                end = ending.end() - ending[0].endswith(".")
                found.append((start, end, ISSUER))
            elif _LIKE_A_CODE.fullmatch(text, start, end):
                found.append((start, end, ISSUER_OR_CODE))
            elif count >= self._least or text[start:end] == self.name:
                found.append((start, end, SHORT_NAME))
        return found
