"""Distinct two-page standard circulars for invented issuers."""

import random
import string
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path

from samples.draw import isin
from samples.layout import Circular, draw_pdf, procedure, table_rows

LETTERHEAD = "Eurex Deutschland Börsenplatz 4 60313 Frankfurt/Main T +49-69-211-1 17 00 ARBN: 101 013 361"
# Brings the text to the length of a real circular, about 2,700 characters.
BOILERPLATE = [
    "Ausübungen",
    "• Wer eine angepasste Serie ausübt, erhält die ganzen Aktien geliefert; der Rest der Kontraktgröße wird bar "
    "verrechnet.",
    "• Die neuen Basispreise und Kontraktgrößen stehen am Abend des letzten Cum-Tages auf der Website der Börse "
    "bereit.",
    "• Die Variation Margin des Ex-Tages wird gegen die umgerechneten Abrechnungspreise des Vortages ermittelt.",
    "• Den Tag, an dem der Handel im Nachfolger beginnt, teilt die Börse in einem eigenen Schreiben mit.",
    "• Die bisherigen Futures laufen aus, sobald ihre letzte offene Position geschlossen oder fällig geworden ist.",
    "• Flexible Futures, die außerhalb des Orderbuchs abgeschlossen wurden, werden auf dieselbe Weise umgerechnet.",
    "• Der tägliche Serienbericht führt für jede angepasste Serie die Version, den Basispreis und die "
    "Kontraktgröße auf.",
    "• Teilnehmer werden gebeten, ihre Stammdaten vor Handelsbeginn am Ex-Tag mit diesem Bericht abzugleichen.",
]


def _circular(number: int) -> Circular:
    rng = random.Random(number)
    # Some ten circulars per issuer, as in an archive of many years.
    issuer = random.Random(f"issuer {number // 10}")
    code = "".join(issuer.choices(string.ascii_uppercase[:23], k=3))
    company = f"{''.join(issuer.choices(string.ascii_lowercase, k=issuer.randint(5, 12))).title()} Werke AG"
    issued = date(2008, 1, 7) + timedelta(weeks=rng.randrange(1000))
    special, regular = (f"EUR {rng.randint(0, 19)},{rng.randint(1, 99):02}" for _ in range(2))
    return Circular(
        [f"Ausstellungdatum: {issued:%d.%m.%Y}", f"Wirksamkeitsdatum: {issued + timedelta(weeks=4):%d.%m.%Y}"],
        table_rows(
            "Sonderdividende", company, isin(f"DE000K{number // 10:05}"), {"option": code, "future": f"{code}F"}
        ),
        [
            f"Die Gesellschaft {company} hat eine Sonderdividende in Höhe von {special} je Aktie zusätzlich zur "
            f"regulären Dividende in Höhe von {regular} je Aktie bekannt gegeben.",
            "Weitere Informationen stehen auf der Website der Gesellschaft.",
            "Die Sonderdividende führt zu einer Anpassung der Kontrakte.",
        ],
        procedure("r_factor", {"option": 100, "future": 100}) + BOILERPLATE,
    )


def _write(path: Path) -> None:
    path.write_bytes(draw_pdf(_circular(int(path.stem)), footer=LETTERHEAD))


def make_corpus(folder: Path, count: int) -> Path:
    """Files that exist are kept, since drawing takes longer than any run."""
    folder = folder / f"corpus-{count}"
    folder.mkdir(parents=True, exist_ok=True)
    missing = [path for number in range(count) if not (path := folder / f"{number:06}.pdf").exists()]
    with ProcessPoolExecutor() as pool:
        list(pool.map(_write, missing, chunksize=50))
    return folder
