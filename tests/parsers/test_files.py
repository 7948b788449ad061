"""Files as they come: PDFs in awkward forms, encodings, containers, scans and rubbish."""

import io
import os
import unicodedata
import zipfile
from email.message import EmailMessage

import pypdfium2
import pytest

import kapma
from kapma.models import limits
from kapma.parsers.files.pdf.picture import render
from samples.layout import draw_pdf
from tests.helpers import circular, doubts, read, records, terms, web

PDF, TEXT = draw_pdf(circular()), circular().text()


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def mail(body, **attachments):
    message = EmailMessage()
    message["From"], message["Subject"] = "desk@example.org", "Fwd"
    message.set_content(body)
    for name, data in attachments.items():
        message.add_attachment(data, "application", "octet-stream", filename=name)
    return bytes(message)


def scanned(pages=(0, 1), angle=0.7):
    """The standard circular with some of its pages as slightly skewed pictures."""
    source, target = pypdfium2.PdfDocument(PDF), pypdfium2.PdfDocument.new()
    for index in range(2):
        picture = io.BytesIO()
        render(PDF, index, 200).convert("L").rotate(angle, 3, expand=True, fillcolor=255).save(
            picture, "PDF", resolution=200
        )
        target.import_pages(
            *((pypdfium2.PdfDocument(picture.getvalue()), [0]) if index in pages else (source, [index]))
        )
    target.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("turned", [0, 90, 180, 270])
@pytest.mark.parametrize("by_columns", [False, True])
def test_rotated_pdfs(rotate, turned, by_columns):
    result = kapma.parse(draw_pdf(circular(), rotate, turned, by_columns))
    assert (result.status, result.notice) == ("ok", read().notice)
    assert ("pdfplumber" in result.read_with) == by_columns


@pytest.mark.parametrize("by_columns", [False, True])
@pytest.mark.parametrize("form", [{"fake_bold": True}, {"middle": 170}, {"password": ""}])
def test_awkward_pdfs(form, by_columns):
    result = kapma.parse(draw_pdf(circular(), by_columns=by_columns, **form))
    assert (result.status, result.notice) == ("ok", read().notice)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings(encoding, line_end):
    assert kapma.parse(TEXT.replace("\n", line_end).encode(encoding)).notice == read().notice


def test_decomposed_umlauts():
    assert kapma.parse_text(unicodedata.normalize("NFD", TEXT)).notice == read().notice


def test_saved_web_page():
    body = web("Alpha &amp; Co: Stock Split", "The ratio is <del>2:1</del> <b>3</b>:1.").replace("\n", "<br>")
    result = kapma.parse(f"<!DOCTYPE html><script>let x = '5:1';</script><nav>No</nav><p>{body}</p>".encode())
    assert (result.status, result.notice.company, terms(result)) == ("ok", "Alpha & Co", "stock_split 1 3")


def test_containers_go_by_content_and_unpack_nothing(tmp_path):
    (tmp_path / "in.pdf").write_bytes(
        zipped(**{"../up.txt": PDF, "post": mail("See below.", a=PDF), "__MACOSX/._x": b"\0"})
    )
    results = records("parse", "in.pdf", cwd=tmp_path)
    assert [result["source"] for result in results] == ["in.pdf!../up.txt", "in.pdf!post!a"]
    assert os.listdir(tmp_path) == ["in.pdf"] and not (tmp_path.parent / "up.txt").exists()


def test_a_mail_without_attachment_is_read_itself():
    assert kapma.parse(mail(TEXT)).notice == read().notice


def test_parse_refuses_to_pick_one_of_several():
    with pytest.raises(kapma.KapmaError, match="several documents"):
        kapma.parse(zipped(a=PDF, b=TEXT))


def many_pages():
    document = pypdfium2.PdfDocument.new()
    for _ in range(limits.MAX_PAGES + 1):
        document.new_page(10, 10)
    document.save(saved := io.BytesIO())
    return saved.getvalue()


BAD = {
    "empty": (lambda: b" \n", "empty"),
    "cut-off": (lambda: PDF[: len(PDF) // 2], "damaged"),
    "password": (lambda: draw_pdf(circular(), password="secret"), "password_protected"),
    "binary": (lambda: bytes(range(256)) * 9, "unknown_format"),
    "office": (lambda: zipped(**{"[Content_Types].xml": ""}), "unknown_format"),
    "cut-off zip": (lambda: zipped(a=PDF)[:-40], "damaged"),
    "empty zip": (zipped, "empty"),
    "pages": (many_pages, "too_large"),
    "characters": (lambda: b"a " * limits.MAX_CHARACTERS, "too_large"),
    "bytes": (lambda: b"a" * (limits.MAX_DOCUMENT_BYTES + 1), "too_large"),
    "members": (lambda: zipped(**{str(number): "" for number in range(limits.MAX_MEMBERS + 1)}), "too_large"),
    "nesting": (lambda: zipped(a=zipped(a=zipped(a=zipped(a=PDF)))), "too_large"),
    "member size": (lambda: zipped(a=bytes(limits.MAX_DOCUMENT_BYTES + 1)), "too_large"),
    "expansion": (lambda: zipped(**dict.fromkeys("abcdefghijk", bytes(limits.MAX_DOCUMENT_BYTES))), "too_large"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input_names_its_cause(name):
    make, code = BAD[name]
    result = kapma.parse(make())
    assert (result.status, doubts(result)) == ("unreadable", [code])


@pytest.mark.parametrize("angle", [0.7, 89])
def test_a_scan_is_read_and_goes_to_review(tesseract, angle):
    result = kapma.parse(scanned(angle=angle))
    # Tesseract may garble the label that stands between the rulebook's two lines; a finding then says so.
    lost = {"rulebook_clauses"} if "table_row_missing" in doubts(result) else set()
    assert result.status == "needs_review"
    assert result.notice.model_dump(exclude=lost) == read().notice.model_dump(exclude=lost)


def test_a_blank_page_is_noticed():
    document = pypdfium2.PdfDocument(PDF)
    document.new_page(595, 842, 1)
    document.save(saved := io.BytesIO())
    assert doubts(kapma.parse(saved.getvalue())) == ["page_without_text"]


def test_without_tesseract(monkeypatch):
    monkeypatch.setenv("PATH", "")
    whole, half = kapma.parse(scanned()), kapma.parse(scanned(pages=[1]))
    assert whole.status == "unreadable" and "tesseract-ocr-deu" in whole.cause.message
    assert "page_without_text" in doubts(half) and half.notice.company == "Alpha Werke AG"
