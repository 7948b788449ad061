"""Internet mail. The standard library reads only the headers: its parser holds a mail eight times over."""

import binascii
import re
from collections.abc import Iterator
from datetime import date
from email.header import decode_header
from email.message import Message
from email.parser import HeaderParser
from email.utils import parsedate_to_datetime
from functools import partial

from kapma.models.limits import MAX_BODY_BYTES, MAX_HEADER_BYTES, UnreadableError, enforce
from kapma.models.text.decoding import decode, decode_declared

from .message import Attachment, Body, Count, Mail, deeper, encrypted
from .smime import is_smime, signed_content
from .tnef import TNEF_MARK, read_tnef

_BLANK_LINE = re.compile(rb"\A\r?\n|\n\r?\n")
_NEXT_MAIL = re.compile(rb"\nFrom \S[^\n]{0,300}[0-9]:[0-9]{2}[^\n]{0,40}\n(?=[A-Za-z][\w-]{0,60}:)")
_PGP_FRAME = re.compile(
    r"-----BEGIN PGP SIGNED MESSAGE-----\s+(?:Hash: [\w,]+)?"
    r"|-----BEGIN PGP SIGNATURE-----\s+(?:(?:Version|Comment): .{0,99}\s+){0,3}"
    r"(?:[\w+/=]++\s++)++-----END PGP SIGNATURE-----"
)


def mails_in(data: bytes) -> Iterator[memoryview]:
    """The mails in a file: one, unless it is an mbox."""
    start = 3 if data.startswith(b"\xef\xbb\xbf") else 0
    for found in _NEXT_MAIL.finditer(data) if data.startswith(b"From ", start) else ():
        yield memoryview(data)[start : found.start()]
        start = found.start() + 1
    yield memoryview(data)[start:]


def read_mime(data: memoryview, count: Count, depth: int = 0) -> Mail:
    mail = Mail()
    try:
        headers = _split(data)[0]
        mail.subject, mail.sent = _words(headers.get("subject", "")), _day(headers.get("date", ""))
        add_part(mail, data, count, depth)
    except UnreadableError as error:
        mail.error = error
    return mail


def _day(header: str) -> date | None:
    """The day of a Date header, in the sender's time zone."""
    try:
        return parsedate_to_datetime(header).date()
    except (ValueError, OverflowError):
        return None


def _split(data: memoryview) -> tuple[Message, memoryview]:
    blank = _BLANK_LINE.search(data[: MAX_HEADER_BYTES + 4])
    end = blank.end() if blank else len(data)
    enforce(end, MAX_HEADER_BYTES, "bytes of mail headers")
    headers = HeaderParser().parsestr(decode_declared(bytes(data[:end]), "utf-8"))
    # Text that follows the headers without a blank line belongs to the body.
    stray = str(headers.get_payload()).encode("utf-8", "replace")
    return headers, data[max(0, end - len(stray)) :]


def _words(header: str) -> str:
    """Decodes each encoded word, also where raw umlauts stand beside it."""

    def decoded(run: re.Match[str]) -> str:
        pieces = decode_header(run[0])
        return "".join(text if isinstance(text, str) else decode_declared(text, charset) for text, charset in pieces)

    word = r"=\?[\w*-]{1,40}\?[bBqQ]\?[ ->@-~]{0,2000}\?="
    return " ".join(re.sub(rf"{word}(?:\s*{word})*", decoded, header).split())


