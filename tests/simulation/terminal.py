"""kapma's command line, called in this process for speed, and killed on request."""

import gc
import io
import json
import sqlite3
import sys
from contextlib import chdir, nullcontext, redirect_stderr, redirect_stdout
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

from kapma.cli import main


class Killed(BaseException):
    pass


class Answer(NamedTuple):
    """`code` is None after a kill."""

    code: int | None
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


def kill_while_storing(writes):
    """Ends the command after so many writes to the archive, or else just before it commits them."""

    class Dying(sqlite3.Connection):
        written = 0

        def execute(self, statement, *values):
            self.written += statement.lstrip().startswith(("INSERT", "UPDATE", "DELETE"))
            if self.written > writes or (self.written and statement == "COMMIT"):
                self.written = writes + 1
                raise Killed
            return super().execute(statement, *values)

    return patch("sqlite3.connect", partial(sqlite3.connect, factory=Dying))


def kill_before_output():
    """Ends the command when its output is about to get its name."""
    return patch("os.replace", side_effect=Killed)


def kapma(folder, *arguments, kill=None):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    thresholds, code = gc.get_threshold(), 0
    with chdir(folder), redirect_stdout(out), redirect_stderr(err), kill or nullcontext():
        try:
            with patch.object(sys, "argv", ["kapma", *map(str, arguments), "--db", "archive.db"]):
                main()
        except SystemExit as ended:
            code = int(ended.code or 0)
        except Killed:
            code = None
        finally:
            # A command leaves the collector as suits a process that is about to end.
            gc.unfreeze()
            gc.enable()
            gc.set_threshold(*thresholds)
    return Answer(code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())
