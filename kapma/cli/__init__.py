"""The command line: a module per verb."""

import gc
import os
import sys
from pathlib import Path

from kapma.models.errors import KapmaError

from .startup import prepare


def _is_plain_parse(arguments: list[str]) -> bool:
    """Whether typer would only hand on the paths. On Windows it also expands wildcards."""
    verb, paths = arguments[:1], arguments[1:]
    plain = all(not path.startswith("-") and os.access(path, os.R_OK) for path in paths)
    return verb == ["parse"] and bool(paths) and plain and os.name != "nt"


def _plain_parse(paths: list[str]) -> int:
    """Loading typer takes as long as reading a document. An interrupt and a closed pipe end as they do under it."""
    try:
        from .parsing import parse_paths

        return parse_paths(list(map(Path, paths)))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes both once more as it exits.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 1


def main() -> None:
    prepare()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        if _is_plain_parse(sys.argv[1:]):
            sys.exit(_plain_parse(sys.argv[2:]))
        from .app import app_for

        app_for("".join(sys.argv[1:2]))(prog_name="kapma")
    except (KapmaError, OSError) as error:
        from .output import tell

        cause = f"{error.filename or 'output'}: {error.strerror or error}" if isinstance(error, OSError) else error
        tell(f"kapma: {cause}")
        sys.exit(2)
    finally:
        # Spares the interpreter a last collection over every loaded module.
        gc.freeze()
