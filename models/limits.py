"""How much input kapma accepts. A real circular has under ten pages, 20,000 characters and 1 MB."""

from .errors import KapmaError

MB = 1024 * 1024
MAX_DOCUMENT_BYTES = 50 * MB
MAX_CONTAINER_BYTES = 200 * MB
MAX_EXPANDED_BYTES = 500 * MB
MAX_MEMBERS = 10_000
MAX_NESTING = 3
MAX_MAIL_DEPTH = 30
MAX_HEADER_BYTES = 256 * 1024
MAX_BODY_BYTES = 5 * MB
MAX_PAGES = 200
MAX_OCR_PAGES = 12
MAX_CHARACTERS = 1_000_000
MAX_LETTER_CHARACTERS = 4000
MAX_NOTICE_CHARACTERS = 120_000
MAX_UNKNOWN_PASSAGES = 100
MAX_PAGE_PIXELS = 5000


class UnreadableError(KapmaError):
    """No text can be had from this file."""


def enforce(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise UnreadableError("too_large", f"It exceeds the limit of {limit:,} {what}.")
