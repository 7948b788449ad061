"""The shapes of whole documents."""

import pytest

import kapma
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN, SAMPLES, circular, doubts, read, terms, web

TEXT = circular().text()
LETTERHEAD = "Eurex Deutschland\nBörsenplatz 4\n60313 Frankfurt/Main\nT +49-69-211-1 17 00\nARBN: 101 013 361\n"


def products(result):
    return [f"{product.kind} {product.code}" for product in result.notice.products]


@pytest.mark.parametrize(
    "changed",
    [
        TEXT.replace("\n", " "),
        TEXT.replace(" -\n", "\n"),
        TEXT.replace("Gesellschaft Alpha Werke AG\n", "Gesellschaft:\nAlpha Werke AG\n"),
        TEXT.replace("Kapitalmaßnahmeinformation", "Kap i t a lmaßnahme in fo r ma t ion"),
        TEXT.replace("zusätzlich zur", f"\n{LETTERHEAD}Internal\nzusätzlich zur"),
        TEXT.replace("regulären", "regu\ufffelären").replace("R-Faktor", "RFaktor").replace("Prozedere", "Procedere"),
        TEXT.replace("Sonderdividende", "Sonder\u00addividende").replace("EUR ", "EUR\u00a0").replace("•", "\uf0b7"),
        TEXT.replace("Regelwerk", "Reglwerk").replace("Optionskontrakt", "Optionskontarkt"),
        TEXT.replace("1.6.7 (2),", "1.6.7. (2) ,").replace(".1 (2)", ".1\n(2)"),
    ],
)
def test_text_shape_changes_nothing(changed):
    result = kapma.parse_text(changed)
    assert (result.notice, doubts(result)) == (read().notice, [])


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (ISIN, ISIN[:-1] + str((int(ISIN[-1]) + 1) % 10), "isin_check_digit"),
        ("14.05.2024", "31.02.2024", "date_unread"),
        ("14.05.2024", "14.02.2024", "dates_out_of_order"),
        ("Wirksamkeitsdatum", "Gültig ab", "sentence_unknown"),
        ("Futures-Kontrakt auf Aktien ALWF\n", "", "product_unaccounted"),
        ("Stock Tracking Future -", "Wochenoption ALW1", "table_row_unread"),
        ("Aktiendividenden -", "Aktiendividenden -\nWochenoption ALW1", "table_row_unread"),
        ("ALW\n", "ALW ALWF\n", "table_row_unread"),
        ("Futures\n", "Die Sonderdividende beträgt EUR 9,99.\n", "amount_conflict"),
        ("Futures\n", "Die Kontrakte werden nicht angepasst.\n", "procedure_differs"),
        (
            " zusätzlich zur regulären Dividende von EUR 0,90 je Aktie bekannt gegeben.",
            " Die Kontrakte folgen.",
            "sentence_unknown",
        ),
        (
            "mit Standardkontraktgröße 100.",
            "mit 100 und ein neuer Dividenden-Future mit Standardkontraktgröße 1000.",
            "procedure_unknown",
        ),
        ("mit Standardkontraktgröße 100.", "mit Standardkontraktgröße 100 namens ALWG.", "procedure_unknown"),
        ("Futures\n", "Beträge werden zum Tageskurs in die Kontraktwährung umgerechnet.\n", "formula_differs"),
        ("R-Faktor Methode", "Basket-Methode", "method_conflict"),
        (TEXT[TEXT.index("Prozedere") :], "", "procedure_missing"),
        (TEXT[TEXT.index("0.\n• Flexible") :], "", "cut_off"),
    ],
)
def test_a_damaged_table_goes_to_review(old, new, code):
    assert code in doubts(kapma.parse_text(TEXT.replace(old, new)))


def test_codes():
    result = read(codes={"option": "DBW1,2,4", "future": "DL / 1SMP"})
    assert products(result) == ["option DBW1", "option DBW2", "option DBW4", "future DL", "future 1SMP"]


def test_a_code_that_looks_like_an_amount():
    assert products(read(codes={"option": "PLN, PLN1", "future": "PLNF"})) == [
        "option PLN",
        "option PLN1",
        "future PLNF",
    ]


def test_a_name_after_an_empty_cell_is_no_code():
    text = circular("ABC AG zahlt eine Sonderdividende von EUR 1,00.", company="ABC AG").text().replace(" -\n", "\n")
    assert products(kapma.parse_text(text)) == ["option ALW", "future ALWF"]


def test_a_label_word_inside_the_name():
    name = "Nordische Versicherungs Gesellschaft AG"
    assert read(DIVIDEND.replace("Alpha Werke AG", name), company=name).notice.company == name


def test_successor_with_its_code():
    text = TEXT.replace("mit Standardkontraktgröße 100.", "mit Standardkontraktgröße 1.000 und dem Kürzel ALWG.")
    assert kapma.parse_text(text).notice.successors[1].model_dump() == {"kind": "future", "size": 1000, "code": "ALWG"}


def test_what_is_not_stated_is_null_with_a_note():
    result = read(days=("08.03.2024", "Wird noch bekannt gegeben"))
    assert (result.status, result.notice.effective_date) == ("ok", None)
    assert [finding.code for finding in result.findings] == ["effective_date_missing"]


