"""Outlook's winmail.dat (MS-OXTNEF)."""

from functools import partial

from kapma.models.limits import UnreadableError, enforce

from . import mapi
from .message import Attachment, Count, Mail, deeper

TNEF_MARK = b"\x78\x9f\x3e\x22"
_NEW_ATTACHMENT, _LISTS = 0x9002, (0x9003, 0x9005)
# The older attributes, as the properties that replaced them.
_ATTRIBUTES = {
    0x8004: mapi.SUBJECT, 0x800C: mapi.BODY, 0x800F: mapi.CONTENT, 0x8010: mapi.SHORT_NAME, 0x9007: mapi.MESSAGE_PAGE,
}  # fmt: skip
_FIXED_SIZES = {**dict.fromkeys((1, 2, 3, 4, 10, 11), 4), **dict.fromkeys((5, 6, 7, 20, 64), 8), 72: 16}
_SEVERAL, _NAMED, _GUID = 0x1000, 0x8000, 16
# A real message has a few hundred.
_MAX_FIELDS = 1_000_000


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at, self._fields = data, 0, 0

    @property
    def left(self) -> int:
        return len(self._data) - self._at

    def take(self, size: int) -> bytes:
        self._fields += 1
        enforce(self._fields, _MAX_FIELDS, "fields in a winmail.dat")
        if size > self.left:
            raise UnreadableError("damaged", "The winmail.dat is damaged or cut off.")
        self._at += size
        return self._data[self._at - size : self._at]

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size), "little")

    def padded(self) -> bytes:
        value = self.take(self.number())
        self.take(min(-len(value) % 4, self.left))
        return value


def read_tnef(mail: Mail, data: bytes, count: Count, depth: int) -> None:
    """Adds its body and attachments to `mail`."""
    depth, reader = deeper(depth), _Reader(data)
    reader.take(6)
    message: dict[int, tuple[int, bytes]] = {}
    files: list[dict[int, tuple[int, bytes]]] = []
    # Some gateways append a line break.
    while reader.left > 2:
        level, name = reader.number(1), reader.number() & 0xFFFF
        value = reader.take(reader.number())
        reader.take(2)
        if name == _NEW_ATTACHMENT or (level == 2 and not files):
            count(1, 0)
            files.append({})
        target = files[-1] if level == 2 else message
        if name in _LISTS:
            target |= _properties(_Reader(value))
        elif name in _ATTRIBUTES:
            target.setdefault(_ATTRIBUTES[name], (mapi.NARROW, value))
    mapi.add_text(mail, message)
    for file in files:
        kind, content = file.get(mapi.CONTENT, (mapi.BINARY, b""))
        content = content[_GUID:] if kind == mapi.OBJECT else content
        if content.startswith(TNEF_MARK):
            count(0, len(content))
            mail.forwarded.append(Mail())
            read_tnef(mail.forwarded[-1], content, count, depth)
        else:
            load, mime_type = partial(bytes, content), mapi.text_of(file, mapi.MIME_TYPE)
            mail.attachments.append(Attachment(mapi.name_of(file), load, mime_type, mapi.CONTENT_ID in file))


def _properties(reader: _Reader) -> mapi.Properties:
    found = {}
    for _ in range(reader.number()):
        kind, key = reader.number(2), reader.number(2)
        if key >= _NAMED:
            reader.take(_GUID)
            if reader.number():
                reader.padded()
            else:
                reader.take(4)
        size = _FIXED_SIZES.get(kind & ~_SEVERAL)
        for _ in range(reader.number() if kind & _SEVERAL or not size else 1):
            found[key] = (kind, reader.take(size) if size else reader.padded())
    return found
