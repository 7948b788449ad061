"""A stored notice as events see it, and whether two are of one issuer."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from kapma.archive.query import Identity
from kapma.archive.store import Store
from kapma.models import Notice, Schedule
from kapma.models.isin import is_valid
from kapma.models.names import core
from kapma.models.notice import share_classes
from kapma.models.result import ABOUT_PROCEDURE

from .agreement import main_types


@dataclass(frozen=True, eq=False)
class Circular:
    """A document's current notice, with the `codes` of its findings.

    `listed` marks the stand-in for an instalment that the circular lists for another day. `series_days` are the
    ex-dates of all instalments that any circular of the issuer lists together with this one's.
    """

    id: int
    key: str
    status: str
    decision: str | None
    notice: Notice
    codes: frozenset[str] = frozenset()
    outdated: bool = False
    listed: bool = False
    series_days: frozenset[date] = frozenset()

    @property
    def classes(self) -> frozenset[str]:
        return frozenset(share_classes(self.notice))

    @cached_property
    def types(self) -> frozenset[str]:
        return main_types(self.notice)

    @property
    def schedule(self) -> Schedule | None:
        return next(filter(None, (getattr(action, "schedule", None) for action in self.notice.actions)), None)

    @property
    def listed_days(self) -> list[date]:
        """The ex-dates of the instalments that it lists."""
        return [one.ex_date for one in self.schedule.instalments if one.ex_date] if self.schedule else []

    @property
    def terms(self) -> frozenset[tuple[str, object]]:
        return frozenset(
            (f"{action.type}.{name}", value)
            for action in self.notice.actions
            for name, value in action
            if value is not None and name not in ("type", "company", "schedule", "isin")
        )

    @property
    def ex_date(self) -> date | None:
        """The effective date, or else the date listed for the instalment that it is about."""
        if self.notice.effective_date:
            return self.notice.effective_date
        schedule = self.schedule
        if schedule and schedule.current and schedule.current <= len(schedule.instalments):
            return schedule.instalments[schedule.current - 1].ex_date
        return None

    @property
    def issued(self) -> date | None:
        return self.notice.issue_date

    @property
    def day(self) -> date | None:
        return self.ex_date or self.issued

    @property
    def withdraws(self) -> bool:
        return self.notice.revision == "withdrawal"

    @property
    def updates(self) -> bool:
        return self.notice.revision in ("update", "correction")

    @property
    def revised_by_mail(self) -> bool:
        """Whether it is the original, and only the mail that it came with revises it."""
        return f"cover_{self.notice.revision}" in self.codes and self.notice.revision not in self.codes

    @property
    def rejected(self) -> bool:
        return self.decision == "rejected"

    @property
    def procedure_doubts(self) -> frozenset[str]:
        return self.codes & ABOUT_PROCEDURE

    @property
    def order(self) -> tuple[date, bool, str]:
        """Sorts circulars as they were issued. Nothing in it depends on when they arrived."""
        revises = bool(self.notice.revision)
        day = self.issued if revises else self.issued or self.ex_date
        return day or date.max, revises, self.key

    @cached_property
    def identity(self) -> Identity:
        notice = self.notice
        codes = frozenset(code for product in notice.products for code in (product.code, product.new_code) if code)
        return Identity(self.classes, " ".join(core(notice.company or "")), codes, bool(notice.revision))

    def is_of_issuer(self, other: "Circular") -> bool:
        one, two = self.identity, other.identity
        if one.classes and two.classes:
            same = bool(one.classes & two.classes)
        else:
            same = bool(one.company) and one.company == two.company
        return same or refers_to(one, two) or refers_to(two, one)


def refers_to(revision: Identity, other: Identity) -> bool:
    """Whether a revision may mean the other's issuer: by a product or, without a valid ISIN, by a name's start."""
    if not revision.revises:
        return False
    if revision.products & other.products:
        return True
    short, long = sorted((revision.company, other.company), key=len)
    return bool(short) and f"{long} ".startswith(f"{short} ") and not any(map(is_valid, revision.classes))


def circulars_of(store: Store, documents: list[int]) -> list[Circular]:
    """The documents' current notices. The documents are those of one issuer."""
    circulars = [Circular(*stored) for stored in store.notices(documents)]
    listing: dict[date | None, list[Circular]] = defaultdict(list)
    for circular in circulars:
        for day in () if circular.rejected else circular.listed_days:
            listing[day].append(circular)
    return [_in_series(one, listing[one.ex_date]) for one in circulars]


def _in_series(circular: Circular, listing: list[Circular]) -> Circular:
    if not listing or "special_dividend" not in circular.types:
        return circular
    days = frozenset(day for other in listing if other.is_of_issuer(circular) for day in other.listed_days)
    return replace(circular, series_days=days)
