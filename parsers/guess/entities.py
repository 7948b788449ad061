"""The share, the contracts and the action that free text names."""

import re
from collections.abc import Iterator, Sequence

from pydantic import TypeAdapter

from kapma.models import Product
from kapma.models.actions import Action, AnyAction
from kapma.models.choices import Kind
from kapma.models.isin import SHAPE
from kapma.parsers.layout.document import Span
from kapma.parsers.layout.names import LEGAL_ENDING, name_at, same_company
from kapma.parsers.layout.values import NOT_CODES
from kapma.parsers.phrasebook.book import Phrasebook
from kapma.parsers.phrasebook.passages import shaped
from kapma.parsers.phrasebook.statements import Mention

from . import revision_words as known
from .known_phrases import known_phrases
from .revising import has_cue, names_topic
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
_AND = r"(?:, ?| ?/ ?| und | and | sowie | & )"
_CODES = rf"{_CODE}(?:(?: \([^()]{{2,40}}\))?{_AND}{_CODE}){{0,20}}"
_PRODUCTS = re.compile(
    r"\b(?i:" + "|".join(f"(?P<{kind}>{words})" for kind, words in _KINDS.items()) + r")"
    r"(?i:[- ]?(?:kontrakte?|contracts?|codes?))?(?: (?:auf|on) [^().]{2,60}(?= \())?:? \(?"
    rf"(?P<codes>{_CODES})"
)
_BARE_CODES = [
    re.compile(pattern)
    for pattern in (
        rf"(?<![\w./-])(?=[A-Z])(?P<codes>{_CODES})"
        r"(?:[- ](?i:options?|optionen|futures?|kontrakte?|contracts?|adjustment)\b"
        r"| (?:bleib\w+|remains?|stays?) (?:\w+ )?(?:unver|unch)"
        r"| (?:wird|werden|will) (?:\w+ ){0,3}(?:angepasst|adjusted))",
        rf"(?i:anpassung (?:von|bei|für)|adjustments? (?:of|to|for)|adjust|eurex(?:-kürzel| code)?:) "
        rf"(?P<codes>{_CODES})(?! [A-Z])",
        # An option's code beside its future's
        rf"\b(?=([A-Z][A-Z0-9]{{1,2}}){_AND}\1[A-Z]\b)(?P<codes>{_CODES})",
        rf"(?:{LEGAL_ENDING.pattern} \(|{SHAPE}, )(?P<codes>{_CODES})\)",
    )
]
_DEAL = re.compile(
    r"(?i)offer|\bbid|angebot|übern[ai]|take-? ?over|acqui|merge|fusion|verschm[eo]lz|spin|abspalt|spalte"
)
_BIDS = re.compile(r"(?: \([^()]{1,60}\))? (?:offers|bids|is offering|(?:has )?offered|bietet|bot)\b")
_REGISTER = re.compile(r"(?i)\b(?:sitz|amtsgericht|HRB|registered|regulated|copyright)\b|©")
_SOURCE = re.compile(r"(?i)\b(?:laut|according to|depotbank|custodian|zahlstelle|agent) (?:der |the )?$")
_JOINED = re.compile(r"(?: \([^()]{1,60}\))?(?:,|,? (?:und|and|sowie))(?: (?:die|der|of|von|for))? ")
_NAME = re.compile(r"[A-ZÄÖÜ][\w&'-]+(?: [A-ZÄÖÜ][\w&'-]+){0,3}")
# Words of a subject line that name nobody.
_OFFICE_WORD = re.compile(
    r"(?i)\w{3,}(?:ung|ungen|tion|tions|heit|keit)|ext|extern|external|fyi|wichtige?r?|dringend|eilt|urgent|important"
    r"|hinweis|nachtrag|nachricht(?:en)?|frage|rückfrage|news|notice|note|reminder|alert|status|heute|morgen|abend|today"
    r"|tonight|tomorrow|hallo|hello|hi|bitte|please|stopp?|kurze?|quick|heads|up|change|changes|timetable|keine?|no"
    r"|not|bad|good|last|minute|question|follow-up|action|required|ops|team|desk|xeur|message|mail|test|neuigkeiten"
    r"|schlechte|gute|letzte|aktuelles?|infos|sorry|entwarnung|problem"
)
_MOST_WORDS = 6
_MOST_COMPANIES = 40
_SHOUTED = frozenset({"NO", "ALL", "THE", "DIE", "DER", "NEW", "FW", "RE", "AW", "WG", "FYI", "ETF", "FX", "DAX", "HV"})
_OPEN_TYPES = ("capital_increase", "capital_reduction", "stock_dividend")


