"""Says the inputs that a message names as the flags, or the columns of the prices, that give them."""

from kapma.models.evening.price import Price
from kapma.models.text.inputs import Input, worded


def flag(named: Input) -> str:
    example = f'"{named.example}"' if " " in named.example else named.example
    return f"--{named.field.replace('_', '-')} {example}".strip()


def with_flags(message: str) -> str:
    return worded(message, flag)


def with_columns(message: str) -> str:
    """For a run, which takes its prices from a file."""

    def column(named: Input) -> str:
        return f"“{named.field}” in the prices" if named.field in Price.model_fields else flag(named)

    return worded(message, column)
