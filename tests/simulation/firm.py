"""A firm's evenings, and the slips that are made in them."""

import random
import traceback
from collections import Counter
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import kapma
from tests.helpers import circular

from .clerk import WHO, Clerk
from .invariants import FALSE_ALARM, WRONG_BOOK, Broken
from .market import Market
from .system import System
from .terminal import kill_before_output, kill_while_storing

EVENINGS = 40
# These are nobody's slips, and may rightly raise an alarm too.
LATE_NEWS, NEW_PRODUCT = "late news", "a product is new to the book"
SLIPS = (
    "skips the day",
    "reverses an entry",
    "runs an earlier evening",
    "uses an old book",
    "uses a cut-off book",
    "types a wrong close",
    "is killed while storing",
    "is killed before the output",
    "loads nothing",
    "loads a part",
    "loads in spite of an alarm",
    "ignores an alarm",
)


class Story(NamedTuple):
    """How a firm fared. It ends at the first invariant that is `broken`; a wrong book goes to the latest slip."""

    seed: int
    evenings: int
    slips: Counter
    unnoticed: Counter
    advice: Counter
    broken: str | None
    steps: list


class Firm:
    """One in four is careful and gets its circulars in time. One in four is careful, and gets some late."""

    def __init__(self, seed, evenings, folder):
        self.rng = rng = random.Random(seed)
        self.carelessness, lateness = [(0, 0), (0.06, 0), (0, 0.2), (0.06, 0.15)][seed % 4]
        self.market = market = Market(rng, evenings, lateness)
        books = {"a": market.shares[:-1], "b": market.shares[1:3]} if rng.random() < 0.5 else {"a": market.shares[:-1]}
        self.systems = [System(name, rng, shares, market.days[0]) for name, shares in books.items()]
        self.clerk = Clerk(folder, market, self.systems)
        self.judge = self.clerk.judge
        self.exports = {system: [] for system in self.systems}
        self.by_hand = []
        self.slips = Counter()
        # Slips since all books were last green and loaded. Without one, an alarm is false.
        self.open_slips = []

    def note(self, slip):
        self.slips[slip] += 1
        self.open_slips.append(slip)
        self.clerk.steps.append(f"  ! {slip}")

    def slips_up(self, slip, weight=1):
        if self.rng.random() >= self.carelessness * weight:
            return False
        self.note(slip)
        return True

    def evening(self, day):
        clerk, earlier_slips = self.clerk, self.slips.total()
        clerk.today = day
        clerk.steps.append(f"{day}")
        for system in self.systems:
            held = {row.series.product for row in system.rows.values()}
            system.open(day)
            if {row.series.product for row in system.rows.values()} - held:
                self.note(NEW_PRODUCT)
            self.exports[system].append((day, system.export(day)))
        if self.slips_up("skips the day"):
            return
        self.mail(day)
        if not self.judge.arrived:
            return
        self.look_at_due()
        self.adjust_by_hand(day)
        self.reverse_by_mistake()
        all_green = [self.work(system, day) for system in self.systems]
        if not all(all_green):
            if self.slips_up("ignores an alarm", 3):
                return
            clerk.mend()
        elif self.slips.total() > earlier_slips:
            return
        self.open_slips.clear()

    def mail(self, day):
        circulars = [one for one in self.market.circulars if one.arrives <= day and one not in self.judge.arrived]
        if any(one.event.eve < day for one in circulars):
            self.note(LATE_NEWS)
        if circulars:
            self.clerk.read_mail(circulars)

    def look_at_due(self):
        answer = self.clerk.look_at_due()
        if not self.slips and "overdue" in answer.err.lower():
            raise Broken(FALSE_ALARM, answer.err)

    def adjust_by_hand(self, day):
        """Now and then an event about which all has been said is adjusted in the systems, and settled."""
        for event in self.market.events:
            if event.eve != day or self.open_slips or not event.circulars or self.rng.random() > 0.06:
                continue
            circulars = [one for other in event.share.events if other.eve <= day for one in other.circulars]
            if not self.judge.factor(event) or not self.judge.arrived.issuperset(circulars):
                continue
            self.clerk.steps.append(f"  adjusts {event} by hand")
            for system in self.systems:
                rows = [self.judge.right_row(row, day) for row in system.export(day) if row.series.share is event.share]
                for row in rows:
                    self.judge.remember(row)
                system.load(rows)
            self.clerk.kapma("event", "settle", event.circulars[-1].name, *WHO)
            self.by_hand.append(event)

    def reverse_by_mistake(self):
        if self.rng.random() >= self.carelessness:
            return
        entries = self.clerk.kapma("log", "--format", "jsonl").records
        # kapma cannot take off what was put on top by hand.
        by_hand = {event.share.isin for event in self.by_hand}
        standing = [one for one in entries if not (one["reversed_by"] or one["reverses"] or one["isin"] in by_hand)]
        if standing:
            self.note("reverses an entry")
            step = self.rng.choice([self.clerk.reverse, self.clerk.restore])
            step(self.rng.choice(self.systems), None, self.rng.choice(standing[-6:])["id"])

    def work(self, system, day):
        """Runs one book and loads the result. False if kapma raised an alarm."""
        clerk, rng = self.clerk, self.rng
        recent = self.exports[system][-8:-1]
        if recent and self.slips_up("runs an earlier evening"):
            earlier, _ = rng.choice(recent)
            if (run := clerk.run(system, system.export(earlier), earlier)).is_green:
                system.load(run.rows)
        rows = self.book_taken(system, day)
        run = clerk.run(system, rows, typed=self.closes_typed(rows, day), kill=self.kill())
        if run.answer.code is None:
            if self.slips_up("loads nothing", 6):
                return True
            run = clerk.run(system, rows)
        if not run.is_green:
            return self.alarmed(system, run)
        changed = [new for old, new in zip(rows, run.rows, strict=True) if new.figures != old.figures]
        if changed and self.slips_up("loads nothing", 2):
            return True
        if len(changed) > 1 and self.slips_up("loads a part", 3):
            options = [row for row in changed if row.figures.strike]
            system.load(rng.choice([options, changed[: len(changed) // 2]]))
        else:
            system.load(run.rows)
        return rng.random() > 0.2 or self.rerun(system, rows, run)

    def rerun(self, system, rows, run):
        """Running again is no slip, whether on the same book, on the output or on a new export."""
        self.clerk.steps.append(f"  reruns on {(what := self.rng.choice(['the input', 'the output', 'an export']))}")
        if what == "the output":
            again = self.clerk.run(system, run.rows, book=(self.clerk.folder / "new.csv").read_bytes())
        else:
            again = self.clerk.run(system, rows if what == "the input" else system.export(self.clerk.today))
        return again.is_green or self.alarmed(system, again)

    def alarmed(self, system, run):
        if not self.open_slips:
            raise Broken(FALSE_ALARM, run.answer.err)
        if self.slips_up("loads in spite of an alarm", 4):
            system.load(run.rows)
        if self.rng.random() < 0.5:
            self.clerk.follow(system, run.answer, Counter())
        return False

    def book_taken(self, system, day):
        """Tonight's export, an old one or a part. A product is left out whole where its gap could not be seen."""
        whole, recent = system.export(day), self.exports[system][-6:-1]
        if recent and self.slips_up("uses an old book"):
            then, rows = self.rng.choice(recent)
            by_hand = [event.share for event in self.by_hand if event.eve >= then]
            rows = [row for row in rows if row.series.share not in by_hand]
        elif self.slips_up("uses a cut-off book"):
            if self.rng.random() < 0.5:
                whole.sort(key=lambda row: row.series.product)
            rows = whole[: self.rng.randint(0, len(whole))]
        else:
            return whole
        present = {row.series.ref for row in rows}
        unseen = {
            row.series.product
            for row in whole
            if row.series.ref not in present
            and row.figures == row.series.standard
            and any(event.eve == day for event in row.series.share.events)
        }
        return [row for row in rows if row.series.product not in unseen]

    def closes_typed(self, rows, day):
        for event in self.market.events:
            products = {row.series.product for row in rows if row.series.share is event.share}
            if event.eve == day and products and self.slips_up("types a wrong close", 2):
                factors = [10, Fraction(1, 10)]
                if event.share.future in products:
                    factors += [Fraction(7, 5), Fraction(2, 3)]
                close = event.share.closes[day] * self.rng.choice(factors)
                self.clerk.steps[-1] += f": {float(close):.2f} for {float(event.share.closes[day])}, {event}"
                return {event.share: close}
        return {}

    def kill(self):
        if self.slips_up("is killed while storing"):
            return kill_while_storing(self.rng.randint(0, 4))
        return kill_before_output() if self.slips_up("is killed before the output") else None


def warm_up():
    """Loads the phrasebook, which each `ingest` would else do anew in its worker."""
    kapma.parse_text(circular().text())


def simulate(seed, evenings=EVENINGS):
    with TemporaryDirectory() as folder:
        firm, done, broken, unnoticed = Firm(seed, evenings, Path(folder)), 0, None, Counter()
        try:
            for day in firm.market.days:
                done += 1
                firm.evening(day)
        except Broken as error:
            broken = error.invariant
            firm.clerk.steps.append(str(error))
            if broken == WRONG_BOOK:
                unnoticed.update(firm.open_slips[-1:])
        except Exception:
            broken = "a traceback"
            firm.clerk.steps.append(traceback.format_exc())
    return Story(seed, done, firm.slips, unnoticed, firm.clerk.counts, broken, firm.clerk.steps)
