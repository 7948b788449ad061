"""How an element's text looks, from its tag, its declarations and its parent."""

import re
from collections import ChainMap
from typing import NamedTuple, TypeAlias

from tinycss2.color3 import parse_color

from .cascade import Declared
from .tree import Element

_Colour: TypeAlias = tuple[float, float, float, float]

_NEVER_SHOWN = re.compile("script|style|title|desc|defs|metadata|template|noscript|noframes|iframe|datalist|rp|xml")
_BLOCK = re.compile(
    "address|article|aside|blockquote|body|br|button|caption|center|d[dlt]|details|dialog|div|fieldset|figcaption"
    "|figure|footer|form|h[1-6r]|header|legend|li|main|menu|nav|[ou]l|p|pre|section|summary|table|t[dhr]|text|textarea"
)
_HIDING_CLASS = re.compile(r"(?:^|\s)(?:(?:is-|u-|visually-?)?hidden|hide|d-none|invisible|sr-only)(?!\S)")
_LENGTH = re.compile(r"([-+]?(?:[0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9}))([a-z%]*)")
_VARIABLE = re.compile(r"var\( ?(--[-\w]+) ?(?:,([^()]*))?\)")
_COLOUR_WORD = re.compile(r"\w+\([^()]*\)|[#\w]+")
_PIXELS = {"": 1.0, "px": 1.0, "pt": 4 / 3, "rem": 16.0, "cm": 37.8, "mm": 3.78, "in": 96.0}
_WHITE: _Colour = (1, 1, 1, 1)
# Below these, nobody makes out a letter.
_MIN_PIXELS, _MIN_CONTRAST = 2, 0.04
_OFF_SCREEN_PIXELS = -999


class Look(NamedTuple):
    variables: ChainMap[str, str]
    display: str = "block"
    is_visible: bool = True
    size: float = 16
    colour: _Colour | None = (0, 0, 0, 1)
    """None where it is not known, like `ground`."""
    ground: _Colour | None = _WHITE
    is_struck: bool = False
    is_doubtful: bool = False
    keeps_lines: bool = False

    @property
    def blends_in(self) -> bool:
        if self.colour is None or self.ground is None:
            return self.colour is not None and self.colour[3] == 0
        contrast = max(abs(ink - paper) for ink, paper in zip(self.colour[:3], self.ground[:3], strict=True))
        return contrast * self.colour[3] < _MIN_CONTRAST

    @property
    def is_legible(self) -> bool:
        return self.is_visible and self.size >= _MIN_PIXELS


def look_of(element: Element, declared: Declared, parent: Look, sheets_missing: bool) -> Look | None:
    """How an element looks. None if neither it nor anything in it is shown."""
    own = {name: value for name, value in declared.items() if name.startswith("--")}
    variables = parent.variables.new_child(own) if own else parent.variables
    css = {
        name: _VARIABLE.sub(lambda use: variables.get(use[1], use[2] or use[0]).strip(), value)
        for name, value in declared.items()
    }
    tag = element.tag
    display = css.get("display") or _display(element, parent)
    if display == "none" or _NEVER_SHOWN.fullmatch(tag) or _is_out_of_sight(css, display):
        return None
    size = _pixels(css.get("font-size"), parent.size)
    colour = css.get("color") or (element.get("color") if tag == "font" else element.get("text"))
    colour = colour or ("blue" if tag == "a" and element.get("href") else None)
    may_be_hidden = sheets_missing and "display" not in css and _HIDING_CLASS.search(element.get("class", ""))
    return Look(
        variables,
        display,
        {"hidden": False, "collapse": False, "visible": True, "initial": True}.get(
            css.get("visibility", ""), parent.is_visible
        ),
        size if size is not None and size >= 0 else parent.size if css.get("font-size") in (None, "inherit") else 16,
        parent.colour if colour in (None, "inherit", "currentcolor") else _colour(colour or ""),
        _ground(element, css, parent.ground),
        parent.is_struck or "line-through" in css.get("text-decoration", "") or tag in ("del", "s", "strike"),
        parent.is_doubtful or bool(may_be_hidden) or "var(" in display,
        css["white-space"].startswith("pre") if "white-space" in css else tag == "pre" or parent.keeps_lines,
    )


def is_raised(element: Element, css: Declared, look: Look) -> bool:
    align = css.get("vertical-align", "")
    if element.tag == "sup" or (align == "super" and look.display.startswith("inline")):
        return True
    # Layouts also nudge ordinary text, so these count only for something as short as a mark.
    lifted = align in ("top", "text-top") or (_pixels(align) or 0) > 0 or "translatey(-" in css.get("transform", "")
    shifted = (_pixels(css.get("top")) or 0) < 0 or (_pixels(css.get("bottom")) or 0) > 0
    if not look.display.startswith("inline") or not (lifted or (shifted and "position" in css)):
        return False
    return len("".join(map(str, element.itertext())).strip()) <= 3


def _display(element: Element, parent: Look) -> str:
    if element.get("hidden") is not None or (element.tag == "dialog" and element.get("open") is None):
        return "none"
    return "block" if _BLOCK.fullmatch(element.tag) or parent.display.endswith(("flex", "grid")) else "inline"


def _is_out_of_sight(css: Declared, display: str) -> bool:
    def at_most(limit: float, *names: str) -> bool:
        return any((pixels := _pixels(css.get(name))) is not None and pixels <= limit for name in names)

    is_placed = css.get("position") in ("absolute", "fixed", "relative")
    is_box = display != "inline" or css.get("position") in ("absolute", "fixed")
    is_cut = is_box and css.get("overflow") in ("hidden", "clip")
    return (
        at_most(_MIN_CONTRAST, "opacity")
        or css.get("content-visibility") == "hidden"
        or (is_cut and at_most(1, "height", "max-height", "width", "max-width"))
        or (is_placed and at_most(_OFF_SCREEN_PIXELS, "left", "top"))
        or (is_box and at_most(_OFF_SCREEN_PIXELS, "text-indent"))
        or (is_placed and bool(re.fullmatch(r"rect\((?:[01](?:px)?[ ,]*){4}\)", css.get("clip", ""))))
        or (is_box and css.get("transform") == "scale(0)")
    )


def _pixels(length: str | None, font: float = 16) -> float | None:
    if not (found := _LENGTH.fullmatch(length or "")):
        return None
    return float(found[1]) * {"em": font, "%": font / 100}.get(found[2], _PIXELS.get(found[2], 8))


def _ground(element: Element, css: Declared, behind: _Colour | None) -> _Colour | None:
    """The background. A picture, a gradient, a translucent colour or leaving the parent's box makes it unknown."""
    if re.search(r"(?:url|gradient)\(", css.get("background-image", "")) or element.get("background"):
        return None
    stated = css.get("background-color") or element.get("bgcolor", "")
    colour = next(filter(None, map(_colour, _COLOUR_WORD.findall(stated[:200]))), None)
    if colour is None or colour[3] == 0:
        is_clear = colour is not None or stated in ("", "none", "inherit", "initial")
        return behind if is_clear and css.get("position") not in ("absolute", "fixed") else None
    return colour if colour[3] == 1 else None


def _colour(text: str) -> _Colour | None:
    text = text[:200]
    if "," not in text:
        text = re.sub(r"(?<=[0-9%])[ /]+(?=[0-9.])", ",", text)
    found = parse_color(f"#{text}" if re.fullmatch("[0-9a-fA-F]{6}", text) else text)
    return (found.red, found.green, found.blue, found.alpha) if hasattr(found, "red") else None
