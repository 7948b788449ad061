"""A file's documents: itself, or the members of a zip or a mail, however they are nested."""

from collections.abc import Iterable, Iterator

from kapma.models.limits import MAX_CONTAINER_BYTES, MAX_DOCUMENT_BYTES, MAX_NESTING, UnreadableError, enforce
from kapma.parsers.files.containers import Cover, Item, Used, is_any_mail, is_zip, zip_members


def unpack(source: str, data: bytes) -> Iterator[Item]:
    """The file itself, or its members as `outer.zip!inner.pdf`. Always at least one item."""
    return _unpack(source, data, (), 0, Used())


def unpack_members(
    source: str, members: Iterable[Item], covers: tuple[Cover, ...], depth: int, used: Used
) -> Iterator[Item]:
    seen: dict[str, int] = {}
    for member in members:
        copy = seen[member.source] = seen.get(member.source, 0) + 1
        inner = f"{source}!{member.source}" + (f" ({copy})" if copy > 1 else "")
        if member.data is None:
            yield Item(inner, None, member.error)
        else:
            yield from _unpack(inner, member.data, (*covers, *member.covers), depth + 1, used)


def _unpack(source: str, data: bytes, covers: tuple[Cover, ...], depth: int, used: Used) -> Iterator[Item]:
    members = zip_members if is_zip(data) else _mail_members if is_any_mail(data) else None
    try:
        enforce(len(data), MAX_CONTAINER_BYTES if members else MAX_DOCUMENT_BYTES, "bytes")
    except UnreadableError as error:
        yield Item(source, None, error)
        return
    if members is None:
        yield Item(source, data, covers=covers)
        return
    # Handing a large file to a worker and to the archive would copy it several times.
    kept, empty = data if len(data) <= MAX_DOCUMENT_BYTES else None, True
    try:
        enforce(depth + 1, MAX_NESTING, "levels of zips or mails inside each other")
        for item in unpack_members(source, members(data, used), covers, depth, used):
            empty = False
            yield item
        if empty:
            raise UnreadableError("empty", "The zip or mail holds no document.")
    except UnreadableError as error:
        yield Item(source, kept, error)
    except Exception as error:  # zipfile, email and olefile raise many unrelated types on damaged input
        yield Item(source, kept, UnreadableError("damaged", f"The zip or mail is damaged or cut off ({error})."))


def _mail_members(data: bytes, used: Used) -> Iterator[Item]:
    from kapma.parsers.letters.mail_documents import mail_members

    return mail_members(data, used.add)
