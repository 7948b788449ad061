"""A file's documents: itself, or the members of a zip or a mail, however they are nested."""

from collections.abc import Iterable, Iterator

from kapma.models.limits import MAX_CONTAINER_BYTES, MAX_DOCUMENT_BYTES, MAX_NESTING, UnreadableError, enforce
from kapma.parsers.files.containers import CoveringText, Item, Quota, is_container, is_zip, zip_members


def unpack(source: str, data: bytes) -> Iterator[Item]:
    """The file itself, or its members as `outer.zip!inner.pdf`. Always at least one item."""
    return _unpack(source, data, (), 0, Quota())


def unpack_members(
    source: str, members: Iterable[Item], covers: tuple[CoveringText, ...], depth: int, quota: Quota
) -> Iterator[Item]:
    """Unpacks each member under its own name in `source`. Equal names are numbered."""
    seen: dict[str, int] = {}
    for member in members:
        copy = seen[member.source] = seen.get(member.source, 0) + 1
        inner = f"{source}!{member.source}" + (f" ({copy})" if copy > 1 else "")
        if member.data is None:
            yield Item(inner, None, member.error)
        else:
            yield from _unpack(inner, member.data, (*covers, *member.covers), depth + 1, quota)


def _unpack(source: str, data: bytes, covers: tuple[CoveringText, ...], depth: int, quota: Quota) -> Iterator[Item]:
    has_members = is_container(data)
    try:
        enforce(len(data), MAX_CONTAINER_BYTES if has_members else MAX_DOCUMENT_BYTES, "bytes")
    except UnreadableError as error:
        yield Item(source, None, error)
        return
    if not has_members:
        yield Item(source, data, covers=covers)
        return
    # Handing a large file to a worker and to the archive would copy it several times.
    kept = data if len(data) <= MAX_DOCUMENT_BYTES else None
    empty = True
    try:
        enforce(depth + 1, MAX_NESTING, "levels of zips or mails inside each other")
        for item in unpack_members(source, _members(data, quota), covers, depth, quota):
            empty = False
            yield item
        if empty:
            raise UnreadableError("empty", "The zip or mail holds no document.")
    except UnreadableError as error:
        yield Item(source, kept, error)
    except Exception as error:  # zipfile, email and olefile raise many unrelated types on damaged input
        yield Item(source, kept, UnreadableError("damaged", f"The zip or mail is damaged or cut off ({error})."))


def _members(data: bytes, quota: Quota) -> Iterator[Item]:
    if is_zip(data):
        return zip_members(data, quota)
    from kapma.parsers.letters.mail_documents import mail_members

    return mail_members(data, quota.add)
