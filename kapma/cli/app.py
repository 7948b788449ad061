"""The verbs. Only the one that is called is loaded, to keep start-up short."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from kapma.models import KapmaError
from kapma.models.version import VERSION

from .output import tell
from .wording import with_flags

_VERBS = {
    "parse": "parse:parse",
    "text": "parse:text",
    "validate": "validate:validate",
    "adjust": "adjust:adjust",
    "reconcile": "reconcile:reconcile",
    "schema": "parse:schema",
    "ingest": "ingest:ingest",
    "watch": "watch:watch",
    "list": "listing:list_documents",
    "due": "evening:due",
    "run": "evening:run",
    "log": "log:log",
    "event": "event:event",
    "review": "review:review",
    "phrases": "phrases:phrases",
    "labels": "review:labels",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"kapma {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reads Eurex corporate action circulars and adjusts options and futures."""


def app_for(called: str) -> typer.Typer:
    app = typer.Typer(
        callback=_options,
        epilog="Start with: kapma parse circular.pdf\n\n"
        "Exit codes: 0 all ok; 1 some document or check was not; 2 the call was wrong or refused.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for verb in [called] if called in _VERBS else _VERBS:
        module, _, function = _VERBS[verb].partition(":")
        app.command(verb)(getattr(import_module(f"{__package__}.commands.{module}"), function))
    return app


def run() -> None:
    """Runs the verb that was called. An error that is meant for the user ends it with exit code 2."""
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
