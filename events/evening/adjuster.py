"""One event after the other, applied to the book and logged."""

import hashlib
from collections.abc import Sequence

from kapma.archive.store import Store, now
from kapma.engine import history
from kapma.engine.adjusting import computed, rates_used
from kapma.engine.market.calendar import last_cum_day
from kapma.engine.positions import carried
from kapma.events import log
from kapma.events.state import EventState
from kapma.models import AdjustedSeries, Adjustment, AdjustmentRequest, Finding, RefusedError
from kapma.models.evening.log import LogEntry, LoggedCircular, Outcome, Verdict
from kapma.models.evening.position import PositionChange
from kapma.models.evening.price import Price
from kapma.models.notice import share_classes
from kapma.models.result import doubts
from kapma.models.version import VERSION

from .due import ex_date_after, mark_passed
from .inputs import RunInputs
from .prices import missing, prices_for, request_for
from .repeats import earlier_events, is_repeat

# The engine has no figure for these, and the contracts still change.
_BY_HAND = ("fair_value", "basket", "delisting")


def codes_of(event: EventState) -> set[str]:
    return {product.code for product in event.terms.products}


def outcome(
    event: EventState, verdict: Verdict, remark: str = "", problems: Sequence[str] = (), **more: object
) -> Outcome:
    terms = event.terms
    about = {
        "company": terms.company,
        "isin": terms.isin,
        "ex_date": terms.effective_date or max(event.days, default=None),
    }
    said = {"verdict": verdict, "remark": remark, "problems": tuple(dict.fromkeys(problems)), **more}
    return Outcome.model_validate(
        {"event": event.id, "document": event.document, "instalment": event.instalment, **about, **said}
    )


