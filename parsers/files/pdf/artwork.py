"""Whether a picture on a page with text says something, or is a logo or stationery."""

import io
import math
import re
from functools import lru_cache

import numpy as np
from PIL import Image, ImageOps

from kapma.models.limits import UnreadableError
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal

from .ocr import sure_words
from .paint import Artwork

# In grey levels of 255: below the first nothing is seen, below the second a picture is pale enough for stationery.
_BLANK, _PALE = 12, 90
_LINE_PIXELS = 60
# An icon is too narrow to hold a word.
_ICON_WIDTH, _MAX_PIXELS = 64, 16_000_000
_HOUSE = re.compile(r"eurex|deutsche|börse|boerse|group|gruppe|clearing|exchange|frankfurt", re.I)
# A logo may hold any name, so in the margins only sentences, figures and the words of a stamp count.
_MESSAGE = re.compile(
    r"(?i:entwurf|\bmuster\b|zurückge|korr[ei]|berichtig|ersetzt|überholt|vorläufig"
    r"|veraltet|verschoben|draft|specimen|correct|supersed|obsolete"
    r"|prelimin|postpon|dividend)|[0-9],[0-9]{2}|[0-9]\.[0-9]{1,2}\.[0-9]{2}|\b(?:EUR|CHF|GBP|USD) ?[0-9]"
    r"|\b(?:nicht|not|ist|wird|is|statt|beträgt)\b"
)


@lru_cache(maxsize=16)
def message_in(art: Artwork) -> str | None:
    """What a picture says: None if it is harmless, empty if it cannot be read. A recurring logo is read once."""
    picture = Image.frombytes("L", art.painted[:2], art.painted.pixels)
    pixels = np.asarray(picture)
    contrast = int(pixels.max()) - int(pixels.min())
    if contrast < _BLANK:
        return None
    picture = ImageOps.autocontrast(picture)
    try:
        words = sure_words(ImageOps.expand(picture, 20, 255), "11")
        if not re.search(r"\w{4}", words):
            words = f"{words} {_slanted_words(picture)}".strip()
    except UnreadableError:
        words = ""
    if _is_message(words):
        return words
    if art.in_margin:
        return None
    if re.search(r"\w{4}", _HOUSE.sub("", words)):
        return words
    return None if contrast < _PALE or _HOUSE.search(words) else ""


@lru_cache(maxsize=32)
def message_in_file(data: bytes) -> str | None:
    """What a picture in a mail says. It is judged like one in a page's margin."""
    try:
        picture = Image.open(io.BytesIO(data), formats=("PNG", "JPEG", "GIF", "BMP"))
        if picture.width <= _ICON_WIDTH or picture.width * picture.height > _MAX_PIXELS:
            return None
        grey = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("L")
        # Type on a screen is too small for Tesseract.
        grey = ImageOps.scale(grey, 2) if max(grey.size) < 1200 else grey
        words = sure_words(ImageOps.expand(ImageOps.autocontrast(grey), 20, 255), "11")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError, UnreadableError):
        return None
    # Small digits are often too unsure to be kept, so a currency is enough.
    return words if _is_message(words) or re.search(r"\b(?:EUR|CHF|GBP|USD)\b", words) else None


def _is_message(words: str) -> bool:
    return warns_of_withdrawal(words) or _MESSAGE.search(words) is not None


def _slanted_words(picture: Image.Image) -> str:
    """Reads a stamp or watermark: one line along the longest axis of its ink, often too large for Tesseract."""
    ink = picture.point(lambda grey: 255 if grey < 160 else 0)
    rows, columns = np.nonzero(np.asarray(ink))
    if len(rows) < 20:
        return ""
    spread = np.cov(columns, rows)
    angle = math.degrees(math.atan2(2 * spread[0, 1], spread[0, 0] - spread[1, 1]) / 2)
    level = ink.rotate(angle, Image.Resampling.BILINEAR, expand=True)
    level = level.crop(level.getbbox())
    # A frame around the word would be read as part of it.
    pixels = np.array(level)
    pixels[(pixels > 0).mean(axis=1) > 0.85] = 0
    level = Image.fromarray(pixels)
    level.thumbnail((4000, _LINE_PIXELS))
    return sure_words(ImageOps.expand(ImageOps.invert(level), 20, 255), "7")
