"""Announcements and what must be read from them. All issuers are invented."""

import pytest

import kapma
from tests.helpers import DIVIDEND, ISIN, OTHER_ISIN, circular, doubts, read, terms, web

SPECIAL = "Sonderdividende"
METHODS = {"ISIN-Änderung": None, "Namensänderung": None}
BOTH = "special_dividend EUR 2.00 EUR 1.10"

GERMAN = [
    (SPECIAL, "Neben der regulären Dividende von EUR 1,10 werden EUR 2,00 als Sonderdividende gezahlt.", BOTH),
    (SPECIAL, "Die Sonderdividende, die neben der regulären Dividende von EUR 1,10 gezahlt wird, beträgt EUR 2,00.", BOTH),
    (SPECIAL, "Außer der regulären Dividende (EUR 1,10 je Aktie) gibt es eine zusätzliche Dividende von EUR 2,00.", BOTH),
    (SPECIAL, "Sonderdividende und reguläre Dividende betragen EUR 2,00 bzw. EUR 1,10 je Aktie.", BOTH),
    (SPECIAL, "Gezahlt werden eine Dividende von 1,10 Euro und ein Bonus von 2,00 Euro je Aktie.", BOTH),
    (SPECIAL, "Die Gesamtdividende von EUR 3,10 besteht aus EUR 1,10 ordentlicher und EUR 2,00 außerordentlicher Dividende.", BOTH),
    (SPECIAL, "Geplant ist eine Ausschüttung von EUR 3,10. Hiervon sind EUR 1,10 regulär und EUR 2,00 Sonderdividende.", BOTH),
    (SPECIAL, "Zusätzlich zur ordentlichen Bruttodividende (EUR 1,10) gibt es eine Sonderdividende (EUR 2,00).", BOTH),
    (SPECIAL, "Es gibt eine Dividende von EUR 1,10 sowie eine Sonderdividende von EUR 2,00. Reguläre Dividende: EUR 1,10.", BOTH),
    (SPECIAL, "Reguläre Dividende: EUR 1,10 Sonderdividende: EUR 2,00 je Aktie.", BOTH),
    (SPECIAL, "Beschlossen ist eine Sonderdividende. Sie beträgt EUR 11.65 EUR je Aktie.", "special_dividend EUR 11.65"),
    (SPECIAL, "Zum 125-jährigen Bestehen gibt es eine Sonderdividende von CHF 1'250,-- je Aktie.", "special_dividend CHF 1250"),
    (SPECIAL, "Es gibt eine Sonderdividende von 35 Eurocent, aber keine reguläre Dividende.", "special_dividend EUR 0.35 EUR 0"),
    (SPECIAL, "Die Sonderdividende von EUR 5,00 wird in zwei Raten von jeweils EUR 2,50 gezahlt. Dies ist die zweite Rate.",
     "special_dividend EUR 2.50 2 of 2"),
    (SPECIAL, "Es gibt vier vierteljährliche Sonderdividenden von jeweils USD 0,10. Im Folgenden geht es um die letzte Zahlung.",
     "special_dividend USD 0.10 4 of 4 quarterly"),
    (SPECIAL, "Die Sonderdividende wird nicht in bar, sondern in Aktien der Beta Glas AG gezahlt. Je 20 gehaltene Aktien "
     "geben Anspruch auf 3 Beta-Aktien.", "share_distribution Beta Glas AG 20 3"),
    ("Aktiensplit", "Die Alpha Werke AG wird ihre Aktien im Verhältnis 1:6 teilen.", "stock_split 1 6"),
    ("Aktiensplit", "Das Verhältnis lautet 4:1.", "stock_split 1 4"),
    ("Aktiensplit", "Jede Aktie mit einem Nennwert von CHF 5,00 wird in fünf neue Aktien geteilt.", "stock_split 1 5"),
    ("Aktiensplit", "Beim Aktiensplit 3:1 gibt es für jede Aktie zwei zusätzliche Aktien.", "stock_split 1 3"),
    ("Kapitalherabsetzung", "Zehn alte Aktien werden zu einer neuen zusammengelegt.", "reverse_split 10 1"),
    ("Gratisaktien", "Gratisaktien gibt es im Verhältnis 1:10, also eine neue Aktie auf zehn alte.", "bonus_issue 10 11"),
    ("Kapitalerhöhung", "Das Bezugsverhältnis beträgt 19:2, der Bezugspreis EUR 26,00.", "rights_issue 19 2 EUR 26.00"),
    ("Kapitalerhöhung", "Es gibt je Aktie ein Bezugsrecht. Neun Bezugsrechte erlauben den Kauf von vier neuen Aktien zu je CHF 21,50.",
     "rights_issue 9 4 CHF 21.50"),
    ("Übernahme", "Die Gesellschaft Beta N.V. bietet für jede Aktie der Alpha Werke AG 0,42 Aktien der Beta N.V. sowie EUR 3,10 in bar.",
     "takeover Beta N.V. 1 0.42 EUR 3.10"),
    ("Übernahme durch Beta AG", "Die Beta AG bietet für je 10 Aktien der Alpha Werke AG 23 eigene Aktien.", "takeover Beta AG 10 23"),
    ("Fusion", "Die Alpha Werke AG fusioniert mit der 4Winds plc. Je Alpha-Aktie gibt es 1,54 neue Aktien.", "merger 4Winds plc 1 1.54"),
    ("ISIN-Änderung", f"Die ISIN ändert sich von {ISIN} in {OTHER_ISIN}.", f"isin_change {OTHER_ISIN}"),
    ("Namensänderung", "Die Alpha Werke AG wird in Beta & Co. KGaA umbenannt. Die ISIN ändert sich nicht.", "name_change Beta & Co. KGaA"),
]  # fmt: skip

