"""Each listed instalment is an event of its own, however close the next one is."""

from datetime import date, timedelta
from itertools import permutations, product

import pytest

import kapma
from kapma.archive.database import connect
from kapma.archive.store import Store
from kapma.events.evening.due import cum_day
from kapma.events.state import Events
from tests.evenings import Desk
from tests.helpers import ISIN

FIRST = date(2027, 6, 1)
SPACINGS = pytest.mark.parametrize("spacing", [1, 7, 14, 15, 91])


def days_of(spacing):
    return [FIRST + timedelta(spacing * number) for number in range(3)]


def circular(day, schedule=None, **more):
    action = {"type": "special_dividend", "special": {"amount": "1", "currency": "EUR"}, "schedule": schedule}
    notice = {"company": "Alpha Werke AG", "isin": ISIN, "issue_date": "2027-03-08", "effective_date": day}
    notice |= {"actions": [action], "products": [{"kind": "option", "code": "ALW"}], **more}
    return kapma.Result(source="list", status="ok", notice=notice).model_dump_json().encode()


def listed(days, current=1):
    instalments = [{"special": {"amount": "1", "currency": "EUR"}, "ex_date": day} for day in days]
    return {"count": len(days), "current": current, "instalments": instalments}


def own_circulars(days, number):
    """None, one that only has the day, one that gives its number, and one that repeats the list."""
    schedules = (None, {"count": 3, "current": number}, listed(days, number))
    return [None, *(circular(days[number - 1], schedule) for schedule in schedules)]


def events_of(desk):
    return sorted((sorted(one.days), one.state, bool(one.instalment)) for one in Events(desk.store).around(1))


@pytest.mark.parametrize("days", [[FIRST, date(2027, 6, 10), date(2027, 6, 11)], days_of(7), days_of(91)])
@pytest.mark.parametrize("current", [1, None])
def test_each_is_due_and_can_be_released(evening, days, current):
    first = evening.add(circular(FIRST, listed(days, current)))
    for day in days[1:]:
        assert evening.event_of(first, day).lacks("circular")
        evening.rule("release", first, instalment=day)
    for day in days:
        assert [(one.days, one.obstacles) for one in evening.evening(cum_day(day, ISIN)).due] == [({day}, ())]


@SPACINGS
def test_with_and_without_their_own_circulars_in_any_order(db, spacing):
    days = days_of(spacing)
    with connect(db, create=True) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        desk = Desk(Store(connection))
        for later in product(own_circulars(days, 2), own_circulars(days, 3)):
            expected = [([day], "announced", not own) for day, own in zip(days, (True, *later), strict=True)]
            for order in permutations([circular(FIRST, listed(days)), *filter(None, later)]):
                connection.executescript("DELETE FROM documents; DELETE FROM sqlite_sequence")
                desk.add(*order)
                assert events_of(desk) == expected


def test_one_that_has_moved_takes_the_place_of_the_nearest_only(evening):
    days, moved = days_of(20), FIRST + timedelta(28)
    evening.add(circular(FIRST, listed(days)), circular(moved, issue_date="2027-06-10"))
    assert [found for found, *_ in events_of(evening)] == [[FIRST], [moved], [days[2]]]


@SPACINGS
def test_a_correction_of_one_leaves_the_next_alone(evening, spacing):
    days = days_of(spacing)
    correction = circular(days[1], revision="correction", issue_date="2027-04-01")
    _, third, _ = evening.add(circular(FIRST, listed(days)), circular(days[2]), correction)
    assert [found for found, *_ in events_of(evening)] == [[day] for day in days]
    assert evening.state(third) == ("announced", None, [])


def test_an_earlier_dividend_s_instalment_does_not_stand_for_this_one_s(evening):
    earlier, days = [FIRST - timedelta(28), FIRST - timedelta(17)], [FIRST, FIRST + timedelta(7)]
    evening.add(circular(earlier[0], listed(earlier)), circular(earlier[1], listed(earlier, 2)))
    evening.add(circular(FIRST, listed(days), issue_date="2027-05-25"))
    assert [found for found, *_ in events_of(evening)] == [[day] for day in earlier + days]
