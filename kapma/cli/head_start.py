"""Reads a lone PDF on a second core while the command loads pydantic, which takes longer.

The helper hands over the text layer, and leaves its matches in the phrasebook's cache. The command decides all else,
and does itself whatever the helper did not finish.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from kapma.parsers import Item
    from kapma.parsers.ahead import Begun

_LARGEST = 2 * 1024 * 1024
# The helper ends after this long, even if its command was killed.
_SECONDS = 20
_KILL = 9


class HeadStart:
    def __init__(self, data: bytes, answer: BinaryIO) -> None:
        self._data = data
        self._answer = answer

    def begun(self, item: "Item") -> "Begun | None":
        """Waits for the helper. None if the file has changed since."""
        import pickle

        from kapma.parsers.ahead import Begun

        if item.data == self._data:
            with suppress(EOFError, pickle.UnpicklingError):
                return Begun(pickle.loads(self._answer.read()))
        return None


@contextmanager
def head_start(path: str) -> Iterator[HeadStart | None]:
    """None where it would not pay."""
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2 or not (data := _small_pdf(path)):
        yield None
        return
    reading, writing = os.pipe()
    helper = None
    with suppress(OSError):
        helper = os.fork()
    if helper == 0:
        try:
            _help(data, writing)
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as answer:
        try:
            yield HeadStart(data, answer)
        finally:
            if helper:
                with suppress(OSError):
                    os.kill(helper, _KILL)
                    os.waitpid(helper, 0)


def _small_pdf(path: str) -> bytes | None:
    with suppress(OSError):
        if os.path.isfile(path) and os.path.getsize(path) <= _LARGEST:
            with open(path, "rb") as file:
                return data if (data := file.read()).startswith(b"%PDF-") else None
    return None


def _help(data: bytes, writing: int) -> None:
    import pickle
    import signal

    # Whoever reads the command's output must not wait for this process too.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    signal.alarm(_SECONDS)

    from kapma.parsers import Additions, Item
    from kapma.parsers.ahead import begin
    from kapma.parsers.phrasebook.memory import keep_matches

    (begun,) = begin([Item("", data)], Additions(), list)
    keep_matches()
    with open(writing, "wb") as answer:
        pickle.dump(begun.layer, answer)
