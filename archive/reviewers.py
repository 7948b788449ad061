"""Whether two stated names may be one person's."""

import re
import unicodedata


def same_person(one: str, other: str) -> bool:
    """Whether the names differ only in case, accents, punctuation, order, initials or a login's domain."""
    first, second = _words(one), _words(other)
    if "".join(first) == "".join(second):
        return True
    if len(first) != len(second):
        return False
    left, right = sorted(set(first) - set(second)), sorted(set(second) - set(first))
    shares_a_word = len(left) < len(first)
    return shares_a_word and all(a == b[0] or b == a[0] for a, b in zip(left, right, strict=False))


def _words(name: str) -> list[str]:
    login = name.rpartition("\\")[2].partition("@")[0] or name
    bare = "".join(char for char in unicodedata.normalize("NFKD", login.casefold()) if not unicodedata.combining(char))
    # Müller is also written Mueller.
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[aou])e", "", bare))
