"""Applies tonight's events to the products that are placed before them, and drafts their log entries."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from kapma.archive.damage import RECORD_DAMAGED
from kapma.archive.store import Store, now
from kapma.engine import history
from kapma.engine.adjusting import computed, rates_used
from kapma.engine.market.calendar import last_cum_day
from kapma.engine.positions import carried
from kapma.events import log
from kapma.events.state import LISTED_SINCE, EventState
from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Finding, KapmaError, RefusedError
from kapma.models.evening.log import Alarm, LogEntry, LoggedCircular, Outcome, Verdict
from kapma.models.evening.position import PositionChange
from kapma.models.evening.price import Price
from kapma.models.notice import share_classes
from kapma.models.result import doubts
from kapma.models.text.wording import counted
from kapma.models.version import VERSION

from . import logged_rows
from .chain import adjusting_types
from .due import ex_date_after
from .inputs import RunInputs
from .placement import Placement
from .prices import BY_HAND, factors_of, has_no_figure, missing, prices_for, terms_for


def codes_of(event: EventState) -> set[str]:
    return {product.code for product in event.terms.products}


def outcome(
    event: EventState, verdict: Verdict, remark: str = "", problems: Sequence[str] = (), **more: object
) -> Outcome:
    about = {
        "event": event.id,
        "document": event.document,
        "instalment": event.instalment,
        "company": event.terms.company,
        "isin": event.terms.isin,
        "ex_date": event.terms.effective_date or max(event.days, default=None),
    }
    said = {"verdict": verdict, "remark": remark, "problems": tuple(dict.fromkeys(problems))}
    return Outcome.model_validate({**about, **said, **more})


class Adjuster:
    """`blocked` are the products that must be left as they are. It writes nothing to the archive."""

    def __init__(
        self, store: Store, inputs: RunInputs, placements: Mapping[str, Placement], blocked: Collection[str]
    ) -> None:
        self._store = store
        self._inputs = inputs
        self._book = inputs.book
        self._placements = placements
        self._blocked = set(blocked)
        self.changes: dict[int, PositionChange] = {}
        self.entries: list[tuple[log.Logged, bytes]] = []
        self.idle: list[tuple[str, date]] = []
        """The products that an event leaves alone because of what their rows say, with its ex-date."""

    def outcome_of(self, event: EventState, alarms: tuple[Alarm, ...]) -> Outcome:
        found = self._outcome(event)
        if alarms and found.verdict == "nothing_to_do":
            found = self._held(event, found.problems)
        return found.model_copy(update={"alarms": alarms})

    def _outcome(self, event: EventState) -> Outcome:
        problems = [obstacle.message for obstacle in event.obstacles if obstacle.code != "formula"]
        # A repeat gives what the log has, even where doubts have come up since.
        repeats = event.state == "adjusted" and event.logged is not None and event.logged.day == self._inputs.day
        repeats = repeats and not event.lacks("damage")
        if problems and not repeats:
            if event.state in ("announced", "contradicted"):
                problems += missing(event, self._inputs.market.prices)
            return self._held(event, problems)
        if event.state not in ("announced", "in_review") and not repeats:
            return outcome(event, "nothing_to_do", "settled outside kapma" if event.is_settled else event.state)
        codes = codes_of(event)
        if renamed := self._book.renamed_to(codes):
            return self._held(event, [f"Rows of {', '.join(sorted(renamed))} still have their old code. Rename them."])
        if unnamed := self._book.on_shares(share_classes(event.terms)) - codes:
            problems.append(f"The book has {', '.join(sorted(unnamed))} on this share too, which no circular names.")
        if not self._book.count(codes):
            unlisted = sorted(codes & {position.product for position in self._inputs.positions})
            problems += [f"There are positions in {code}, but the book has no series of it." for code in unlisted]
            return outcome(event, "nothing_to_do", "the book has no rows of it", problems)
        try:
            return self._by_product(event, problems)
        except KapmaError as error:
            if not isinstance(error, RefusedError) and error.code != RECORD_DAMAGED:
                raise
            return self._held(event, [*problems, error.message])

    def _by_product(self, event: EventState, problems: list[str]) -> Outcome:
        """Leaves the products that are blocked, passes those that are after the event, and adjusts the rest."""
        ex_date, codes = self._ex_date(event), codes_of(event)
        types = adjusting_types(event)
        left = codes & self._blocked & self._book.codes
        placed = (self._placements[code] for code in codes - left if code in self._placements)
        passed = {placement.code for placement in placed if placement.is_after(ex_date, types)}
        if left:
            problems.append(f"{', '.join(sorted(left))}: not adjusted tonight, until what is named here is mended.")
            self._hold_rows(left, "")
        if event.logged and self._prices_differ(event, event.logged):
            problems.append(
                f"The prices or rates differ from those of log entry {event.logged.id}, which were used again. "
                "To use the new ones, reverse that entry first."
            )
        rest = codes - left - passed
        found = self._adjusted(event, rest, problems) if self._book.count(rest) else None
        if passed and event.logged:
            problems += self._carry_logged(event.logged, passed)
        if found and (found.verdict != "nothing_to_do" or not (left or passed)):
            return found.model_copy(update={"problems": tuple(dict.fromkeys((*problems, *found.problems)))})
        if left:
            return outcome(event, "held", "", problems)
        logged = {"r_factors": event.logged.factors, "entry": event.logged.id} if event.logged else {}
        remark = "its rows pass unchanged"
        if listed := sum(self._placements[code].unlogged_rows for code in passed):
            remark += f", {listed} of them as listed from the ex-day on"
        return outcome(event, "already_adjusted", remark, problems, series=self._book.count(passed), **logged)

    def _ex_date(self, event: EventState) -> date:
        if event.logged:
            return event.logged.ex_date
        return event.terms.effective_date or ex_date_after(event, self._inputs.day) or self._inputs.day

    def _prices_differ(self, event: EventState, logged: LogEntry) -> bool:
        market = self._inputs.market
        prices = prices_for(event, market.prices)
        other_rates = any(logged.rates.get(currency, rate) != rate for currency, rate in market.fx.items())
        return other_rates or bool(prices and prices != logged.prices)

    def _held(self, event: EventState, problems: Sequence[str], codes: Collection[str] = ()) -> Outcome:
        remark = "" if event.state in ("announced", "adjusted") else event.state.replace("_", " ")
        self._hold_rows(codes or codes_of(event), remark)
        return outcome(event, "held", remark, problems)

    def _hold_rows(self, codes: Collection[str], remark: str) -> None:
        self._blocked.update(codes)
        self._book.remark(codes, f"held back: {remark}" if remark else "held back")
        for index, position in enumerate(self._inputs.positions):
            if position.product in codes and index not in self.changes:
                self.changes[index] = PositionChange(status="unmatched", product=position.product, remark="held back")

    def _adjusted(self, event: EventState, codes: set[str], problems: list[str]) -> Outcome:
        market, logged = self._inputs.market, event.logged
        if logged:
            terms, prices, fx = logged.request, logged.prices, logged.rates
        elif wanted := missing(event, market.prices, self._absent_classes(event, codes)):
            return self._held(event, wanted, codes)
        else:
            prices = prices_for(event, market.prices)
            terms = _with_day_checked(terms_for(self._store, event, market), self._inputs.day)
            fx = terms.fx
        products = [product for product in terms.products if product.code in codes]
        request = terms.model_copy(update={"series": self._book.series(products), "fx": fx})
        answer, codes = computed(request, market.rates), {product.code for product in products}
        changed = {row.product.upper() for row in answer.series if row.adjusted}
        if not changed and has_no_figure(answer):
            return self._held(event, [*_messages(doubts(answer.findings)), BY_HAND], codes)
        if logged and not set(factors_of(answer)) <= set(logged.factors):
            raise RefusedError("factor_differs", f"The R-factor differs from that of log entry {logged.id}.")
        findings = (*answer.findings, *self._history_findings(request, answer, changed))
        answer = answer.model_copy(update={"findings": (*findings, *self._listed_since(changed))})
        self.idle += [(code, self._ex_date(event)) for code in sorted(codes - changed) if code in self._placements]
        self._book.apply(codes, answer.series)
        carrying = self._carry(answer.series, request, codes)
        if not changed:
            reasons = "; ".join(dict.fromkeys(str(row.remark) for row in answer.series))
            return outcome(event, "nothing_to_do", reasons, _messages(doubts(answer.findings)) + carrying)
        entry = self._entry(event, terms, prices, request, answer)
        warnings = [] if entry.id <= event.answered_up_to else _messages(doubts(entry.findings))
        notes = _messages([finding for finding in entry.findings if finding.severity == "note"])
        figures = {"series": entry.series, "r_factors": entry.factors, "entry": entry.id}
        return outcome(event, "adjusted", "", warnings + carrying, notes=notes, **figures)

    def _absent_classes(self, event: EventState, codes: set[str]) -> set[str]:
        """The share classes that need no price, since none of their products is to be adjusted."""
        classes = {product.isin for product in event.terms.products}
        present = {product.isin for product in event.terms.products if self._book.count({product.code} & codes)}
        return set() if None in present else {isin for isin in classes - present if isin}

    def _history_findings(self, request: AdjustmentRequest, answer: Adjustment, codes: set[str]) -> list[Finding]:
        """The engine's warnings about earlier adjustments. One that is on the product's chain is another event."""
        found = history.check(history.with_new_marks(request, answer))
        if all(self._placements[code].knows_history for code in codes if code in self._placements):
            return [finding for finding in found if finding.code != "adjusted_before"]
        return found

    def _listed_since(self, codes: Collection[str]) -> list[Finding]:
        """Warns where a past evening is run again on a book that has grown: new series must not be adjusted."""
        extra = sum(self._placements[code].unlogged_rows for code in codes if code in self._placements)
        if not extra:
            return []
        message = (
            f"This adjusted {counted(extra, 'standard row')} that the evening's first run did not have. "
            "A series that was listed from the ex-day on must not be adjusted."
        )
        return [Finding(code=LISTED_SINCE, severity="review", message=message)]

    def _carry_logged(self, logged: LogEntry, codes: set[str]) -> list[str]:
        if not self._inputs.positions:
            return []
        rows = [row for row in log.adjustment_of(self._store, logged.id)[1].series if row.product.upper() in codes]
        return self._carry(rows, logged.request, codes)

    def _carry(self, rows: Sequence[AdjustedSeries], request: AdjustmentRequest, codes: set[str]) -> list[str]:
        """Carries the positions in these products over, and gives the warnings."""
        if not self._inputs.positions:
            return []
        # Products that the book lacks stay in, so that positions in them are named.
        products = tuple(one for one in request.products if one.code in codes or one.code not in self._book.codes)
        request = request.model_copy(update={"products": products})
        changes, findings = carried(self._inputs.positions, self.changes, rows, request)
        self.changes |= changes
        return _messages(doubts(findings))

    def _entry(
        self,
        event: EventState,
        terms: AdjustmentRequest,
        prices: tuple[Price, ...],
        request: AdjustmentRequest,
        answer: Adjustment,
    ) -> LogEntry:
        """The entry that has these very rows, or else a new one."""
        inputs, store = self._inputs, self._store
        rows = [row for row in answer.series if row.adjusted]
        lines = (f"{row.product} {row.expiry} {row.call_put} {row.history}" for row in rows)
        digest = hashlib.sha256("\n".join(lines).encode()).hexdigest()
        if same := next((one for one in event.entries if one.stands and one.series_sha256 == digest), None):
            return same
        results = [store.get(one.id).result for one in event.current]
        entry = LogEntry(
            id=logged_rows.last_entry(store) + len(self.entries) + 1,
            at=now(),
            who=inputs.who,
            version=VERSION,
            day=inputs.day,
            event=event.id,
            company=event.terms.company,
            isin=event.terms.isin,
            ex_date=self._ex_date(event),
            r_factor=answer.r_factor,
            classes=answer.classes,
            series=len(rows),
            series_sha256=digest,
            circulars=tuple(LoggedCircular(source=result.source, sha256=result.sha256) for result in results),
            terms=event.terms,
            prices=prices,
            rates=rates_used(request, inputs.market.rates),
            inputs=(self._book.file, *inputs.files),
            request=terms,
            steps=answer.steps,
            findings=answer.findings,
            successors=answer.successors,
        )
        self.entries.append((log.Logged(entry, event.document, event.instalment), log.packed_rows(answer.series)))
        return entry


def _messages(findings: Sequence[Finding]) -> list[str]:
    return [finding.message for finding in findings]


def _with_day_checked(terms: AdjustmentRequest, day: date) -> AdjustmentRequest:
    """Warns where the prices speak against the day: the ISIN is only a guess at the home market."""
    messages = []
    for close in terms.closes.values():
        try:
            found = last_cum_day(terms.model_copy(update={"close": close}))
        except RefusedError:
            continue
        if found and found.day != day:
            messages.append(f"By the price's currency, the last cum day is {found.day}. Is {close} that day's close?")
    warnings = (Finding(code="prices_in_doubt", severity="review", message=message) for message in messages)
    return terms.model_copy(update={"findings": (*terms.findings, *warnings)})
