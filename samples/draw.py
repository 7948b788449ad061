"""Draws the sample circulars and writes their labels: `python -m samples.draw`.

Every issuer, ISIN and product code here is invented, and the labels are model-labelled.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

from kapma.models.isin import check_digit
from samples.layout import Circular, draw_pdf, procedure, table_rows

FOLDER = Path(__file__).parent


class Sample(NamedTuple):
    circular: Circular
    label: dict[str, Any]


def isin(body: str) -> str:
    return body + check_digit(body)


def money(text: str) -> dict[str, str]:
    currency, amount = text.split()
    return {"amount": amount, "currency": currency}


def dividend(special: str, regular: str | None, schedule: dict[str, Any] | None = None) -> dict[str, Any]:
    return {
        "type": "special_dividend",
        "special": money(special),
        "regular": regular and money(regular),
        "schedule": schedule,
    }


def sample(
    heading: str,
    company: str,
    isin_body: str,
    days: tuple[str, str],
    codes: dict[str, str],
    announcement: str,
    actions: list[dict[str, Any]],
    size: int = 100,
    method: str = "r_factor",
    converts: bool = False,
    status: str = "ok",
) -> Sample:
    products = [{"kind": kind, "code": code} for kind, listed in codes.items() for code in listed.split(", ")]
    sizes = {kind: size for kind in codes if kind in ("option", "future") and method == "r_factor"}
    rows = table_rows(heading, company, isin(isin_body), codes)
    issued, effective = (".".join(reversed(day.split("-"))) for day in days)
    head = [f"Ausstellungdatum: {issued}", f"Wirksamkeitsdatum: {effective}"]
    notice = {
        "language": "de",
        "company": company,
        "isin": isin(isin_body),
        "issue_date": days[0],
        "effective_date": days[1],
        "rulebook_clauses": ["1.6.7 (2)", "2.6.10.1 (2)"],
        "products": products,
        "actions": actions,
        "method": method,
        "converts_currency": converts,
        "successors": [{"kind": kind, "size": count, "code": None} for kind, count in sizes.items()],
    }
    return Sample(
        Circular(head, rows, [announcement], procedure(method, sizes, converts)), {"status": status, "notice": notice}
    )


SAMPLES = {
    "special-dividend": sample(
        "Sonderdividende",
        "Lindauer Messtechnik AG",
        "DE000KPM001",
        ("2027-03-08", "2027-05-14"),
        {"option": "LMT", "future": "LMTF", "dividend_future": "L2MT"},
        "Die Gesellschaft Lindauer Messtechnik AG hat eine Sonderdividende von EUR 1,20 je Aktie zusätzlich zur "
        "regulären Dividende von EUR 0,90 je Aktie bekannt gegeben.",
        [dividend("EUR 1.20", "EUR 0.90")],
    ),
    "pence": sample(
        "Sonderdividende",
        "Wexcombe Breweries plc",
        "GB00KPM0002",
        ("2027-02-15", "2027-04-08"),
        {"future": "WXBF"},
        "Die Gesellschaft Wexcombe Breweries plc hat eine Sonderdividende von GBp 24,50 je Aktie bekannt gegeben.",
        [dividend("GBp 24.50", None)],
        size=1000,
    ),
    "instalments": sample(
        "Sonderdividende",
        "Skarvik Havkraft ASA",
        "NO000KPM003",
        ("2024-07-22", "2024-08-15"),
        {"future": "SKHF"},
        "Die Gesellschaft Skarvik Havkraft ASA hat vier Sonderdividenden von USD 0,30 je Aktie und Quartal zusätzlich "
        "zu vier regulären Dividenden von USD 0,25 je Aktie und Quartal bekannt gegeben. Hier geht es um die Anpassung "
        "wegen der zweiten Sonderdividende.",
        [dividend("USD 0.30", "USD 0.25", {"count": 4, "frequency": "quarterly", "current": 2})],
        converts=True,
    ),
    "free-wording": sample(
        "Sonderdividende",
        "Tödiwerk Holding AG",
        "CH000KPM004",
        ("2027-02-22", "2027-04-20"),
        {"option": "TDWN", "future": "TDWF"},
        "Der Verwaltungsrat der Tödiwerk Holding AG beantragt eine Ausschüttung von insgesamt CHF 7,50 je Aktie. "
        "Davon entfallen CHF 4,50 auf die ordentliche Dividende, während CHF 3,-- als Sonderdividende gelten.",
        [dividend("CHF 3", "CHF 4.50")],
    ),
    "rights-issue": sample(
        "Bezugsrechtsausgabe",
        "Officine Valdarena S.p.A.",
        "IT000KPM005",
        ("2027-06-09", "2027-06-14"),
        {"option": "OVA", "future": "OVAF"},
        "Die Gesellschaft Officine Valdarena S.p.A. erhöht ihr Kapital. Je 7 alte Aktien berechtigen zum Bezug von "
        "2 neuen Aktien zum Preis von EUR 8,40.",
        [{"type": "rights_issue", "held": "7", "new": "2", "price": money("EUR 8.40")}],
        size=500,
    ),
    "split": sample(
        "Aktiensplit / ISIN-Änderung",
        "Ateliers Corvelle SA",
        "FR000KPM006",
        ("2027-05-03", "2027-06-01"),
        {"option": "ACV", "future": "ACVF"},
        f"Die neue ISIN lautet {isin('FR000KPM016')}. Anlass ist ein Aktiensplit der Ateliers Corvelle SA im "
        f"Verhältnis 5:1.",
        [
            {"type": "stock_split", "shares_before": "1", "shares_after": "5"},
            {"type": "isin_change", "new_isin": isin("FR000KPM016")},
        ],
    ),
    "repayment": sample(
        "Kapitalrückzahlung / Aktienzusammenlegung",
        "Zuiderlicht Chemie N.V.",
        "NL000KPM007",
        ("2027-01-11", "2027-01-26"),
        {"option": "ZLC"},
        "Die Zuiderlicht Chemie N.V. leistet eine Kapitalrückzahlung von EUR 2,10 je Aktie. Zugleich werden 20 alte "
        "Aktien zu 19 neuen Aktien zusammengelegt.",
        [
            {"type": "capital_repayment", "amount": money("EUR 2.10"), "regular": None},
            {"type": "reverse_split", "shares_before": "20", "shares_after": "19"},
        ],
    ),
    "spin-off": sample(
        "Abspaltung",
        "Kuusamaa Metalli Oyj",
        "FI000KPM008",
        ("2027-08-16", "2027-09-01"),
        {"option": "KUM", "future": "KUMF"},
        "Die Kuusamaa Metalli Oyj plant die Abspaltung der Pohjavalo Energia Oyj. Für je 4 gehaltene Aktien gibt es "
        "eine Aktie der Pohjavalo Energia Oyj.",
        [{"type": "spin_off", "company": "Pohjavalo Energia Oyj", "held": "4", "new": "1", "cash": None}],
        method="basket",
    ),
    "doubtful": sample(
        "Sonderdividende",
        "Havelland Pumpen SE",
        "DE000KPM009",
        ("2027-03-15", "2027-04-29"),
        {"option": "HVP", "future": "HVPF"},
        "Die Gesellschaft Havelland Pumpen SE hat eine Sonderdividende von EUR 1.250 je Aktie zusätzlich zur "
        "regulären Dividende von EUR 0,60 je Aktie bekannt gegeben.",
        # A dot in German text: the parser takes it for thousands, and says that it is not sure.
        [{"type": "special_dividend", "regular": money("EUR 0.60")}],
        status="needs_review",
    ),
}

# With the first sample, these go ex on one day.
_NORDHOLT = ("Sonderdividende", "Nordholt Reederei AG", "DE000KPM011")
_NORDHOLT_TEXT = (
    "Die Gesellschaft Nordholt Reederei AG hat eine Sonderdividende von EUR 2,00 je Aktie zusätzlich zur regulären "
    "Dividende von EUR 0,50 je Aktie bekannt gegeben."
)
SAMPLES |= {
    "evening/split": sample(
        "Aktiensplit",
        "Brennerau Optik AG",
        "DE000KPM010",
        ("2027-04-12", "2027-05-14"),
        {"option": "BRO", "future": "BROF"},
        "Die Gesellschaft Brennerau Optik AG hat einen Aktiensplit im Verhältnis 3:1 bekannt gegeben.",
        [{"type": "stock_split", "shares_before": "1", "shares_after": "3"}],
    ),
    "evening/dividend": sample(
        *_NORDHOLT, ("2027-03-22", "2027-05-14"), {"option": "NHR"}, _NORDHOLT_TEXT, [dividend("EUR 2", "EUR 0.50")]
    ),
    "evening/withdrawal": sample(
        *_NORDHOLT,
        ("2027-05-10", "2027-05-14"),
        {"option": "NHR"},
        f"{_NORDHOLT_TEXT} Die Gesellschaft hat diesen Vorschlag zurückgezogen.",
        [dividend("EUR 2", "EUR 0.50")],
        status="needs_review",
    ),
}


def main() -> None:
    for name, (circular, label) in SAMPLES.items():
        (FOLDER / f"{name}.pdf").write_bytes(draw_pdf(circular))
        (FOLDER / f"{name}.json").write_text(json.dumps(label, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
