"""The command line: flags in, text out. The work is done in `kapma.jobs`.

app        the verbs; only the one that is called is loaded
commands/  a module for each verb
options    the options that verbs share, and reading their values
output     where data and messages go
wording    an input of a job as the flag that gives it
display    results in a terminal; also adjustment_display, event_display and progress
"""

import gc
import sys


def main() -> None:
    """Runs the command. Collecting garbage while modules load, and again at exit, would take a third of a `parse`."""
    gc.set_threshold(200_000, 20, 100)
    try:
        from .app import run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
