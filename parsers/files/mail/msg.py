"""Outlook's .msg files (MS-OXMSG), through olefile."""

import io
import re
import struct
from functools import partial
from typing import Any

import olefile  # type: ignore[import-untyped,unused-ignore]

from kapma.models.limits import MAX_CONTAINER_BYTES, UnreadableError, enforce

from . import mapi
from .message import Attachment, Count, Mail, deeper
from .mime import add_part, add_wrapped
from .smime import is_smime

_STREAM = re.compile(r"__substg1\.0_([0-9A-F]{4})([0-9A-F]{4})", re.I)
_FIXED = "__properties_version1.0"
_TEXTS = frozenset({
    mapi.CLASS, mapi.SUBJECT, mapi.BODY, mapi.RTF, mapi.HTML, mapi.SHORT_NAME, mapi.LONG_NAME, mapi.DISPLAY_NAME,
    mapi.MIME_TYPE, mapi.CONTENT_ID,
})  # fmt: skip
_LONG = 3


def read_msg(data: bytes, count: Count) -> Mail:
    # olefile believes the header, and would follow a table that leads in a circle for as long as that says.
    shift, tables = struct.unpack_from("<H12xI", data, 30)
    if shift not in (9, 12) or tables << shift > len(data) // 64 + (4 << shift):
        raise UnreadableError("damaged", "The Outlook message is damaged or cut off.")
    file = olefile.OleFileIO(io.BytesIO(data), raise_defects=olefile.DEFECT_FATAL)
    if not any(_STREAM.match(entry.name) for entry in file.root.kids):
        raise UnreadableError("unknown_format", "It is an office document. Save it as PDF or text.")
    mini_table = int.from_bytes(data[64:68], "little") << shift
    if max(file.root.size, mini_table) > len(data):
        raise UnreadableError("damaged", "The Outlook message is damaged or cut off.")
    return _Storage(file, file.root, [], count, len(data)).mail(0)


class _Storage:
    def __init__(self, file: Any, entry: Any, path: list[str], count: Count, limit: int) -> None:
        self._file, self._path, self._count, self._limit = file, path, count, limit
        self._entries = {kid.name: kid for kid in entry.kids}

    def _inner(self, name: str) -> "_Storage":
        return _Storage(self._file, self._entries[name], [*self._path, name], self._count, self._limit)

    def _read(self, name: str) -> bytes:
        if name not in self._entries:
            return b""
        size = self._entries[name].size
        enforce(size, MAX_CONTAINER_BYTES, "bytes")
        self._count(0, size)
        data: bytes = self._file.openstream([*self._path, name]).getvalue() if size <= self._limit else b""
        if len(data) != size:
            raise UnreadableError("damaged", "The Outlook message is damaged or cut off.")
        return data

    def _properties(self) -> mapi.Properties:
        fixed = self._read(_FIXED)[:65536]
        # The header before the rows of 16 bytes has 8, 24 or 32.
        rows = struct.iter_unpack("<HH4x8s", fixed[len(fixed) % 16 :])
        found = {key: (kind, value) for kind, key, value in rows if kind in (_LONG, mapi.TIME)}
        for name in self._entries:
            if (tag := _STREAM.fullmatch(name)) and (key := int(tag[1], 16)) in _TEXTS:
                found[key] = (int(tag[2], 16), self._read(name))
        return found

    def mail(self, depth: int) -> Mail:
        depth, mail, properties = deeper(depth), Mail(), self._properties()
        mapi.add_text(mail, properties)
        is_signed = ".smime" in mapi.text_of(properties, mapi.CLASS).lower()
        for name in sorted(name for name in self._entries if name.startswith("__attach")):
            self._count(1, 0)
            self._inner(name).attach_to(mail, is_signed, depth)
        return mail

    def attach_to(self, mail: Mail, is_signed: bool, depth: int) -> None:
        properties, load = self._properties(), partial(self._read, "__substg1.0_37010102")
        name, embedded = mapi.name_of(properties), "__substg1.0_3701000D"
        if embedded in self._entries and _FIXED in (inner := self._inner(embedded))._entries:
            mail.forwarded.append(inner.mail(depth))
        elif not is_signed:
            kind = mapi.text_of(properties, mapi.MIME_TYPE)
            mail.attachments.append(Attachment(name, load, kind, mapi.CONTENT_ID in properties))
        elif is_smime(data := load()):
            add_wrapped(mail, name, data, self._count, depth)
        else:
            add_part(mail, memoryview(data), self._count, depth)