# No form knows these, and the reviewer still finds the fields filled in.
GUESSED = [
    (SPECIAL, "Es gibt eine Sonderdividende von JPY 12,5 (insgesamt JPY 900 Mio.).", "special_dividend JPY 12.5"),
    ("Gratisaktien", "Auf zwei alte Aktien kommt eine Gratisaktie, man hält also drei statt zwei Aktien.", "bonus_issue 2 3"),
    (SPECIAL, "Als Dank winkt eine Sonderdividende, nämlich EUR 2,00; regulär bleibt es bei EUR 1,10.", BOTH),
]  # fmt: skip

DOUBTFUL = [
    (SPECIAL, f"{DIVIDEND} Der Vorschlag ist zurückgezogen.", "withdrawal"),
    (SPECIAL, f"Korrektur unserer Meldung. {DIVIDEND}", "correction"),
    (SPECIAL, f"{DIVIDEND} Die Hauptversammlung wurde verschoben.", "update"),
    (SPECIAL, f"{DIVIDEND} Die Kontrakte laufen unverändert weiter.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Ein Gericht hat das vorerst verhindert.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Die Aktionäre stellten den Gewinn in die Rücklagen ein.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Der Betrag kann noch steigen.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Die reguläre Dividende hat einen späteren Ex-Tag.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Ex-Tag ist der 15. Mai 2024.", "date_conflict"),
    (SPECIAL, f"{DIVIDEND} Hinzu kommt ein Aktiensplit im Verhältnis 1:2.", "action_mismatch"),
    (SPECIAL, f"{DIVIDEND} Die ISIN {OTHER_ISIN} ist ebenfalls betroffen.", "sentence_unknown"),
    (SPECIAL, DIVIDEND.replace("Alpha Werke", "Alpha Werke Holding"), "sentence_unknown"),
    (SPECIAL, DIVIDEND.replace("1,20", "1.200"), "amount_unsure"),
    (SPECIAL, DIVIDEND.replace("EUR 1,20", "GBP 5 Pence"), "amount_unsure"),
    (SPECIAL, DIVIDEND.replace("EUR 0,90", "0,90"), "sentence_unknown"),
    (SPECIAL, DIVIDEND.replace("EUR 1,20", "bis zu EUR 1,20"), "sentence_unknown"),
    (SPECIAL, "Gezahlt werden eine Sonderdividende und eine reguläre Dividende von EUR 2,00 und EUR 1,10.", "sentence_unknown"),
    (SPECIAL, "Die Dividende von EUR 3,00 enthält eine Sonderdividende von EUR 1,00.", "regular_derived"),
    (SPECIAL, "Die reguläre Dividende einschließlich Sonderdividende beträgt EUR 3,00.", "sentence_unknown"),
    (SPECIAL, "Insgesamt gibt es EUR 3,00: eine Sonderdividende von EUR 2,00 und eine reguläre Dividende von EUR 1,10.", "total_mismatch"),
    (SPECIAL, "Die Sonderdividende von EUR 5,00 wird in zwei Raten gezahlt. Dies ist die erste Rate.", "instalment_unclear"),
    (SPECIAL, "Es gibt vier Sonderdividenden von jeweils EUR 1,00. Dies ist die erste Rate. Zu den sieben weiteren Raten erscheinen gesonderte Rundschreiben.", "schedule_unclear"),
    ("Gratisaktien", "Gratisaktien gibt es im Verhältnis 1:5.", "ratio_direction"),
    ("Aktiensplit", "Das Verhältnis ist 1:10. Jede Aktie wird in fünf neue Aktien geteilt.", "ratio_conflict"),
    ("Reverse Split", "Beschlossen ist ein Aktiensplit im Verhältnis 1:10.", "action_mismatch"),
    ("Bezugsrechtsausgabe", "Es gibt Bezugsrechte im Verhältnis 2:7 zum Preis von EUR 4,00.", "ratio_direction"),
    ("Übernahme", "Die Beta AG bietet EUR 30,00 in bar oder 2 Aktien der Beta AG je Aktie.", "sentence_unknown"),
    (SPECIAL, "Es gibt eine Sonderdividende von EUR 1,45 und eine reguläre Dividende in gleicher Höhe.", "sentence_unknown"),
    (SPECIAL, "Statt der regulären Dividende von EUR 1,20 gibt es eine Sonderdividende von EUR 2,10.", "sentence_unknown"),
    (SPECIAL, f"{DIVIDEND} Auf den Basiswert der Kontrakte kommt ein Zehntel.", "sentence_unknown"),
    ("Aktienzusammenlegung", "Von je 6 Aktien verschwindet 1 Aktie.", "sentence_unknown"),
    ("Fusion", "Für je 3 Aktien, die die Beta AG ausgibt, gehen 7 Aktien unter.", "sentence_unknown"),
    ("Übernahme", "Die Alpha Werke AG übernimmt die Beta AG und bietet 2 eigene Aktien je Aktie.", "sentence_unknown"),
    ("Namensänderung", "Geplant war die Umbenennung in Beta AG, gewählt wurde Gamma AG.", "sentence_unknown"),
    (SPECIAL, "Es gibt eine Sonderdividende von EUR 2,50 je Aktie (in Worten: drei Euro fünfzig).", "sentence_unknown"),
    ("Übernahme der Beta AG", "Geboten werden EUR 30,00 je Aktie in bar.", "sentence_unknown"),
    ("Sitzverlegung", "Die Alpha Werke AG zieht nach Wien.", "action_unknown"),
]  # fmt: skip

