"""The documents in a mail: its attachments, and a body that is a circular. Each carries what the mail says."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from kapma.models.limits import MAX_CHARACTERS, MAX_NOTICE_CHARACTERS, UnreadableError, enforce
from kapma.parsers.files.containers import OLE_MARK, CoveringText, Item, as_sent
from kapma.parsers.files.html.page import visible_text
from kapma.parsers.files.mail.message import Attachment, Body, Count, Mail, encrypted
from kapma.parsers.files.mail.mime import add_wrapped, mails_in, read_mime
from kapma.parsers.files.mail.msg import read_msg
from kapma.parsers.files.mail.smime import is_smime
from kapma.parsers.files.mail.tnef import TNEF_MARK
from kapma.parsers.layout.document import Document
from kapma.parsers.layout.family import outline

from .covering_words import CLOSING
from .mail_body import of_body
from .mail_text import lines_of

_PICTURE = re.compile(r"(?i)\.(?:png|jpe?g|gif|bmp|svg|[ew]m[fz])$")
_LOGO = re.compile(r"(?i)^(?:image|att|outlook-)[0-9]|logo|banner|signatur|icon")
_OFFICE = re.compile(r"(?i)\.(?:docx?|xls[xm]?|pptx?|od[tsp])$")
_CARD = re.compile(r"(?i)\.(?:vcf|p7s|asc|sig)$")
# A larger picture may be a pasted page or a screenshot.
_LOGO_BYTES = 60_000
_MAX_PICTURES = _MAX_TITLES = 12
_ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
_TITLE = re.compile(r"(?i)Kapitalma(?:ß|ss)nahmen?-?information$|Corporate Action Information$|eurex.rundschreiben \d")


def mail_members(data: bytes, count: Count) -> Iterator[Item]:
    """The documents in a mail of any format, or in each mail of an mbox. Raises UnreadableError."""
    count(0, len(data))
    if data.startswith(OLE_MARK):
        yield from _items(read_msg(data, count), ())
    elif data.startswith(TNEF_MARK) or is_smime(data):
        add_wrapped(mail := Mail(), "", data, count, 0)
        yield from _items(mail, ())
    else:
        mails = mails_in(as_sent(data))
        first = list(islice(mails, 2))
        if len(first) == 1:
            yield from _items(read_mime(first[0], count), ())
            return
        for number, part in enumerate(chain(first, mails), 1):
            count(1, 0)
            try:
                for item in _items(read_mime(part, count), ()):
                    yield replace(item, source=f"mail-{number}!{item.source}")
            except UnreadableError as error:
                yield Item(f"mail-{number}", None, error)


def _items(mail: Mail, outer: tuple[CoveringText, ...]) -> Iterator[Item]:
    if mail.error and not (mail.attachments or mail.forwarded):
        raise mail.error
    if any(attachment.name.lower().endswith(".rpmsg") for attachment in mail.attachments):
        raise encrypted()
    unread = [CoveringText("gap", gap) for gap in mail.gaps]
    if mail.error:
        unread.append(CoveringText("gap", f"Not all of the mail was read. {mail.error.message}"))
    files = [attachment for attachment in mail.attachments if not _is_decoration(attachment, unread)]
    covers = (*outer, *unread)
    if mail.subject:
        covers += (CoveringText("subject", mail.subject, sent=mail.sent),)
    bodies = [shown for forms in mail.bodies if (shown := _shown(forms))]
    body_texts = [tuple(CoveringText("body", text, sent=mail.sent) for text in shown.values()) for shown in bodies]
    found = False
    for index, shown in enumerate(bodies):
        circular = next((body for body, text in shown.items() if _is_circular(text)), None)
        if circular or not (files or mail.forwarded or found or index + 1 < len(bodies)):
            found, body = True, circular or next(iter(shown))
            data, around = _cut_out(body, shown[body]) if circular else (_whole(body), ())
            # A form that is not the circular may say anything.
            rest = [CoveringText("body", text) for text in shown.values() if circular and not _is_circular(text)]
            others = (*rest, *chain(*body_texts[:index], *body_texts[index + 1 :]))
            later = list(_later_circulars(shown[body])) if circular else []
            letter = None if later else _letter(mail, shown[body], bool(circular), others)
            if letter:
                yield Item("body", letter, covers=(*outer, *unread))
            else:
                yield Item("body", data, covers=(*covers, *around, *others))
            for data, around in later:
                yield Item("body", data, covers=(*covers, *around, *others))
    # No reader sees an office file, so its mail must speak for itself. So must a subject that is all there is.
    is_alone = not (found or mail.forwarded) and all(_OFFICE.search(file.name) for file in files)
    if is_alone and (letter := _letter(mail, "", False, tuple(texts[0] for texts in body_texts))):
        found = True
        yield Item("body", letter, covers=(*outer, *unread))
    covers = (*covers, *chain(*body_texts))
    for number, attachment in enumerate(files, 1):
        name = attachment.name or f"attachment-{number}"
        try:
            yield Item(name, attachment.load(), covers=covers)
        except UnreadableError as error:
            yield Item(name, None, error)
    for number, inner in enumerate(mail.forwarded, 1):
        try:
            yield from _items(inner, covers)
        except UnreadableError as error:
            yield Item(f"forwarded-{number}", None, error)
    if mail.error:
        yield Item("rest", None, mail.error)
    elif not (found or files or mail.forwarded):
        raise UnreadableError("empty", "The mail holds no document.")


def _letter(mail: Mail, text: str, is_circular: bool, others: tuple[CoveringText, ...]) -> bytes | None:
    """The stored form of the mail's own words, if they revise an action."""
    lines = lines_of(text)
    start, end = _bounds(lines) if is_circular else (len(lines), len(lines))
    words = ["\n".join(lines[:start]), "\n".join(lines[end:]), *(cover.text for cover in others)]
    own = of_body(mail, words, "\n".join(lines[start:end]))
    return own.encode() if own else None


