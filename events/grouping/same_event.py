"""Whether two circulars are about the same event, and whether a revision may be about a circular."""

from datetime import date
from itertools import product

from kapma.models import Schedule
from kapma.models.actions import ADMINISTRATIVE

from .circulars import Circular

# An update follows its original within weeks; an issuer's next event of the same type is about a year away.
UPDATE_DAYS = 120
_POSTPONED_DAYS = 365
NEARBY_DAYS = 14
_DAYS_BETWEEN = {"monthly": 30, "quarterly": 91, "semiannual": 182, "annual": 365, None: 182}
_PAYOUTS = {"special_dividend", "capital_repayment"}


def near(one: date | None, other: date | None, days: int = NEARBY_DAYS) -> bool:
    return bool(one and other and abs((one - other).days) <= days)


def after(one: date | None, other: date | None) -> bool:
    return bool(one and other and one > other)


def same_day(one: Circular, other: Circular) -> bool:
    return one.ex_date is not None and one.ex_date == other.ex_date


def _place(circular: Circular, schedule: Schedule) -> int | None:
    """Which instalment it is about: by its ex-date, else by its own word."""
    days = [instalment.ex_date for instalment in schedule.instalments]
    if circular.ex_date and circular.ex_date in days:
        return days.index(circular.ex_date) + 1
    return circular.schedule.current if circular.schedule else None


def other_instalment(one: Circular, other: Circular) -> bool:
    """Whether they are about different instalments. Without a list of dates, two within days contradict instead."""
    if same_day(one, other):
        return False
    if one.ex_date in other.series_days and other.ex_date in one.series_days:
        return True
    return any(
        len({_place(one, schedule), _place(other, schedule)} - {None}) > 1
        and (schedule.instalments or not near(one.ex_date, other.ex_date))
        for schedule in (one.schedule, other.schedule)
        if schedule
    )


def announced_anew(one: Circular, other: Circular, withdrawals: list[Circular]) -> bool:
    """Whether one of them was withdrawn, and the other is for another day."""
    if not one.ex_date or not other.ex_date or same_day(one, other):
        return False
    return any(
        may_concern(withdrawal, old) and (same_day(withdrawal, old) or after(new.issued, withdrawal.issued))
        for withdrawal, (old, new) in product(withdrawals, ((one, other), (other, one)))
    )


def same_event(one: Circular, other: Circular) -> bool:
    if not one.is_of_issuer(other):
        return False
    if one.types and other.types and not one.types & other.types:
        # One ex-day has one R-factor, so two circulars that each change the share's value belong together.
        return bool(same_day(one, other) and one.types - ADMINISTRATIVE and other.types - ADMINISTRATIVE)
    if not one.day or not other.day:
        return one.terms == other.terms
    # The same terms again, before the first ex-day has come: the day may have moved.
    again = other.issued and other.issued <= one.day and one.terms == other.terms
    if again or not one.ex_date or not other.ex_date:
        return near(one.day, other.day, _POSTPONED_DAYS if again else UPDATE_DAYS)
    return near(one.day, other.day) or (one.issued is not None and one.issued == other.issued)


def _other_action(revision: Circular, other: Circular) -> bool:
    both_pay = revision.types & _PAYOUTS and other.types & _PAYOUTS
    return bool(revision.types and other.types and not revision.types & other.types and not both_pay)


def may_concern(revision: Circular, other: Circular, any_action: bool = False) -> bool:
    if not revision.is_of_issuer(other):
        return False
    if _other_action(revision, other):
        change_value = revision.types - ADMINISTRATIVE and other.types - ADMINISTRATIVE
        if not (change_value and (any_action or same_day(revision, other))):
            return False
    return same_day(revision, other) or not (after(other.issued, revision.issued) or other_instalment(revision, other))


def is_pending(revision: Circular, other: Circular, grace: int) -> bool:
    """Whether the event was still to come when the revision was issued, or at most `grace` days past."""
    if not other.day or not revision.day:
        return True
    if not revision.issued:
        return near(revision.day, other.day, _POSTPONED_DAYS if revision.updates else UPDATE_DAYS)
    return (revision.issued - other.day).days <= (grace if other.ex_date else UPDATE_DAYS)


def of_one_schedule(one: Circular, other: Circular) -> bool:
    """Whether they are different instalments of a schedule that gives no dates."""
    first, second = one.schedule, other.schedule
    if not (first and second and first.current and second.current and one.day and other.day):
        return False
    if first.instalments or second.instalments or first.count != second.count or first.current == second.current:
        return False
    period = _DAYS_BETWEEN[first.frequency]
    off = abs((other.day - one.day).days - (second.current - first.current) * period)
    return one.is_of_issuer(other) and off < period * (1 if first.frequency else 2) * 0.7
