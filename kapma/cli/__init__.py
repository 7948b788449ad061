"""The command line: flags in, text out. The work is done in `kapma.jobs`.

app        the verbs; only the one that is called is loaded
commands/  a module for each verb
options    the options that verbs share, and reading their values
output     where data and messages go
wording    an input of a job as the flag that gives it
display    results in a terminal; also adjustment_display, event_display and progress
"""

import sys

from kapma.models.errors import KapmaError

from .app import app_for
from .output import tell
from .wording import with_flags


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app_for("".join(sys.argv[1:2]))(prog_name="kapma")
    except KapmaError as error:
        tell(f"kapma: {with_flags(error.message)}")
        sys.exit(2)
    except OSError as error:
        tell(f"kapma: {error.filename or 'output'}: {error.strerror or error}")
        sys.exit(2)
