"""The share, the contracts and the action that free text names."""

import re
from collections.abc import Iterator, Sequence

from pydantic import TypeAdapter

from kapma.models import Product
from kapma.models.actions import Action, AnyAction
from kapma.models.isin import SHAPE
from kapma.models.notice import Kind

from ..layout.document import Span
from ..layout.names import LEGAL_ENDING, name_at
from ..layout.values import NOT_CODES
from ..phrasebook.book import Book
from ..phrasebook.passages import shaped
from ..phrasebook.statements import Mention
from . import revision_words as known
from .islands import islands
from .revising import has_cue
from .revision_words import LONGEST_SENTENCE

_ISIN = re.compile(rf"\b(?!XC){SHAPE}\b")
_FOREIGN_ISIN = re.compile(r"(?i)\b(?:neuen?|new) ISIN\W{0,3}(?:\w+ )?$")
_BIDDER = re.compile(r"(?i)\b(?:by|from|durch|seitens|with|mit|into) (?:the |die |der )?(?:company |Gesellschaft )?$")
_TARGET = re.compile(r"(?i)(?:offer|bid|angebot\w*)\b.{0,70} (?:for|für(?: die)?|an die Aktionäre der) $")
_NOT_AN_ISSUER = re.compile(r"(?i)eurex|clearstream|euroclear")
_NO_PART_OF_A_NAME = re.compile(
    r"(?i)(?:die|der|das|bei|zur?|für|the|for|on|in|of|an?|our|re|aw|wg|fwd?|gesellschaft|company|aktien?|update|info"
    r"|special|extraordinary|stock|reverse|rights|issue|corporate|action|isin|achtung|betrifft|new|neuer?|leider)"
)
_JOINING = frozenset({"&", "+", "de", "del", "della", "di", "du", "van", "et", "y", "la"})
_LEADS_TO_A_NAME = re.compile(rf"(?i:{known.ACTION}) (?:of|for|der|von|bei) (?=[A-ZÄÖÜ])")
_KINDS: dict[Kind, str] = {
    "dividend_future": r"dividend(?:en)?[- ]?futures?",
    "total_return_future": r"total[- ]return[- ]futures?",
    "tracking_future": r"tracking[- ]futures?",
    "option": r"\w*option(?:s|en)?",
    "future": r"\w*futures?",
    "unspecified": r"produkte?|products?|kontrakte?|contracts?|produktkürzel",
}
_CODE = r"(?![0-9]+\b)[A-Z0-9]{2,4}\b(?![.-]\w| (?:AG|SE|plc)\b)"
_PRODUCTS = re.compile(
    r"\b(?i:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _KINDS.items()) + r")"
    r"(?i:[- ]?(?:kontrakte?|contracts?|codes?))?(?: (?:auf|on) [^().]{2,60}(?= \())?:? \(?"
    rf"(?P<codes>{_CODE}(?:(?:, ?| ?/ ?| und | and ){_CODE}){{0,20}})"
)
_MOST_WORDS = 6
_OPEN_TYPES = ("capital_increase", "capital_reduction", "stock_dividend")


def company_in(text: str, sentences: Sequence[Span]) -> Span | None:
    """The one whose share it is: a bid's target before its bidder, and else the first."""
    firms = [span for sentence in sentences for span in _firms(text, *sentence)]

    def rank(span: Span) -> tuple[bool, bool]:
        before = text[max(0, span[0] - 100) : span[0]]
        return not _TARGET.search(before), bool(_BIDDER.search(before))

    return min(firms, key=rank, default=None) or next(_bare_names(text, sentences), None)


def _firms(text: str, start: int, end: int) -> Iterator[Span]:
    """Read backwards from the legal form, since German nouns before a name have capitals too."""
    for ending in LEGAL_ENDING.finditer(text, start, end):
        if (first := _name_before(text, start, ending.start())) is not None:
            yield first, ending.end()


