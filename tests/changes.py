"""Changes one word or adds one sentence, anywhere in a circular that is ok. The result must not be ok, or must show
the change, or the change must be harmless. What is harmless is decided here, not by the parser.

The long run: `python -m tests.changes 100000`.
"""

import random
import re
import sys
from collections import Counter
from functools import cache

import kapma
from kapma.models.choices import CURRENCIES
from kapma.parsers.phrasebook.book import shipped_book
from tests.generator import generate
from tests.helpers import ROOT

STRANGERS = [
    "Zebra", "gelb", "springt", "vorerst", "Gericht", "angeblich", "notfalls", "Wochenserie", "Depotbank",
    "Quellensteuer", "Dezember",
]  # fmt: skip
DOUBTS = [
    "nicht", "kein", "keine", "nur", "ohne", "außer", "netto", "abzüglich", "teilweise", "Entwurf", "vorläufig",
    "Vorzugsaktie", "würde", "hätte",
]  # fmt: skip
FIGURES = ["0", "2", "7", "1000", "0,5", "S1", "S2", "S3", "/", "*", "zwei", "vier", "USD", "GBP"]
SENTENCES = [
    "Das Vorhaben ruht.",
    "Dies gilt für die Hälfte der Serien.",
    "Die Kontraktgröße wird mit dem R-Faktor multipliziert.",
    "Die Basispreise werden durch den R-Faktor dividiert.",
    "Die Versionsnummer der bestehenden Serien erhöht sich um 2.",
    "Die Sonderdividende beträgt EUR 99,99 je Aktie.",
    "Ex-Tag ist der 2. Januar 2001.",
    "Die Kontrakte werden nicht angepasst.",
    "Die Zahlung erfolgt in sieben Raten.",
]
# No form may let one of these come, go or move without effect.
WEIGHTY = re.compile(
    r"nicht|kein|^nur$|^ohne$|^außer$|netto|abzüglich|multipliz|dividier|minus|^\*$|^S[0-3]$|^(zwei|vier)$|^[A-Z]{3}$(?<!TES|ASA|OYJ|PLC)"
    r"|^[0-9]+(,[0-9]+)?\.?$(?<!^[12]\.)"
)
# The digits of an address or a telephone number are no terms.
ADDRESS = re.compile(r"www\.\S+-\s\S+|Tel\.[-+0-9\s]*|Börsenplatz[\s\S]*?361")


@cache
def circulars():
    """Ours, and the real and ordinary ones where the reference material is at hand."""
    folders = (ROOT.parent / "shared/circulars" / name for name in ("eurex", "ordinary", "terms"))
    texts = [path.read_text(encoding="utf-8") for folder in folders for path in sorted(folder.glob("*.txt"))]
    texts += [found.circular.text() for found in map(generate, range(40)) if found.family == "table"]
    return [(text, result) for text in texts if (result := kapma.parse_text(text)).status == "ok"]


@cache
def known_words():
    book = shipped_book("de")
    forms = " ".join(form.text for entry in book.entries for form in entry.forms)
    return sorted(set(re.findall(r"[^\W\d_]{2,}", re.sub(r"<\w+>|\{[^{}]*\}", " ", forms))))


def change(rng, text):
    """The new text, the words that went, and those that came."""
    words = [
        found for found in re.finditer(r"\S+", text) if found[0].isalnum() or len(found[0]) > 1 or found[0] in "/*"
    ]
    index = rng.randrange(len(words) - 1)
    word, following = words[index : index + 2]
    new = rng.choice(rng.choice([STRANGERS, DOUBTS, FIGURES, known_words(), known_words(), text.split()]))
    before, after = text[: word.start()], text[word.end() :]
    kind = rng.choice(["insert", "delete", "swap", "replace", "sentence"])
    if kind == "insert":
        return kind, f"{before}{new} {word[0]}{after}", [], [new]
    if kind == "delete":
        return kind, before + after, [word[0]], []
    if kind == "replace":
        return kind, before + new + after, [word[0]], [new]
    if kind == "swap":
        between = text[word.end() : following.start()]
        return kind, before + following[0] + between + word[0] + text[following.end() :], [word[0], following[0]], []
    end = rng.choice([found.end() for found in re.finditer(r"[a-z]{3}\.\s", text)] + [len(text)])
    sentence = rng.choice(SENTENCES)
    return kind, f"{text[:end]} {sentence} {text[end:]}", [], [sentence]


