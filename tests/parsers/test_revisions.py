"""Mails, letters and sentences that withdraw, postpone or correct an action. The cases are model-labelled."""

import re
import time
from datetime import date
from itertools import product

import pytest

import kapma
from kapma.parsers import extract, unpack
from kapma.parsers.files.withdrawal_words import warns_of_withdrawal
from kapma.parsers.guess.revision_words import CUES
from samples.layout import draw_pdf
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN, ROOT, circular, doubts, read, records, run
from tests.mails import message
from tests.revisions import FORMS, MAILS, SENT, cases, dated, reading

PDF, TEXT = draw_pdf(circular()), circular().text()
OLD, NEW = date(2024, 5, 14), date(2024, 6, 11)
QUOTED = "\n\nVon: a@example.org\nBetreff: Rundschreiben\n\n" + "".join(f"> {line}\n" for line in TEXT.splitlines())
POSTPONES = "Der Ex-Tag wird auf den 11.06.2024 verschoben."


def assert_quotes_stand(result, data):
    [item] = unpack("x", data)
    pages = extract(item.data).document.pages
    for found in result.evidence.values():
        assert found.quote and pages[found.page - 1][found.offset :].replace("\n", " ").startswith(found.quote)


@pytest.mark.parametrize(("form", "subject", "expected", "body"), list(cases()), ids=lambda value: str(value)[:20])
def test_mails_and_letters(form, subject, expected, body):
    result = kapma.parse(data := FORMS[form](body, subject))
    assert reading(result) == expected
    assert result.status == ("not_a_notice" if expected == ["-"] else "needs_review")
    if result.notice:
        assert form not in MAILS or result.notice.issue_date == SENT
        names = ("revision", "isin", "company", "issue_date", "effective_date")
        assert {name for name in names if getattr(result.notice, name)} <= set(result.evidence)
        assert_quotes_stand(result, data)


def test_a_mail_keeps_its_stored_form_and_reads_the_same_from_it():
    head = b"From: a@example.org\nDate: Mon, 12 May 2025 10:00:00 +0200\nSubject: Muster AG\n\n"
    data = head + b"Hallo,\n> Die Abspaltung  wurde abgesagt.\n"
    stored = b"Text of a mail sent 2025-05-12\nSubject: Muster AG\nHallo,\nDie Abspaltung wurde abgesagt."
    assert [item.data for item in unpack("x", data)] == [stored]
    result = kapma.parse(stored)
    assert result.model_copy(update={"source": "<bytes>!body"}) == kapma.parse(data)
    assert (result.notice.issue_date, result.evidence["issue_date"].offset) == (SENT, 20)


def test_a_stored_mail_gives_its_date_and_its_circular_apart():
    [item] = unpack("x", dated(POSTPONES + QUOTED))
    mail = extract(item.data).mail
    assert mail.sent == SENT and POSTPONES in mail.document.text[slice(*mail.words)]
    assert mail.circular.text == extract(TEXT.encode()).document.text
    assert extract(TEXT.encode()).mail is None


@pytest.mark.parametrize(
    "word", ["storniert", "widerrufen", "zurückgezogen", "aufgehoben", "abgesagt", "ungültig", "cancelled", "revoked"]
)
def test_a_plain_withdrawal_word_both_warns_and_withdraws(word):
    assert warns_of_withdrawal(word.upper()) and CUES["withdrawn"].search(word)


@pytest.mark.parametrize("words", ["irrevocable undertakings", "to avoid", "wird zurückgezahlt", "the login failed"])
def test_words_that_do_not_warn(words):
    assert not warns_of_withdrawal(words)


@pytest.mark.parametrize("language", ["de", "en"])
def test_the_phrasebook_hints_at_no_withdrawal_that_the_one_list_lacks(language):
    text = (ROOT / "parsers" / "phrasebook" / language / "announcement.txt").read_text(encoding="utf-8")
    lines = re.search(r"revision=withdrawal\n((?:  .+\n)+)", text)[1].replace("<offer>", "the offer")
    forms = [form for line in lines.splitlines() for form in re.findall(r"(?:\(.*?\)|\[.*?\]|[^|])+", line.strip())]
    wordings = [wording for form in forms for wording in spelt_out(re.sub(r"\[.*?\] ", "", form))]
    assert len(wordings) > 15
    assert [wording for wording in wordings if not CUES["withdrawn"].search(wording)] == []


def spelt_out(form):
    """Each wording of a form with choices in brackets."""
    choices = [part.split("|") for part in re.split(r"[()]", form)]
    return ["".join(parts) for parts in product(*choices)]


def test_a_letter_is_dated_by_its_dateline_and_not_by_the_circular_that_it_cites():
    body = "Die mit Rundschreiben vom 5. Mai 2025 angekündigte Abspaltung findet nicht statt."
    assert kapma.parse_text(body).notice.issue_date is None
    assert kapma.parse_text(f"Frankfurt, den 12. Mai 2025\n{body}").notice.issue_date == SENT


