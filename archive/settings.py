"""Settings that bind every desk and command on an archive. They are append-only, and the last value is in force."""

from .store import Store, now

_SECOND_APPROVAL = "second_approval"


def second_approval(store: Store) -> bool:
    """Whether corrected values need the approval of a second person."""
    sql = "SELECT value FROM settings WHERE name = ? ORDER BY id DESC LIMIT 1"
    row = store.connection.execute(sql, (_SECOND_APPROVAL,)).fetchone()
    return row is not None and row[0] == "on"


def set_second_approval(store: Store, needed: bool, who: str) -> None:
    """Turns the need for a second approval on or off. Decisions that were already made stay as they are."""
    with store.transaction():
        if second_approval(store) != needed:
            sql = "INSERT INTO settings (at, who, name, value) VALUES (?, ?, ?, ?)"
            store.connection.execute(sql, (now().isoformat(), who, _SECOND_APPROVAL, "on" if needed else "off"))
