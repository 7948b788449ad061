"""PDFium's functions, without pypdfium2's helper classes, which would double the time to import."""

import pypdfium2_raw as raw

__all__ = ["raw"]

# PDFium ignores a second start, so it does not matter whether pypdfium2 is imported before or after.
raw.FPDF_InitLibraryWithConfig(raw.FPDF_LIBRARY_CONFIG(version=2))