ENGLISH = [
    ("Alpha: Special Dividend", "Alpha N.V. pays UK pence 45.60 as a special dividend on top of the regular 306.72p.",
     "special_dividend GBp 45.60 GBp 306.72"),
    ("Alpha AG: Special Dividend", "Alpha AG pays EUR 3.10 in total. EUR 1.10 of this is regular and EUR 2.00 is special.", BOTH),
    ("Alpha S.A. - Share Distribution", "Holders get 0.017 Beta shares for each Alpha share and 0.09 EUR in cash per Alpha share.",
     "share_distribution Beta 1 0.017 EUR 0.09"),
    ("Alpha SE Takeover", "The company Beta Oyj wants to acquire Alpha SE at a price of CHF 53,-- per share.", "takeover Beta Oyj CHF 53"),
    ("Alpha S.p.A.: Merger", "The ratio is 7 Beta SpA shares for every 4 Alpha S.p.A. shares.", "merger Beta SpA 4 7"),
    ("Alpha: Demerger (Spin-off)", "Holders of two Alpha shares get one Beta NV share.", "spin_off Beta NV 2 1"),
    ("Alpha: Capital Repayment/Share consolidation", "There is a share consolidation of 16:17 and a capital repayment of EUR 1.29.",
     "capital_repayment EUR 1.29 reverse_split 17 16"),
    ("Alpha: Bonus Shares", "The ratio is 1:8.\nR-Factor: 0.88888889", "bonus_issue 8 9"),
    ("Alpha: Bonus Shares", "The ratio is 1:8.\nR-Factor: 0.12500000", "bonus_issue 1 8"),
    ("Alpha: Bonus Shares", "The ratio is 1:8.\nR-Factor: 0,11111111", "bonus_issue 1 9"),
    ("Alpha: Rights Issue", "Holders may buy 1 new share(s) for every 13 share(s) held, at EUR 94.50 each.", "rights_issue 13 1 EUR 94.50"),
]  # fmt: skip


@pytest.mark.parametrize(("heading", "announcement", "expected"), GERMAN)
def test_german(heading, announcement, expected):
    result = read(announcement, heading, method=METHODS.get(heading, "r_factor"))
    assert (terms(result), doubts(result)) == (expected, [])


@pytest.mark.parametrize(("heading", "announcement", "expected"), GUESSED)
def test_best_guess(heading, announcement, expected):
    result = read(announcement, heading)
    assert (terms(result), doubts(result)) == (expected, ["sentence_unknown"])