def is_harmless(kind, went, came, in_address, around):
    bare = [
        [word.strip(".,:;()") if not word[0].isdigit() else word.rstrip(",") for word in words]
        for words in (went, came)
    ]
    if bare[0] == bare[1] or (kind == "swap" and went[0] == went[1]):
        return True
    if came in (["kein"], ["keine"]) and "Aktiendividenden kein" in around:
        # The word for an empty cell
        return True
    if came == ["Vorzugsaktie"] and re.search("Vorzugsaktie (ISIN|[A-Z]{2}[A-Z0-9]{10})|ISIN Vorzugsaktie", around):
        # The row says what kind of share its ISIN is.
        return True
    if not went and came[0] in CURRENCIES and re.search(rf"{came[0]} [0-9,.]+ {came[0]} ", around):
        return True
    if not came and re.fullmatch("20[0-9]{2}", went[0]) and re.search(r"Bezugsfrist läuft vom [^.]+\. \w+ bis", around):
        # The subscription period is no term.
        return True
    if kind == "replace" and re.search(rf"www\.\S+- {re.escape(came[0])} ", around):
        # The rest of a web address that was broken at a hyphen
        return True
    if not came and went == ["vier"] and re.search("vier|Quartal", around):
        # The count of the regular dividends, beside that of the special ones
        return True
    if not came and re.fullmatch(r"[1-9]\.", went[0]) and re.search(r"Ex-Tag [^,]+ Sonderdividende", around):
        # The number of an item in a dated list
        return True
    if sorted(went + came) in (["abzüglich", "minus"], ["S1", "Schlussauktionspreis"]):
        return True
    if not came and re.search(r"Geschäftsjahr (?![0-9])", around) and re.fullmatch("20[0-9]{2}", went[0]):
        return True
    if "/" in went + came and re.search(r"S[0-9]|R-Faktor", around):
        return False
    if re.search(r"Zahltag|bis zum", around) and (came == ["Dezember"] or re.fullmatch(r"20[0-9]{2}\.", "".join(went))):
        # Days that are no terms
        return True
    if kind == "sentence" or any(word in STRANGERS + DOUBTS for word in bare[1]):
        return False
    weighty = [word for word in bare[0] + bare[1] if WEIGHTY.search(word) and not (in_address and not word.isalpha())]
    if (came == ["*"] and not any(word in ("S1", "S2", "S3", "nicht") for word in bare[0])) or (
        kind == "swap" and CURRENCIES.intersection(weighty)
    ):
        # A bullet; an amount with its currency behind it
        return True
    # German lets a part of a clause move past its neighbour, but two operands or operators cannot change places.
    return len(weighty) < (2 if kind == "swap" else 1)


def outcome(seed):
    rng = random.Random(f"change {seed}")
    text, original = rng.choice(circulars())
    kind, changed, went, came = change(rng, text)
    result = kapma.parse_text(changed)
    if result.status != "ok":
        return "not ok", ""
    if result.notice != original.notice:
        return "shown", ""
    at = next((at for at, (old, new) in enumerate(zip(text, changed, strict=False)) if old != new), len(text))
    shown = f"{kind} {went} {came}: {' '.join(changed[max(0, at - 50) : at + 60].split())}"
    in_address = any(found.start() <= at <= found.end() for found in ADDRESS.finditer(text))
    return "harmless" if is_harmless(kind, went, came, in_address, shown) else "passed", shown


def main(count, first=0):
    outcomes = Counter()
    for seed in range(first, first + count):
        verdict, shown = outcome(seed)
        outcomes[verdict] += 1
        if verdict == "passed":
            print(f"seed {seed}, {shown}", flush=True)
    print(f"{count} changes: {dict(outcomes)}")
    return bool(outcomes["passed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