@pytest.mark.parametrize("header", [b"", b"Date: soon\n", b"Date: 31 Feb 2025 10:00\n"])
def test_a_mail_without_a_usable_date(header):
    notice = kapma.parse(header + b"From: a@example.org\nTo: b@example.org\n\nThe circular is withdrawn.").notice
    assert (notice.revision, notice.issue_date) == ("withdrawal", None)


@pytest.mark.parametrize(
    ("words", "revision", "day"),
    [
        ("Die Maßnahme wurde abgesagt.", "withdrawal", OLD),
        (POSTPONES, "update", NEW),
        ("This has been postponed.", "update", None),
        ("Korrektur: Der Betrag lautet EUR 1,30.", "correction", OLD),
    ],
)
def test_a_reply_takes_the_share_from_the_circular_that_it_quotes(words, revision, day):
    result = kapma.parse(data := dated(words + QUOTED))
    expected = read().notice.model_copy(update={"revision": revision, "effective_date": day, "issue_date": SENT})
    assert (doubts(result), result.notice) == ([revision], expected)
    assert_quotes_stand(result, data)


def test_a_reply_about_another_share_takes_nothing_from_the_circular():
    notice = kapma.parse(dated(f"Die Abspaltung der Beta AG ({OTHER_ISIN}) wurde abgesagt.{QUOTED}")).notice
    assert (notice.isin, notice.company, notice.products, notice.effective_date) == (OTHER_ISIN, "Beta AG", (), None)


def test_a_reply_that_denies_a_withdrawal_is_none():
    result = kapma.parse(dated("Die Maßnahme wurde nicht abgesagt." + QUOTED))
    assert (doubts(result), result.notice.revision) == (["cover_unknown"], None)


@pytest.mark.parametrize(
    ("sentence", "revision", "day"),
    [
        ("Die Sonderdividende wurde abgesagt.", "withdrawal", OLD),
        ("Die Sonderdividende mit Ex-Tag 14.05.2024 wurde abgesagt.", "withdrawal", OLD),
        ("Die Sonderdividende mit Ex-Tag 26.11.2024 wurde abgesagt.", "withdrawal", None),
        ("Die Anpassung am 26. November 2024 findet nicht statt.", "withdrawal", None),
        ("Die Sonderdividende im November wurde zurückgezogen.", "withdrawal", None),
        ("Alle Raten der Sonderdividende wurden abgesagt.", "withdrawal", None),
        ("Die Gesellschaft zieht den Vorschlag zurück.", "withdrawal", OLD),
        ("Die Kapitalmaßnahme wird nicht durchgeführt.", "withdrawal", OLD),
        (POSTPONES, "update", NEW),
        ("Der Ex-Tag verschiebt sich vom 14. Mai 2024 auf den 11. Juni 2024.", "update", NEW),
        ("Der Ex-Tag 14.05.2024 ist aufgehoben. Neuer Ex-Tag ist der 11.06.2024.", "update", NEW),
        ("Die Ausschüttung erfolgt nicht am 14.05.2024, sondern am 11.06.2024.", "update", NEW),
        ("Die Maßnahme wurde verschoben. Ex-Tag ist der 11.06.2024.", "update", NEW),
        ("Die Kapitalmaßnahme wird auf unbestimmte Zeit verschoben.", "update", None),
        ("Der Ex-Tag wurde vom 07.05.2024 auf den 14.05.2024 verschoben.", "update", OLD),
        ("Der ursprünglich für den 07.05.2024 geplante Ex-Tag wurde verschoben.", "update", OLD),
        ("Der Zahltag wird auf den 11.06.2024 verschoben.", "update", OLD),
        ("Die Sonderdividende wird nicht zurückgezogen.", None, OLD),
        ("Falls die Hauptversammlung abgesagt wird, melden wir uns erneut.", None, OLD),
        ("Sämtliche Orders der Teilnehmer werden am Vorabend feierlich storniert.", None, OLD),
        ("Die Zulassung der Optionsscheine wurde zurückgenommen.", None, OLD),
        ("Für die Futures entfällt die Anpassung ausnahmsweise.", None, OLD),
    ],
)
def test_a_sentence_in_a_full_circular(sentence, revision, day):
    result = read(f"{DIVIDEND} {sentence}")
    assert (result.status, result.notice.revision, result.notice.effective_date) == ("needs_review", revision, day)
    assert day != NEW or result.evidence["effective_date"].quote.startswith("11.")


BOTH = "Die Anpassungen am 14.05.2024 und am 26.11.2024 finden nicht statt."
FOOTERS = [
    "If you received this mail in error please disregard and delete it. To cancel your subscription click here.",
    "Please disregard this message if you are not the intended recipient.",
    "Sollten Sie diese E-Mail irrtümlich erhalten haben, ignorieren Sie sie bitte.",
    "Sie können diesen Newsletter jederzeit widerrufen.",
]


@pytest.mark.parametrize("rest", ["", QUOTED])
def test_a_finding_says_why_there_is_no_ex_date(rest):
    result = kapma.parse(data := dated(BOTH + rest))
    assert (doubts(result), result.notice.effective_date) == (["withdrawal", "date_conflict"], None)
    assert "several ex-dates" in result.findings[-1].message
    assert_quotes_stand(result, data)


