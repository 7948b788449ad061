"""Mails in each format, and what their own words do to the circular that they carry."""

import io
import shutil
import tracemalloc

import pytest
from PIL import Image, ImageDraw, ImageFont

import kapma
from kapma.archive.database import connect
from kapma.archive.decisions import decide
from kapma.archive.filesystem.inbox import looks_whole
from kapma.archive.store import Store
from kapma.parsers import unpack
from kapma.parsers.files.mail import rtf
from samples.layout import draw_pdf
from tests.helpers import ISIN, OTHER_ISIN, circular, doubts, read, records, run
from tests.mails import eml, enveloped, mbox, message, msg, msg_storage, signed, tnef

PDF, TEXT = draw_pdf(circular()), circular().text()
COMPANY = read().notice.company
POINTER = "Guten Tag,\n\nanbei das Rundschreiben.\n\nViele Grüße\nErika Muster"
WITHDRAWAL = "Guten Tag,\n\ndas Rundschreiben wurde zurückgezogen.\n\nViele Grüße\nErika Muster"


def clear_signed(body):
    head = b'From: a@example.org\nContent-Type: multipart/signed; boundary="s"\n\n--s\n'
    return head + eml(body, a=PDF) + b"\n--s\nContent-Type: application/pkcs7-signature\n\nxx\n--s--\n"


FORMATS = {
    "eml": lambda body: eml(body, a=PDF),
    "crlf": lambda body: eml(body, a=PDF).replace(b"\n", b"\r\n"),
    "cr": lambda body: eml(body, a=PDF).replace(b"\n", b"\r"),
    "utf-16": lambda body: eml(body, a=PDF).decode().encode("utf-16"),
    "html": lambda body: eml(POINTER, html=f"<p>{body.replace(chr(10), '<br>')}</p>", a=PDF),
    "forwarding": lambda body: eml(body, inner=message(POINTER, a=PDF)),
    "forwarded": lambda body: eml(POINTER, inner=message(body, a=PDF)),
    "mbox": lambda body: mbox(eml(body, a=PDF)),
    "winmail": lambda body: tnef(body, a=PDF),
    "winmail in a mail": lambda body: eml("", **{"winmail.dat": tnef(body, a=PDF)}),
    "signed": clear_signed,
    "opaque": lambda body: enveloped(signed(eml(body, a=PDF))),
    "msg": lambda body: msg(body, a=PDF),
    "msg in msg": lambda body: msg(POINTER, inner=msg_storage(body, a=PDF)),
    "signed msg": lambda body: msg("", "IPM.Note.SMIME.MultipartSigned", a=clear_signed(body)),
    "opaque msg": lambda body: msg("", "IPM.Note.SMIME", a=signed(eml(body, a=PDF))),
}


@pytest.mark.parametrize("form", FORMATS)
def test_each_format_gives_the_attachment_and_heeds_the_body(form):
    result = kapma.parse(FORMATS[form](POINTER))
    assert (result.status, result.notice) == ("ok", read().notice)
    result = kapma.parse(FORMATS[form](WITHDRAWAL))
    assert (doubts(result), result.notice.revision) == (["cover_withdrawal"], "withdrawal")
    assert "wurde zurückgezogen" in result.cause.message


