"""A PDF is read as a person sees it."""

import io
import json
import random

import pytest
from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.utils import ImageReader, simpleSplit
from reportlab.pdfbase import pdfdoc
from reportlab.pdfbase.pdfmetrics import getFont, stringWidth
from reportlab.pdfgen.canvas import Canvas

import kapma
from kapma.parsers.files.pdf.misread_isins import misread_isins
from samples.layout import FONT
from tests.helpers import circular, doubts
from tests.test_reference import keeps

SIZE, X, Y = 9.5, 60, 500
START = "Die Gesellschaft Alpha Werke AG hat eine Sonderdividende von EUR 2"
REGULAR = "Die reguläre Dividende beträgt EUR 0,90 je Aktie."
END = X + stringWidth(START, FONT, SIZE)


def pdf(draw, mark="", after_amount=lambda c: None):
    """The circular without its regular dividend. `draw` adds to the first page, which is free at and below Y."""
    out, parts = io.BytesIO(), circular()
    c = Canvas(out, invariant=True)
    c.setFont(FONT, SIZE)
    for at, line in enumerate(parts._replace(announcement=[], procedure=[]).text().splitlines()):
        c.drawString(X, 720 - 14 * at, line)
    c.drawString(X, Y + 28, START + mark)
    after_amount(c)
    c.drawString(X, Y + 14, "je Aktie bekannt gegeben.")
    draw(c)
    c.showPage()
    c.setFont(FONT, SIZE)
    for at, line in enumerate(line for text in parts.procedure for line in simpleSplit(text, FONT, SIZE, 470)):
        c.drawString(X, 780 - 14 * at, line)
    c.save()
    return out.getvalue()


def regular(c, x=X, mode=None):
    c.drawString(x, Y, REGULAR, mode=mode)


def box(c, grey, y=Y - 4, height=14):
    c.setFillGray(grey)
    c.rect(X - 4, y, 400, height, stroke=0, fill=1)
    c.setFillGray(0)


def picture(c, words, place, grey=0, angle=0):
    font = ImageFont.truetype(getFont(FONT).face.filename, 50)
    image = Image.new("L", (int(font.getlength(words)) + 40, 80), 255)
    ImageDraw.Draw(image).text((20, 10), words, grey, font)
    c.drawImage(ImageReader(image.rotate(angle, expand=True, fillcolor=255)), *place, preserveAspectRatio=bool(words))


def in_form(c, draw):
    c.beginForm("part")
    c.setFont(FONT, SIZE)
    draw(c)
    c.endForm()
    c.doForm("part")


def clip(c):
    path = c.beginPath()
    path.rect(0, 0, 50, 50)
    c.clipPath(path, stroke=0)


def annotate(c, kind, **more):
    entries = {"Subtype": pdfdoc.PDFName(kind), "Rect": pdfdoc.PDFArray([X, Y, 300, Y + 10]), **more}
    c._addAnnotation(pdfdoc.PDFDictionary(entries))


def outlines(c):
    for at in range(6):
        path = c.beginPath()
        path.ellipse(100 + 30 * at, 300, 20, 30)
        c.drawPath(path)


def raised(c, size=6, rise=3.5):
    c.setFont(FONT, size)
    c.drawString(END, Y + 28 + rise, "1")
    c.setFont(FONT, SIZE)