class Adjuster:
    def __init__(self, store: Store, order: RunInputs) -> None:
        self._store = store
        self._order = order
        self._book = order.book
        self.changes: dict[int, PositionChange] = {}

    def outcome_of(self, event: EventState) -> Outcome:
        logged, lacks = event.logged, [obstacle.message for obstacle in event.obstacles if obstacle.code != "formula"]
        # A repeat gives what the log has, even where doubts have come up since.
        repeats = event.state == "adjusted" and logged is not None and logged.day == self._order.day
        if lacks and not repeats:
            wanted = missing(event, self._order.prices) if event.state in ("announced", "contradicted") else []
            return self._held(event, lacks + wanted)
        if event.state not in ("announced", "in_review") and not repeats:
            remark = "settled outside kapma" if event.state == "adjusted" else event.state
            return outcome(event, "nothing_to_do", remark)
        if renamed := self._book.renamed_to(codes_of(event)):
            return self._held(event, [f"Rows of {', '.join(sorted(renamed))} still have their old code. Rename them."])
        if unnamed := self._book.on_shares(share_classes(event.terms)) - codes_of(event):
            lacks.append(f"The book has {', '.join(sorted(unnamed))} on this share too, which no circular names.")
        if not self._book.count(codes_of(event)):
            mark_passed(self._store, event)
            unlisted = sorted(codes_of(event) & {position.product for position in self._order.positions})
            lacks += [f"There are positions in {code}, but the book has no series of it." for code in unlisted]
            return outcome(event, "nothing_to_do", "the book has no rows of it", lacks)
        if not logged and (wanted := missing(event, self._order.prices, self._absent_classes(event))):
            return self._held(event, wanted)
        try:
            return self._adjusted(event, lacks)
        except RefusedError as error:
            return self._held(event, [*lacks, error.message])

    def _absent_classes(self, event: EventState) -> set[str]:
        """A share class needs no price if the book has none of its products."""
        classes = {product.isin for product in event.terms.products}
        present = {product.isin for product in event.terms.products if self._book.count({product.code})}
        return set() if None in present else {isin for isin in classes - present if isin}

    def _held(self, event: EventState, problems: list[str]) -> Outcome:
        remark = event.state.replace("_", " ") if event.state not in ("announced", "adjusted") else ""
        codes = codes_of(event)
        self._book.remark(codes, f"held back{': ' * bool(remark)}{remark}")
        for index, position in enumerate(self._order.positions):
            if position.product in codes and index not in self.changes:
                self.changes[index] = PositionChange(status="unmatched", product=position.product, remark="held back")
        return outcome(event, "held", remark, problems)

    def _adjusted(self, event: EventState, problems: list[str]) -> Outcome:
        order, logged, prices = self._order, event.logged, prices_for(event, self._order.prices)
        if logged:
            terms = logged.request
            if (prices and prices != logged.prices) or any(logged.rates.get(c, r) != r for c, r in order.fx.items()):
                problems.append(
                    f"The prices or rates differ from those of log entry {logged.id}, which were used again. "
                    "To use the new ones, reverse that entry first."
                )
            prices = logged.prices
        else:
            terms = request_for(event, self._store.get(event.document).result, prices)
            terms = _with_checks(terms.model_copy(update={"fx": dict(order.fx)}), order)
        request = terms.model_copy(update={"series": self._book.series(terms.products)})
        if logged:
            request = request.model_copy(update={"fx": logged.rates})
        answer, codes = computed(request, order.rates), {product.code for product in terms.products}
        rows = [row for row in answer.series if row.adjusted]
        if not rows:
            return self._without_rows(event, request, answer, problems)
        digest = hashlib.sha256("\n".join(f"{r.product} {r.expiry} {r.call_put} {r.history}" for r in rows).encode())
        same = (entry for entry in event.entries if entry.stands and entry.series_sha256 == digest.hexdigest())
        entry = next(same, None)
        factors = tuple(dict.fromkeys(filter(None, (answer.r_factor, *(one.r_factor for one in answer.classes)))))
        if logged and list(factors) != logged.factors and not set(factors) < set(logged.factors):
            raise RefusedError("factor_differs", f"The R-factor differs from that of log entry {logged.id}.")
        if is_repeat(self._store, event, request, answer, entry is not None):
            mark_passed(self._store, event)
            self._book.apply(codes, [row if not row.adjusted else _left_alone(row) for row in answer.series])
            earlier = log.adjustment_of(self._store, logged.id)[1].series if logged and order.positions else ()
            problems += self._carry(earlier, request)
            more = {"series": len(rows), "r_factors": factors, "entry": logged and logged.id}
            return outcome(event, "already_adjusted", "its rows pass unchanged", problems, **more)
        findings = (*answer.findings, *history.check(history.with_new_marks(request, answer)))
        findings += () if entry else tuple(earlier_events(self._store, event, request.series))
        answer = answer.model_copy(update={"findings": findings})
        entry = entry or self._log(event, terms, prices, request, answer, digest.hexdigest())
        self._book.apply(codes, answer.series)
        problems += [finding.message for finding in doubts(entry.findings)]
        problems += self._carry(answer.series, request)
        notes = tuple(finding.message for finding in entry.findings if finding.severity == "note")
        return outcome(
            event, "adjusted", "", problems, series=len(rows), r_factors=factors, entry=entry.id, notes=notes
        )

    def _without_rows(
        self, event: EventState, request: AdjustmentRequest, answer: Adjustment, problems: list[str]
    ) -> Outcome:
        warnings = [finding.message for finding in doubts(answer.findings)]
        if any(finding.code in (*_BY_HAND, "no_rule") for finding in answer.findings):
            return self._held(event, [*problems, *warnings, "Deal with it by hand, then settle the event."])
        mark_passed(self._store, event)
        self._book.apply(codes_of(event), answer.series)
        reasons = "; ".join(dict.fromkeys(str(row.remark) for row in answer.series))
        return outcome(event, "nothing_to_do", reasons, problems + warnings + self._carry(answer.series, request))

    def _carry(self, rows: Sequence[AdjustedSeries], request: AdjustmentRequest) -> list[str]:
        if not self._order.positions:
            return []
        changes, findings = carried(self._order.positions, self.changes, rows, request)
        self.changes |= changes
        return [finding.message for finding in doubts(findings)]

    def _log(
        self,
        event: EventState,
        terms: AdjustmentRequest,
        prices: tuple[Price, ...],
        request: AdjustmentRequest,
        answer: Adjustment,
        digest: str,
    ) -> LogEntry:
        order, store = self._order, self._store
        results = [store.get(one.id).result for one in event.current]
        entry = LogEntry(
            at=now(),
            who=order.who,
            version=VERSION,
            run=log.next_run(store),
            day=order.day,
            event=event.id,
            company=event.terms.company,
            isin=event.terms.isin,
            ex_date=terms.ex_date or ex_date_after(event, order.day) or order.day,
            r_factor=answer.r_factor,
            classes=answer.classes,
            series=sum(row.adjusted for row in answer.series),
            series_sha256=digest,
            circulars=tuple(LoggedCircular(source=result.source, sha256=result.sha256) for result in results),
            terms=event.terms,
            prices=prices,
            rates=rates_used(request, order.rates),
            inputs=(self._book.file, *order.files),
            request=terms,
            steps=answer.steps,
            findings=answer.findings,
            successors=answer.successors,
        )
        number = log.append(store, log.Logged(entry, event.document, event.instalment), answer.series)
        return entry.model_copy(update={"id": number})


def _left_alone(row: AdjustedSeries) -> AdjustedSeries:
    return row.model_copy(update={"adjusted": False})


def _with_checks(terms: AdjustmentRequest, order: RunInputs) -> AdjustmentRequest:
    """Warns where the prices speak against the day: the ISIN is only a guess at the home market."""
    messages = []
    for close in terms.closes.values():
        try:
            found = last_cum_day(terms.model_copy(update={"close": close}))
        except RefusedError:
            continue
        if found and found.day != order.day:
            messages.append(f"By the price's currency, the last cum day is {found.day}. Is {close} that day's close?")
    warnings = (Finding(code="prices_in_doubt", severity="review", message=message) for message in messages)
    return terms.model_copy(update={"findings": (*terms.findings, *warnings)})
