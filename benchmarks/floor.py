"""Bare PDFium text extraction on all cores: no reader of these files can be much quicker."""

import ctypes
import sys
from multiprocessing import Pool
from pathlib import Path

import pypdfium2_raw as raw

raw.FPDF_InitLibraryWithConfig(raw.FPDF_LIBRARY_CONFIG(version=2))


def characters(path: Path) -> int:
    data = path.read_bytes()
    document = raw.FPDF_LoadMemDocument64(data, len(data), None)
    # Pages that are open together share their fonts.
    pages = [raw.FPDF_LoadPage(document, index) for index in range(raw.FPDF_GetPageCount(document))]
    total = 0
    for page in pages:
        text = raw.FPDFText_LoadPage(page)
        count = raw.FPDFText_CountChars(text)
        buffer = (ctypes.c_ushort * (2 << count.bit_length()))()
        written = raw.FPDFText_GetText(text, 0, count, buffer)
        total += len(ctypes.string_at(buffer, 2 * max(written - 1, 0)).decode("utf-16-le"))
        raw.FPDFText_ClosePage(text)
        raw.FPDF_ClosePage(page)
    raw.FPDF_CloseDocument(document)
    return total


if __name__ == "__main__":
    with Pool() as pool:
        print(sum(pool.imap_unordered(characters, Path(sys.argv[1]).iterdir(), 50)))
