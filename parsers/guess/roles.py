"""Gives an amount that no known phrase holds the role that the nearest cue names, with spaCy's tokenizer and matcher.

Importing spaCy takes seconds, so this module is loaded only for such an amount.
"""

import re
import threading
from functools import cache
from typing import Literal, NamedTuple

import spacy
from spacy.language import Language
from spacy.matcher import Matcher
from spacy.util import filter_spans

from kapma.parsers.layout.values import Amount, Marked
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.recipes import PlacedStatement
from kapma.parsers.phrasebook.statements import Payment

Role = Literal[
    "special", "regular", "repayment", "dividend", "total", "price", "cash", "nominal", "close", "disadvantage",
    "unclear",
]  # fmt: skip

# Patterns for one lower-cased token each. Of equal matches, the role listed first wins.
_CUES: dict[Role, tuple[str, ...]] = {
    "special": (
        r"(sonder|extra|zusatz|jubiläums|spezial|einmal)\w+|au(ß|ss)erordentlich\w*|bonus\w*",
        r"special|extraordinary|exceptional",
        r"(zusätzliche|einmalige|additional)\w? \w*(dividend|ausschüttung)\w*",
    ),
    "regular": (
        r"(regulär|ordentlich|gewöhnlich|normal|üblich|regelmä(ß|ss)ig)\w*|regular|ordinary|usual",
        r"(basis|grund|schluss|zwischen|quartals|jahres|regel|interims?)-?dividenden?",
        r"(interim|final|annual|base|quarterly) dividends?",
    ),
    "repayment": (
        r"\w*rück(zahlung|führung|gewähr|erstattung)\w*|zurück\w*|nennwert(reduktion|herabsetzung)|repa\w+|return\w*",
        r"capital reduction",
    ),
    "disadvantage": (r"dividenden(nachteil|abschlag|differenz)\w*", r"dividend disadvantage"),
    "close": (r"(schluss|börsen|aktien|referenz)(kurs|preis)\w*|(gegen)?wert|prämie|closing|value[sd]?|worth|premium",),
    "price": (r"\w*(preis|bezugskurs|ausgabekurs|ausgabebetrag)\w*|beziehen|bezogen|zeichnen|price|subscri\w+",),
    "nominal": (r"(nenn|nominal)(wert|betrag)\w*", r"(nominal|par) value"),
    "total": (r"insgesamt|zusammen|gesamt\w*|summe|total\w*|altogether|aggregate",),
    "cash": (r"bar|bar(zahlung|komponente|abfindung|betrag|ausgleich|anteil|angebot)\w*|zuzahlung|abfindung|cash",),
    "dividend": (r"(bar|brutto)?dividend(e|en|s)?",),
    "unclear": (
        r"(au(ß|ss)er)?ordentliche[nr]? \w*versammlung",
        r"(extraordinary|ordinary|special) (general|meeting|shares?)",
    ),
}
_BREAKS = (
    r"[,;]|und|sowie|wobei|während|neben|zusätzlich|zuzüglich|davon|hiervon|and|plus|while|besides|addition|top|which"
)
_SUPERSEDED = ("statt", "anstatt", "bisher", "instead of", "previously")
_TO_ANOTHER = re.compile(r"(?: \w+){0,2} (?:to|auf) (?:[0-9]|[A-Z]{2})")
_LOCK = threading.Lock()


class _Cue(NamedTuple):
    role: Role | None
    """None where a clause ends."""
    start: int
    end: int


@cache
def _pipeline(language: str) -> tuple[Language, Matcher]:
    blank = spacy.blank(language)
    matcher = Matcher(blank.vocab)
    for role, phrases in (*_CUES.items(), ("break", (_BREAKS,))):
        matcher.add(role, [[{"LOWER": {"REGEX": f"^(?:{part})$"}} for part in phrase.split()] for phrase in phrases])
    return blank, matcher


def _cues(text: str, language: str) -> list[_Cue]:
    roles: dict[str, Role] = {role: role for role in _CUES}
    with _LOCK:
        blank, matcher = _pipeline(language)
        found = matcher(blank.make_doc(text), as_spans=True)
        spans = filter_spans(sorted(found, key=lambda span: [*roles, "break"].index(span.label_)))
        return [
            _Cue(roles.get(span.label_), span.start_char, span.end_char) for span in spans if span.label_ != "unclear"
        ]


def _is_superseded(text: str, mark: Marked) -> bool:
    before = text[max(0, mark.start - 20) : mark.start].lower().rstrip()
    changes = before.endswith(("from", "von")) and _TO_ANOTHER.match(text, mark.end)
    return bool(changes) or before.endswith(_SUPERSEDED)


def bind(text: str, amounts: list[Marked], placed: list[PlacedStatement], book: Phrasebook) -> list[PlacedStatement]:
    """Gives each amount the role of a cue in its own clause, else of the last earlier cue that is still free."""
    for mark in amounts:
        text = text[: mark.start] + "0" * (mark.end - mark.start) + text[mark.end :]
    cues = _cues(text, book.language)
    taken = {phrase.statement.role for phrase in placed if isinstance(phrase.statement, Payment)}
    phrases = []
    for mark in amounts:
        if not isinstance(mark.value, Amount) or _is_superseded(text, mark):
            continue
        start = max((cue.end for cue in cues if cue.role is None and cue.end <= mark.start), default=0)
        end = min((cue.start for cue in cues if cue.role is None and cue.start >= mark.end), default=len(text))
        free = [cue for cue in cues if cue.role and cue.role not in taken]
        near = sorted(
            (cue for cue in free if start <= cue.start < end),
            key=lambda cue: (cue.role == "dividend", min(abs(mark.start - cue.end), abs(cue.start - mark.end))),
        )
        earlier = [
            cue for cue in reversed(free) if cue.start < mark.start and cue.role in ("special", "regular", "repayment")
        ]
        role: Role = next((cue.role for cue in (*near, *earlier) if cue.role), "unclear")
        taken.add(role)
        phrases.append(PlacedStatement(Payment(role, mark.value, "share"), mark.start, mark.end))
    return phrases
