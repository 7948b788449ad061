"""The content of an opaque S/MIME signature (RFC 5652). The signature is not checked."""

import re

from kapma.models.limits import UnreadableError

from .message import deeper, encrypted

# A sequence that opens with a content type: PKCS #7's own, or one of S/MIME's later ones.
_OPENING = re.compile(rb"\x30[\x00-\x84].{0,4}?\x06[\x09\x0b]\x2a\x86\x48\x86\xf7\x0d\x01(\x07.|\x09\x10\x01.)", re.S)
_SIGNED, _COMPRESSED = b"\x07\x02", b"\x09\x10\x01\x09"
_CONSTRUCTED = 0x20
# Streaming signers write pieces of 1,000 bytes or more.
_MAX_PIECES = 500_000


def is_smime(data: bytes) -> bool:
    return _OPENING.match(data) is not None


def signed_content(data: bytes) -> bytes:
    opening = _OPENING.match(data)
    if opening and opening[1] == _COMPRESSED:
        raise UnreadableError("unknown_format", "The mail is compressed with S/MIME. Save the circular from it.")
    if not opening or opening[1] != _SIGNED:
        raise encrypted()
    reader = _Reader(data, opening.end())
    try:
        # Into SignedData, past its version and digests, into the content, and past that one's type.
        for step in (reader.enter, reader.enter, reader.take, reader.take, reader.enter, reader.take):
            step()
        if data[reader.at] != 0xA0:
            raise UnreadableError("empty", "It is a signature without the mail that was signed.")
        reader.enter()
        return b"".join(reader.take())
    except IndexError:
        raise UnreadableError("damaged", "The signed mail is damaged or cut off.") from None


class _Reader:
    """Just enough of BER. Raises IndexError on damage."""

    def __init__(self, data: bytes, at: int) -> None:
        self._data, self.at, self._pieces = memoryview(data), at, 0

    def enter(self) -> int | None:
        """Where the value ends, or None if two zero bytes will say so."""
        size = self._data[self.at + 1]
        self.at += 2
        if size == 0x80:
            return None
        if size > 0x80:
            start, self.at = self.at, self.at + size - 0x80
            size = int.from_bytes(self._data[start : self.at])
        return self.at + size

    def take(self, depth: int = 0) -> list[memoryview]:
        tag, end = self._data[self.at], self.enter()
        self._pieces += 1
        if (end or 0) > len(self._data) or self._pieces > _MAX_PIECES:
            raise IndexError
        if end is not None and not tag & _CONSTRUCTED:
            start, self.at = self.at, end
            return [self._data[start:end]]
        pieces = []
        while self.at < end if end else self._data[self.at]:
            pieces += self.take(deeper(depth))
        self.at = end or self.at + 2
        return pieces
