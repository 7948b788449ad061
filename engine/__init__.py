"""From a request to adjusted series. It imports no parser and can be used alone."""

from .builtin import adjust, with_rates
from .handoff import request_from
from .market.rates import EcbRates
from .overrides import overridden
from .plugins import Engine, load_engine, run_engine
from .reconcile.recompute import reconcile

__all__ = [
    "EcbRates",
    "Engine",
    "adjust",
    "load_engine",
    "overridden",
    "reconcile",
    "request_from",
    "run_engine",
    "with_rates",
]
