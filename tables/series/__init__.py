"""Series files. An output file is a valid input, so instalments can be adjusted one after the other."""

from .reading import with_series
from .writing import adjustment_tables, adjustment_xlsx

__all__ = ["adjustment_tables", "adjustment_xlsx", "with_series"]