HARMLESS = [
    "",
    "FYI\n\nSent from my iPhone",
    f"Hallo Herr Dr. Meier,\nanbei die Kapitalmaßnahmeinformation zur Sonderdividende der {COMPANY} z. K.\nVG Tom",
    "Liebe Kolleginnen und Kollegen,\n\nim Anhang finden Sie das Eurex-Rundschreiben 041/25 vom 12.03.2025.\n"
    "Bei Rückfragen stehen wir Ihnen gerne zur Verfügung.\n\nMit freundlichen Grüßen\n\ni. A. Erika Muster\n"
    "Wertpapierabwicklung | Corporate Actions\nMusterbank AG\nHauptstraße 1, 60311 Frankfurt am Main\n"
    "Tel.: +49 69 1234-567\nE-Mail: erika@bank.example\nSitz der Gesellschaft: Frankfurt, Amtsgericht HRB 1234"
    "\n\nDiese E-Mail enthält vertrauliche und/oder rechtlich geschützte Informationen. Wenn Sie nicht der richtige\n"
    "Adressat sind oder diese E-Mail irrtümlich erhalten haben, informieren Sie bitte den Absender und vernichten "
    "Sie diese\nMail. Das unerlaubte Kopieren sowie die unbefugte Weitergabe dieser Mail ist nicht gestattet.",
    "Dear all,\n\nPlease find attached the Eurex circular.\n\nKind regards,\nTom Jones\nHead of Operations\n\n"
    "This e-mail may contain confidential information. If you are not the intended recipient, please delete it.",
    "Zur Info\n\n________\nVon: Muster, Erika <e@bank.example>\nGesendet: Mittwoch, 12. März 2025 09:30\n"
    "An: Derivate <d@bank.example>\nBetreff: WG: Rundschreiben\n\n> Hallo,\n> siehe Anhang.",
]
TELLING = {
    "Bitte nicht verwenden.": "unknown",
    "Die Sonderdividende beträgt EUR 0,90.": "unknown",
    "Anbei das Rundschreiben zum Aktiensplit.": "unknown",
    "Anbei das Rundschreiben, Anpassung am 09.05.2031.": "unknown",
    "Hallo Storno": "withdrawal",
    "Korrektur: der Betrag im Anhang ist falsch.": "correction",
    "The amount has been updated.": "update",
    "Das Rundschreiben wird nicht zurückgezogen.": "unknown",
    "Alle offenen Orders werden storniert.": "unknown",
    "Anbei das neue Rundschreiben. Das alte wurde zurückgezogen.": "update",
    f"{POINTER}\n\nPS: Wir warten noch ab.": "unknown",
    f"{POINTER}\nEx-Tag 9. Mai": "unknown",
    f"{POINTER}\nNICHT VERWENDEN": "unknown",
    "Diese Mail ist vertraulich, die Anpassung unterbleibt.": "withdrawal",
    "Diese Mail ist vertraulich, denn der Vorstand hat es sich anders überlegt.": "unknown",
    "Datum: 9. Mai 2031": "unknown",
    "Von: a@example.org\nBetreff: Rundschreiben storniert": "withdrawal",
}


@pytest.mark.parametrize("body", HARMLESS)
def test_usual_words_leave_it_ok(body):
    assert doubts(kapma.parse(eml(body, a=PDF))) == []


@pytest.mark.parametrize("body", TELLING)
def test_any_other_words_send_it_to_review(body):
    assert doubts(kapma.parse(eml(body, a=PDF))) == [f"cover_{TELLING[body]}"]


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        (f"[EXT] AW: {COMPANY} - Sonderdividende", []),
        ("Kapitalmaßnahme Andere Werke AG", []),
        ("Kapitalmaßnahme Storno Andere Werke AG", ["cover_withdrawal"]),
        (f"ZURÜCKGEZOGEN: {COMPANY}", ["cover_withdrawal"]),
        ("Bitte ignorieren", ["cover_unknown"]),
    ],
)
def test_subjects(subject, expected):
    assert doubts(kapma.parse(eml(POINTER, subject, a=PDF))) == expected


@pytest.mark.parametrize("charset", ["utf-8", "iso-8859-15", "utf-16", "cp1250", "utf-7"])
def test_a_body_in_its_declared_charset(charset):
    text = TEXT.replace(COMPANY, "Šumava Sklo AG").replace("•", "-").replace("\f", "\n")
    head = f"From: a@example.org\nContent-Type: text/plain; charset={charset}\n\n".encode()
    assert kapma.parse(head + text.encode(charset)).notice.company == "Šumava Sklo AG"


def test_a_circular_in_the_body_is_read_beside_attachments():
    body = f"Zur Info.\n\nVon: a@example.org\nBetreff: Rundschreiben\n\n{TEXT}\n\nViele Grüße\nTom"
    assert [doubts(result) for result in kapma.parse_all(eml(body, a=PDF))] == [[], []]
    assert doubts(kapma.parse(eml("Das ist hinfällig.\n" + body))) == ["withdrawal"]


def test_each_mail_of_an_mbox_speaks_only_for_itself():
    data = mbox(eml(WITHDRAWAL, a=PDF), enveloped(signed(b"x", 3)), eml(POINTER, a=PDF))
    assert [result.status for result in kapma.parse_all(data)] == ["needs_review", "unreadable", "ok"]


def nested(levels):
    return b"From: a@example.org\nContent-Type: message/rfc822\n\n" * levels + eml(POINTER, a=PDF)


