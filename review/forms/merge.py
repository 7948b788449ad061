"""What the reviewer typed, laid over a notice that has changed since the form was drawn.

The form carries `base`, the texts that it started from, and `clashes`, the fields that still need a choice.
"""

import json
from typing import NamedTuple

from kapma.archive.changes import Change
from kapma.archive.store import Stored
from kapma.models import Notice

from .notice import Texts, action_types, field_names, listed_instalments, same, texts_of

# Where actions or instalments moved to other places, all of them are one choice.
ACTIONS = "actions"
REJECTION = "rejection"


class Clash(NamedTuple):
    """The texts are by field. There are several only for ACTIONS."""

    name: str
    theirs: Texts
    mine: Texts


def opened(stored: Stored) -> Texts:
    """The form for a notice as it stands."""
    texts = texts_of(stored.result.notice)
    return {**texts, "seen": str(stored.revision), "base": json.dumps(texts)}


def base_of(texts: Texts) -> Texts | None:
    try:
        base = json.loads(texts.get("base", ""))
    except (ValueError, RecursionError):
        return None
    return base if isinstance(base, dict) and all(isinstance(text, str) for text in base.values()) else None


def edits(texts: Texts, base: Texts) -> list[Change]:
    names = (name for name in dict.fromkeys((*base, *field_names(texts))) if name in texts)
    changes = (Change(name, base.get(name, ""), texts[name]) for name in names)
    return [change for change in changes if not same(*change)]


def changes_between(base: Texts, theirs: Texts) -> list[Change]:
    return edits({**dict.fromkeys(base, ""), **theirs}, base)


def merged(typed: Texts, before: Notice | None, after: Notice | None) -> Texts:
    """A new reading fills the fields that were left as they were. What the reviewer typed stays."""
    return _merge(typed, texts_of(before), texts_of(after))[0]


def rebased(texts: Texts, base: Texts | None, current: Stored) -> Texts:
    """The form on top of the current notice. Without a `base`, every difference needs a choice."""
    theirs = texts_of(current.result.notice)
    if base is None:
        clashing = [change.field for change in edits(texts, theirs)]
        if _shape(texts) != _shape(theirs):
            clashing = [*(name for name in clashing if not _in_actions(name)), ACTIONS]
    else:
        texts, clashing = _merge(texts, base, theirs)
    clashing += [name for name in _open(texts) if name != REJECTION]
    if current.result.review and current.result.review.decision == "rejected":
        clashing.append(REJECTION)
    start = {"seen": str(current.revision), "base": json.dumps(theirs), "clashes": " ".join(dict.fromkeys(clashing))}
    return {**texts, **start}


def _merge(mine: Texts, base: Texts, theirs: Texts) -> tuple[Texts, list[str]]:
    """Where both changed a field, the text stays mine, and the field is named."""
    edited = {change.field for change in edits(mine, base)}
    changed = {change.field: change.new for change in changes_between(base, theirs)}
    clashing = [name for name, text in changed.items() if name in edited and not same(name, text, mine[name])]
    taken = {name: text for name, text in changed.items() if name not in edited}
    if any(map(_in_actions, edited)) and any(map(_in_actions, changed)) and _moved(mine, base, theirs):
        clashing = [*(name for name in clashing if not _in_actions(name)), ACTIONS]
        taken = {name: text for name, text in taken.items() if not _in_actions(name)}
    return {**mine, **taken}, clashing


def _moved(mine: Texts, base: Texts, theirs: Texts) -> bool:
    """Whether an edit might land in another action or instalment than it was meant for."""
    own, before, other = map(_shape, (mine, base, theirs))
    return not before <= own & other or (own != other and before not in (own, other))


def _shape(texts: Texts) -> set[tuple[int, object]]:
    types = action_types(texts)
    return {*types.items(), *((index, number) for index in types for number in listed_instalments(texts, index))}


def _in_actions(name: str) -> bool:
    return name.startswith("actions.")


def _open(texts: Texts) -> list[str]:
    return texts.get("clashes", "").split()


def clashes(texts: Texts) -> list[Clash]:
    """Those that need a choice. One whose two sides now agree needs none."""
    base, found = base_of(texts) or {}, []
    for name in _open(texts):
        if name == ACTIONS:
            theirs, mine = _actions(base), _actions(texts)
            if changes_between(theirs, mine):
                found.append(Clash(name, theirs, mine))
        elif name != REJECTION and not same(name, base.get(name, ""), texts.get(name, "")):
            found.append(Clash(name, {name: base.get(name, "")}, {name: texts.get(name, "")}))
    return found


def _actions(texts: Texts) -> Texts:
    return {name: texts[name] for name in field_names(texts) if _in_actions(name) and texts.get(name, "").strip()}


def meets_rejection(texts: Texts) -> bool:
    """Whether it was rejected after the form was opened."""
    return REJECTION in _open(texts)


def chosen(texts: Texts) -> Texts:
    """The form with the reviewer's choices carried out. A choice is used once, and never for a later clash."""
    result = {name: text for name, text in texts.items() if not name.startswith("choose.")}
    left = [REJECTION] if meets_rejection(texts) else []
    for clash in clashes(texts):
        choice = texts.get(f"choose.{clash.name}")
        if choice == "theirs":
            result |= {**dict.fromkeys(clash.mine, ""), **clash.theirs}
        elif choice != "mine":
            left.append(clash.name)
    return {**result, "clashes": " ".join(left)}
