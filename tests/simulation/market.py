"""Shares, their closes, their events, and the circulars about them. All is drawn before the first evening."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from hashlib import sha256
from itertools import pairwise
from math import floor
from typing import NamedTuple

from samples.draw import isin
from tests.helpers import circular

NAMES = ("Alpha Werke", "Brandt Chemie", "Corvus Bank", "Dorn Logistik", "Eifel Stahl")
# No product of these ratios is 1.
RATIOS = {"split": [(1, 2), (1, 3)], "bonus": [(10, 11), (4, 5)], "reverse split": [(7, 2), (13, 4)]}
HEADINGS = {
    "dividend": "Sonderdividende",
    "split": "Aktiensplit",
    "bonus": "Gratisaktien",
    "reverse split": "Aktienzusammenlegung",
}
# Circulars of one kind whose ex-dates are closer are taken to be about one event.
APART = timedelta(days=15)


def rounded(value, decimals):
    return Fraction(floor(value * 10**decimals + Fraction(1, 2)), 10**decimals)


def written(value, decimals=2):
    whole, rest = divmod(int(rounded(value, decimals) * 10**decimals), 10**decimals)
    return f"{whole}.{rest:0{decimals}}"


def euros(value):
    return f"EUR {written(value).replace('.', ',')}"


class Dividend(NamedTuple):
    special: Fraction
    regular: Fraction

    def factor(self, close):
        return rounded((close - self.regular - self.special) / (close - self.regular), 8)


class Ratio(NamedTuple):
    before: int
    after: int

    def factor(self, close):
        return rounded(Fraction(self.before, self.after), 8)


@dataclass(eq=False)
class Share:
    company: str
    isin: str
    option: str
    future: str
    closes: dict = field(default_factory=dict)
    events: list = field(default_factory=list)


@dataclass(eq=False)
class Event:
    """`terms` are those of its first circular. `plan` holds all instalments of its dividend, if there are several."""

    share: Share
    kind: str
    eve: date
    ex: date
    terms: Dividend | Ratio
    plan: list = field(default_factory=list)
    circulars: list = field(default_factory=list)

    def __repr__(self):
        return f"{self.share.option} {self.kind} of {self.eve}"

    def factor_by(self, circulars):
        """Its R-factor according to these circulars. None if it is withdrawn, or if they do not tell of it."""
        own = [one for one in self.circulars if one in circulars]
        if own:
            terms = own[-1].terms
        elif any(one in circulars for earlier in self.plan if earlier.ex < self.ex for one in earlier.circulars):
            terms = self.terms
        else:
            terms = None
        return terms and terms.factor(self.share.closes[self.eve])

    @property
    def true_factor(self):
        return self.factor_by([one for event in self.plan or [self] for one in event.circulars])


@dataclass(eq=False)
class Circular:
    """`role` is original, correction or withdrawal. The last has no terms."""

    event: Event
    role: str
    terms: Dividend | Ratio | None
    issued: date
    arrives: date

    @property
    def name(self):
        return f"{self.event.share.option}-{self.event.eve}-{self.role}.txt"

    @property
    def id(self):
        return sha256(self.text().encode()).hexdigest()[:12]

    def text(self):
        event, share = self.event, self.event.share
        says = announcement(event, self.terms or event.terms)
        if self.role == "correction":
            says = f"Korrektur. {says}"
        elif self.role == "withdrawal":
            says = f"{says} Der Vorschlag ist zurückgezogen."
        days = (f"{self.issued:%d.%m.%Y}", f"{event.ex:%d.%m.%Y}")
        table = {
            "company": share.company,
            "isin": share.isin,
            "codes": {"option": share.option, "future": share.future},
        }
        return circular(says, HEADINGS[event.kind], days=days, **table).text()


def announcement(event, terms):
    company = event.share.company
    if event.plan:
        count = {2: "zwei", 3: "drei"}[len(event.plan)]
        items = (
            f"{number}. Sonderdividende von {euros(one.terms.special)} zusätzlich zu einer regulären Dividende von "
            f"{euros(one.terms.regular)}, Ex-Tag {one.ex:%d.%m.%Y}"
            for number, one in enumerate(event.plan, 1)
        )
        return f"Die {company} hat die folgenden {count} Sonderdividenden bekannt gegeben: {' '.join(items)}"
    if event.kind == "dividend":
        return (
            f"Die Gesellschaft {company} hat eine Sonderdividende von {euros(terms.special)} je Aktie zusätzlich zur "
            f"regulären Dividende von {euros(terms.regular)} je Aktie bekannt gegeben."
        )
    before, after = terms
    if event.kind == "split":
        return f"Die {company} führt einen Aktiensplit im Verhältnis {before}:{after} durch."
    if event.kind == "bonus":
        return f"Die Aktionäre der {company} erhalten für je {before} gehaltene Aktien {after - before} Gratisaktien."
    return f"Die {company} wird {before} bestehende Aktien zu {after} neuen Aktien zusammenlegen."


class Market:
    """`lateness` is the share of circulars that arrive after their event's evening."""

    def __init__(self, rng, evenings, lateness):
        self.rng, self.lateness = rng, lateness
        # No exchange holiday falls between June and Christmas. Option sizes are whole shares only in the later year.
        first = date(rng.choice([2024, 2027]), 6, rng.randint(1, 28))
        weekdays = [day for day in (first + timedelta(count) for count in range(175)) if day.weekday() < 5]
        self.days = weekdays[:evenings]
        self.following = dict(pairwise(weekdays))
        self.shares = [self.draw_share(number, name) for number, name in enumerate(NAMES)]
        self.events = [event for share in self.shares for event in share.events]
        self.circulars = [one for event in self.events for one in event.circulars]

    def draw_share(self, number, name):
        rng, code = self.rng, name[:3].upper()
        share = Share(f"{name} AG", isin(f"DE000KPM5{number:02}"), code, f"{code}F")
        close, planned = Fraction(rng.randint(3000, 12000), 100), {}
        for day in self.days:
            share.closes[day] = close
            if day not in planned and rng.random() < 0.17:
                planned |= {event.eve: event for event in self.draw_events(share, day, planned.values())}
            if event := planned.get(day):
                share.events.append(event)
                close *= event.true_factor or 1
            close = rounded(close * Fraction(rng.randint(990, 1010), 1000), 2)
        return share

    def draw_events(self, share, eve, others):
        """One event, or the instalments of a dividend, or nothing if it would come too soon."""
        rng, close, ex = self.rng, share.closes[eve], self.following[eve]
        kind = rng.choice(["dividend", "dividend", "bonus", "split" if close > 50 else "reverse split"])
        if any(other.kind == kind and ex - other.ex < APART for other in others):
            return []
        eves = [eve]
        if kind == "dividend" and rng.random() < 0.3:
            gap = rng.choice([5, 7, 12])
            eves = self.days[self.days.index(eve) :: gap][: rng.randint(2, 3)]
        events = [Event(share, kind, day, self.following[day], self.draw_terms(kind, close)) for day in eves]
        for event in events:
            event.plan = events if len(events) > 1 else []
            if event is events[0] or rng.random() < 0.6:
                self.draw_circulars(event, close)
        return events

    def draw_terms(self, kind, close):
        if kind != "dividend":
            return Ratio(*self.rng.choice(RATIOS[kind]))
        return Dividend(*(rounded(close * Fraction(self.rng.randint(8, most), 1000), 2) for most in (60, 25)))

    def draw_circulars(self, event, close):
        rng, said = self.rng, [("original", event.terms)]
        corrected = self.draw_terms(event.kind, close)
        if not event.plan and corrected != event.terms and rng.random() < 0.25:
            said.append(("correction", corrected))
        if event not in event.plan[:-1] and rng.random() < 0.15:
            said.append(("withdrawal", None))
        for number, (role, terms) in enumerate(said):
            delay = rng.randint(1, 9) if rng.random() < self.lateness else -rng.randint(0, 4)
            issued = event.eve - timedelta(6 - number)
            event.circulars.append(Circular(event, role, terms, issued, event.eve + timedelta(delay)))
