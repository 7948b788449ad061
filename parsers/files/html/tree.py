"""A web page's markup as a tree, within limits."""

import re
from typing import TypeAlias

from lxml import etree

from kapma.models.limits import UnreadableError, enforce

Element: TypeAlias = etree._Element

MAX_TAGS = 200_000
MAX_DEPTH = 200
MAX_TAG_ATTRIBUTES = 500
MAX_ATTRIBUTES = 500_000

# Unlike a browser, libxml2 ends these at the next <p>, and their style with them. It leaves unknown tags open.
_ENDED_EARLY = re.compile(r"<(/?)(s|strike|b|i|u|big|small|tt)(?=[\s/>])", re.I)
_DISGUISE = "kapma-"
# A browser shows what follows these.
_END_OF_PAGE = re.compile(r"</(?:body|html)\s{0,99}>", re.I)
_TAG = re.compile(
    r"""<!--.*?(?:-->|\Z)|(?P<tag><(?:(script|style)\b|[a-z])(?:[^>=]++|=\s*+(?:"[^"]*+"|'[^']*+')?)*+)"""
    r"(?(2).*?(?:</\2|\Z))",
    re.I | re.S,
)
_VALUE = re.compile(r""""[^"]*+"|'[^']*+'""")


def tree_of(page: str) -> Element | None:
    """Parses a page. None if there is no element. Nothing is fetched."""
    enforce(page.count("<"), MAX_TAGS, "tags")
    attributes = 0
    for found in _TAG.finditer(page):
        # libxml2 compares each attribute with all before it.
        count = len(_VALUE.sub(" ", found["tag"] or "").split(None, MAX_TAG_ATTRIBUTES + 1)[1:])
        enforce(count, MAX_TAG_ATTRIBUTES, "attributes in a tag")
        enforce(attributes := attributes + count, MAX_ATTRIBUTES, "attributes")
    page = _ENDED_EARLY.sub(rf"<\1{_DISGUISE}\2", _END_OF_PAGE.sub("", page.replace("\0", "")))
    # Without `huge_tree`, a page would end silently at an embedded picture of 10 MB.
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True, huge_tree=True)
    root: Element | None = etree.fromstring(page.encode("utf-8", "replace") or b" ", parser)
    if root is None:
        return None
    depth = 0
    for event, element in etree.iterwalk(root, ("start", "end")):
        depth += 1 if event == "start" else -1
        enforce(depth, MAX_DEPTH, "nested tags")
        if (name := element.tag.removeprefix(_DISGUISE)) != element.tag and name.isascii() and name.isalpha():
            element.tag = name
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise UnreadableError("damaged", "The web page's markup cannot be read to its end.")
    return root
