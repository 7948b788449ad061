"""Approved notices as labelled samples, and the parser's accuracy against them."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from kapma.archive.query import Query, count, find_ids, lapsed_approvals
from kapma.archive.store import Store
from kapma.models import Result
from kapma.models.text.label import Label
from kapma.parsers.files.containers import is_pdf
from kapma.validation.scoring import Score


class Quality(NamedTuple):
    score: Score
    notices: int
    needed_no_review: int


def label_of(approved: Result, parsed: Result) -> Label:
    """An approved notice's label. It has a status only if the parser said ok, as its doubt may have been right."""
    assert approved.notice is not None
    notice = approved.notice.model_dump(mode="json")
    return {"status": "ok", "notice": notice} if parsed.status == "ok" else {"notice": notice}


def _sample_name(result: Result) -> str:
    """A file name from the letters and digits of the user's, so that it cannot lead out of the folder."""
    base = re.split(r"[/\\!:]", result.source)[-1].rsplit(".", 1)[0]
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', base).strip('-')[:60] or 'notice'}-{(result.sha256 or '')[:8]}"


def lapsed_labels(store: Store) -> list[tuple[str, str]]:
    """The names that an earlier export gave to labels that no longer hold, each with what the notice is now."""
    return [
        (f"{_sample_name(store.get(document).result)}.json", "now rejected" if rejected else "no longer approved")
        for document, rejected in lapsed_approvals(store)
    ]


def sample_files(store: Store) -> Iterator[tuple[str, bytes]]:
    """Names and contents: each approved document and its label file."""
    for document in find_ids(store, Query(decision="approved")):
        stored, data = store.get(document), store.content(document)
        if data is None:
            continue
        name = _sample_name(stored.result)
        yield f"{name}.{'pdf' if is_pdf(data) else 'html' if 'html' in stored.parsed.read_with else 'txt'}", data
        label = label_of(stored.result, stored.parsed)
        yield f"{name}.json", (json.dumps(label, indent=1, ensure_ascii=False) + "\n").encode()


def quality(store: Store) -> Quality:
    score, was_ok = Score(), 0
    for document in find_ids(store, Query(decision="approved")):
        stored = store.get(document)
        score.add(stored.parsed, {"notice": label_of(stored.result, stored.parsed)["notice"]})
        was_ok += stored.parsed.status == "ok" and not (stored.result.review and stored.result.review.corrected)
    notices = count(store, Query(status="ok")) + count(store, Query(status="needs_review"))
    return Quality(score, notices, count(store, Query(status="ok", decision="none")) + was_ok)
