"""The notice that a user names, and approving or rejecting it as it was read."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from kapma.archive.approval_checks import obstacles
from kapma.archive.damage import refuse_damaged
from kapma.archive.decisions import decide
from kapma.archive.reparse import catch_up
from kapma.archive.store import Store
from kapma.archive.teaching.phrasebooks import additions_of
from kapma.events.lookup import document_named, with_event
from kapma.events.rulings import event_of
from kapma.models import Finding, KapmaError, Result
from kapma.models.text.wording import field_in_words

from .files import open_archive, user_file
from .json_files import is_json, load_result
from .parse import parse_one


class Archived(NamedTuple):
    """A notice in the archive, whose log can tell whether rows were adjusted for it already."""

    store: Store
    document: int
    result: Result


def archived(store: Store, document: int) -> Archived:
    catch_up(store)
    result = with_event(store, document).result
    refuse_damaged(result.findings)
    return Archived(store, document, result)


@contextmanager
def notice_named(reference: Path, db: Path | None, phrasebook: Sequence[Path] = ()) -> Iterator[Result | Archived]:
    """The notice from the archive, from a result's JSON, or by reading the circular."""
    additions = additions_of(phrasebook)
    if db and phrasebook:
        message = "`phrasebook` does not change a stored notice. Run `kapma ingest --reparse` with it first."
        raise KapmaError("bad_option", message, "phrasebook")
    if db:
        with open_archive(db) as store:
            yield archived(store, stored_document(store, reference))
    elif not is_json(file := user_file(reference)):
        yield parse_one(reference, additions)
    elif phrasebook:
        message = f"`phrasebook` needs the circular itself; {reference} is a result."
        raise KapmaError("bad_option", message, "phrasebook")
    else:
        yield load_result(file)


def stored_document(store: Store, reference: Path) -> int:
    """Finds a document by id, ISIN or name, or a file at hand by its content. A mail or a zip goes by its path."""
    if not reference.is_file():
        return document_named(store, str(reference))
    path = os.path.abspath(reference)
    try:
        return document_named(store, hashlib.sha256(user_file(reference).data).hexdigest())
    except KapmaError:
        if store.documents_at(path) or not store.finished_file(path):
            raise KapmaError("document_missing", f"The archive does not have {reference}. Ingest it first.") from None
        return document_named(store, path)


def decide_as_read(store: Store, document: int, approves: bool, who: str, comment: str) -> tuple[Finding, ...]:
    """Approves or rejects a notice without corrections. Gives the findings that it is approved in spite of."""
    stored, event = store.sound(document), event_of(store, document)
    notice = stored.result.notice
    assert notice
    if notice.revision == "withdrawal" and (approves or len(event.circulars) > 1):
        message = "This is a withdrawal. `kapma event withdraw` confirms it, and `kapma event reinstate` dismisses it."
        raise KapmaError("ruling_refused", message)
    if approves and (found := obstacles(notice)):
        fields = ", ".join(map(field_in_words, found))
        raise KapmaError("notice_incomplete", f"It cannot be approved as it is. Correct at the desk: {fields}.")
    decide(store, document, stored.revision, who, notice if approves else None, comment)
    return stored.result.findings if approves else ()
