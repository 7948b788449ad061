"""The further terms, from the circular's words to the adjusted series. All issuers are invented."""

import pytest

import kapma
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN, circular, doubts, read, run, terms

CLASSES = {
    "isin": f"{ISIN} (Stammaktie), {OTHER_ISIN} (Vorzugsaktie)",
    "codes": {"option": "ALW (Stammaktie), ALW3 (Vorzugsaktie)", "future": "ALWF (Stammaktie)"},
}
SPECIAL = "Es gibt eine Sonderdividende von EUR 1,00"
THREE = {"codes": {"option": "ALW", "future": "ALWF", "dividend_future": "A2LW"}}


@pytest.mark.parametrize(
    ("announcement", "expected"),
    [
        (f"{SPECIAL} je Aktie.", "special_dividend EUR 1.00"),
        (f"{SPECIAL} je Stamm- und Vorzugsaktie.", "special_dividend EUR 1.00"),
        (
            f"{SPECIAL} je Stammaktie und EUR 1,10 je Vorzugsaktie.",
            f"special_dividend EUR 1.00 {ISIN} special_dividend EUR 1.10 {OTHER_ISIN}",
        ),
        (
            "Gattung Sonderdividende Stammaktie EUR 1,00 Vorzugsaktie EUR 1,10",
            f"special_dividend EUR 1.00 {ISIN} special_dividend EUR 1.10 {OTHER_ISIN}",
        ),
    ],
)
def test_two_classes(announcement, expected):
    result = read(announcement, **CLASSES)
    assert (doubts(result), terms(result), result.notice.isins) == ([], expected, (ISIN, OTHER_ISIN))
    assert [product.isin for product in result.notice.products] == [ISIN, OTHER_ISIN, ISIN]


@pytest.mark.parametrize(
    ("heading", "announcement", "table"),
    [
        ("Sonderdividende", f"{SPECIAL} je Stammaktie.", CLASSES),
        ("Sonderdividende", f"{SPECIAL} je Vorzugsaktie.", {}),
        ("Sonderdividende", f"{SPECIAL} je Aktie.", {"isin": CLASSES["isin"]}),
        ("Aktiensplit", "Jede Stammaktie wird in drei Aktien geteilt.", CLASSES),
        ("Gratisaktien", "Für je 5 Stammaktien erhalten die Aktionäre 1 zusätzliche Vorzugsaktie.", CLASSES),
    ],
)
def test_a_class_that_is_left_out(heading, announcement, table):
    assert "class_unclear" in doubts(read(announcement, heading, **table))


ITEM = "Sonderdividende von EUR {} zusätzlich zu einer regulären Dividende von EUR {}, Ex-Tag {}"
AMOUNTS = [("0,50", "0,20", "14.02.2024"), ("0,70", "0,25", "14.05.2024"), ("0,60", "0,30", "14.08.2024")]
LISTS = [
    " ".join(f"{number}. {ITEM.format(*item)}" for number, item in enumerate(AMOUNTS, 1)),
    " ".join(f"• {ITEM.format(*item)}" for item in AMOUNTS),
    "Ex-Tag Reguläre Dividende Sonderdividende " + " ".join("{2} EUR {1} EUR {0}".format(*item) for item in AMOUNTS),
]
LEAD = "Die Alpha Werke AG hat die folgenden drei Sonderdividenden bekannt gegeben:"


@pytest.mark.parametrize("listed", LISTS)
def test_listed_instalments(listed):
    result = read(f"{LEAD} {listed}")
    (action,) = result.notice.actions
    assert (doubts(result), str(action.special), action.schedule.current) == ([], "EUR 0.70", 2)
    assert [(str(item.special), str(item.regular), str(item.ex_date)) for item in action.schedule.instalments] == [
        ("EUR 0.50", "EUR 0.20", "2024-02-14"),
        ("EUR 0.70", "EUR 0.25", "2024-05-14"),
        ("EUR 0.60", "EUR 0.30", "2024-08-14"),
    ]
    assert result.evidence["actions.0.schedule.instalments.2.special"].quote == "EUR 0,60"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("drei", "vier"),
        ("3. Sonder", "4. Sonder"),
        ("14.05.2024", "15.05.2024"),
        ("14.08.2024", "14.08.2023"),
        ("14.08.2024", "14.08.2024 Dies betrifft die dritte Sonderdividende."),
    ],
)
def test_a_list_that_does_not_fit(old, new):
    assert {"schedule_unclear", "date_conflict"} & set(doubts(read(f"{LEAD} {LISTS[0]}".replace(old, new))))


