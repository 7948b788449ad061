"""How people say that a corporate action is off, put off or misprinted. These words never give ok."""

import re
from typing import Literal

from kapma.parsers.files.withdrawal_words import WITHDRAWAL

Cue = Literal["withdrawn", "postponed", "corrected", "mistaken", "changed"]


def _any(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})", re.I)


CUES: dict[Cue, re.Pattern[str]] = {
    "withdrawn": _any(WITHDRAWAL),
    "postponed": _any(
        r"\w*verschieb|verschob|vertag|aufgeschoben|aufschub|verleg(?:t|ung)|verzöger|vorgezogen|vorverlegt|ausgesetzt",
        r"zurückgestellt|terminänderung|neue[rn]? (?:ex-?(?:tag|termin|datum)|termin|wirksamkeit)"
        r"|späteren (?:zeit|termin)",
        r"postpon|defer|(?<!for the )(?<!without )delay|reschedul|moved\b|(?:put|pushed) (?:off"
        r"|back)|brought forward|on hold|suspended",
        r"(?:new|revised) (?:ex[- ]?(?:dividend )?|effective )?date|later date",
    ),
    "corrected": _any(
        r"korrektur|korrigier|berichtig(?!ungsaktie)|richtigstell",
        r"(?:richtig|korrekt)(?:erweise\b|(?=:| (?:ist|sind|lautet|beträgt|lauten|heißen"
        r"|(?-i:[A-Z]{3}) [0-9]|der [0-9])))",
        r"(?:richtige|korrekte)r?(?= [\w-]+ (?:ist|lautet|beträgt))|correct(?=:| (?:[\w-]+ ){1,2}(?:is|reads)\b)",
        r"correct(?:ion|ed|s)\b|corrigendum|errat(?:um|a)|should (?:read|have read)",
    ),
    "mistaken": _any(
        r"irrtümlich|versehentlich|fehlerhaft|\w*fehler\b|falsch|zahlendreher|nicht (?:richtig|korrekt)|not correct\b",
        r"erroneous|incorrect|wrong|errors?\b|mistake|typo\b|misstated",
    ),
    "changed": _any(r"geändert|ändert sich|revidiert|ersetzt|amended|revised|changed\b|supersede|replace[sd]\b"),
}
NEGATED = re.compile(
    r"(?i)(?:\b(?:nicht|kein\w*|weder|noch|ohne|without|not|no|never|neither|nor)|n't)\b(?: [^ ,:]+){0,4} $"
)
SUPPOSED = _any(
    r"(?:falls|sofern|wenn|ob|könnten?|kann|vorbehalten|gerücht\w*|if|unless|whether|could|might|(?-i:may)|can"
    r"|rumou?rs?)\b|im falle?\b|behält sich|in (?:case|the event)|reserves the right|^sollten?\b|^should\b",
)
CLAUSE_END = re.compile(r"(?i);|,? (?:aber|sondern|und|but|and)\b|, (?:da|weil|daher|so|as|because|since|while)\b")

MAIL = r"(?:e-?mail|mail|nachricht|message|communication|transmission)"
_ALERTS = r"(?:subscription|newsletter|alerts?|notifications|e-?mails|abo(?:nnement)?|einwilligung|dienst|verteiler)"
FOOTER = _any(
    r"(?:unsubscribe|abbestell|abzubestellen)",
    rf"(?:cancel|withdraw|revoke|stop receiving) (?:your|this|these|the) (?:\w+ )?(?:{_ALERTS}|consent)\b"
    r"(?! (?:right|price|period|offer))",
    rf"{_ALERTS}\b.{{0,80}}\b(?:widerrufen|stornieren|kündigen|abmelden|abzumelden)",
    rf"(?:disregard|ignore)(?: and delete)? this {MAIL}",
    rf"ignorieren sie (?:bitte )?diese {MAIL}|\bdiese {MAIL} (?:bitte )?(?:zu )?ignorieren",
    r"(?:if|should) (?:you|this|it)\b.{0,60}(?:in error|by mistake|(?:intended|named) (?:recipient|addressee))",
    r"(?:wenn|falls|sollten|sofern) sie\b.{0,60}(?:(?:irrtümlich|versehentlich) erhalten|adressat|empfänger)",
)
# What a footer asks for. Their past forms would tell of something that has happened.
FOOTER_VERBS = _any(
    r"(?:disregard|ignore|cancel|withdraw|revoke|ignorieren|stornieren|in error|by mistake|irrtümlich"
    r"|versehentlich|prohibited|untersagt)\b|(?<!wurde )(?<!wird )(?<!ist )\bwiderrufen\b"
)

