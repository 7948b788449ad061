"""Telling zips and mails from documents, and a zip's members. None is ever written to a path of its own."""

import hashlib
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from kapma.models.limits import MAX_DOCUMENT_BYTES, MAX_EXPANDED_BYTES, MAX_MEMBERS, UnreadableError, enforce

OLE_MARK = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# A winmail.dat, or an S/MIME envelope
_WRAPPED = re.compile(rb"\x78\x9f\x3e\x22|\x30.{1,5}\x06[\x09\x0b]\x2a\x86\x48\x86\xf7\x0d\x01[\x07\x09]", re.S)
_HEADER = re.compile(rb"^(from|to|subject|date|received|mime-version|message-id|content-type):", re.I | re.M)
_FIRST_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?(?:From |[A-Za-z][\w-]{0,60}:)")
_CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX|\.git|\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*)(?:/|$)")


class CoveringText(NamedTuple):
    """Words that came with a document, or for a `gap`, why some of them could not be read."""

    what: Literal["subject", "body", "letter", "gap"]
    text: str
    picture: bytes = b""
    """A small picture in a mail. Its `gap` counts only if the picture says something."""
    sent: date | None = None
    """The mail's date."""


@dataclass(frozen=True)
class Item:
    """One document to read, or the reason why it cannot be. `data` is None where no bytes could be had."""

    source: str
    data: bytes | None
    error: UnreadableError | None = None
    covers: tuple[CoveringText, ...] = ()
    whole: bool = False
    """It is not to be searched for joined or embedded circulars."""
    depth: int = 0
    """How many PDFs it was embedded in."""
    sha256: str | None = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "sha256", None if self.data is None else hashlib.sha256(self.data).hexdigest())


@dataclass
class Quota:
    """Counts the members and bytes unpacked from all levels of one outer file, and raises past their limits."""

    members: int = 0
    size: int = 0

    def add(self, members: int, size: int) -> None:
        self.members += members
        self.size += size
        enforce(self.members, MAX_MEMBERS, "members in one zip or mail")
        enforce(self.size, MAX_EXPANDED_BYTES, "bytes unpacked from one zip or mail")


def is_clutter(name: str) -> bool:
    """Whether it is one of the files that operating systems leave in folders."""
    return _CLUTTER.search(name) is not None


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def as_sent(data: bytes) -> bytes:
    """Restores a mail that an editor saved as UTF-16, or with a Mac's old line ends."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    return data if b"\n" in data[:65536] else data.replace(b"\r", b"\n")


def is_mail(data: bytes) -> bool:
    data = as_sent(data[:65536])
    if not _FIRST_HEADER.match(data):
        return False
    head = re.split(rb"\r?\n\r?\n", data, maxsplit=1)[0]
    return len({name.lower() for name in _HEADER.findall(head)}) >= 2


def is_any_mail(data: bytes) -> bool:
    return data.startswith(OLE_MARK) or _WRAPPED.match(data) is not None or is_mail(data)


def is_container(data: bytes) -> bool:
    return is_zip(data) or is_any_mail(data)


def zip_members(data: bytes, quota: Quota) -> Iterator[Item]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" in archive.NameToInfo or "mimetype" in archive.NameToInfo:
            raise UnreadableError("unknown_format", "It is an office document. Save it as PDF or text.")
        entries = [entry for entry in archive.infolist() if not entry.is_dir() and not is_clutter(entry.filename)]
        quota.add(len(entries), sum(entry.file_size for entry in entries))
        for entry in entries:
            try:
                yield Item(entry.filename, _zip_member(archive, entry))
            except UnreadableError as error:
                yield Item(entry.filename, None, error)


def _zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    enforce(entry.file_size, MAX_DOCUMENT_BYTES, "bytes")
    if entry.flag_bits & 1:
        raise UnreadableError("password_protected", "The zip member needs a password.")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile cannot bound the output of the other methods.
        raise UnreadableError("unknown_format", "The member is not packed with Deflate. Unpack the zip first.")
    try:
        with archive.open(entry) as member:
            return member.read(entry.file_size + 1)
    except Exception as error:  # zipfile raises many unrelated types
        raise UnreadableError("damaged", f"The zip member is damaged ({error}).") from error