def _name_before(text: str, start: int, end: int) -> int | None:
    first, at = None, end + 1
    for word in reversed(text[start:end].split(" ")[-_MOST_WORDS:]):
        at -= len(word) + 1
        if word in _JOINING:
            continue
        bare = word.lstrip("(\"„“'")
        is_name = re.fullmatch(r"[\w&'.+-]*[\w.]", bare) and not bare.islower() and not bare.replace(".", "").isdigit()
        if not is_name or _NO_PART_OF_A_NAME.fullmatch(bare) or has_cue(bare) or _is_noun(bare):
            break
        first = at + len(word) - len(bare)
        if bare != word:
            break
    return None if first is None or _NOT_AN_ISSUER.search(text, first, end) else first


def _is_noun(word: str) -> bool:
    noun = known.NOUN.fullmatch(word)
    return noun is not None and noun.lastgroup != "other"


def _bare_names(text: str, sentences: Sequence[Span]) -> Iterator[Span]:
    """Without a legal form, only where a name is expected: before an ISIN or an action, or after "dividend of"."""
    for start, end in sentences:
        pattern = rf" \((?:ISIN:? )?{SHAPE}|(?:'s|:| -) (?:\w+ )?(?i:{known.ACTION})\b"
        for found in re.compile(pattern).finditer(text, start, end):
            if (first := _name_before(text, start, found.start())) is not None:
                yield first, found.start()
        for found in _LEADS_TO_A_NAME.finditer(text, start, end):
            name = re.compile(r"(?:[A-ZÄÖÜ][\w&'-]+ ?){1,4}(?![\w ]?[0-9])").match(text, found.end(), end)
            if name and name[0].strip() not in NOT_CODES and (span := name_at(text, *name.span(), strict=True)):
                yield from [span] if _name_before(text, span[0], span[1]) == span[0] else []


def isins_in(text: str, sentences: Sequence[Span], company: Span | None) -> dict[str, Span]:
    """Not a new one, nor one that stands behind another company's name."""
    own = company and text[slice(*company)]
    found: dict[str, Span] = {}
    for start, end in sentences:
        others = [span[1] for span in _firms(text, start, end) if text[slice(*span)] != own]
        for isin in _ISIN.finditer(text, start, end):
            if not (
                _FOREIGN_ISIN.search(text[start : isin.start()]) or any(0 < isin.start() - at < 10 for at in others)
            ):
                found.setdefault(isin[0], isin.span())
    return found


def products_in(text: str, sentences: Sequence[Span]) -> list[tuple[Product, Span]]:
    found: dict[str, tuple[Product, Span]] = {}
    for listed in (listed for sentence in sentences for listed in _PRODUCTS.finditer(text, *sentence)):
        kind = next(kind for kind in _KINDS if listed[kind])
        for code in re.findall("[A-Z0-9]+", listed["codes"]):
            if code not in NOT_CODES:
                found.setdefault(code, (Product(kind=kind, code=code), listed.span()))
    return list(found.values())


def actions_in(text: str, sentences: Sequence[Span], books: Sequence[Book]) -> list[tuple[AnyAction, Span]]:
    """By their type alone, in the phrasebook's words."""
    found: dict[str, Span] = {}
    for start, end in sentences:
        sentence = text[start:end][:LONGEST_SENTENCE]
        # The phrasebook would take an action's word for the start of a name that follows it.
        for first, last in _firms(sentence, 0, len(sentence)):
            sentence = sentence[:first] + "x" * (last - first) + sentence[last:]
        for book in books:
            for statement, first, last in islands(shaped(sentence, None, book), sentence, book):
                if isinstance(statement, Mention) and statement.action not in _OPEN_TYPES:
                    found.setdefault(statement.action, (start + first, start + last))
    adapter: TypeAdapter[AnyAction] = TypeAdapter(Action)
    return [(adapter.validate_python({"type": name}), span) for name, span in found.items()]
