"""Picks the instalment that goes ex on the request's ex-date."""

from datetime import date

from kapma.models import AdjustmentRequest, Finding, RefusedError, SpecialDividend
from kapma.models.actions import AnyAction


def on_ex_date(request: AdjustmentRequest, moved: bool = False) -> AdjustmentRequest:
    """The request with the terms of the instalment that goes ex on its ex-date.

    `moved`: the ex-date replaces the one that the notice states.
    """
    day, published = request.ex_date, request.published
    actions: list[AnyAction] = []
    findings = list(request.findings)
    for action in request.actions:
        if isinstance(action, SpecialDividend) and action.schedule:
            day = day or _current_day(action)
            picked = _picked(action, day, moved, findings) if day else action
            # What Eurex printed belongs to the notice's own instalment.
            if moved or picked.special != action.special or (action.schedule.current and picked is not action):
                published = None
            action = picked
        actions.append(action)
    changes = {"actions": tuple(actions), "ex_date": day, "published": published, "findings": tuple(findings)}
    return request.model_copy(update=changes)


def _current_day(action: SpecialDividend) -> date | None:
    schedule = action.schedule
    if schedule and schedule.current and schedule.current <= len(schedule.instalments):
        return schedule.instalments[schedule.current - 1].ex_date
    return None


def _picked(action: SpecialDividend, day: date, moved: bool, findings: list[Finding]) -> SpecialDividend:
    schedule = action.schedule
    assert schedule
    days = [instalment.ex_date for instalment in schedule.instalments]
    if day not in days:
        # A list may leave the notice's own instalment without a date.
        if any(days) and (moved or all(days) or _current_day(action)):
            listed = ", ".join(str(listed) for listed in days if listed)
            message = f"No instalment goes ex on {day}. Give `ex_date` as one of {listed}."
            raise RefusedError("instalment_unknown", message, "ex_date")
        if moved and days:
            message = f"The instalments have no dates, so the notice's own amounts are used for {day}."
            findings.append(Finding(code="instalment_assumed", severity="review", message=message))
        return action
    number = days.index(day) + 1
    if schedule.current and schedule.current <= len(days) and days[schedule.current - 1] == day:
        return action
    instalment = schedule.instalments[number - 1]
    changes: dict[str, object] = {"schedule": schedule.model_copy(update={"current": number})}
    if moved or schedule.current or instalment.special not in (None, action.special):
        changes |= {"special": instalment.special, "regular": instalment.regular, "regular_ex_date": None}
    else:
        changes["regular"] = action.regular or instalment.regular
    message = f"The ex-date {day} picks instalment {number}, of {instalment.special or action.special}."
    findings.append(Finding(code="instalment_picked", severity="note", message=message))
    return action.model_copy(update=changes)
