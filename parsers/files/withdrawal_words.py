"""The words that call an action off. A stamp, a site's banner, a covering note and a letter are all judged by these.

They only ever add a doubt: `ok` never rests on their absence.
"""

import re

# These warn wherever they stand, also inside a compound.
_PLAIN = (
    r"storn|widerr[ui]f|rückruf|abgesagt|aufgehoben|ungültig|zurück ?(?:ge|zu)?(?:zog|zieh|nomm|nehm|ruf)",
    r"cancel|recall|withdr|(?<!ir)revo[ck]|\bvoid\b",
)
# These warn too, but are too loose to say that a sentence withdraws something.
_LOOSE = (r"entfällt|invalid|\bvoid\w",)

# Some words of one clause. A dot is allowed, since dates have them.
_GAP = r"[^;!?]{0,140}?"
_SPECIAL = (
    r"(?:sonder(?:dividende|ausschüttung)|\w*split|kapitalrückzahlung|abspaltung|(?:special|extraordinary) dividend"
    r"|(?:stock|share|reverse) split|spin-off|capital repayment|(?:rights|bonus) issue)"
)
# These are harmless in other company ("the login failed"), so they count only together with what they are said of.
_IN_CONTEXT = (
    r"rücknahme|absage|annull|aufhebung|abgelehnt|hinfällig",
    r"gegenstandslos|gescheitert|geplatzt|verzichte|aufgegeben|unwirksam|nichtig|untersagt|rückgängig",
    r"gestrichen|streich(?:t|ung)|abgebrochen|abbruch|abgeblasen|unterbleib|ignorieren",
    # With "auf" it means "is due to".
    r"entf[aä]ll\w*+(?![^,;]{0,40} (?:auf|je|pro) | (?:eine? \w+ von|(?-i:[A-Z]{3}) ?[0-9]))",
    r"abstand genommen|fallen ?gelassen",
    rf"(?:zieh(?:t|en)|nimmt|nehmen)\b(?={_GAP} (?:zurück|abstand)\b)",
    rf"(?:sieht|sehen|sag(?:t|en)|lehnte?)\b(?={_GAP} ab\b)|heb(?:t|en)\b(?={_GAP} auf[.,])"
    rf"|fällt\b(?={_GAP} aus[.,])",
    r"nicht (?:mehr |wie \w+ |weiter )?(?:statt(?:finden)?\b|zustande|durch(?:geführt|führen|[.,])|vorgenommen"
    r"|umgesetzt|vollzogen|ausgeschüttet|(?:aus)?gezahlt|erfolgen|(?:weiter)?verfolgt|genehmigt|zugestimmt|gültig)",
    rf"erfolgt (?:\w+ )?nicht[.,]|gilt nicht mehr|(?:doch nicht|nicht mehr) angepasst"
    rf"|entgegen(?={_GAP} nicht angep)",
    r"(?:doch|nun|nunmehr) keine (?:anpassung|\w*dividende)|keine \w+ mehr\b|keine(?= \w+ statt\b)",
    rf"keine[n]? {_SPECIAL}"
    rf"(?={_GAP} (?:zahlen|ausschütten|aus[.,]|durch(?:führen|[.,])|geben|gezahlt|ausgeschüttet))",
    rf"(?:zahlt|zahlen|gibt|erfolgt) (?:\w+ ){{0,3}}keine[n]? {_SPECIAL}",
    rf"(?:pays?|(?:will|to) be) no {_SPECIAL}|no {_SPECIAL} (?:will|is to)\b",
    r"rescind|retract|abandon|reject|lapsed|scrapp|pull(?:ed|s)?\b|abort|annul",
    r"call(?:ed|s|ing)? off|(?:is|are) off\b|failed|fallen through|fell through|disregard|ignore\b|dropped|shelved",
    r"voted (?:down|against)|blocked|prohibited",
    r"terminat\w+(?= (?:of )?(?:the|its) (?:\w+ )?(?:offer|merger|agreement))|(?:offer|merger"
    r"|agreement) (?:was|has been) terminated",
    r"(?:not|no longer|won't) (?:to |be |been |going to )?(?:proceed|go(?:ing)? ahead|tak(?:e|ing) place|happen"
    r"|pa(?:y|id)\b|pursue|carried out|consummated|completed|implemented|processed|approved?\b"
    r"|valid|appl(?:y|ies))",
    rf"no longer be adjusted|contrary to(?={_GAP} (?:not be adjusted|no adjustment))|no(?={_GAP} after all)",
)

WITHDRAWAL = "|".join((*_PLAIN, *_IN_CONTEXT))
"""A pattern for the start of a word, for a reader who then weighs the sentence."""


def warns_of_withdrawal(text: str) -> bool:
    """Whether the text has a word that calls something off, whatever it is said of."""
    return re.search("|".join((*_PLAIN, *_LOOSE)), text, re.I) is not None