# What a cue can be said of.
ACTION = (
    r"kapital(?:ma(?:ß|ss)nahme|erhöhung|herabsetzung|rückzahlung)\w*|\w*dividenden?|\w*ausschüttung|\w*split"
    r"|\w*zusammenlegung|(?:gratis|berichtigungs)aktien|bezugs(?:recht|angebot)\w*|abspaltung|verschmelzung|fusion"
    r"|übernahme(?:angebot)?s?|umfirmierung|namensänderung|isin-(?:änderung|wechsel)|nennwertrückzahlung"
    r"|corporate actions?(?! (?:notice|circular|information))|dividends?|(?:rights|bonus) (?:issue|offering|shares)"
    r"|capital (?:increase|reduction|repayment|return)|(?:return|repayment) of capital|share consolidation"
    r"|spin-? ?off|(?:de-?)?merger|take-?over|(?:tender|exchange) offer|(?:name|isin) change|delisting|squeeze-?out"
)
# An action or an adjustment, but not a product that is named after one.
MEASURE = _any(
    rf"(?:{ACTION})\b(?![- ]?(?:futures?|options?|index|derivat))",
    r"(?:kontrakt)?anpass|angepasst|anzupassen|adjust|r-fa[ck]tor",
)
# A circular may say these of an action that takes place. Only in a letter do they call it off.
NOT_ADJUSTED = _any(
    r"keine (?:kontrakt)?anpassung|nicht (?:angepasst|anpassen|anzupassen)|keine dividende",
    r"no (?:contract )?adjustments?\b|(?:not|won't|don't) (?:be )?adjust|pays? no dividend|no dividend will",
)
UNCHANGED = re.compile(
    r"(?:(?i:kontrakte?|option(?:en|s)?|futures?|contracts?)|\b[A-Z][A-Z0-9]{1,3})\)? "
    r"(?:bleib\w+|(?:will )?(?:remain|stay)s?) (?:\w+ )?(?:unverändert|unchanged|as they are)"
)
ADJUSTED = _any(r"(?:wird|werden) (?:(?!nicht|kein)[\w.]+ ){0,6}angepasst|will (?:be )?adjust")
STAYS = _any(
    r"bleib\w+ (?:[\w.]+ ){0,4}(?:bestehen|unverändert|unberührt|gültig|dabei)|bleib\w+\W*$|unberührt|gilt weiter",
    r"nicht betroffen|(?<!nicht )(?:wie (?:geplant|angekündigt|vorgesehen)|planmäßig)",
    r"findet (?:(?!nicht)[\w.]+ ){0,5}statt",
    r"remains?\b|stands?\b(?-i:(?<!Stand))|stays?\b|unaffected|not affected|go(?:es)? ahead|as (?:planned|scheduled)"
    r"|still (?:appl|valid|take)",
)
_EVENTS = (
    r"(?:\w*dividenden?|\w*ausschüttungen|\w*ma(?:ß|ss)nahmen|\w*anpassungen|\w*zahlungen|\w*termine|rundschreiben"
    r"|dividends|distributions|actions|adjustments|payments|events|splits|circulars)"
)
SEVERAL = _any(
    r"(?:beiden?|alle[nr]?|sämtlichen?|weiteren?|übrigen|restlichen|folgenden|künftigen|zwei|drei|vier|both|all|two"
    rf"|three|four|further|remaining|subsequent|following|future|later|other) (?:\w+ ){{0,2}}{_EVENTS}\b",
    r"(?:raten|tranchen|teilzahlungen|instal?lments|tranches|sonderdividenden|special dividends|ex-?(?:tage|termine)"
    r"|ex[- ]?dates|folgenden?(?= *[.,)]))\b",
    r"(?:und|sowie|auch|and|as well as) (?:die |der |the )?(?:nächste|zweite|folgende|spätere|next|second|later"
    r"|following|subsequent|(?:all|every)\b|alle\b)(?! (?:\w+ )?(?:orders|quotes|kontrakte|contracts|serie))",
)
# An issuer's own news of an action, with its terms. Eurex's circular is still to come.
ANNOUNCES = re.compile(
    r"(?i)\b(?:schl[aä]g(?:t|en)|empfehlen|empfiehlt|beschlie(?:ß|ss)t|proposes?|recommends?|announces|declares)\b"
    r"[^;!?]{0,160}?(?:\b(?-i:[A-Z]{2}[A-Zp]) ?[0-9]|[0-9] ?(?:euro?\b|€|: ?[0-9]))"
    r"|\b(?-i:[A-Z]{2}[A-Zp]) ?[0-9][^;!?]{0,160}? (?:bekannt ?gegeben|beschlossen|vorgeschlagen|angekündigt)\b"
)
ANY_ACTION = _any(r"kapitalma(?:ß|ss)nahme|corporate action")
RESERVATION = _any(r"(?:nichts?|kein\w*|ohne|doch|aber|nur|statt|not?|never|without|but|however|only|instead)\b")
BULLETIN = _any(r"newsletter|digest|weekly|monthly|wochen(?:rückblick|übersicht|bericht)|webinar")
_NOUNS = {
    "action": ACTION,
    "paper": r"rundschreibens?|circulars?|corporate action (?:notice|information)|\w*anpassung(?:en)?|adjustments?"
    r"|(?<=nicht )angepasst|(?<=mehr )angepasst|(?<=be )adjusted",
    "day": r"ex[- ]?(?:dividend )?(?:tag|termin|datum|date|day)e?s?|wirksamkeits?(?:datum|tag)|effective date",
    # These are about a corporate action only if the text names one.
    "vague": r"vorschlag|beschluss|angebot|transaktion|ma(?:ß|ss)nahme|mitteilung|ankündigung|zahlung|termin"
    r"|vorhaben|proposal|offer|bid|transaction|deal|event|notice|announcement|payment|distribution|plans?",
    "agm": r"(?:haupt|general)versammlung|(?-i:a?o?HV|GV|[AE]GM)|(?:general|shareholders?'?) meeting",
    "other": r"\w*(?:orders?|aufträge|auftrag|bestellung|rechnung|buchung|besprechung"
    r"|abstimmung|schulung|sitzung|abo(?:nnement)?)"
    r"|quotes?|meetings?|webinars?|seminar|workshop|training|newsletters?|subscription(?! (?:price|right|period|ratio))"
    r"|listing|notierung|zulassung|einführung|introduction|invoices?|booking|trades?|trading|handel|jour fixe|telko"
    r"|call(?! off)|lunch|\w*fest|\w*feier|party|veranstaltung|conference|konferenz|urlaub|wartung|maintenance|ticket"
    r"|treasury shares|eigenen? aktien|verteiler|mailing list|einladung|invitation|lieferung|delivery|release"
    r"|(?:regulär|ordentlich|regular|ordinary)\w* dividende?|bruchteile|spitzen|fractions",
}
NOUN = re.compile(r"(?i)\b(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _NOUNS.items()) + r")\b")
# A noun after one of these is a circumstance, not the thing that is called off.
GOVERNED = re.compile(
    r"(?i)\b(?:zu[rm]?|über|wegen|aufgrund|infolge|anlässlich|im (?:zuge|rahmen)|bei[m]?|nach|vor|mit|für|laut|thema"
    r"|auf|in|im|on|about|regarding|due to|because of|following|after|before|ahead of|at|for|by|with|subscription to)"
    r"(?: (?:de[rmns]|die|das|eine[rm]?|unsere[rm]?|the|an?|our|this)\b)?(?: (?-i:[a-zäöü]+))? $"
)
GENITIVE = re.compile(r"(?i)\b(?:of(?: the)?|de[rs]) (?:[a-zäöü]+ )?$")
PRONOUN = _any(r"(?:das (?:ist|wird|wurde|hat)|dies|diese[rs]? (?:ist|wird|wurde)|(?-i:sie)|it|this (?:is|has|was))\b")
# Without a noun these may mean the mail, such as one that was sent twice.
OVERLOOK = _any(r"ignor|disregard")
ANOTHER_VERSION = _any(r"(?:neuen?|neues|aktuelle[sn]?|new) (?:rundschreiben|fassung|version|circular|notice)")
REPLACES = _any(r"ersetzt|replace|supersede")
REFUSED = _any(r"abgelehnt|lehnt|nicht (?:genehmigt|zugestimmt)|reject|voted|not (?:been )?approve")
FOR_NOW = _any(r"vorerst|vorläufig|zunächst nicht|bis auf weiteres|for now|for the time being|until further notice")
INSTEAD = _any(r"(?:an)?statt|anstelle|sondern|ersetzt|erst\b|nun|geändert|instead|rather|replaced|now\b|changed")

