"""What a company's name looks like."""

import re

from kapma.models.names import abbreviates, core

_LEGAL_FORM = (
    r"Public Limited Company|Societas Europaea|Kommanditgesellschaft auf Aktien|Naamloze Vennootschap|Aktiebolag"
    r"|Soci[ée]t[ée] [Aa]nonyme|AG|SE|KGaA|KG"
    r"|GmbH|Aktiengesellschaft|ASA|A/S|AB|Abp|AS|Oyj|OYJ|Oy|[Pp]lc|PLC|p\.l\.c|Ltd|LTD|Limited|LLC|Inc|INC"
    r"|Corporation|Corp|S\.?[Pp]\.?[Aa]|S\.?A\.?S|S\.?C\.?A|S\.?A|S\.E|N\.?V|B\.?V|L\.?P|S\.à ?r\.l|Sàrl|Co|SIIC|SOCIMI"
)
_DOT = r"(?:(?:(?<=\.\w)|(?<=Inc)|(?<=Ltd)|(?<=Corp)|(?<=Co))\.)?"
# AG   S.p.A.   SE & Co. KGaA   AB (publ)   SA/NV
LEGAL_ENDING = re.compile(rf"(?:(?:,? |/)(?:& |\+ )?(?:{_LEGAL_FORM})(?!\w){_DOT}){{1,4}}(?: \(publ\))?")
LEGAL_WORDS = frozenset(re.findall(r"[A-Z]{2,4}", _LEGAL_FORM)) | {"SA", "NV", "BV", "SPA", "SCA", "SAS", "LP"}
JOINING_WORDS = frozenset({
    "&", "+", "de", "del", "della", "dei", "di", "du", "des", "van", "der", "von", "of", "et", "y", "e", "la", "le",
    "en", "och", "og", "for", "für", "und", "and",
})  # fmt: skip
_WORD = re.compile(r"(?:\w[\w&'+!%]*+(?:[-./](?=\w))?){1,6}(?:(?<=\b[A-Z])\.|(?<=St|Dr)\.|(?<=Gebr)\.)?|[&+-]")
_MOST_WORDS = 9
_SHORT_FORMS = {
    "aktiengesellschaft": "ag", "limited": "ltd", "corporation": "corp", "abpubl": "ab", "publiclimitedcompany": "plc",
    "societaseuropaea": "se", "kommanditgesellschaftaufaktien": "kgaa", "naamlozevennootschap": "nv",
    "aktiebolag": "ab", "sociétéanonyme": "sa", "societeanonyme": "sa",
}  # fmt: skip


def has_legal_form(name: str) -> bool:
    return LEGAL_ENDING.search(name) is not None


def name_at(text: str, start: int, limit: int, strict: bool = False) -> tuple[int, int] | None:
    """The name that starts here: capitalised words, up to a legal form if one follows.

    Some names start in lower case. `strict` is for running text, where that takes a legal form to be believed.
    """
    position, end = start, None
    for count in range(_MOST_WORDS):
        word = _WORD.match(text, position, limit)
        if not word or (count and word[0].islower() and word[0][0].isalpha() and word[0] not in JOINING_WORDS):
            break
        if word[0].isdigit() and not count and not text[word.end() + 1 : word.end() + 2].isupper():
            break
        if legal := LEGAL_ENDING.match(text, word.end(), limit):
            return start, legal.end()
        if word[0] not in JOINING_WORDS and word[0] != "-" and not (strict and word[0].islower() and word[0].isalpha()):
            end = word.end()
        if text[word.end() : word.end() + 1] != " ":
            break
        position = word.end() + 1
    return (start, end) if end else None


def legal_form(ending: str) -> str:
    """A legal form in its one standard spelling."""
    letters = "".join(filter(str.isalpha, ending.lower()))
    return _SHORT_FORMS.get(letters, letters)


def same_company(one: str, other: str) -> bool:
    """Whether two names mean one company.

    A name without its legal form may be shortened. With it, "Alpha AG" is not "Alpha Holding AG" or "Alpha SE".
    """
    first, second = LEGAL_ENDING.search(one), LEGAL_ENDING.search(other)
    if first and second:
        return core(one) == core(other) and legal_form(first[0]) == legal_form(second[0])
    return abbreviates(one, other)
