"""Which files in a watched folder are ready. It polls, since network shares send no events, and only ever reads."""

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from kapma.parsers.files.containers import OLE_MARK, is_mail, is_pdf, is_zip
from kapma.parsers.inputs import walk

from .stamps import Stamp, stamp_of

_TEMPORARY = re.compile(r"^(?:~\$|\.)|\.(?:part|partial|filepart|crdownload|download|tmp)$", re.I)
_BOUNDARY = re.compile(rb'boundary="?([^"\s;]+)', re.I)
# A file that shows itself to be unfinished gets this many times longer before it is recorded as cut off.
PATIENCE = 30
_EDGE_BYTES = 66_000


class Inbox:
    """A watched folder. `ignore` tells kapma's own files, since the archive and the outbox may lie inside it."""

    def __init__(self, folder: Path, settle: float, ignore: Callable[[str], bool]) -> None:
        self._folder = folder
        self._settle = settle
        self._ignore = ignore
        self._waiting: dict[str, tuple[Stamp, float]] = {}
        self._taken: dict[str, Stamp] = {}

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def ready(self) -> list[str]:
        """Files that have stayed the same for the settling time, by this machine's clock, and look whole."""
        moment, ready, waiting, taken = time.monotonic(), [], {}, {}
        for path in walk([self._folder]):
            stamp = stamp_of(path)
            if stamp is None or _TEMPORARY.search(os.path.basename(path)) or self._ignore(path):
                continue
            known, since = self._waiting.get(path, (None, moment))
            still_for = moment - since if known == stamp else 0
            if self._taken.get(path) == stamp:
                taken[path] = stamp
            elif (
                known == stamp
                and still_for >= self._settle
                and (still_for >= self._settle * PATIENCE or looks_whole(path))
            ):
                ready.append(path)
                taken[path] = stamp
            else:
                waiting[path] = (stamp, moment - still_for)
        self._waiting, self._taken = waiting, taken
        return ready


def looks_whole(path: str) -> bool:
    """Whether the file has the end mark of its format. One that is locked or empty is still being written."""
    try:
        if not os.path.isfile(path):
            return True
        with open(path, "rb") as file:
            head = file.read(_EDGE_BYTES)
            size = os.path.getsize(path)
            file.seek(max(0, size - _EDGE_BYTES))
            tail = file.read()
    except OSError:
        return False
    if is_zip(head):
        return b"PK\x05\x06" in tail
    if head.startswith(OLE_MARK):
        # An Outlook message consists of whole sectors, and may well end in zeros.
        return size % 512 == 0
    if head.startswith(b"From "):
        # The last mail of an mbox has a boundary of its own.
        return tail.endswith(b"\n")
    if is_mail(head):
        boundary = _BOUNDARY.search(head)
        return not boundary or b"--" + boundary[1] + b"--" in tail
    if is_pdf(head):
        return b"%%EOF" in tail[-2048:]
    return len(head) > 4 and not tail.endswith(b"\0\0")
