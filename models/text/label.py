"""A label: any part of a result, as label files and label sheets give it."""

from difflib import get_close_matches
from typing import Any

Label = dict[str, Any]


def checks_something(part: object) -> bool:
    if isinstance(part, dict):
        return any(map(checks_something, part.values()))
    return any(map(checks_something, part)) if isinstance(part, list) and part else True


def suggestion(word: str, known: list[str]) -> str:
    close = get_close_matches(word.lower(), known, 1)
    return f" (did you mean {close[0]!r}?)" if close else ""
