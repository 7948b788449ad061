"""What a careful clerk does: the mail, the run, and whatever kapma advises."""

import re
from collections import Counter
from datetime import date
from typing import NamedTuple

from .invariants import DEAD_END, REFUSED, Broken, Judge
from .market import written
from .system import figures_in, records_in
from .terminal import Answer, kapma

WHO = ("--who", "Clerk")
MOST_ROUNDS = 60
HEADING = re.compile(r"\((?P<isin>[A-Z]{2}\w{10}), ex (?P<ex>[\d-]{10}), (?P<id>[\w@-]+)\)")
# In a line that holds several, the first one counts. Each is named after the method that follows it.
ADVICE = {
    "run_again": r"Run its evening, ([\d-]{10}), on the book as it was then|Run its last cum day()",
    "load_rest": r"Load the rest from its book: `kapma log --run (\d+)`",
    "restore": r"`kapma log --reverse (\d+) --series|log entry (\d+), which is reversed\. Restore",
    "reverse": r"[Rr]everse log entry (\d+)|those of log entry (\d+), which were used again",
    "release": r"Add it, or use the listed terms()",
}
ANSWER = re.compile(r"`kapma event answer ([\w@-]+)`")


class Run(NamedTuple):
    answer: Answer
    rows: list

    @property
    def is_green(self):
        return self.answer.code == 0


class Alarm(NamedTuple):
    """A line of stderr, with the event under whose heading it stands."""

    line: str
    event: object
    event_id: str | None


