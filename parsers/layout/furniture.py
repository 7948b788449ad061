"""Letterhead, page numbers and classification marks. They may interrupt a sentence, so they are lifted out first.

Each is matched whole, like any other passage. What only resembles one stays in the text, and is not understood.
"""

import re

_ADDRESS_PIECE = (
    r"(?:Börsenplatz|Neue Börsenstra(?:ß|ss)e|Mergenthalerallee)(?: [0-9]{1,3})?"
    r"|(?:[0-9]{5} )?(?:Frankfurt(?:/| am )Main|Eschborn)"
    r"|Postanschrift:|Mailing add?ress:|Deutschland|Germany|Internet:|[TF]:? ?\+49[-0-9 ]{6,18}[0-9]"
    r"|[\w.]{1,40}@\s?(?:eurex|deutsche-boerse)[\w.]{1,20}|\[email protected\]|www\.eurex[\w.]{1,20}|ARBN: 101 013 361"
)
_WORD = r"[A-ZÄÖÜ][a-zäöüßéèç]{1,15}(?:-[A-ZÄÖÜ][a-zäöüß]{1,15})?"
# The last name on the board ends with its line, or before the register number.
_BOARD = (
    rf"\s(?:Geschäftsführung|Management Board):\s(?:(?:Dr\. )?{_WORD}(?:\s{_WORD}){{1,2}},\s){{1,9}}"
    rf"(?:Dr\. )?{_WORD}(?: {_WORD}){{1,2}}(?:\sARBN: 101 013 361|(?=\n|$))"
)
_LETTERHEAD = (
    r"E(?:urex|UREX) (?:Deutschland|Frankfurt AG)(?=[\s,|•]{1,3}(?:Börsenplatz|Neue Börsen|Mergenthaler|T \+49))"
    rf"(?:[\s,|•]{{1,3}}(?:{_ADDRESS_PIECE})){{1,20}}+(?:{_BOARD})?"
)
_PAGE_NUMBER = re.compile(r"(?:Seite|Page) ([0-9]{1,3})(?: ?(?:von|of|/) ?([0-9]{1,3})(?![\w.,])|$)", re.M)
_MARK = re.compile(r"\n(?:Internal|Intern|Public|Öffentlich|- [0-9] -)(?=\n)")
_SYMBOL_BULLET = re.compile(r"\nÜ(?=\n)")


def page_numbers(page: str) -> list[tuple[int, int | None]]:
    if "Seite " not in page and "Page " not in page:
        return []
    return [(int(number), int(total) if total else None) for number, total in _PAGE_NUMBER.findall(page)]


def without_furniture(page: str, number: int) -> str:
    """The page without letterhead, page numbers and marks. It has no empty lines, and neither has the result."""
    body, _, last = page.rpartition("\n")
    if last == str(number) and page.count("\n") > 4 and not body[-1].isalpha():
        page = body
    page = _SYMBOL_BULLET.sub("\n•", _MARK.sub("", f"\n{page}\n"))
    pieces = [page]
    if "platz" in page or "T +49" in page or "allee" in page or "Börsenstra" in page:
        pieces = re.split(_LETTERHEAD, page)
    if "Seite " in page or "Page " in page:
        pieces = [part for piece in pieces for part in _PAGE_NUMBER.split(piece)[::3]]
    return "\n".join(filter(None, map(str.strip, pieces)))
