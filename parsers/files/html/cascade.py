"""The cascade: which CSS declarations hold for an element on a desktop screen."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeAlias

import cssselect2
import tinycss2

from kapma.models.limits import MB, enforce

from .tree import Element

Declared: TypeAlias = dict[str, str]
Node: TypeAlias = Any  # cssselect2's untyped wrapper of an element
_Declaration: TypeAlias = tuple[str, str, bool]

MAX_STYLE_CHARACTERS = 2 * MB
MAX_STEPS = 5_000_000
_SCREEN_PIXELS = 1280
_PROPERTY = re.compile(
    r"display|(?:content-)?visibility|opacity|color|background(?:-color|-image)?|font(?:-size)?|vertical-align|content"
    r"|text-(?:decoration(?:-line)?|indent)|position|top|left|bottom|(?:max-)?(?:height|width)|overflow(?:-[xy])?"
    r"|clip|white-space|transform|--.*"
)
_SEARCHED = frozenset({"ancestors", "previous_siblings", "etree_siblings"})
_SAME = {"text-decoration-line": "text-decoration", "overflow-x": "overflow", "overflow-y": "overflow"}
_FONT_SIZE = re.compile(r"(?<![\w./])(?:[0-9.]{1,9}(?:px|pt|r?em|%)|0(?![\w.]))")
_WIDTH = re.compile(r"\( ?(?:(min|max)-(?:device-)?width ?:|width ?([<>])=?) ?([0-9]{1,5})[.0-9]*(px|r?em) ?\)")


class Sheets:
    """The page's own style sheets. Linked ones are never fetched."""

    def __init__(self, root: Element) -> None:
        self._steps = self._characters = 0
        self._matcher = cssselect2.Matcher()
        self._inline: dict[str, list[_Declaration]] = {}
        self._names = {name for tag in root.iter() for key in ("class", "id") for name in tag.get(key, "").split()}
        self.are_incomplete = any("stylesheet" in link.get("rel", "").lower() for link in root.iter("link"))
        for style in root.iter("style"):
            if _on_screen(style.get("media", "")) and next(style.iterancestors("noscript", "template"), None) is None:
                self._count(style.text or "")
                self._add(tinycss2.parse_stylesheet(style.text or "", skip_comments=True, skip_whitespace=True))
        self.root = self._metered().from_html_root(root)

    def declared(self, node: Node) -> dict[str | None, Declared]:
        """The declarations for the element under None, and for its pseudo-elements under their names."""
        found: dict[str | None, list[_Declaration]] = {None: []}
        for _, _, pseudo, declarations in self._matcher.match(node):
            self._spend(len(declarations))
            found.setdefault(pseudo, []).extend(declarations)
        if style := node.etree_element.get("style"):
            if style not in self._inline:
                self._count(style)
                self._inline[style] = list(_declarations(tinycss2.parse_blocks_contents(style)))
            found[None] += self._inline[style]
        return {
            pseudo: {name: value for name, value, _ in sorted(declarations, key=lambda item: item[2])}
            for pseudo, declarations in found.items()
        }

    def _add(self, rules: Iterable[Any]) -> None:
        for rule in rules:
            if rule.type == "qualified-rule":
                if declarations := list(_declarations(tinycss2.parse_blocks_contents(rule.content))):
                    self._add_selectors(rule.prelude, declarations)
            elif rule.type == "at-rule":
                name, condition = rule.lower_at_keyword, tinycss2.serialize(rule.prelude).strip()
                self.are_incomplete |= name == "import"
                holds = name == "layer" or (name == "supports" and not condition.startswith("not"))
                if rule.content and (holds or (name == "media" and _on_screen(condition))):
                    self._add(tinycss2.parse_rule_list(rule.content, skip_comments=True, skip_whitespace=True))

    def _add_selectors(self, prelude: list[Any], declarations: list[_Declaration]) -> None:
        """Adds a rule's selectors one by one, since a browser may know a selector that cssselect2 does not."""
        commas = [-1, *(at for at, token in enumerate(prelude) if token == ","), len(prelude)]
        for start, end in pairwise(commas):
            if not self._may_match(tokens := prelude[start + 1 : end]):
                continue
            self._spend(100)
            # Its parser raises AttributeError for a selector that ends in "|".
            with suppress(cssselect2.SelectorError, SyntaxError, AttributeError):
                for selector in cssselect2.compile_selector_list(tokens):
                    self._matcher.add_selector(selector, declarations)

    def _may_match(self, tokens: list[Any]) -> bool:
        """Whether the page has the classes and ids that a selector names. For most of a site's rules it has not."""
        classes = (name.value for dot, name in pairwise(tokens) if dot == "." and name.type == "ident")
        return self._names.issuperset([*classes, *(token.value for token in tokens if token.type == "hash")])

    def _count(self, style: str) -> None:
        self._characters += len(style)
        enforce(self._characters, MAX_STYLE_CHARACTERS, "characters of styles")

    def _spend(self, steps: int) -> None:
        self._steps += steps
        enforce(self._steps, MAX_STEPS, "steps to apply its styles")

    def _metered(self) -> Any:
        """Counts each look that a selector takes at an element, since selectors backtrack."""
        spend = self._spend

        def look(node: object, name: str) -> Any:
            value = object.__getattribute__(node, name)
            spend(1 + len(value) // 4 if name in _SEARCHED else 1)
            return value

        return type("Metered", (cssselect2.ElementWrapper,), {"__getattribute__": look})


def _declarations(parsed: Iterable[Any]) -> Iterator[_Declaration]:
    for item in parsed:
        if item.type != "declaration" or not _PROPERTY.fullmatch(name := item.lower_name):
            continue
        if name == "content":
            yield name, "".join(token.value for token in item.value if token.type == "string"), item.important
            continue
        value = tinycss2.serialize(token for token in item.value if token.type != "comment").strip().lower()[:200]
        if name == "font":
            size = _FONT_SIZE.search(value)
            yield "font-size", size[0] if size else "medium", item.important
        elif name == "background":
            yield "background-color", value, item.important
            yield "background-image", value, item.important
        else:
            yield _SAME.get(name, name), value, item.important


def _on_screen(queries: str) -> bool:
    return any(map(_holds, " ".join(queries.lower().split()).split(",")))


def _holds(query: str) -> bool:
    query = query.strip()
    holds = set(_WIDTH.sub("", query).split()) <= {"not", "only", "screen", "all", "and"}
    for bound, sign, number, unit in _WIDTH.findall(query):
        pixels = int(number) * (1 if unit == "px" else 16)
        holds &= pixels <= _SCREEN_PIXELS if bound == "min" or sign == ">" else pixels >= _SCREEN_PIXELS
    return holds != query.startswith("not ")
