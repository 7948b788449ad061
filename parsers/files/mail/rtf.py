"""The text of the compressed RTF body that Outlook writes (MS-OXRTFCP, MS-OXRTFEX)."""

import re

from kapma.models.limits import MAX_BODY_BYTES, UnreadableError, enforce
from kapma.models.text.decoding import decode_declared

from .message import Body

_PRESET = (
    rb"{\rtf1\ansi\mac\deff0\deftab720{\fonttbl;}{\f0\fnil \froman \fswiss \fmodern \fscript \fdecor MS Sans Serif"
    rb"SymbolArialTimes New RomanCourier{\colortbl\red0\green0\blue0"
    + b"\r\n"
    + rb"\par \pard\plain\f0\fs20\b\i\u\tab\tx"
)
_WINDOW = 4096
_TOKEN = re.compile(rb"\\([a-z]{1,32})(-?[0-9]{1,9})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}\r\n]+)", re.S)
_NOT_TEXT = frozenset(b"fonttbl colortbl stylesheet info pict object fldinst pntext".split())
_SIGNS = {
    b"par": "\n", b"line": "\n", b"row": "\n", b"cell": " ", b"tab": " ", b"bullet": "•", b"endash": "-",
    b"emdash": "-", b"lquote": "'", b"rquote": "'", b"ldblquote": '"', b"rdblquote": '"', b"~": " ", b"_": "-",
    b"\\": "\\", b"{": "{", b"}": "}", b"\n": "\n", b"\r": "\n",
}  # fmt: skip
# Shown in words, so that a passage with such text is never taken as understood.
_STYLES = {b"strike": " [struck out] ", b"striked": " [struck out] ", b"v": " [hidden] ", b"super": " [raised] "}


def rtf_body(packed: bytes) -> Body:
    rtf = _unpacked(packed)
    page = re.search(rb"\\ansicpg([0-9]{1,5})", rtf[:200])
    charset, is_html = f"cp{int(page[1]) if page else 1252}", b"\\fromhtml" in rtf[:200]
    pieces: list[str] = []
    outer: list[tuple[bool, bool]] = []
    skipped = only_rtf = starred = stand_in = False
    for token in _TOKEN.finditer(rtf):
        word, number, code, sign, brace, plain = token.groups()
        text = ""
        if brace == b"{":
            outer.append((skipped, only_rtf))
        elif brace:
            skipped, only_rtf = outer.pop() if outer else (False, False)
        elif word in _NOT_TEXT or (starred and word != b"htmltag"):
            skipped = True
        elif word in (b"htmlrtf", b"htmltag"):
            only_rtf = word == b"htmlrtf" and number != b"0"
        elif word == b"u" and number:
            text = chr(int(number) % 65536)
        elif code or plain:
            text = decode_declared(plain or bytes.fromhex(code.decode()), charset)[stand_in:]
        else:
            text = _SIGNS.get(word or sign) or (_STYLES.get(word, "") if number != b"0" else "")
        starred, stand_in = sign == b"*", word == b"u"
        if text and not skipped and not only_rtf:
            pieces.append(text)
    return Body("".join(pieces).encode("utf-16", "surrogatepass").decode("utf-16", "replace"), is_html)


def _unpacked(packed: bytes) -> bytes:
    size = int.from_bytes(packed[4:8], "little")
    enforce(max(size, len(packed)), MAX_BODY_BYTES, "bytes in a mail's body")
    if packed[8:12] == b"MELA":
        return packed[16:]
    out, at = bytearray(_WINDOW) + _PRESET, 16
    start = len(out)
    while packed[8:12] == b"LZFu" and at < len(packed) and len(out) <= start + size:
        flags, at = packed[at], at + 1
        for bit in range(8):
            if not flags >> bit & 1:
                out += packed[at : at + 1]
                at += 1
                continue
            place, length = divmod(int.from_bytes(packed[at : at + 2]), 16)
            at += 2
            if not (back := (len(out) - place) % _WINDOW):
                return bytes(out[start:])
            for _ in range(length + 2):
                out.append(out[-back])
    raise UnreadableError("damaged", "The mail's body is damaged or cut off.")
