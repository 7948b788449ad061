"""Comparing company names that are spelt differently."""

import re
import unicodedata

_LEGAL_FORMS = (
    "ab abp ag aktiengesellschaft as asa bv co corp corporation gmbh inc kg kgaa limited llc lp ltd nv oy oyj plc "
    "publ sa sab sarl sas sca se spa"
)
LEGAL_FORMS = frozenset(_LEGAL_FORMS.split())
_IGNORED = LEGAL_FORMS | {"the", "und", "and"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", ".": None, "/": None})


def core(name: str) -> tuple[str, ...]:
    """The words of a name without case, accents and legal form."""
    folded = name.casefold().translate(_UMLAUTS)
    if not folded.isascii():
        folded = "".join(char for char in unicodedata.normalize("NFD", folded) if not unicodedata.combining(char))
    parts = re.findall(r"\w+", folded)
    return tuple(part for part in parts if part not in _IGNORED) or tuple(parts)


def abbreviates(one: str, other: str) -> bool:
    """Whether one name is the other, or its first words."""
    short, long = sorted((core(one), core(other)), key=len)
    return bool(short) and long[: len(short)] == short