@pytest.mark.parametrize("words", [BOTH, f"Die Sonderdividende ist für {ISIN} und {OTHER_ISIN} abgesagt."])
def test_a_mail_that_withdraws_more_than_its_attachment_is_a_document_too(words):
    attached, mail = kapma.parse_all(dated(words, a=PDF))
    assert (doubts(attached), mail.notice.revision) == (["cover_withdrawal"], "withdrawal")
    assert mail.notice.effective_date is None
    assert words == BOTH or mail.notice.isins == (ISIN, OTHER_ISIN)


def test_a_company_without_its_isin_is_named_in_a_finding():
    result = kapma.parse_text(f"Beta AG ({OTHER_ISIN}) and Gamma SE have cancelled the special dividend.")
    assert (doubts(result), result.notice.isin) == (["withdrawal", "several_shares"], OTHER_ISIN)
    assert "Gamma SE" in result.findings[-1].message and "Not each has its ISIN" in result.findings[-1].message


@pytest.mark.parametrize("footer", FOOTERS)
def test_a_footer_says_nothing_about_the_circular(footer):
    assert kapma.parse(dated(f"See attached.\n\n{footer}", a=PDF)).status == "ok"
    assert kapma.parse(dated(f"The circular is withdrawn.\n\n{footer}", a=PDF)).notice.revision == "withdrawal"


@pytest.mark.parametrize(
    ("words", "revision"),
    [
        ("Please disregard this message.", None),
        ("If you are not the intended recipient, disregard this message and shred every printed page.", None),
        ("Please disregard this message, the dividend is cancelled.", "withdrawal"),
        ("Please disregard this message, the circular was withdrawn.", "withdrawal"),
        ("If you received this mail in error please disregard the circular.", None),
        ("We cancel the subscription rights.", None),
    ],
)
def test_what_only_resembles_a_footer_goes_to_review(words, revision):
    result = kapma.parse(dated(words, a=PDF))
    assert result.status == "needs_review" and (not revision or result.notice.revision == revision)
    assert revision or "this message" not in words or result.notice.revision is None


def test_a_mail_that_postpones_its_attachment_is_a_document_too():
    attached, mail = kapma.parse_all(dated(POSTPONES, a=PDF))
    assert (doubts(attached), attached.notice.effective_date) == (["cover_update"], OLD)
    assert mail.notice == read().notice.model_copy(
        update={"revision": "update", "effective_date": NEW, "issue_date": SENT}
    )


def test_an_attachment_that_postpones_needs_no_second_document():
    result = kapma.parse(dated(POSTPONES, a=draw_pdf(circular(f"{DIVIDEND} {POSTPONES}"))))
    assert (result.notice.revision, result.notice.effective_date) == ("update", NEW)


@pytest.mark.parametrize("attached", [{"a.txt": b"Minutes"}, {"a.xlsx": b"PK\3\4"}, {"a": message("Wie besprochen.")}])
def test_a_withdrawal_is_heard_beside_an_attachment_that_is_no_circular(attached):
    results = kapma.parse_all(dated(f"Die Sonderdividende ({ISIN}) wurde abgesagt.", **attached))
    notices = [result.notice for result in results if result.notice]
    assert [(notice.revision, notice.isin, notice.issue_date) for notice in notices] == [("withdrawal", ISIN, SENT)]


def test_the_archive_reads_mails_alike_in_any_order_and_again(tmp_path):
    files = {"a.pdf": PDF, "b.eml": dated(POSTPONES, a=PDF), "c.eml": dated("Zur Kenntnis.", f"Storno {ISIN}")}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    seen = []
    for db, names in (("x.db", list(files)), ("y.db", list(files)[::-1])):
        for name in names:
            run("ingest", name, "--db", db, cwd=tmp_path, code=int((db, name) != ("x.db", "a.pdf")))
        assert "0 changed" in run("ingest", "--reparse", "--db", db, cwd=tmp_path, code=1).stderr
        seen.append({row["sha256"]: row["notice"] for row in records("list", "--db", db, cwd=tmp_path)})
    assert seen[0] == seen[1]
    assert sorted(notice["revision"] for notice in seen[0].values()) == ["update", "update", "withdrawal"]


@pytest.mark.parametrize(
    "piece", ["sieht ", "Ex-Tag 1.1. ", "A AG ", "storniert, ", "x", "nicht\n", "Option AB, ", "AB, ", "Ab AG und "]
)
def test_a_long_mail_is_read_in_bounded_time(piece):
    start = time.process_time()
    result = kapma.parse(dated("Die Sonderdividende wurde abgesagt. " + piece * (200_000 // len(piece))))
    assert result.notice.revision and time.process_time() - start < 5


def test_a_withdrawal_cannot_be_taught_for_other_documents():
    result = read(f"{DIVIDEND} Die Gesellschaft hat diesen Vorschlag zurückgezogen.")
    assert [finding.passage.general for finding in result.findings if finding.passage] == [None]
