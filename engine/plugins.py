"""Another firm's engine: loading it by name, calling it, and checking its answer."""

import importlib
from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Protocol

from kapma.models import Adjustment, AdjustmentRequest, Finding, KapmaError
from kapma.models.errors import explain
from kapma.models.notice import share_classes

from . import history

ENTRY_POINT_GROUP = "kapma.engines"


class Engine(Protocol):
    """A callable that answers with an Adjustment, or a mapping in its JSON form. It refuses with RefusedError."""

    def __call__(self, request: AdjustmentRequest, /) -> Adjustment | Mapping[str, object]: ...


def load_engine(name: str) -> Engine:
    """The engine of this name: an entry point in the group `kapma.engines`, or `module:callable`."""
    installed = entry_points(group=ENTRY_POINT_GROUP)
    module, colon, attribute = name.partition(":")
    if not colon and name not in installed.names:
        known = ", ".join(sorted(installed.names))
        raise KapmaError(
            "engine_unknown",
            f"`engine` {name} is neither installed ({known}) nor of the form module:callable.",
            "engine",
        )
    try:
        engine: Engine = getattr(importlib.import_module(module), attribute) if colon else installed[name].load()
    except Exception as error:  # foreign code
        raise KapmaError("engine_unknown", f"`engine` {name} cannot be loaded: {error}", "engine") from error
    return engine


def run_engine(engine: Engine, request: AdjustmentRequest) -> Adjustment:
    """Calls a foreign engine and holds it to the protocol."""
    try:
        answer = Adjustment.model_validate(engine(request))
    except KapmaError:
        raise
    except Exception as error:  # foreign code
        reason = explain(error) if isinstance(error, ValueError) else repr(error)
        raise KapmaError(
            "engine_failed", f"The engine failed or gave no valid Adjustment: {reason}", "engine"
        ) from error
    if [row.product for row in answer.series] != [row.product for row in request.series]:
        raise KapmaError(
            "engine_failed", "The engine did not return one row per series, in the request's order.", "engine"
        )
    dropped = tuple(finding for finding in request.findings if finding not in answer.findings)
    codes = {product.code: product.new_code for product in request.products if product.new_code}
    series = tuple(
        row.model_copy(update={"new_code": codes[row.product.upper()]}) if row.product.upper() in codes else row
        for row in history.stamped(request, answer)
    )
    repeats = history.check(history.with_new_marks(request, answer))
    findings = tuple(dict.fromkeys((*dropped, *answer.findings, *repeats, *_terms_ignored(request, answer))))
    return answer.model_copy(update={"findings": findings, "series": series})


def _terms_ignored(request: AdjustmentRequest, answer: Adjustment) -> list[Finding]:
    """Warnings for terms that the answer does not heed. An engine may be older than they are."""
    exempt = {product.code for product in request.products if product.adjusted is False}
    messages = []
    if changed := sorted({row.product for row in answer.series if row.adjusted and row.product.upper() in exempt}):
        messages.append(f"The engine adjusted {', '.join(changed)}, which the notice exempts.")
    if len(share_classes(request)) > 1 and (request.closes or request.r_factors) and not answer.classes:
        messages.append("The engine gave no R-factor per share class. Did it tell them apart?")
    return [Finding(code="engine_ignored_terms", severity="review", message=message) for message in messages]
