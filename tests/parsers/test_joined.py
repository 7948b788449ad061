"""Several circulars in one PDF, as its pages or as its files."""

import io

import pypdfium2
import pytest
from reportlab.pdfgen.canvas import Canvas

import kapma
from kapma.archive.database import connect
from kapma.archive.store import Store, to_record
from kapma.parsers import Item, read_item
from samples.layout import draw_pdf
from tests.helpers import SAMPLES, circular, doubts, read, records, run
from tests.mails import eml

PDF = draw_pdf(circular())
OTHER = (SAMPLES / "doubtful.pdf").read_bytes()
NOTICES = [read().notice, kapma.parse(OTHER).notice]


def joined(*pdfs, **files):
    document = pypdfium2.PdfDocument.new()
    for data in pdfs:
        document.import_pages(pypdfium2.PdfDocument(data))
    for name, data in files.items():
        document.new_attachment(name).set_data(data)
    document.save(saved := io.BytesIO())
    return saved.getvalue()


def page(text):
    canvas = Canvas(saved := io.BytesIO())
    for number, line in enumerate(text.splitlines()):
        canvas.drawString(50, 780 - 16 * number, line)
    canvas.showPage()
    canvas.save()
    return saved.getvalue()


LETTER = page("Sehr geehrte Damen und Herren,\nanbei die Rundschreiben.")
FORMS = {
    "joined": joined(PDF, OTHER),
    "attached to a circular": joined(PDF, b=OTHER, settings=b"<</Binding /Left>>"),
    "attached to a letter": joined(LETTER, a=PDF, b=OTHER),
    "portfolio": joined(page(""), a=PDF, b=OTHER),
    "joined and attached": joined(LETTER, a=joined(PDF, OTHER)),
    "in a mail": eml("Siehe Anhang.", a=joined(PDF, OTHER)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_circular_is_a_document(form):
    results = list(kapma.parse_all(FORMS[form]))
    assert [result.notice for result in results] == NOTICES
    assert results[0].status == "ok"


@pytest.mark.parametrize("lines", [slice(1), slice(3), slice(6), slice(12)])
def test_a_repeated_head_opens_no_circular(lines):
    head = "\n".join(circular().text().splitlines()[lines])
    assert kapma.parse(joined(PDF, page(f"{head}\nDie Anpassung unterbleibt."))).status == "needs_review"


def test_a_letter_or_mail_that_withdraws_reaches_each():
    letter = page("Die Rundschreiben wurden zurückgezogen.")
    for data in (joined(letter, a=PDF, b=OTHER), joined(letter, PDF, OTHER), eml("Storniert", a=FORMS["joined"])):
        assert [result.notice.revision for result in kapma.parse_all(data)] == ["withdrawal"] * 2


def test_embedding_has_a_limit():
    data = PDF
    for _ in range(5):
        data = joined(LETTER, a=data)
    assert doubts(kapma.parse(data)) == ["too_large"]


def test_the_archive_keeps_each_once_with_its_own_pages(tmp_path):
    for name in ("a.pdf", "b.pdf"):
        (tmp_path / name).write_bytes(FORMS["joined"])
        run("ingest", name, "--db", "x.db", cwd=tmp_path, code=1)
    assert "0 changed" in run("ingest", "--reparse", "--db", "x.db", cwd=tmp_path, code=1).stderr
    results = records("list", "--db", "x.db", cwd=tmp_path)
    assert [(len(result["paths"]), result["evidence"]["isin"]["page"]) for result in results] == [(2, 1)] * 2
    assert len(records("parse", ".", "--jobs", 2, cwd=tmp_path, code=1)) == 5


def test_reparse_finds_what_an_earlier_version_missed(tmp_path):
    item = Item("a.pdf", FORMS["attached to a letter"])
    with connect(db := tmp_path / "x.db", create=True) as connection:
        Store(connection).add(to_record(read_item(item)), item.data)
        connection.execute("UPDATE documents SET parser_version = '0.1.0'")
    assert "2 further documents" in run("ingest", "--reparse", "--db", db, code=1).stderr


def test_text_shows_what_is_embedded(tmp_path):
    (tmp_path / "a.pdf").write_bytes(FORMS["attached to a letter"])
    assert all(notice.isin in run("text", tmp_path / "a.pdf").stdout for notice in NOTICES)