@pytest.mark.parametrize(("heading", "announcement", "code"), DOUBTFUL)
def test_doubt_goes_to_review_and_keeps_the_table(heading, announcement, code):
    result = read(announcement, heading)
    assert result.status == "needs_review" and code in doubts(result)
    notice = result.notice
    assert (notice.company, notice.isin, str(notice.effective_date), len(notice.products)) == (
        "Alpha Werke AG",
        ISIN,
        "2024-05-14",
        2,
    )


@pytest.mark.parametrize(
    "remark",
    [
        "Die Hauptversammlung findet in Kassel statt.",
        "Das Geld stammt aus dem Verkauf eines Werks.",
        "Die Beträge gelten vor Steuern.",
        "Beide Zahlungen fließen am selben Tag.",
        "Die Rechte der Aktionäre ändern sich dadurch nicht.",
        "Die Börse hat beschlossen, die Kontrakte anzupassen.",
    ],
)
def test_everyday_remarks_need_no_review(remark):
    assert doubts(read(f"{DIVIDEND} {remark}", SPECIAL)) == []


@pytest.mark.parametrize(("heading", "body", "expected"), ENGLISH)
def test_english(heading, body, expected):
    result = kapma.parse_text(web(heading, body))
    assert (terms(result), doubts(result), result.notice.language) == (expected, [], "en")


@pytest.mark.parametrize(
    ("heading", "body", "code"),
    [
        (
            "Alpha: Capital Repayment",
            "There is a capital repayment of EUR 1.29 per remaining share.",
            "sentence_unknown",
        ),
        ("Alpha: Special Dividend", "There is a special dividend of EUR 1,250 per share.", "amount_unsure"),
        ("Alpha: Rights Issue", "Holders may buy 2 new shares for every shares held at EUR 2.10.", "term_missing"),
        ("Alpha: Stock Split", "The ratio is 2:1.\nR-Factor: 0.33333333", "formula_differs"),
        ("Alpha: Stock Split", "The ratio is 2:1. Things change on 4 May 2024.", "sentence_unknown"),
        ("Alpha: Bonus Shares", "The ratio is 1:8.\nR-Factor: 0.75000000", "ratio_direction"),
        ("Alpha: Stock Split (Update)", "The ratio is 2:1.", "update"),
    ],
)
def test_english_doubts(heading, body, code):
    assert code in doubts(kapma.parse_text(web(heading, body)))


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        ("The contracts will not be adjusted, but settled at fair value.", []),
        ("An adjustment of the contracts does not take place.", []),
        ("The settlement will not be processed and the options trade on.", ["sentence_unknown"]),
        ("The settlement and the adjustment will not be processed.", ["sentence_unknown"]),
        ("The adjustment and the settlement will not be processed.", ["sentence_unknown"]),
        ("There will be no adjustment or settlement.", ["sentence_unknown"]),
        ("The conditions for an adjustment are not fulfilled.", ["sentence_unknown"]),
    ],
)
def test_a_fair_value_settlement_that_is_called_off(outcome, expected):
    body = f"Beta AG offers EUR 9.60 per share. The fair value method applies.\nAdjustment result:\n{outcome}"
    assert doubts(kapma.parse_text(web("Alpha AG: Takeover", body)))[-1:] == expected


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        ("Die Kontrakte werden nicht angepasst, sondern abgerechnet.", []),
        ("Eine Anpassung der Kontrakte erfolgt nicht.", []),
        ("Die Abrechnung und die Anpassung finden nicht statt.", ["withdrawal", "sentence_unknown"]),
        ("Es erfolgt weder eine Anpassung noch eine Abrechnung.", ["sentence_unknown"]),
        ("Die Kontrakte laufen unverändert weiter.", ["sentence_unknown"]),
    ],
)
def test_a_german_fair_value_settlement_that_is_called_off(outcome, expected):
    text = circular(f"Die Beta AG bietet EUR 9,60 je Aktie. {outcome}", "Übernahme").text().partition("R-Faktor")[0]
    assert doubts(kapma.parse_text(f"{text}Es gilt die Fair-Value-Methode.")) == expected


def test_a_doubt_about_a_figure_stands_at_its_field():
    assert read(DIVIDEND.replace("0,90", "1.900")).cause.field == "actions.0.regular"


def test_a_correction_offers_the_new_amount():
    result = read("Korrektur: Statt EUR 1,00 beträgt die Sonderdividende EUR 1,50 je Aktie.")
    assert (terms(result), result.notice.revision) == ("special_dividend EUR 1.50", "correction")
