"""The command line: a module per verb."""

import gc
import os
import sys
from contextlib import nullcontext
from pathlib import Path

from kapma.models.errors import KapmaError

from .formats import Format
from .head_start import head_start
from .startup import prepare


def _plain_call(arguments: list[str]) -> tuple[list[str], dict[str, str]] | None:
    """The paths and options of a `parse` that typer would only hand on. On Windows it also expands wildcards."""
    if arguments[:1] != ["parse"] or os.name == "nt":
        return None
    paths, options, rest = [], {}, iter(arguments[1:])
    for argument in rest:
        if argument in ("--format", "-o"):
            options[argument] = next(rest, "")
        elif argument.startswith("-") or not os.access(argument, os.R_OK):
            return None
        else:
            paths.append(argument)
    output = options.get("-o")
    takes_output = output is None or (output and (os.access(output, os.R_OK) or not os.path.lexists(output)))
    return (paths, options) if paths and takes_output and options.get("--format", "json") in list(Format) else None


def _plain_parse(paths: list[str], options: dict[str, str]) -> int:
    """Loading typer takes as long as reading a document. An interrupt and a closed pipe end as they do under it."""
    format = Format(options["--format"]) if "--format" in options else None
    output = Path(options["-o"]) if "-o" in options else None
    try:
        with head_start(paths[0]) if len(paths) == 1 else nullcontext() as ahead:
            from .parsing import parse_paths

            return parse_paths(list(map(Path, paths)), format, output, ahead=ahead.begun if ahead else None)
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
        if plain := _plain_call(sys.argv[1:]):
            sys.exit(_plain_parse(*plain))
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
