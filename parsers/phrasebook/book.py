"""The phrasebook of one language: kapma's files and any of the firm's own."""

import os
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, partial

from kapma.models.choices import Language

from .cache import Shelf, shelf_for
from .forms import Entries, Form, Means, OneOf, Rule, settle
from .heads import ANY_HEAD
from .notation import Entry, FormReader, Line, entries, words_in
from .words import Vocabulary

_DECIMAL_MARKS = {"de": ",", "en": "."}


class Phrasebook:
    """Entries of one name add up, so a firm's file can extend any rule."""

    def __init__(self, language: Language, own: Iterable[Line] = ()) -> None:
        self.language = language
        self.shelf: Shelf | None = None
        self.decimal_mark = _DECIMAL_MARKS[language]
        self.own_entries = entries(list(own))
        for entry in self.own_entries:
            extended = next((other for other in _shipped(language) if other.name == entry.name), None)
            # A new word for "special dividend" must not lose that meaning because its entry does not repeat it.
            if extended and entry.name not in ("sentence", "line") and not entry.means:
                entry.means, entry.settings = extended.means, extended.settings

    @cached_property
    def entries(self) -> list[Entry]:
        return [*_shipped(self.language), *self.own_entries]

    @cached_property
    def by_name(self) -> dict[str, list[Entry]]:
        named = defaultdict(list)
        for entry in self.entries:
            named["clause" if entry.name == "sentence" else entry.name].append(entry)
        return named

    @cached_property
    def rules(self) -> dict[str, Rule]:
        rules = {name: Rule(name, partial(self._read_rule, name)) for name in self.by_name}
        # Nothing is known beforehand about these two, which lets a clause hold another.
        for name in ("clause", "line"):
            rules[name].heads, rules[name].needs, rules[name].may_be_empty = ANY_HEAD, None, False
        return rules

    @cached_property
    def words(self) -> list[tuple[str, bool]]:
        """Each with whether it takes endings."""
        return list(words_in(" ".join(form.text for entry in self.entries for form in entry.forms)))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary((word for word, _ in self.words), (word for word, inflected in self.words if inflected))

    @cached_property
    def never(self) -> frozenset[str]:
        """Words that are known, and in no form."""
        return frozenset(
            word for entry in self.by_name["never"] for form in entry.forms for word, _ in words_in(form.text)
        )

    @cached_property
    def hints(self) -> list[Rule]:
        """The rules that are worth looking for inside a passage that is not understood."""
        return [self.rules[name] for name, named in self.by_name.items() if any(entry.is_hint for entry in named)]

    def forms_of(self, entry: Entry) -> list[Form]:
        forms = [FormReader(line, self.rules.get).read() for line in entry.forms]
        return [Means(entry.means, entry.settings, form) for form in forms] if entry.means else forms

    def _read_rule(self, name: str) -> Form:
        forms = [form for entry in self.by_name[name] for form in self.forms_of(entry)]
        return Entries(forms) if name in ("clause", "line") else forms[0] if len(forms) == 1 else OneOf(forms)


def numbered_lines(file: str, text: str) -> list[Line]:
    return [Line(file, number, line) for number, line in enumerate(text.expandtabs(2).splitlines(), 1)]


def _files(folder: str, ending: str) -> list[str]:
    path = os.path.join(os.path.dirname(__file__), folder)
    return [os.path.join(path, name) for name in sorted(os.listdir(path)) if name.endswith(ending)]


@cache
def _shipped(language: Language) -> list[Entry]:
    found = []
    for folder in ("common", language):
        for path in _files(folder, ".txt"):
            with open(path, encoding="utf-8") as file:
                found += entries(numbered_lines(f"{folder}/{os.path.basename(path)}", file.read()))
    return found


class _Shipped(Phrasebook):
    """Compiling takes longer than reading a document, so it is done once for each user, where there is a cache."""

    def __init__(self, language: Language) -> None:
        super().__init__(language)
        code = [*_files("", ".py"), *_files("../layout", ".py")]
        self.shelf = shelf_for(language, [*code, *_files("common", ".txt"), *_files(language, ".txt")])

    @cached_property
    def words(self) -> list[tuple[str, bool]]:
        if not (words := self.shelf and self.shelf.take("words")):
            words = Phrasebook(self.language).words
            if self.shelf:
                self.shelf.put("words", words)
        return list(words)

    @cached_property
    def rules(self) -> dict[str, Rule]:
        if self.shelf is None:
            return Phrasebook(self.language).rules
        if not (parts := self.shelf.take("forms")):
            settle((rules := Phrasebook(self.language).rules).values())
            self.shelf.put("forms", parts := [(rule, rule.part) for rule in rules.values()])
        for rule, part in parts:
            rule.part = part
        return {rule.name: rule for rule, _ in parts}


@cache
def shipped_book(language: Language) -> Phrasebook:
    return _Shipped(language)
