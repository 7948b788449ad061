"""From the text that a page holds to the text that it shows, with a doubt for each difference."""

from typing import Any

from .annotations import notes
from .glyphs import MAX_GLYPHS, Glyph, glyphs, insert, raise_marks, turned
from .layer import Sight, quoted
from .paint import artwork
from .pdfium import raw
from .survey import survey

MAX_CLOSE_LOOKS = 24


def visible_text(page: Any, characters: Any, text: str, index: int, sight: Sight, turns: int = 0) -> str:
    """The text that the page shows. Doubts are added to `sight`.

    `page` is unrotated, and cannot be rendered afterwards. `turns` would set its text upright.
    """
    found = survey(page)
    # The survey knows level lines only.
    found.suspect = found.suspect or bool(turns and found.drawn)
    fields = []
    if count := raw.FPDFPage_GetAnnotCount(page):
        sight.annotated = True
        for what, said, box in dict.fromkeys(notes(page, count)):
            code = "form_field" if box else "annotation"
            sight.doubts.append((code, index, f"{what}: {quoted(said)}" if said else what))
            if box:
                fields.append((said, box))
    by_glyph = found.suspect or found.raised or turns or fields or "\u00ad" in text or _has_unmapped(characters, text)
    if not (by_glyph or found.art or found.budget < 0) or not (text.strip() or fields):
        return text
    sight.looks += 1
    if found.budget < 0 or len(text) > MAX_GLYPHS or sight.looks > MAX_CLOSE_LOOKS:
        sight.doubts.append(("page_unchecked", index, "more than can be checked for hidden or added content"))
        return text
    if by_glyph:
        each = glyphs(characters, turns)
        held = _joined(each)
        if found.suspect:
            from .sight import look  # loads numpy

            unseen, crossed = look(page, found, each, turns)
            if found.art and len(unseen) > sum(glyph.owner is not None for glyph in each) / 2:
                sight.scans.append(index)
                return text
            if crossed:
                sight.doubts.append(("crossed_out", index, f"a mark across {quoted(_only(each, crossed))}"))
            if unseen:
                sight.unseen[index] = _only(each, unseen)
            for glyph in unseen:
                glyph.text = ""
        raise_marks(each)
        for said, box in fields:
            insert(each, said, turned(box, turns))
        if (shown := _joined(each)) != held or "\ufffd" in shown or "\u00ad" in text:
            sight.mended.add(index)
            text = shown
    if found.art:
        for art in artwork(page, found):
            sight.art.setdefault(art, []).append(index)
    return text


def _has_unmapped(characters: Any, text: str) -> bool:
    """Whether a glyph has no character. PDFium writes that just like a hyphen at the end of a line."""
    at = -1
    while (at := text.find("\ufffe", at + 1)) >= 0:
        if raw.FPDFText_IsHyphen(characters, at) != 1:
            return True
    return False


def _joined(page: list[Glyph]) -> str:
    return "".join(glyph.text for glyph in page)


def _only(page: list[Glyph], chosen: list[Glyph]) -> str:
    wanted = set(map(id, chosen))
    return "".join(glyph.text if id(glyph) in wanted or not glyph.owner else " " for glyph in page)
