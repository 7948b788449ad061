"""A PDF's text rebuilt from geometry with pdfplumber, for tables that are drawn out of reading order."""

import io
import logging
from typing import Any

import pdfplumber

from .pdfium import raw
from .text_layer import opened, upright_page

# The table stands at the front, and pdfplumber is fifty times slower than PDFium.
_PAGES = 3


def rebuild(data: bytes, pages: list[str], mended: set[int]) -> list[str]:
    """`pages` with the first ones replaced. Where pdfplumber fails, PDFium's text stands.

    So it does on `mended` pages, where pdfplumber would bring back what is not seen.
    """
    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    upright = io.BytesIO()
    with opened(data) as document:
        for index in range(min(len(document), _PAGES)):
            upright_page(document, index)
        document.save(upright, flags=raw.FPDF_REMOVE_SECURITY)
    try:
        with pdfplumber.open(upright) as document:
            front = [_page_text(page.dedupe_chars()) for page in document.pages[:_PAGES]]
    except Exception:  # pdfminer raises many unrelated types on odd files
        return pages
    return [front[at] if old and at < len(front) and at not in mended else old for at, old in enumerate(pages)]


def _page_text(page: Any) -> str:
    """A page's text, line by line. Ruled tables are read cell by cell, so that a wrapped label stays whole."""
    blocks: list[tuple[float, str]] = []
    rest = page
    for table in page.find_tables():
        rows = [" ".join(cell for cell in row if cell) for row in table.extract()]
        blocks.append((table.bbox[1], "\n".join(" ".join(row.split()) for row in rows)))
        rest = rest.filter(lambda item, box=table.bbox: not _inside(item, box))
    blocks += [(line["top"], line["text"]) for line in rest.extract_text_lines(return_chars=False)]
    return "\n".join(text for _, text in sorted(blocks, key=lambda block: block[0]))


def _inside(item: dict[str, Any], box: tuple[float, float, float, float]) -> bool:
    x, y = (item["x0"] + item["x1"]) / 2, (item["top"] + item["bottom"]) / 2
    return bool(box[0] <= x < box[2] and box[1] <= y < box[3])
