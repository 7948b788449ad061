"""An archive to hold evenings with, in this process."""

import csv
import io
from datetime import date
from functools import cache
from hashlib import sha256

import kapma
from kapma.archive.database import transaction
from kapma.archive.decisions import decide
from kapma.archive.store import to_record
from kapma.events import rulings
from kapma.events.evening.due import evening_of
from kapma.events.lookup import with_event
from kapma.events.state import Events
from kapma.jobs.evening import RunFiles, run
from kapma.jobs.files import UserFile
from tests.helpers import DIVIDEND, ISIN, circular

WITHDRAWN = " Der Vorschlag ist zurückgezogen."
MAY, JULY = "20.05.2027", "15.07.2027"
MAY_EVE, JULY_EVE = date(2027, 5, 19), date(2027, 7, 14)
BOOK = (
    "product,expiry,call_put,strike,size,version,settlement_price\n"
    "ALW,DEC27,C,40.00,100,0,6.85\nALWF,DEC27,,,100,,45.4812\nXYZ,DEC27,C,30.00,100,0,1.05\n"
)
PRICES = f"isin,close,currency\n{ISIN},46.30,EUR\n"


def text(issued="08.03.2027", ex=MAY, says=DIVIDEND, **table):
    return circular(says, days=(issued, ex), **table).text()


@cache
def record(given):
    """From a circular's text, or from a result as a mail would give it."""
    result = kapma.parse_text(given) if isinstance(given, str) else kapma.Result.model_validate_json(given)
    digest = sha256(given.encode() if isinstance(given, str) else given).hexdigest()
    return to_record(result.model_copy(update={"sha256": digest, "source": digest[:8]}))


def mail(revision, **notice):
    result = kapma.Result(source="mail", status="needs_review", notice=kapma.Notice(revision=revision, **notice))
    return result.model_dump_json().encode()


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


class Desk:
    def __init__(self, store):
        self.store = store

    def add(self, *given):
        with transaction(self.store.connection):
            numbers = [self.store.add(record(one), None) for one in given]
        return numbers if len(numbers) > 1 else numbers[0]

    def event_of(self, document, instalment=None):
        return Events(self.store).event_of(document, instalment)

    def state(self, document):
        """The event's state, the circular's standing, and what the event lacks."""
        case = self.event_of(document)
        return case.state, with_event(self.store, document).result.standing, [lack.code for lack in case.obstacles]

    def approve(self, document, **changes):
        stored = self.store.get(document)
        decide(self.store, document, stored.revision, "Desk A", stored.result.notice.model_copy(update=changes))

    def reject(self, document):
        decide(self.store, document, self.store.get(document).revision, "Desk A", None)

    def rule(self, what, document, other=None, instalment=None):
        return rulings.rule(self.store, what, "Desk B", document, other, instalment)

    def evening(self, day=MAY_EVE):
        return evening_of(self.store, day)

    def run(self, day=MAY_EVE, book=BOOK, prices=PRICES):
        series = UserFile("book.csv", book if isinstance(book, bytes) else book.encode())
        return run(self.store, RunFiles(day, "Desk A", series, "csv", [UserFile("prices.csv", prices.encode())]))
