"""The ISIN that character recognition most likely meant. Only for scans, which go to review anyway."""

import re
from itertools import product

from kapma.models.isin import is_valid

_AS_LETTER = str.maketrans("016582", "OIGSBZ")
# Numbering agencies avoid O and I in the national part, for this very reason.
_AS_DIGIT = str.maketrans("OIl", "011")
# A check digit may fit by chance. These countries use digits only, a SEDOL, a CUSIP or a WKN, and none has O or I.
_BREAKS_FORMAT = re.compile(r"(?:GB|IE|JE|GG|IM|DE|CH|LI|BE|DK|FI|IT|LU|NO|SE|US|CA).*[OI]|(?:AT|FR|NL|ES).{0,2}O")
_LOOK_ALIKES = ("5S", "8B", "6G", "2Z")


def misread_isins(text: str) -> dict[str, str]:
    """What the scan reads after the word ISIN, and the one valid ISIN that looks like it."""
    isins = re.findall(r"(?<=ISIN[ \n])[A-Z0-9l]{12,13}\b", text)
    found = {read: _mended(read) for read in isins if not is_valid(read) or _BREAKS_FORMAT.match(read)}
    return {read: mended for read, mended in found.items() if mended}


def _mended(isin: str) -> str | None:
    read = isin[:2].translate(_AS_LETTER) + isin[2:].translate(_AS_DIGIT)
    # One zero is often seen as "O0".
    sized = (
        {read}
        if len(read) == 12
        else {read[:at] + read[at + 1 :] for at in range(len(read)) if read[at : at + 2] == "00"}
    )
    swapped = {
        text[:at] + pair.replace(text[at], "") + text[at + 1 :]
        for text, pair in product(sized, _LOOK_ALIKES)
        for at in range(2, len(text))
        if text[at] in pair
    }
    valid = set(filter(is_valid, sized)) or set(filter(is_valid, swapped))
    return valid.pop() if len(valid) == 1 else None
