"""Scans through Tesseract. The page is straightened and its ruling lines are erased first: they cost it whole cells."""

import io
import os
import re
import shutil
import subprocess
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from kapma.models.limits import UnreadableError

from .picture import Box, Placed, render

DPI = 300
_TIMEOUT_SECONDS = 45
_INK = 160
# No stroke of a letter is as long as these, in pixels.
_RULE_WIDTH = DPI // 3
_RULE_HEIGHT = DPI // 4
# The config file named "tsv" is not in every installation.
_TSV = ("-c", "tessedit_create_tsv=1")
_SURE = 70
# What Tesseract makes of a bullet, and of a zero that stands alone.
_BULLET = re.compile(r"^[+*«»°](?= [A-ZÄÖÜ][a-zäöü])", re.M)
_LONE_O = re.compile(r"(?<=nummer\s)O\b")
_INSTALL = "Install Tesseract with German (Debian: tesseract-ocr, tesseract-ocr-deu) to read scans."


class Scan(NamedTuple):
    text: str
    picture: Image.Image
    words: list[Placed]


def read_page(data: bytes, index: int) -> Scan:
    program = shutil.which("tesseract")
    if program is None:
        raise UnreadableError("ocr_unavailable", f"The PDF has no usable text layer. {_INSTALL}")
    picture = _straightened(_upright(program, render(data, index, DPI).convert("L")))
    done = _run(program, _without_rules(picture), "-l", "deu", "--psm", "4", *_TSV)
    if done.returncode:
        raise UnreadableError("ocr_unavailable", f"The PDF has no usable text layer and Tesseract failed. {_INSTALL}")
    lines: dict[tuple[str, ...], list[str]] = {}
    words = []
    width, height = picture.size
    for row in done.stdout.decode("utf-8", "replace").splitlines()[1:]:
        cells = row.split("\t")
        if len(cells) == 12 and cells[11].strip(" |_"):
            left, top, across, down = map(int, cells[6:10])
            lines.setdefault(tuple(cells[2:5]), []).append(cells[11])
            box = Box(left / width, top / height, (left + across) / width, (top + down) / height)
            words.append(Placed(cells[11], box))
    text = "\n".join(" ".join(line) for line in lines.values())
    return Scan(_LONE_O.sub("0", _BULLET.sub("•", text)), picture, words)


def sure_words(picture: Image.Image, segmentation: str) -> str:
    """The words that Tesseract is confident of. `segmentation` is its page segmentation mode."""
    program = shutil.which("tesseract")
    if program is None:
        raise UnreadableError("ocr_unavailable", _INSTALL)
    done = _run(program, picture, "-l", "deu", "--psm", segmentation, *_TSV)
    rows = (row.split("\t") for row in done.stdout.decode("utf-8", "replace").splitlines()[1:])
    return " ".join(cells[11] for cells in rows if len(cells) == 12 and float(cells[10]) >= _SURE).strip()


def _run(program: str, picture: Image.Image, *options: str) -> subprocess.CompletedProcess[bytes]:
    image = io.BytesIO()
    picture.save(image, "PPM")
    command = [program, "stdin", "stdout", "--dpi", str(DPI), *options]
    # Bulk runs already use every core.
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    try:
        return subprocess.run(
            command, input=image.getvalue(), capture_output=True, timeout=_TIMEOUT_SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        raise UnreadableError("timed_out", f"Tesseract needed over {_TIMEOUT_SECONDS} s for one page.") from None


def _upright(program: str, picture: Image.Image) -> Image.Image:
    turn = re.search(rb"Rotate: (\d+)", _run(program, picture, "--psm", "0").stdout)
    return picture.rotate(-int(turn[1]), expand=True) if turn else picture


def _straightened(picture: Image.Image) -> Image.Image:
    """Turns the page until its lines are level: ink and gaps then alternate most sharply from row to row."""
    small = picture.reduce(3).point(lambda grey: 255 if grey < _INK + 40 else 0)

    def sharpness(angle: float) -> float:
        rows = np.asarray(small.rotate(angle), dtype=np.float64).sum(axis=1)
        return float(np.square(np.diff(rows)).sum())

    rough = max(sorted((step / 2 for step in range(-10, 11)), key=abs), key=sharpness)
    angle = max(sorted((rough + step / 20 for step in range(-5, 6)), key=abs), key=sharpness)
    return picture.rotate(angle, Image.Resampling.BICUBIC, fillcolor=255)


def _without_rules(picture: Image.Image) -> Image.Image:
    pixels = np.array(picture)
    ink = pixels < _INK
    rules = _long_runs(ink, _RULE_WIDTH) | _long_runs(ink.T, _RULE_HEIGHT).T
    for axis in (0, 1):
        # A scanned line has a grey fringe.
        rules = rules | np.roll(rules, 1, axis) | np.roll(rules, -1, axis)
    pixels[rules] = 255
    return Image.fromarray(pixels)


def _long_runs(ink: NDArray[np.bool_], length: int) -> NDArray[np.bool_]:
    runs = np.zeros_like(ink)
    edges = np.diff(np.pad(ink, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    rows, starts = np.nonzero(edges == 1)
    ends = np.nonzero(edges == -1)[1]
    long = ends - starts >= length
    for row, start, end in zip(rows[long], starts[long], ends[long], strict=True):
        runs[row, start:end] = True
    return runs
