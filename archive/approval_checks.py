"""What keeps a notice from being approved."""

from collections.abc import Iterator

from kapma.models import Notice, SpecialDividend
from kapma.models.actions import words
from kapma.models.isin import is_valid

from .store import now

_YEARS_AHEAD = 5


def obstacles(notice: Notice) -> dict[str, str]:
    """By field: why this notice cannot be approved. Approved values go downstream as ok."""
    found = {}
    if not notice.company:
        found["company"] = "The company is needed."
    if notice.isin and not is_valid(notice.isin):
        found["isin"] = f"{notice.isin} is not a valid ISIN: its length or check digit is wrong."
    if notice.issue_date and notice.effective_date and notice.effective_date < notice.issue_date:
        found["effective_date"] = "The effective date is before the issue date."
    if notice.effective_date and notice.effective_date.year > (notice.issue_date or now()).year + _YEARS_AHEAD:
        found["effective_date"] = f"The effective date is more than {_YEARS_AHEAD} years ahead."
    if notice.revision == "withdrawal":
        found["revision"] = (
            "A withdrawal cannot be approved. Confirm or reject it, or clear this field if it is not withdrawn."
        )
    if not notice.actions:
        found["actions"] = "At least one action is needed."
    if len({product.code for product in notice.products}) < len(notice.products):
        found["products"] = "A product code is listed twice."
    for index, action in enumerate(notice.actions):
        found |= {f"actions.{index}.{term}": f"A {words(action.type)} needs this." for term in action.missing()}
        paid = {term: getattr(action, term, None) for term in ("special", "amount")}
        found |= {
            f"actions.{index}.{term}": "It must be above zero."
            for term, money in paid.items()
            if money and not money.amount
        }
        if isinstance(action, SpecialDividend) and (reason := _instalments_obstacle(action)):
            found[f"actions.{index}.schedule"] = reason
    return found | dict(_isin_obstacles(notice))


def _isin_obstacles(notice: Notice) -> Iterator[tuple[str, str]]:
    own = [("products.product_isins", product.isin) for product in notice.products]
    own += [(f"actions.{index}.isin", action.isin) for index, action in enumerate(notice.actions)]
    others = [
        (f"actions.{index}.{term}", getattr(action, term, None))
        for index, action in enumerate(notice.actions)
        for term in ("new_isin", "other_isin")
    ]
    if notice.isins and notice.isin not in notice.isins:
        yield "isins", "The notice's ISIN must be one of the share classes."
    for name, isin in own:
        if isin and isin not in (notice.isin, *notice.isins):
            yield name, f"{isin} is neither the notice's ISIN nor one of its share classes."
    for name, isin in (*(("isins", isin) for isin in notice.isins), *others):
        if isin and not is_valid(isin):
            yield name, f"{isin} is not a valid ISIN."


def _instalments_obstacle(action: SpecialDividend) -> str | None:
    """Why the listed instalments do not fit the action. An amount stands in both, so a correction must reach both."""
    if not (schedule := action.schedule) or not (listed := schedule.instalments):
        return None
    if schedule.count and len(listed) > schedule.count:
        return f"{len(listed)} instalments are listed, but there are only {schedule.count}."
    days = [instalment.ex_date for instalment in listed if instalment.ex_date]
    if days != sorted(set(days)):
        return "The instalments' ex-dates must follow each other."
    if schedule.current and schedule.current <= len(listed) == (schedule.count or len(listed)):
        current = listed[schedule.current - 1]
        for own, stated in ((action.special, current.special), (action.regular, current.regular)):
            if own and stated and own.in_one_unit != stated.in_one_unit:
                return f"Instalment {schedule.current} is listed with {stated}, but the action has {own}."
    return None
