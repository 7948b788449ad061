"""The cases in revisions.txt, each as a file and what it must give."""

import re
from datetime import date
from io import BytesIO
from pathlib import Path
from textwrap import wrap

from reportlab.pdfgen.canvas import Canvas

from tests.mails import compound_file, mbox, message, msg_storage

CASES = Path(__file__).with_suffix(".txt")
SENT = date(2025, 5, 12)
MAILS = ("eml", "html", "mbox", "msg")


def dated(body, subject="WG: Rundschreiben", **options):
    made = message(body, subject, **options)
    made["Date"] = "Mon, 12 May 2025 23:30:00 -0400"
    return bytes(made)


def _outlook(body, subject):
    storage = msg_storage(body)
    ticks = (SENT - date(1601, 1, 1)).days * 864 * 10**9 + 10**11
    storage["__properties_version1.0"] += b"\x40\0\x39\0" + bytes(4) + ticks.to_bytes(8, "little")
    return compound_file({**storage, "__substg1.0_0037001F": subject.encode("utf-16-le")})


def _pdf(body, _):
    canvas = Canvas(saved := BytesIO())
    for number, line in enumerate(part for row in body.splitlines() for part in wrap(row, 80)):
        canvas.drawString(60, 780 - 16 * number, line)
    canvas.save()
    return saved.getvalue()


FORMS = {
    "eml": dated,
    "html": lambda body, subject: dated("", subject, html=body),
    "mbox": lambda body, subject: mbox(dated(body, subject)),
    "msg": _outlook,
    "text": lambda body, _: body.encode(),
    "page": lambda body, _: f"<html><body>{body}</body></html>".encode(),
    "pdf": _pdf,
}


def cases(path=CASES):
    """Form, subject, expected reading and body."""
    for case in re.split(r"(?m)^== ", path.read_text(encoding="utf-8"))[1:]:
        head, _, body = case.partition("\n")
        form, subject, expected = (cell.strip() for cell in head.split("|"))
        yield form, subject, [cell.strip() for cell in expected.split(";")], body


def reading(result):
    if not (notice := result.notice):
        return ["-"]
    return [
        notice.revision or "",
        " ".join(notice.isins) or notice.isin or "",
        notice.company or "",
        " ".join(product.code for product in notice.products),
        " ".join(action.type for action in notice.actions),
        str(notice.effective_date or ""),
    ]
