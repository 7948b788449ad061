"""Outlook's properties, which .msg files and winmail.dat share."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta

from kapma.models.limits import MAX_BODY_BYTES, UnreadableError, enforce
from kapma.models.text.decoding import decode_declared

from .message import Body, Mail
from .rtf import rtf_body

Properties = Mapping[int, tuple[int, bytes]]
"""By id, the type and the value."""

CLASS, SUBJECT, BODY, RTF, HTML = 0x001A, 0x0037, 0x1000, 0x1009, 0x1013
CONTENT, SHORT_NAME, LONG_NAME, DISPLAY_NAME, MIME_TYPE, CONTENT_ID = 0x3701, 0x3704, 0x3707, 0x3001, 0x370E, 0x3712
INTERNET_PAGE, MESSAGE_PAGE = 0x3FDE, 0x3FFD
SUBMITTED, DELIVERED = 0x0039, 0x0E06
OBJECT, NARROW, WIDE, TIME, BINARY = 0x0D, 0x1E, 0x1F, 0x40, 0x102
_CHARSETS = {65001: "utf-8", 20127: "ascii", **{28590 + part: f"iso8859-{part}" for part in range(1, 16)}}


def text_of(properties: Properties, key: int) -> str:
    kind, value = properties.get(key, (WIDE, b""))
    enforce(len(value), MAX_BODY_BYTES, "bytes in a mail's body")
    if kind == WIDE:
        return value.decode("utf-16-le", "replace").rstrip("\0")
    pages = (INTERNET_PAGE, MESSAGE_PAGE) if key == HTML else (MESSAGE_PAGE, INTERNET_PAGE)
    page = next((int.from_bytes(properties[name][1][:4], "little") for name in pages if name in properties), 0)
    return decode_declared(value.rstrip(b"\0"), _CHARSETS.get(page, f"cp{page}"))


def name_of(properties: Properties) -> str:
    return next(filter(None, (text_of(properties, key) for key in (LONG_NAME, SHORT_NAME, DISPLAY_NAME))), "")


def _sent(properties: Properties) -> date | None:
    """Outlook counts tenths of microseconds from 1601, in UTC."""
    for kind, value in (properties[key] for key in (SUBMITTED, DELIVERED) if key in properties):
        if kind == TIME and (ticks := int.from_bytes(value[:8], "little")):
            with suppress(OverflowError):
                return date(1601, 1, 1) + timedelta(microseconds=ticks // 10)
    return None


def add_text(mail: Mail, properties: Properties) -> None:
    mail.subject = mail.subject or text_of(properties, SUBJECT)
    mail.sent = mail.sent or _sent(properties)
    forms = [Body(text, key == HTML) for key in (BODY, HTML) if (text := text_of(properties, key))]
    if RTF in properties and HTML not in properties:
        # With a plain body at hand, the mail can do without its formatted twin.
        with suppress(*([UnreadableError] if forms else [])):
            forms.append(rtf_body(properties[RTF][1]))
    mail.bodies.append(forms)
