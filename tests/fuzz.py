"""Splices and mutates notices to find crashes and slow inputs: `python -m tests.fuzz SECONDS`.

`python -m tests.fuzz files SECONDS` damages the bytes of mails and of PDFs with several circulars instead.
"""

import random
import sys
import time
import traceback
from contextlib import suppress

import kapma
from kapma import engine
from kapma.parsers.pipeline.published_result import read_published
from tests.generator import generate, lay_out
from tests.helpers import SAMPLES, circular, web
from tests.parsers.test_wordings import DOUBTFUL, ENGLISH, GERMAN

_PIECES = [
    *"0123456789.,:;-/()'\n\f•€²İß\0\ufffe\u0301",
    "EUR ",
    " 0 ",
    "999999999999999",
    " ISIN ",
    "Prozedere",
    "XXX",
    "1:0",
]
_SLOW_SECONDS = 1


def seeds():
    texts = [lay_out(generated, generated.circular, 0) for generated in map(generate, range(300))]
    texts += [circular(announcement, heading).text() for heading, announcement, _ in GERMAN + DOUBTFUL]
    return (
        texts + [web(heading, body) for heading, body, _ in ENGLISH] + [(SAMPLES / "published.text").read_text()] * 30
    )


def mutate(rng, texts):
    text = rng.choice(texts)
    for _ in range(rng.randint(1, 6)):
        at, other = rng.randrange(min(len(text), 900) + 1), rng.choice(texts)
        start = rng.randrange(len(other))
        piece = rng.choice(["", rng.choice(_PIECES), other[start : start + rng.randint(1, 120)]])
        text = text[:at] + piece * rng.choice([1] * 12 + [40]) + text[at + rng.choice([0, 0, 1, 8, 60]) :]
    return text


def main(seconds, seed=0):
    rng, texts, failures, count = random.Random(seed), seeds(), set(), 0
    for text in texts:
        kapma.parse_text(text)
    end = time.monotonic() + seconds
    while (start := time.monotonic()) < end:
        text, count = mutate(rng, texts), count + 1
        try:
            kapma.parse_text(text).model_dump_json()
            with suppress(kapma.KapmaError):
                engine.reconcile(read_published(text.encode()))
            failure = "slow" if time.monotonic() - start > _SLOW_SECONDS else None
        except Exception:
            failure = traceback.format_exc(-2)
        if failure and failure[:200] not in failures:
            failures.add(failure[:200])
            print(failure, repr(text), sep="\n")
    print(f"{count} inputs, {len(failures)} kinds of failure")
    return bool(failures)


def damage_files(seconds, seed=0):
    from tests import test_joined, test_mail

    files = [make(test_mail.POINTER) for make in test_mail.FORMATS.values()] + list(test_joined.FORMS.values())
    rng, failures, count, end = random.Random(seed), set(), 0, time.monotonic() + seconds
    while time.monotonic() < end:
        data, count = bytearray(rng.choice(files)), count + 1
        for _ in range(rng.randint(1, 5)):
            # The structure stands at both ends.
            at = rng.choice([rng.randrange(100), rng.randrange(900), -rng.randrange(9, 2500), rng.randrange(len(data))])
            piece = rng.choice([rng.randbytes(1), rng.randbytes(4), bytes(4), b"\xff\xff\xff\x7f", b"\n"])
            data[at : at + rng.choice([len(piece)] * 9 + [0])] = piece
        start = time.process_time()
        try:
            results = [result.model_dump_json() for result in kapma.parse_all(bytes(data))]
            failure = "lost" if not results else "slow" if time.process_time() - start > 5 * _SLOW_SECONDS else None
        except Exception:
            failure = traceback.format_exc(-2)
        if failure and failure[:200] not in failures:
            failures.add(failure[:200])
            print(f"input {count} of seed {seed}: {failure}")
    print(f"{count} inputs, {len(failures)} kinds of failure")
    return bool(failures)


if __name__ == "__main__":
    if sys.argv[1] == "files":
        sys.exit(damage_files(*map(int, sys.argv[2:])))
    sys.exit(main(*map(int, sys.argv[1:])))