def company_in(text: str, sentences: Sequence[Span]) -> Span | None:
    """The company whose share it is: a bid's target before its bidder, and else the first."""
    firms = [span for sentence in sentences for span in _firms(text, *sentence)]

    def rank(span: Span) -> tuple[bool, bool]:
        before = text[max(0, span[0] - 100) : span[0]]
        return not _TARGET.search(before), bool(_BIDDER.search(before))

    return min(firms, key=rank, default=None) or next(_bare_names(text, sentences), None)


def companies_in(text: str, sentences: Sequence[Span]) -> list[Span]:
    """Each company whose share is meant: not the other side of a deal, a letterhead or a custodian."""
    own: list[Span] = []
    others: list[Span] = []
    for start, end in sentences:
        sentence = text[start:end]
        firms = list(_firms(text, start, end)) or list(_bare_names(text, [(start, end)]))
        is_letterhead = not own and start == sentences[0][0] and firms == [(start, end)]
        if not firms or is_letterhead or (_REGISTER.search(sentence) and not names_topic(sentence)):
            continue
        firms = sorted({*firms, *listed_after(text, firms[-1][1], end)})
        meant = [span for span in firms if not _SOURCE.search(text, start, span[0])]
        if _DEAL.search(sentence):
            meant = [company_in(text, [(start, end)]) or firms[0]]
            for span in firms:
                if span[0] > meant[-1][1] and _JOINED.fullmatch(text, meant[-1][1], span[0]):
                    meant.append(span)
        meant = [span for span in meant if not _BIDS.match(text, span[1], end)]
        for span in firms:
            if not any(same_company(text[slice(*span)], text[slice(*seen)]) for seen in (*own, *others)):
                (own if span in meant else others).append(span)
        if len(own) + len(others) > _MOST_COMPANIES:
            break
    return own


def listed_after(text: str, at: int, end: int) -> Iterator[Span]:
    """The names that continue a list of companies at `at`. They need no legal form."""
    while (joint := _JOINED.match(text, at, end)) and (name := _NAME.match(text, joint.end(), end)):
        if joint[0].endswith(", ") or not _is_name(text, name.span()) or text[name.end() + 1 : end][:1].isdigit():
            return
        yield name.span()
        at = name.end()


def _is_name(text: str, span: Span) -> bool:
    words = text[slice(*span)].split()
    is_common = any(_OFFICE_WORD.fullmatch(word) or known.NOUN.fullmatch(word) or word in NOT_CODES for word in words)
    is_other = re.search(rf"(?i:option|future|kontrakt)|{SHAPE}", text[slice(*span)]) or re.fullmatch(_CODE, words[0])
    return not (is_common or is_other) and _name_before(text, *span) == span[0]


def name_in_subject(text: str, subject: Sequence[Span]) -> Span | None:
    """A company in a subject line: capitalised words that are no office words, beside words that only tell the news."""
    for start, end in subject:
        for part in re.compile(r"(?:(?! [-/] )[^:,()\[\]|])+").finditer(text, start, end):
            words = [word.span() for word in re.compile(r"\w[\w&'-]*").finditer(text, *part.span())]
            names = [span for span in words if text[span[0]].isupper() and _is_name(text, span)]
            # One capital at the start of a phrase is only grammar.
            is_phrase = len(names) == 1 and any(_is_plain(text[slice(*span)]) for span in words)
            name = _NAME.match(text, names[0][0], names[-1][1]) if names and not is_phrase else None
            if not name or not _is_name(text, name.span()):
                continue
            if name.end() == names[-1][1] or _JOINED.match(text, name.end()):
                return name.span()
    return None