def add_part(mail: Mail, data: memoryview, count: Count, depth: int, in_digest: bool = False) -> None:
    depth = deeper(depth)
    count(1, 0)
    headers, content = _split(data)
    if in_digest:
        headers.set_default_type("message/rfc822")
    kind, name = headers.get_content_type(), _words(headers.get_filename() or "")
    attached = headers.get_content_disposition() == "attachment"
    if kind == "multipart/encrypted":
        raise encrypted()
    if kind.startswith("multipart/"):
        before = len(mail.bodies)
        for part in _parts(mail, content, headers.get_boundary() or ""):
            add_part(mail, part, count, depth, kind == "multipart/digest")
        if kind == "multipart/alternative":
            mail.bodies[before:] = [[body for forms in mail.bodies[before:] for body in forms]]
    elif kind in ("message/rfc822", "message/global"):
        mail.forwarded.append(read_mime(memoryview(_decoded(headers, content)), count, depth))
    elif kind in ("text/plain", "text/html") and not name and not attached:
        enforce(len(content), MAX_BODY_BYTES, "bytes in a mail's body")
        mail.bodies.append([Body(_body_text(headers, content), kind == "text/html")])
    elif kind.endswith(("pkcs7-mime", "ms-tnef")) or name.lower().endswith((".p7m", "winmail.dat")):
        add_wrapped(mail, name, bytes(_decoded(headers, content)), count, depth)
    elif not kind.endswith("-signature"):
        mail.attachments.append(Attachment(name, partial(_file, headers, content), kind, not attached))


def add_wrapped(mail: Mail, name: str, data: bytes, count: Count, depth: int) -> None:
    """Adds the body and attachments that a signed envelope or a winmail.dat holds."""
    count(0, len(data))
    if data.startswith(TNEF_MARK):
        read_tnef(mail, data, count, depth)
    elif not is_smime(data):
        mail.attachments.append(Attachment(name, lambda: data))
    elif re.match(rb"[A-Za-z][\w-]{0,60}: ", content := signed_content(data)):
        add_part(mail, memoryview(content), count, depth)
    else:
        mail.attachments.append(Attachment(name.removesuffix(".p7m"), lambda: content))


def _parts(mail: Mail, content: memoryview, boundary: str) -> Iterator[memoryview]:
    start = None
    for line in re.finditer(b"--" + re.escape(boundary.encode()) + rb"(--)?[ \t]{0,99}(?:\r?\n|\Z)", content):
        end = line.start()
        if end and content[end - 1] != ord("\n"):
            continue
        if start is not None:
            yield content[start : max(start, end - (2 if bytes(content[end - 2 : end]) == b"\r\n" else 1))]
        if line[1] and start is not None:
            return
        start = line.end()
    if start is None:
        raise UnreadableError("damaged", "The mail is damaged or cut off: its parts cannot be found.")
    mail.gaps.append("The mail has no end mark; it may be cut off.")
    yield content[start:]


def _decoded(headers: Message, content: memoryview) -> bytes | memoryview:
    encoding = headers.get("content-transfer-encoding", "").strip().lower()
    if encoding == "quoted-printable":
        return binascii.a2b_qp(content)
    if encoding != "base64":
        return content
    try:
        return binascii.a2b_base64(content)
    except binascii.Error:
        try:
            return binascii.a2b_base64(b"".join((content, b"==")))
        except binascii.Error:
            raise UnreadableError("damaged", "A part of the mail is damaged or cut off.") from None


def _body_text(headers: Message, content: memoryview) -> str:
    text = decode_declared(bytes(_decoded(headers, content)), headers.get_content_charset())
    if "-----BEGIN PGP MESSAGE-----" in text:
        raise encrypted()
    if str(headers.get_param("format")).lower() == "flowed":
        text = re.sub(r"(?<!--) \r?\n(?:>+ ?)?", "" if str(headers.get_param("delsp")).lower() == "yes" else " ", text)
    return re.sub(r"(?m)^- (?=-)", "", _PGP_FRAME.sub("", text)) if "-----BEGIN PGP" in text else text


def _file(headers: Message, content: memoryview) -> bytes:
    """An attachment's bytes. A text file is recoded only if it must be, since that changes its checksum."""
    data, charset = bytes(_decoded(headers, content)), headers.get_content_charset()
    is_text = headers.get_content_maintype() == "text" and len(data) <= MAX_BODY_BYTES and b"%PDF-" not in data[:1024]
    if charset and is_text and (text := decode_declared(data, charset)) != decode(data):
        return text.encode("utf-8-sig", "replace")
    return data
