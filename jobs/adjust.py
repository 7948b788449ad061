"""One notice applied to series, by kapma's engine or by another."""

from collections.abc import Callable
from dataclasses import dataclass, field

from kapma import engine
from kapma.engine.adjusting import for_another_engine
from kapma.engine.from_notice import refusal
from kapma.events.evening.repeats import refuse_repeat
from kapma.models import Adjustment, AdjustmentRequest, RefusedError, Result
from kapma.tables.series import with_series

from .figures import Figures, ecb_rates, request_of
from .files import UserFile
from .notices import Archived

SeriesReader = Callable[[AdjustmentRequest, bytes, str, str | None], AdjustmentRequest]


@dataclass(frozen=True)
class AdjustInputs:
    terms: Result | Archived | AdjustmentRequest
    figures: Figures = field(default_factory=Figures)
    series: UserFile | None = None
    decimal_mark: str | None = None
    ecb_file: UserFile | None = None
    read_series: SeriesReader = with_series


def request_for(inputs: AdjustInputs) -> AdjustmentRequest:
    terms = inputs.terms.result if isinstance(inputs.terms, Archived) else inputs.terms
    request = request_of(terms, inputs.figures)
    if inputs.series:
        return inputs.read_series(request, inputs.series.data, inputs.series.name, inputs.decimal_mark)
    return request


def emit_request(inputs: AdjustInputs) -> AdjustmentRequest:
    """The request as another engine gets it."""
    return for_another_engine(request_for(inputs), ecb_rates(inputs.ecb_file))


def adjust(inputs: AdjustInputs, engine_name: str | None = None) -> Adjustment:
    """The R-factor and the new series. Raises KapmaError, also for rows that the log knows as adjusted."""
    request, rates = request_for(inputs), ecb_rates(inputs.ecb_file)
    if engine_name:
        answer = engine.run_engine(engine.load_engine(engine_name), for_another_engine(request, rates))
    else:
        answer = engine.adjust(request, rates)
    if isinstance(inputs.terms, Archived) and answer.series:
        refuse_repeat(inputs.terms.store, inputs.terms.document, request, answer)
    return answer


def why_refused(result: Result) -> RefusedError | None:
    """Why the notice cannot be adjusted whatever figures are given, if it cannot."""
    return refusal(result, has_factor=True)