class Clerk:
    def __init__(self, folder, market, systems):
        self.folder, self.market, self.systems = folder, market, systems
        self.judge, self.today = Judge(), market.days[0]
        self.steps, self.counts = [], Counter()
        self.separated = set()

    def kapma(self, *arguments, codes=(0,), kill=None):
        self.steps.append(f"  $ kapma {' '.join(map(str, arguments))}")
        answer = kapma(self.folder, *arguments, kill=kill)
        self.steps[-1] += f" -> {'killed' if answer.code is None else answer.code}"
        if answer.code or arguments[0] in ("run", "log"):
            self.steps += [f"      {line}" for line in answer.err.splitlines()]
        if answer.code is not None and answer.code not in codes:
            raise Broken(REFUSED, answer.err)
        return answer

    def read_mail(self, circulars):
        """Ingests circulars, sees that each is with its own event, approves corrections and confirms withdrawals."""
        for one in circulars:
            (self.folder / one.name).write_bytes(one.text().encode())
        self.kapma("ingest", *(one.name for one in circulars), "--jobs", 1, codes=(0, 1))
        self.judge.arrived.update(circulars)
        for event in dict.fromkeys(one.event for one in circulars):
            known = [one for one in event.circulars if one in self.judge.arrived]
            self.place(known)
            if known[-1].role == "withdrawal":
                self.kapma("event", "withdraw", known[-1].name, *WHO)
            elif known[-1].role == "correction" and known[-1] in circulars:
                self.kapma("event", "approve", known[-1].name, *WHO)

    def place(self, known):
        """A revision that comes before its circular is put to another event of the share, until a person objects."""
        first = known[0]
        own = {one.id for event in first.event.plan or [first.event] for one in event.circulars}
        for one in known:
            if first.role != "original" and self.grouped_with(one) - own:
                self.kapma("event", "separate", one.name, *WHO)
                self.separated.add(one)
        for one in known[1:]:
            if self.separated.intersection(known) and first.id not in self.grouped_with(one):
                self.kapma("event", "join", one.name, first.name, *WHO)

    def grouped_with(self, circular):
        (shown,) = self.kapma("event", "show", circular.name, "--format", "jsonl").records
        return set(shown["circulars"])

    def look_at_due(self):
        """Releases tonight's instalments that have no circular of their own."""
        answer = self.kapma("due", "--on", self.today, "--format", "jsonl", codes=(0, 1))
        for record in answer.records:
            if any("use the listed terms" in lack for lack in record["lacks"]):
                self.kapma("event", "release", record["event"], *WHO)
        return answer

    def run(self, system, rows, day=None, typed=None, kill=None, book=None):
        """Runs these rows, or the file `book` that holds them. `typed` has closes that differ from the market's."""
        day, output = day or self.today, self.folder / "new.csv"
        held = dict.fromkeys(share for one in self.systems for share in one.products.values())
        closes = {share: share.closes[day] for share in held} | (typed or {})
        lines = [f"{share.isin},{written(close)},EUR\n" for share, close in closes.items()]
        (self.folder / "prices.csv").write_text("".join(["isin,close,currency\n", *lines]))
        (self.folder / f"{system.name}.csv").write_bytes(book or system.as_csv(rows).encode())
        output.unlink(missing_ok=True)
        files = ("--prices", "prices.csv", "--series", f"{system.name}.csv", "-o", output.name)
        answer = self.kapma("run", "--on", day, *files, *WHO, codes=(0, 1), kill=kill)
        if answer.code is None:
            return Run(answer, [])
        new = self.judge.after_run(rows, records_in(output), day)
        if answer.code == 0:
            self.judge.after_green(rows, new, day, self.today)
        return Run(answer, new)

    def mend(self):
        """Follows one advice after the other, until each book is green and loaded."""
        tried = Counter()
        for _ in range(MOST_ROUNDS):
            alarmed = False
            for system in self.systems:
                run = self.run(system, system.export(self.today))
                if run.is_green:
                    system.load(run.rows)
                    continue
                alarmed = True
                if self.follow(system, run.answer, tried):
                    break
            else:
                if not alarmed:
                    return
                break
        raise Broken(DEAD_END, "see the last steps")

    def follow(self, system, answer, tried):
        """Acts on the first alarm that there is something to do about. False if there is none.

        An alarm that comes again is answered if its rows are right. Advice is given up after its third try.
        """
        alarms = list(self.alarms_in(answer))
        for alarm in alarms:
            found = [(match, name) for name, pattern in ADVICE.items() if (match := re.search(pattern, alarm.line))]
            tries = tried[system, alarm.line]
            if found and (not tries or (tries < 3 and not self.are_right(alarm.event))):
                match, name = min(found, key=lambda pair: pair[0].start())
                tried[system, alarm.line] += 1
                self.counts[name] += 1
                getattr(self, name)(system, alarm, match[match.lastindex])
                return True
        for alarm in alarms:
            offer = ANSWER.search(alarm.line)
            if offer and tried[system, offer[0]] < 2 and self.are_right(alarm.event):
                tried[system, offer[0]] += 1
                # What this alarm held back may work now.
                for other in alarms:
                    tried[system, other.line] = min(1, tried[system, other.line])
                self.counts["answer"] += 1
                self.kapma("event", "answer", offer[1], *WHO)
                return True
        return False

    def alarms_in(self, answer):
        event = event_id = None
        for line in answer.err.splitlines():
            if heading := HEADING.search(line):
                about = (heading["isin"], date.fromisoformat(heading["ex"]))
                event = next((one for one in self.market.events if (one.share.isin, one.ex) == about), None)
                event_id = heading["id"]
            yield Alarm(line, event, event_id)

    def are_right(self, event):
        """Whether its share's rows are right in all books, as far as this event. They may lack later ones."""
        rows = [row for system in self.systems for row in system.rows.values() if row.series.share is event.share]
        days = [one.eve for one in event.share.events if event.eve <= one.eve <= self.today]
        return all(any(self.judge.is_right(row, day) for day in days) for row in rows)

    def run_again(self, system, alarm, day):
        day = date.fromisoformat(day) if day else alarm.event.eve
        system.load(self.run(system, system.export(day), day).rows)

    def load_rest(self, system, alarm, run):
        """Loads those rows of the named products that are still as they were before that run."""
        self.kapma("log", "--run", run, "-o", "stored.csv")
        named = re.findall(r"\w+", alarm.line)
        for ref, record in records_in(self.folder / "stored.csv").items():
            row = system.rows.get(ref)
            if row and row.series.product in named and record["old_size"] and row.figures == figures_in(record, "old_"):
                new = row._replace(figures=figures_in(record))
                new = new._replace(applied=(*row.applied, alarm.event))
                self.judge.remember(new)
                system.load([new])

    def restore(self, system, alarm, entry):
        rows = system.export(self.today)
        (self.folder / f"{system.name}.csv").write_text(system.as_csv(rows))
        files = ("--series", f"{system.name}.csv", "-o", "restored.csv")
        if self.kapma("log", "--reverse", entry, *files, *WHO, codes=(0, 2)).code == 0:
            records = records_in(self.folder / "restored.csv")
            system.load([self.judge.known_state(row, records[row.series.ref]) for row in rows])

    def reverse(self, system, alarm, entry):
        self.kapma("log", "--reverse", entry, *WHO, codes=(0, 2))

    def release(self, system, alarm, nothing):
        self.kapma("event", "release", alarm.event_id, *WHO)