@pytest.mark.parametrize(
    ("sentence", "status"),
    [
        ("Der Dividenden-Future A2LW wird nicht angepasst.", "ok"),
        ("Eine Anpassung der Futures-Kontrakte auf Aktiendividenden erfolgt nicht.", "ok"),
        ("Da in A2LW keine offenen Positionen bestehen, wird dieser Kontrakt nicht angepasst.", "ok"),
        ("Auf Wunsch vieler Teilnehmer ist A2LW diesmal ausgenommen.", "needs_review"),
    ],
)
def test_an_exempt_product(sentence, status):
    result = read(f"{DIVIDEND} {sentence}", **THREE)
    assert (result.status, [product.adjusted for product in result.notice.products]) == (status, [None, None, False])


@pytest.mark.parametrize("subject", ["Die Optionen werden", "Die Futures werden", "Die Kontrakte werden", "XYZ wird"])
def test_an_exemption_that_does_not_fit(subject):
    assert read(f"{DIVIDEND} {subject} nicht angepasst.", **THREE).status == "needs_review"


@pytest.mark.parametrize(
    ("sentence", "status"),
    [
        ("Die Produktkürzel ändern sich wie folgt: Produktkürzel alt Produktkürzel neu ALW OMG ALWF OMGF", "ok"),
        ("Die Option ALW wird in OMG und der Future ALWF in OMGF umbenannt.", "ok"),
        ("Wer ALW und ALWF sucht, findet sie unter OMG und OMGF.", "needs_review"),
    ],
)
def test_renamed_products(sentence, status):
    result = read(f"{DIVIDEND} {sentence}")
    assert (result.status, [product.new_code for product in result.notice.products]) == (status, ["OMG", "OMGF"])


def test_a_regular_dividend_with_another_ex_date():
    apart = "Die reguläre Dividende wird bei der Bestimmung des R-Faktors nicht berücksichtigt."
    result = read(f"{DIVIDEND} Ex-Tag der regulären Dividende ist der 11. Juli 2024. {apart}")
    assert (doubts(result), str(result.notice.actions[0].regular_ex_date)) == ([], "2024-07-11")
    assert doubts(read(f"{DIVIDEND} {apart}")) == ["terms_qualified"]


def test_the_dividend_disadvantage_must_be_given_and_be_in_the_formula():
    rights = (
        "Für je 9 Aktien können 2 neue Aktien zum Bezugspreis von EUR 24,00 bezogen werden. "
        "Die neuen Aktien sind für das Geschäftsjahr 2023 nicht dividendenberechtigt."
    )
    formula = "R-Faktor Methode\nE Bezugspreis{}\nS Schlussauktionspreis\nR-Faktor (9 * S + 2 * E) / (11 * S)\n"

    def parsed(amount, added):
        text = circular(f"{rights} {amount}", "Bezugsrechtsausgabe").text()
        return kapma.parse_text(
            text.partition("R-Faktor")[0] + formula.format(added) + text[text.index("Optionen\n") :]
        )

    amount, added = "Der Dividendennachteil beträgt EUR 0,75.", " zuzüglich Dividendennachteil"
    result = parsed(amount, added)
    assert (doubts(result), str(result.notice.actions[0].dividend_disadvantage)) == ([], "EUR 0.75")
    assert (doubts(parsed(amount, "")), doubts(parsed("", ""))) == (["formula_differs"], ["terms_qualified"])


def test_the_other_isin():
    result = read(f"Für je 2 Aktien erhalten die Aktionäre 1 Aktie der Beta AG (ISIN {OTHER_ISIN}).", "Abspaltung")
    assert (doubts(result), result.notice.actions[0].other_isin) == ([], OTHER_ISIN)


@pytest.mark.parametrize("name", ["MÜLLER & Söhne AG", "Mueller und Soehne Aktiengesellschaft"])
def test_another_spelling_of_the_issuer(name):
    assert doubts(read(DIVIDEND.replace("Alpha Werke AG", "Müller & Söhne AG"), company=name)) == []


def test_from_an_archive_each_class_takes_its_own_close(tmp_path):
    text = circular(
        f"{SPECIAL} je Stammaktie und EUR 1,10 je Vorzugsaktie. Es gibt keine reguläre Dividende.", **CLASSES
    )
    (tmp_path / "in.txt").write_text(text.text(), encoding="utf-8")
    (tmp_path / "series.csv").write_text("product,kind,size,strike\nALW,option,100,50\nALW3,option,100,50\n")
    run("ingest", "in.txt", "--db", "a.db", cwd=tmp_path)
    call = ["adjust", ISIN, "--db", "a.db", "--series", "series.csv", "--format", "csv"]
    assert OTHER_ISIN in run(*call, "--close", "EUR 50", code=2, cwd=tmp_path).stderr
    done = run(*call, "--close", f"{ISIN}=EUR 50", "--close", f"{OTHER_ISIN}=EUR 44", cwd=tmp_path)
    assert "49.00" in done.stdout.splitlines()[1] and "48.75" in done.stdout.splitlines()[2]
