"""Errors that are meant for the user: their text names the input, the cause and the remedy."""

from pydantic import ValidationError

NESTED_TOO_DEEPLY = "its lists or objects are nested too deeply; kapma's JSON has fewer than ten levels"


class KapmaError(Exception):
    """The call was wrong or is refused. `code` is stable, the message is for people.

    `field` is the input to give or to check, where there is one. `kapma.models.text.inputs` lists them.
    """

    def __init__(self, code: str, message: str, field: str | None = None) -> None:
        super().__init__(code, message)
        self.code = code
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return self.message


class RefusedError(KapmaError):
    """The engine would have to guess."""


def explain(error: ValueError) -> str:
    """A validation failure on one line, without pydantic's links."""
    if not isinstance(error, ValidationError):
        return str(error)
    problems = error.errors()
    lines = [
        f"{'.'.join(map(str, problem['loc']))}: {problem['msg'].removeprefix('Value error, ')}".removeprefix(": ")
        for problem in problems[:5]
    ]
    return "; ".join(lines) + (f"; and {len(problems) - 5} more" if len(problems) > 5 else "")
