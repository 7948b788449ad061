"""PDFium's functions, without pypdfium2's helper classes, which would double the time to import."""

import ctypes
from functools import cache
from typing import Any

import pypdfium2_raw as raw

__all__ = ["quick", "raw"]

# PDFium ignores a second start, so it does not matter whether pypdfium2 is imported before or after.
raw.FPDF_InitLibraryWithConfig(raw.FPDF_LIBRARY_CONFIG(version=2))

_prototype = cache(ctypes.PYFUNCTYPE)


def quick(function: Any) -> Any:
    """Without argument checks and without giving up the interpreter lock, a call takes half the time."""
    unchecked = ctypes.cast(function, _prototype(function.restype))
    unchecked.argtypes = None  # type: ignore[assignment]
    return unchecked
