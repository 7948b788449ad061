"""From a request to adjusted series. It imports no parser and can be used alone.

from_notice    a checked notice to a request
overrides      the user's inputs, laid over a request
adjusting      `adjust`, which calls the modules below
instalments    picks the instalment of the ex-date
classes        splits a request by share class
printed        uses the close and the R-factor that Eurex printed
factor         the R-factor, with its steps
basket         a spin-off that becomes a basket
contracts      applies the R-factor to series
products       which products are adjusted
plausibility   warns of inputs that do not fit each other
history        keeps a row from being adjusted twice
recorder       collects steps and findings
positions      carries positions over to the new series
plugins        loads and checks another engine
market/        calendars and exchange rates
reconcile/     Eurex's published result against ours
"""

from .adjusting import adjust, with_rates
from .from_notice import request_from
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
