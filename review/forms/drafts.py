"""What a clerk has typed and uploaded for an evening. It lives in the desk's memory, and never in the archive."""

import hashlib
import secrets
from collections import OrderedDict
from datetime import date
from threading import Lock

from fastapi import Request
from fastapi.responses import Response

from kapma.jobs.files import UserFile

_COOKIE = "kapma_draft"
_MOST_BYTES = 200 * 1024 * 1024
_MOST_DRAFTS = 200


class Drafts:
    """Keeps texts by browser and day, and files by their hashes, so a second tab cannot change what the first runs."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._files: OrderedDict[str, bytes] = OrderedDict()
        self._texts: OrderedDict[tuple[str, date], dict[str, str]] = OrderedDict()

    def keep_file(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        with self._lock:
            self._files[digest] = data
            self._files.move_to_end(digest)
            while sum(map(len, self._files.values())) > _MOST_BYTES:
                self._files.popitem(last=False)
        return digest

    def file(self, texts: dict[str, str], role: str) -> UserFile | None:
        data = self._files.get(texts.get(f"{role}_kept", ""))
        return None if data is None else UserFile(texts.get(f"{role}_name", role), data)

    def texts(self, request: Request, day: date) -> dict[str, str]:
        return dict(self._texts.get((request.cookies.get(_COOKIE, ""), day), {}))

    def keep_texts(self, request: Request, day: date, texts: dict[str, str], response: Response) -> Response:
        browser = request.cookies.get(_COOKIE) or secrets.token_urlsafe()
        with self._lock:
            self._texts[browser, day] = {name: text for name, text in texts.items() if name not in ("do", "reviewer")}
            self._texts.move_to_end((browser, day))
            while len(self._texts) > _MOST_DRAFTS:
                self._texts.popitem(last=False)
        response.set_cookie(_COOKIE, browser, httponly=True, samesite="strict")
        return response