def test_rundschreiben_with_codes_in_prose():
    result = kapma.parse_text(
        "e u r e x rundschreiben 012/10\nDatum: Frankfurt, 5. Januar 2010\nAlpha AG: Aktiensplit\nAnhänge:\nkeine\n"
        f"Zusammenfassung:\nDie Aktie der Alpha AG (ISIN {ISIN}) wird im Verhältnis 3:1 geteilt. Betroffen sind die\n"
        "Eurex-Option (ALW) und der Aktien-Future (ALWF). Ex-Tag ist der 1. Februar 2010.\n"
    )
    notice = result.notice
    assert (result.status, notice.isin, str(notice.issue_date), str(notice.effective_date)) == (
        "ok",
        ISIN,
        "2010-01-05",
        "2010-02-01",
    )
    assert products(result) == ["option ALW", "future ALWF"]


@pytest.mark.parametrize("rows", ["Ex-Tag: Februar 2010", "Einbezogene Produkte:", "ALW, ALWF"])
def test_an_unread_row_of_a_rundschreiben_goes_to_review(rows):
    head = "eurex rundschreiben 012/10\nAlpha AG: Aktiensplit\nZusammenfassung:\nDas Verhältnis ist 3:1.\n"
    head += "Die Option (ALW) wird angepasst.\n"
    assert [kapma.parse_text(f"{head}{text}\nMethode: R-Faktor.").status for text in ("", rows)] == [
        "ok",
        "needs_review",
    ]


def test_english_table():
    result = kapma.parse_text(
        "Corporate Action Information\nIssue Date: 05 January 2021\nEffective Date: 18 January 2021\n"
        f"Corporate Action Stock Split\nCompany Alpha S.A\nISIN {ISIN}\nRules&Regulations section(s) 1.6.7 (5)\n"
        "Options contracts on stocks ALW\nEquity Total Return Future TALW\nFutures contracts on dividends of "
        "stocks A2LW\n"
        "Alpha S.A plans a 2-for-1 split.\nProcedure\nR-Factor Method\nNew series have the standard contract size "
        "of 100.\n"
    )
    assert (result.status, terms(result), result.notice.successors[0].size) == ("ok", "stock_split 1 2", 100)
    assert products(result) == ["option ALW", "total_return_future TALW", "dividend_future A2LW"]


@pytest.mark.parametrize(
    "text",
    [
        "Corporate Action Information\nIssue Date: 8 March 2024\nEffective Date: 14 May 2024\n"
        f"Alpha AG: Special Dividend\nThe company Alpha AG (ISIN {ISIN}) pays a special dividend of EUR 0.60. "
        "The option (ALW) is adjusted.",
        "Kapitalmaßnahmeinformation\nAusstellungdatum: 08.03.2024\nWirksamkeitsdatum: 14.05.2024\n"
        f"Alpha AG: Sonderdividende\nDie Gesellschaft Alpha AG (ISIN {ISIN}) zahlt eine Sonderdividende von EUR 0,60. "
        "Die Option (ALW) wird angepasst.",
    ],
)
def test_title_and_dates_with_a_heading_in_place_of_the_table(text):
    result = kapma.parse_text(text)
    notice = result.notice
    assert (result.status, notice.company, notice.isin) == ("ok", "Alpha AG", ISIN)
    assert (str(notice.issue_date), str(notice.effective_date)) == ("2024-03-08", "2024-05-14")
    assert terms(result) == "special_dividend EUR 0.60"


def test_web_notice_with_a_table_of_isins():
    table = f"Product code\nold/new\nUnderlying-ISIN old\nUnderlying-ISIN new\nALW\n{ISIN}\n{OTHER_ISIN}"
    result = kapma.parse_text(web("Alpha: ISIN Change", f"The ISIN change is shown below.\n{table}"))
    assert (result.status, result.notice.isin, terms(result)) == ("ok", ISIN, f"isin_change {OTHER_ISIN}")
    assert result.notice.issue_date is None


@pytest.mark.parametrize(
    "text",
    [
        f"Pressemitteilung\nAlpha Werke AG: Sonderdividende\n{DIVIDEND} ISIN {ISIN}",
        "Dear client,\nAlpha AG: Special Dividend\nThe Eurex options will be adjusted.",
        "eurex rundschreiben 089/20\nDatum: 12. November 2020\nAktienderivate: Namensänderung mehrerer Basiswerte\n",
        f"Diese Kapitalmaßnahme betrifft die Gesellschaft mit der ISIN {ISIN}.",
    ],
)
def test_not_a_notice(text):
    assert kapma.parse_text(text).status == "not_a_notice"


def test_every_value_stands_where_its_evidence_says():
    from kapma.archive.changes import flatten
    from kapma.parsers import extract

    for path in SAMPLES.glob("*.pdf"):
        result, pages = kapma.parse(path), extract(path.read_bytes()).document.pages
        for found in result.evidence.values():
            assert found.quote and pages[found.page - 1].replace("\n", " ").startswith(found.quote, found.offset)
        stated = [name for name, value in flatten(result.notice).items() if value and name != "language"]
        assert all(result.evidence_for("products" if name.startswith("products") else name) for name in stated)
