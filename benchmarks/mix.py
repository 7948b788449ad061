"""What an inbox holds: each circular has its own issuer and wording, 15% an unknown sentence, and 10% come by mail."""

import random
import re
import string
from concurrent.futures import ProcessPoolExecutor
from email.message import EmailMessage
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.corpus import BOILERPLATE, LETTERHEAD
from samples.layout import Circular, draw_pdf
from tests.generator import generate

# Other ways to say the same, so that hardly two procedures are alike.
_SWAPS = {
    "Jeder Basispreis wird": "(Jeder Basispreis wird|Die Basispreise werden|Alle Ausübungspreise werden)",
    "Jede Kontraktgröße wird": "(Jede Kontraktgröße wird|Die Kontraktgröße wird|Die Kontraktgrößen werden)",
    "geteilt": "(geteilt|dividiert)",
    "Ab dem Ex-Tag gibt es neue Serien": "(Ab dem|Am) Ex-Tag gibt es neue (Serien|Optionsserien)",
    "Offene Aufträge verfallen": "(Offene|Alle offenen|Bestehende) (Aufträge|Orders|Orders und Quotes) verfallen",
    "Falls ein": "(Falls|Wenn|Sofern) ein",
    "acht": "(acht|8)",
    "vier": "(vier|4)",
    "Nachkommastellen": "(Nachkommastellen|Dezimalstellen)",
    "Website": "(Website|Webseite|Internetseite)",
}
_UNKNOWN = (
    "(Der Vorstand|Der Aufsichtsrat|Die Depotbank|Die Verwahrstelle|Das Registergericht) (prüft|erörtert|erwägt) "
    "(derzeit|weiterhin|bis zum Sommer|auf Anfrage) (die Besteuerung|eine Wahldividende|einen Rückkauf|die Umstellung) "
    "(der Namensaktien|für ausländische Halter|in Abstimmung mit der Aufsicht|im Einzelfall)."
)
_COVER = (
    "(Guten Tag|Hallo|Sehr geehrte Damen und Herren),\n\n(anbei das Rundschreiben|zur Information|siehe Anhang).\n\n"
    "(Viele Grüße|Mit freundlichen Grüßen)\n"
)


def _chosen(rng: random.Random, text: str) -> str:
    return re.sub(r"\(([^()]*\|[^()]*)\)", lambda group: rng.choice(group[1].split("|")), text)


def _circular(number: int) -> Circular:
    rng = random.Random(f"mix {number}")
    drawn = next(one for seed in count(number * 50) if (one := generate(seed)).family == "table")
    stem = f"{''.join(rng.choices(string.ascii_lowercase, k=rng.randint(5, 9))).title()} {drawn.notice.company}"

    def own(text: str) -> str:
        return text.replace(str(drawn.notice.company), stem)

    circular = drawn.circular
    lines = list(circular.procedure)
    if drawn.notice.method == "r_factor":
        lines += [BOILERPLATE[0], *rng.sample(BOILERPLATE[1:], rng.randint(5, 8))]
    for plain, ways in _SWAPS.items():
        lines = [_chosen(rng, line.replace(plain, ways)) for line in lines]
    announcement = [*map(own, circular.announcement), *[_chosen(rng, _UNKNOWN)] * (number % 20 < 3)]
    return Circular(circular.head, [(label, own(value)) for label, value in circular.rows], announcement, lines)


def _write(folder: Path, number: int) -> None:
    pdf = draw_pdf(_circular(number), footer=LETTERHEAD)
    (folder / "pdfs" / f"{number:06}.pdf").write_bytes(pdf)
    if number % 10 != 9:
        (folder / "inbox" / f"{number:06}.pdf").write_bytes(pdf)
        return
    mail = EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = "desk@example.org", "ops@example.org", "Eurex Rundschreiben"
    mail.set_content(_chosen(random.Random(number), _COVER))
    mail.add_attachment(pdf, maintype="application", subtype="pdf", filename="Rundschreiben.pdf")
    (folder / "inbox" / f"{number:06}.eml").write_bytes(mail.as_bytes())


def make_mix(folder: Path, files: int) -> tuple[Path, Path]:
    """The inbox, and the same circulars as bare PDFs for readers that open no mail. Files that exist are kept."""
    folder = folder / f"mix-{files}"
    for part in ("inbox", "pdfs"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    missing = [number for number in range(files) if not (folder / "pdfs" / f"{number:06}.pdf").exists()]
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(_write, folder), missing, chunksize=50))
    return folder / "inbox", folder / "pdfs"
