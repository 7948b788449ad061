"""Tells a site's menus, banners and footers from the page's own content."""

import re

from kapma.parsers.files.withdrawal_words import warns_of_withdrawal

from .tree import Element

_MENUS = ("nav", "navigation", "search")
_MARGINS = ("header", "footer", "aside", "banner", "contentinfo", "complementary")
_CONSENT = re.compile("cookie|consent|onetrust|usercentrics", re.I)
_NOTICE = re.compile(r"dividend|\bISIN\b|contracts|kontrakt|r-fa[ck]tor", re.I)
_SMALL_PRINT = re.compile(r"©|\(c\) ?[0-9]{4}|copyright|rights reserved|rechte vorbehalten|cookie", re.I)
_REVISION = re.compile(
    r"correct(?:ed|ion)|supersed|postponed|amended|no longer|outdated|\bdraft\b"
    r"|zurückgezahlt|korrektur|korrigiert|berichtig|verschoben|entwurf|ersetzt",
    re.I,
)
_TERMS = re.compile(
    r"dividend|\bISIN\b|r-fa[ck]tor|\bex[- ](?:da|tag)|adjust|anpassung|angepasst|kapitalmaßnahme|(?:je|pro) aktie"
    r"|per share|contract size|kontraktgröße|(?:ausstellungs?|wirksamkeits)datum|(?:issue|effective) date"
    r"|(?-i:\b(?:EUR|USD|CHF|GB[PpX]|[SDN][EKO]K) ?[0-9])|€|\[(?:note|struck)",
    re.I,
)


class Site:
    def __init__(self, root: Element) -> None:
        mains = [element for element in root.iter() if _kind(element) == "main"] or [
            article for article in root.iter("article") if not any(map(_is_landmark, article.iterancestors()))
        ]
        self.mains = set(mains)
        self._around = {ancestor for main in mains for ancestor in main.iterancestors()}
        self._has_title = any(not self.mains.isdisjoint(title.iterancestors()) for title in root.iter("h1"))

    def may_be_frame(self, element: Element) -> bool:
        """Whether it looks like a menu, banner or footer. Asked only of elements outside the main content."""
        if element in self._around or element in self.mains or element.tag in ("html", "body"):
            return False
        return _is_landmark(element) or bool(_CONSENT.search(f"{element.get('id')} {element.get('class')}"))

    def is_frame(self, element: Element, text: str, prose: str) -> bool:
        """Whether it is the site's and not the page's. In doubt it is content, which at worst means review.

        `prose` is its text without links and buttons.
        """
        is_menu = _kind(element) in _MENUS
        if not _is_landmark(element):
            return "cookie" in text.lower() and not _NOTICE.search(prose)
        if _TERMS.search(prose) or _revises(prose if is_menu else text):
            return False
        lines = [line for line in prose.splitlines() if not _SMALL_PRINT.search(line)]
        if self.mains and (self._has_title or element.find(".//h1") is None):
            # A sentence may qualify the notice in words that no list has.
            return not any(len(line.split()) > 5 or re.search(r" \w+[.!]$", line) for line in lines)
        # Nothing says where the content begins, so only small print and the labels of links may go.
        are_labels = all(len(re.findall(r"\w+", line)) <= 3 and not re.search("[0-9:]", line) for line in lines)
        return not lines or (are_labels and (is_menu or text != prose))


def _revises(text: str) -> bool:
    """Whether it may revise the notice. A consent that can be revoked at any time does not."""
    return bool(_REVISION.search(text)) or warns_of_withdrawal(
        re.sub("(?i)jederzeit widerrufen|widerrufsrecht", "", text)
    )


def _kind(element: Element) -> str:
    return element.get("role", "").strip().lower() or element.tag


def _is_landmark(element: Element) -> bool:
    return _kind(element) in _MENUS + _MARGINS