def _is_plain(word: str) -> bool:
    return word.islower() and not (has_cue(word) or _is_noun(word) or _NO_PART_OF_A_NAME.fullmatch(word))


def _firms(text: str, start: int, end: int) -> Iterator[Span]:
    """The names with a legal form. Each is read backwards from it, since German nouns have capitals too."""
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
    """The names without a legal form, where one is expected: before an ISIN or an action, or after "dividend of"."""
    for start, end in sentences:
        pattern = rf" \((?:ISIN:? )?{SHAPE}|(?:'s|:| -) (?:\w+ )?(?i:{known.ACTION})\b"
        for found in re.compile(pattern).finditer(text, start, end):
            if (first := _name_before(text, start, found.start())) is not None:
                yield first, found.start()
        for found in _LEADS_TO_A_NAME.finditer(text, start, end):
            name = re.compile(r"(?:[A-ZÄÖÜ][\w&'-]+ ?){1,4}(?![\w ]?[0-9])").match(text, found.end(), end)
            if not name or name[0].strip() in NOT_CODES:
                continue
            span = name_at(text, *name.span(), strict=True)
            if span and _name_before(text, *span) == span[0]:
                yield span


def isins_in(text: str, sentences: Sequence[Span], companies: Sequence[Span] = ()) -> dict[str, Span]:
    """The ISINs that are named, apart from a new one and one behind the name of a company that is not among these."""
    own = [text[slice(*span)] for span in companies]
    found: dict[str, Span] = {}
    for start, end in sentences:
        others = [
            last
            for first, last in _firms(text, start, end)
            if own and not any(same_company(text[first:last], name) for name in own)
        ]
        for isin in _ISIN.finditer(text, start, end):
            is_new = _FOREIGN_ISIN.search(text[start : isin.start()])
            if not (is_new or any(0 < isin.start() - at < 10 for at in others)):
                found.setdefault(isin[0], isin.span())
    return found


def products_in(text: str, sentences: Sequence[Span]) -> list[tuple[Product, Span]]:
    found: dict[str, tuple[Product, Span]] = {}
    lists = (
        listed for form in (_PRODUCTS, *_BARE_CODES) for span in sentences for listed in form.finditer(text, *span)
    )
    for listed in lists:
        kind = next((kind for kind in _KINDS if listed.groupdict().get(kind)), "unspecified")
        for code in re.findall("[A-Z0-9]+", re.sub(r"\(.*?\)", "", listed["codes"])):
            if code not in NOT_CODES and (listed.re is _PRODUCTS or code not in _SHOUTED):
                found.setdefault(code, (Product(kind=kind, code=code), listed.span()))
    return list(found.values())


def actions_in(text: str, sentences: Sequence[Span], books: Sequence[Phrasebook]) -> list[tuple[AnyAction, Span]]:
    """The actions that are named in the phrasebook's words. They have a type, but no terms."""
    found: dict[str, Span] = {}
    for start, end in sentences:
        sentence = text[start:end][:LONGEST_SENTENCE]
        # The phrasebook would take an action's word for the start of a name that follows it.
        for first, last in _firms(sentence, 0, len(sentence)):
            sentence = sentence[:first] + "x" * (last - first) + sentence[last:]
        for book in books:
            for statement, first, last in known_phrases(shaped(sentence, None, book), sentence, book):
                if isinstance(statement, Mention) and statement.action not in _OPEN_TYPES:
                    found.setdefault(statement.action, (start + first, start + last))
    adapter: TypeAdapter[AnyAction] = TypeAdapter(Action)
    return [(adapter.validate_python({"type": name}), span) for name, span in found.items()]
