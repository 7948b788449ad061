"""Bytes to text, whichever way Windows or a spreadsheet saved them."""

import codecs
import re
from contextlib import suppress

from kapma.models.limits import UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00\x01\x03-\x08\x0e-\x19\x1b-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_GERMAN_LETTERS = "äöüÄÖÜß"
# Text has hardly any control characters; compressed data has one in ten.
_MAX_CONTROL_SHARE = 0.02
_HEAD_BYTES = 65_536


def decode(data: bytes) -> str:
    """The text of bytes in UTF-8, UTF-16 with or without a mark, or a Western code page."""
    if len(data) > _HEAD_BYTES:
        # Raises for a binary file, which would take forty times its size to decode.
        decode(data[:_HEAD_BYTES])
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data[:2000])
    text = data.decode(encoding, "replace") if encoding else _decode_bytewise(data)
    text = text.rstrip("\x00\x1a")
    sample = text[:4000]
    if len(_CONTROL.findall(sample)) > _MAX_CONTROL_SHARE * len(sample):
        raise UnreadableError("unknown_format", "It is not a PDF, text, a web page, a zip or a mail.")
    return text.lstrip("\ufeff")


def decode_declared(data: bytes, charset: str | None) -> str:
    """The text in the charset that a mail declares. Where that is unknown or cannot be true, the bytes decide."""
    try:
        name = codecs.lookup(charset or "ascii").name
        if name.startswith(("iso8859", "cp125")) and not data.isascii():
            # Text in a code page is hardly ever valid UTF-8 by chance.
            with suppress(UnicodeDecodeError):
                return data.decode("utf-8-sig")
        # The codecs for domain names are no charsets, and take quadratic time.
        if name not in ("punycode", "idna"):
            return data.decode("cp1252" if name == "iso8859-1" else name).lstrip("\ufeff")
    except (LookupError, ValueError):
        pass
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return (data.decode(marked, "replace") if marked else _decode_bytewise(data)).lstrip("\ufeff")


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_bytewise(data: bytes) -> str:
    text = data.decode("utf-8", "surrogateescape")
    if not _UNDECODED.search(text):
        return text
    if any(letter in text for letter in _GERMAN_LETTERS):
        # UTF-8 with a line pasted in from elsewhere
        return _UNDECODED.sub(lambda bad: bytes([ord(bad[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    readings = [data.decode(page, "replace") for page in ("cp1252", "cp850", "mac_roman")]
    # Windows-1252 unless a DOS or Mac page gives German where it gives hardly any.
    scores = [sum(map(reading.count, "äöüß")) for reading in readings]
    best = max(range(3), key=scores.__getitem__)
    return readings[best if scores[best] >= 3 * max(scores[0], 1) else 0]