def _is_decoration(attachment: Attachment, gaps: list[CoveringText]) -> bool:
    """Whether it is a logo or a visiting card. A picture in the body is noted in `gaps`."""
    if _CARD.search(attachment.name) or attachment.kind.endswith("vcard"):
        return True
    is_picture = attachment.kind.startswith("image/") or _PICTURE.search(attachment.name)
    if not is_picture or not (attachment.inline or _LOGO.search(attachment.name)):
        return False
    data, name = attachment.load(), attachment.name or attachment.kind
    if len(data) > _LOGO_BYTES:
        gaps.append(CoveringText("gap", f"The mail shows a large picture that was not read: {name}."))
    elif data and (count := sum(bool(gap.picture) for gap in gaps)) <= _MAX_PICTURES:
        if count < _MAX_PICTURES:
            gaps.append(CoveringText("gap", "The mail shows a picture that reads", data))
        else:
            gaps.append(CoveringText("gap", f"The mail shows over {_MAX_PICTURES} pictures."))
    return True


def _shown(forms: list[Body]) -> dict[Body, str]:
    """The text of each form that has any. A mail program shows the last, so that one leads."""
    texts = {body: visible_text(body.text) if body.is_html else body.text for body in reversed(forms)}
    enforce(max(map(len, texts.values()), default=0), MAX_CHARACTERS, "characters")
    return {body: text for body, text in texts.items() if text.strip()}


def _is_circular(text: str) -> bool:
    lines = lines_of(text[:MAX_NOTICE_CHARACTERS])
    return outline(Document(["\n".join(lines[_start(lines) :])])) is not None


def _start(lines: list[str]) -> int:
    """The line where a circular starts: its title, else what follows the last forwarding header near the top."""
    for index, line in enumerate(lines):
        if _TITLE.match(line):
            return index
    top = lines[:40]
    if not any(line.startswith(("Von:", "From:")) and "@" in line for line in top):
        return 0
    return max((index + 1 for index, line in enumerate(top) if line.startswith(("Betreff:", "Subject:"))), default=0)


def _whole(body: Body) -> bytes:
    """The body as a file. A page gets a byte order mark, which outranks a charset that it may name."""
    if not body.is_html:
        return body.text.encode("utf-8", "replace")
    opening = "" if re.match(r"(?i)\s*<(?:!doctype html|html)", body.text) else "<html>"
    return (opening + body.text).encode("utf-8-sig", "replace")


def _bounds(lines: list[str]) -> tuple[int, int]:
    start = _start(lines)
    return start, next((at for at in range(start + 8, len(lines)) if CLOSING.fullmatch(lines[at])), len(lines))


def _cut_out(body: Body, text: str) -> tuple[bytes, tuple[CoveringText, ...]]:
    """The circular, and the mail's own words before and after it."""
    lines = lines_of(text)
    start, end = _bounds(lines)
    if (start, end) == (0, len(lines)) and not text.startswith(">"):
        return _whole(body), ()
    around = tuple(CoveringText("body", "\n".join(part)) for part in (lines[:start], lines[end:]) if any(part))
    return "\n".join(lines[start:end]).encode("utf-8", "replace"), around


def _later_circulars(text: str) -> Iterator[tuple[bytes, tuple[CoveringText, ...]]]:
    """The circulars on other ISINs that follow the first in one body. The rest of the body covers each."""
    lines = lines_of(text)
    titles = list(islice((index for index, line in enumerate(lines) if _TITLE.match(line)), _MAX_TITLES))
    seen: set[str] = set()
    for start, end in pairwise([*titles, len(lines)]):
        part = "\n".join(lines[start:end])
        if not (isin := _ISIN.search(part)) or isin[0] in seen:
            continue
        if seen and _is_circular(part):
            data, around = _cut_out(Body(part), part)
            yield data, (*around, CoveringText("body", "\n".join(lines[:start] + lines[end:])))
        seen.add(isin[0])