# What stands right before a date, or right after it.
_ARTICLE = r"(?:(?:der|den|dem|des|am|the|on|for|ist|is|be)\b:? ){0,3}(?:\w+(?:tag|day|woch),? (?:de[nmr] )?)?"
CITED_DAY = re.compile(
    r"(?i)(?:(?:rundschreibens?|schreibens?|mitteilung|information|ankündigung|bekanntmachung|mail|nachricht|circular"
    r"|notice|announcement|letter|message)(?: n[ro]\.)?(?: [0-9/]{4,9})?,? \(?(?:vom|of|from|on)"
    r"|dated|(?:announced|published|issued|sent|decided|stand|as of today)(?: on)?:?) $"
)
CITED_AFTER = re.compile(
    r"(?i) (?:\w+ )?(?:angekündigt|veröffentlicht|versandt|bekannt|mitgeteilt|beschlossen|entschied)"
)
RELATIVE_CLAUSE = re.compile(r", (?:die|der|das|welche[rs]?|which|that) [^,]{1,200},")
# A longer sentence has lost its punctuation, and only its start is judged.
LONGEST_SENTENCE = 800
PLANNED_AFTER = re.compile(r"(?i) (?:vorgesehen|geplant|angesetzt|terminiert|wirksam|anstehend|verschoben|ex\b)")
DUE_ON = re.compile(r"(?i)\b(?:zum|per|für den|auf den) $")
OLD_DAY = re.compile(
    r"(?i)\b(?:(?:ursprünglich|bisher|zuvor|vorher|alte?r?\b|irrtümlich|fälschlich|versehentlich|original|previous"
    r"|former|initial|old\b|erroneous|incorrect|wrong)\w*(?:(?! (?:auf|to|sondern|but) )[^,;()0-9]){0,45}"
    rf"|(?:statt|anstatt|anstelle|instead of|rather than|vom|von|from|nicht(?: wie \w+)?|not|was|war) {_ARTICLE})$"
)
NEW_DAY = re.compile(
    r"(?i)(?:\b(?:(?:neu|new\b|nun|jetzt|now\b|revised|richtig|korrekt|correct|sondern|stattdessen"
    r"|but\b)[^,;()0-9]{0,50}"
    rf"|(?:auf|to|until|erst|replaced by|should (?:read|be)|rescheduled for|lauten:?) {_ARTICLE})|-> ?|→ ?)$"
)
STATED_DAY = re.compile(rf"(?i)\b(?:ist|lautet|is|will be) (?:\w+ )?{_ARTICLE}$")
PLANNED_DAY = re.compile(
    r"(?i)\b(?:effective|effect|wirksam|wirkung|ex|scheduled|planned|due|place|für den|zum|per|am|on|for)"
    rf"(?: (?:as of|from|ab|zum|vom))?:? {_ARTICLE}$"
)
# The nearest of these before a date says what the date is of.
DAY_OF = _any(
    r"(?P<other>(?:haupt|general)versammlung|(?-i:HV|GV|[AE]GM)\b|meeting|record date|stichtag"
    r"|zahl(?:ungs)?(?:tag|termin)"
    r"|zahlbar|valuta|pay(?:ment)? date|payable|cum\b|\w*frist|deadline|period|informier|inform\b)",
    rf"(?P<own>{_NOUNS['day']}|{ACTION}|\w*anpassung|adjust|wirksam|effective|ex\b|termin|new date)",
)