BAD = {
    "S/MIME": (lambda: enveloped(signed(b"x", 3)), "password_protected"),
    "S/MIME msg": (lambda: msg("", "IPM.Note.SMIME", a=signed(b"x", 3)), "password_protected"),
    "PGP": (lambda: eml("-----BEGIN PGP MESSAGE-----\nxx"), "password_protected"),
    "rights": (lambda: eml("x", **{"message.rpmsg": b"x"}), "password_protected"),
    "cut-off msg": (lambda: msg(POINTER, a=PDF)[:3000], "damaged"),
    "cut-off winmail": (lambda: tnef(POINTER, a=PDF)[:-99], "damaged"),
    "cut-off signature": (lambda: signed(eml(POINTER, a=PDF))[:3000], "damaged"),
    "depth": (lambda: nested(500), "too_large"),
    "body": (lambda: b"From: a@example.org\nTo: b@example.org\n\n" + b"a\n" * 3_000_000, "too_large"),
    "no end mark": (lambda: eml(POINTER, a=PDF).rstrip().rpartition(b"\n")[0], "cover_unread"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_mail_names_its_cause(name):
    make, code = BAD[name]
    assert doubts(kapma.parse(make())) == [code]


def test_the_compressed_rtf_of_the_specification():
    packed = "2d0000002b0000004c5a4675f1c5c7a703000a007263706731323542320af32068656c090020627705b06c647d0a800fa0"
    assert rtf.rtf_body(bytes.fromhex(packed)).text == "hello world"


def test_a_large_mail_is_not_held_many_times():
    data = eml(POINTER, **dict.fromkeys("abcdefgh", bytes(1_000_000)))
    list(unpack("warm", eml(POINTER, a=b"a")))
    tracemalloc.start()
    count, peak = sum(1 for _ in unpack("x", data)), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 8 and peak < len(data) / 2


@pytest.mark.parametrize("form", FORMATS)
def test_the_inbox_takes_each_format(form, tmp_path):
    (tmp_path / "mail").write_bytes(FORMATS[form](POINTER))
    assert looks_whole(str(tmp_path / "mail"))


@pytest.mark.parametrize("runs", [[["a.pdf"], ["b.eml"]], [["b.eml"], ["a.pdf"]], [["a.pdf", "b.eml", "c.eml"]]])
def test_a_withdrawal_reaches_the_archived_copy_and_stays(runs, tmp_path):
    for name, data in {"a.pdf": PDF, "b.eml": eml(WITHDRAWAL, a=PDF), "c.eml": eml(POINTER, a=PDF)}.items():
        (tmp_path / name).write_bytes(data)
    for names in runs:
        run("ingest", *names, "--db", "x.db", cwd=tmp_path, code=int(names != ["a.pdf"] or names is not runs[0]))
    assert "0 changed" in run("ingest", "--reparse", "--db", "x.db", cwd=tmp_path, code=1).stderr
    [result] = records("list", "--db", "x.db", cwd=tmp_path)
    assert (result["status"], result["notice"]["revision"]) == ("needs_review", "withdrawal")


def test_an_approval_lapses_only_with_news(tmp_path):
    db = tmp_path / "x.db"

    def ingest(name, body, code):
        (tmp_path / name).write_bytes(eml(body, a=PDF))
        run("ingest", tmp_path / name, "--db", db, code=code)

    ingest("a.eml", "Wer bucht das?", 1)
    with connect(db) as connection:
        decide(Store(connection), 1, 0, "Erika", read().notice)
    ingest("b.eml", "Wer bucht das?", 0)
    ingest("c.eml", WITHDRAWAL, 1)


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")
@pytest.mark.parametrize(("words", "expected"), [("Musterbank", []), ("Jetzt EUR 1,35 je Aktie", ["cover_unread"])])
def test_a_small_picture_is_read(words, expected):
    picture = Image.new("RGBA", (300, 40))
    ImageDraw.Draw(picture).text((8, 8), words, "black", ImageFont.load_default(16))
    picture.save(saved := io.BytesIO(), "PNG")
    assert doubts(kapma.parse(eml(POINTER, a=PDF, **{"image001.png": saved.getvalue()}))) == expected


def test_an_error_named_below_the_closing_is_no_signature():
    assert doubts(kapma.parse(eml("Anbei.\n\nDanke\nFehler im Anhang", a=PDF))) == ["cover_correction"]


def test_each_circular_in_one_body_is_a_document():
    body = f"{TEXT}\nViele Grüße\n\n{circular(isin=OTHER_ISIN).text()}"
    assert [result.notice.isin for result in kapma.parse_all(eml(body))] == [ISIN, OTHER_ISIN]
