"""Named tuples for the few loops that make hundreds of them for each document."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

T = TypeVar("T", bound=tuple[object, ...])


def maker(kind: type[T]) -> Callable[[tuple[object, ...]], T]:
    """Takes all fields as one tuple, and half the time of the class's own constructor."""
    return partial(tuple.__new__, kind)
