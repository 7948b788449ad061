"""The phrasebook of one language: kapma's files and any of the firm's own."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, partial
from pathlib import Path

from kapma.models.choices import Language

from .cache import cached
from .forms import Entries, Form, Means, OneOf, Rule, precompute
from .notation import Entry, FormReader, Line, entries, words_in
from .prefilter.heads import ANY_HEAD
from .words import Vocabulary

_DECIMAL_MARKS = {"de": ",", "en": "."}


class Phrasebook:
    """The rules and words of one language. Entries of one name add up, so a firm's file can extend any rule."""

    def __init__(self, language: Language, own: Iterable[Line] = ()) -> None:
        self.language = language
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
        """The words of all forms, each with whether it takes endings."""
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
        if name in ("clause", "line"):
            return Entries(forms)
        return forms[0] if len(forms) == 1 else OneOf(forms)


def numbered_lines(file: str, text: str) -> list[Line]:
    return [Line(file, number, line) for number, line in enumerate(text.expandtabs(2).splitlines(), 1)]


@cache
def _shipped(language: Language) -> list[Entry]:
    found = []
    for folder in ("common", language):
        for path in sorted(Path(__file__).with_name(folder).glob("*.txt")):
            found += entries(numbered_lines(f"{folder}/{path.name}", path.read_text(encoding="utf-8")))
    return found


def _compiled(language: Language) -> tuple[list[tuple[str, bool]], list[tuple[Rule, Form]]]:
    """The words, and each rule with its form. A rule does not pickle its own."""
    book = Phrasebook(language)
    precompute(book.rules.values())
    return book.words, [(rule, rule.part) for rule in book.rules.values()]


@cache
def shipped_book(language: Language) -> Phrasebook:
    """kapma's own phrasebook. Compiling takes longer than reading a document, so it comes from the cache if it can."""
    book = Phrasebook(language)
    if compiled := cached(language, partial(_compiled, language)):
        book.words, rules = compiled
        for rule, part in rules:
            rule.part = part
        book.rules = {rule.name: rule for rule, _ in rules}
    return book
