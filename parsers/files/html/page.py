"""The visible text of a saved web page. The parser is loaded only when there is one."""

import codecs
import re

from kapma.models.text.decoding import decode

_OPENING = re.compile(r"<(?:!doctype html|html|head|body|div|p|h1|table|meta)[\s>]", re.I)
_CHARSET = re.compile(rb"<(?:meta|\?xml)\s[^<>]{0,200}?(?:charset|encoding)\s{0,9}=[\s\"']{0,9}([-\w:]{1,40})", re.I)
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.S)
_HEAD_BYTES = 16_384


def is_html(text: str) -> bool:
    return text.lstrip().startswith("<") and _OPENING.search(text[:_HEAD_BYTES]) is not None


def decode_page(data: bytes) -> str:
    """Like `decode`, but a web page that is not Unicode is read in the charset that it declares."""
    text = decode(data)
    declared = _CHARSET.search(_COMMENT.sub(b"", data[:_HEAD_BYTES]))
    if not declared or not is_html(text) or _is_utf8(data):
        return text
    from webencodings import lookup

    encoding = lookup(declared[1].decode())
    if encoding is None or encoding.name.startswith(("utf", "replacement", "x-user")):
        return text
    return str(encoding.codec_info.decode(data, "replace")[0])


def _is_utf8(data: bytes) -> bool:
    """Whether the bytes are UTF-8. An editor that saves a page as UTF-8 leaves its old declaration in place."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return data.startswith(codecs.BOM_UTF8)
    return True


def visible_text(page: str) -> str:
    """A line for each block and table cell. Raises UnreadableError past a limit.

    What is struck out, raised or perhaps hidden stands in square brackets that no wording matches.
    """
    from .text import text_of

    return text_of(page)