UNSEEN = {
    "white": lambda c: (c.setFillGray(1), regular(c)),
    "near white": lambda c: (c.setFillGray(0.97), regular(c)),
    "transparent": lambda c: (c.setFillAlpha(0), regular(c)),
    "invisible": lambda c: regular(c, mode=3),
    "tiny": lambda c: (c.setFont(FONT, 1), regular(c)),
    "off the page": lambda c: regular(c, 700),
    "clipped": lambda c: (clip(c), regular(c)),
    "under a box": lambda c: (regular(c), box(c, 1)),
    "under a picture": lambda c: (regular(c), picture(c, "", (X - 4, Y - 4, 400, 14))),
    "black on black": lambda c: (box(c, 0), regular(c)),
    "white in a form": lambda c: in_form(c, lambda c: (c.setFillGray(1), regular(c))),
    "under a form": lambda c: (regular(c), in_form(c, lambda c: box(c, 1))),
}
ADDED = {
    "line": ("crossed_out", lambda c: (regular(c), c.line(X, Y + 3, 300, Y + 3))),
    "thin rectangle": ("crossed_out", lambda c: (regular(c), box(c, 0, Y + 2.5, 0.5))),
    "one digit": ("crossed_out", lambda c: c.line(END - 6, Y + 31, END, Y + 31)),
    "diagonal": ("crossed_out", lambda c: c.line(X, Y, 400, 730)),
    "strike-out": ("annotation", lambda c: annotate(c, "StrikeOut")),
    "stamp": ("annotation", lambda c: annotate(c, "Stamp")),
    "comment": ("annotation", lambda c: annotate(c, "Highlight", Contents=pdfdoc.PDFString("falsch"))),
    "field": ("form_field", lambda c: c.acroForm.textfield(value="0,95", x=X, y=300)),
    "pasted": ("picture", lambda c: picture(c, "Der Betrag ist EUR 0,95.", (X, 300, 300, 30))),
    "stamp in the head": ("picture", lambda c: picture(c, "STORNIERT", (400, 760, 150, 60), angle=15)),
    "watermark": ("picture", lambda c: picture(c, "ENTWURF", (100, 110, 380, 380), 215, 45)),
    "outlines": ("picture", outlines),
}
HARMLESS = {
    "plain": regular,
    "underline": lambda c: (regular(c), c.line(X, Y - 1.5, 300, Y - 1.5)),
    "grid": lambda c: (regular(c), c.grid([X - 4, 500], [Y - 4, Y + 10, Y + 24])),
    "shaded": lambda c: (box(c, 0.85), regular(c)),
    "white on a band": lambda c: (box(c, 0.1), c.setFillGray(1), regular(c)),
    "grey": lambda c: (c.setFillGray(0.65), regular(c)),
    "small print": lambda c: (c.setFillGray(0.6), c.setFont("Helvetica", 5), regular(c)),
    "in a form": lambda c: in_form(c, regular),
    "highlight": lambda c: (regular(c), annotate(c, "Highlight")),
    "logo": lambda c: (regular(c), picture(c, "Alpha Bank", (400, 770, 140, 40))),
    "letterhead": lambda c: (regular(c), picture(c, "Börsenplatz 4, 60313 Frankfurt am Main", (X, 20, 400, 30))),
}


@pytest.mark.parametrize("name", UNSEEN)
def test_unseen_text_is_not_believed(name):
    result = kapma.parse(pdf(UNSEEN[name]))
    assert "hidden_text" in doubts(result)
    assert result.notice.actions[0].regular is None


@pytest.mark.parametrize("name", ADDED)
def test_additions_are_doubted(name, tesseract):
    code, draw = ADDED[name]
    assert code in doubts(kapma.parse(pdf(draw)))


@pytest.mark.parametrize("name", HARMLESS)
def test_decoration_is_ok(name):
    result = kapma.parse(pdf(HARMLESS[name]))
    assert (result.status, doubts(result)) == ("ok", [])
    assert str(result.notice.actions[0].regular.amount) == "0.90"


@pytest.mark.parametrize("mark", ["¹", "²)", "*", " *)"])
def test_a_footnote_mark_is_doubted(mark):
    result = kapma.parse(pdf(regular, mark))
    assert result.status == "needs_review"
    assert result.notice.actions[0].special.amount == 2


@pytest.mark.parametrize(("size", "rise"), [(6, 3.5), (9.5, 4), (5, 5)])
def test_a_raised_digit_is_no_part_of_the_amount(size, rise):
    result = kapma.parse(pdf(regular, after_amount=lambda c: raised(c, size, rise)))
    assert result.status == "needs_review"
    assert result.notice.actions[0].special.amount == 2


@pytest.mark.parametrize("space", [" ", "\u00a0", "\u2009", "\u202f"])
@pytest.mark.parametrize("size", [1000, 2500])
def test_thousands_with_a_space(space, size):
    text = circular().text().replace("größe 100", f"größe {size:_}".replace("_", space))
    result = kapma.parse_text(text)
    assert {successor.size for successor in result.notice.successors} == {size}


def test_an_isin_is_mended_by_its_country():
    assert misread_isins("ISIN GBOOB1YW4409") == {"GBOOB1YW4409": "GB00B1YW4409"}


def test_damaged_pdfs_never_raise():
    rng = random.Random(1)
    for draw in UNSEEN.values():
        data = bytearray(pdf(draw))
        for _ in range(5):
            data[rng.randrange(len(data))] = rng.randrange(256)
        assert kapma.parse(bytes(data)).status


def test_shared_pdfs_keep_their_rules(shared, tesseract):
    broken = []
    for path in sorted((shared / "files").glob("*.pdf")):
        rules = json.loads(path.with_suffix(".json").read_text("utf-8"))["documents"]
        if len(rules) == 1 and b"/EmbeddedFile" not in path.read_bytes() and not keeps(rules[0], kapma.parse(path)):
            broken.append(path.name)
    assert not broken


def test_the_operating_company_in_the_footer_is_letterhead():
    footer = "Eurex Frankfurt AG, Mergenthalerallee 61, 65760 Eschborn, www.eurex.com"
    assert kapma.parse(pdf(lambda c: c.drawString(X, 40, footer))).status == "ok"
