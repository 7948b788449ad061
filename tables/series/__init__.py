"""Series files. An output file is a valid input, so instalments can be adjusted one after the other.

columns  the columns and their headings
cells    what a cell's text means
reading  a file into a request
writing  an adjustment as tables
book     a whole book, adjusted event by event
"""

from .reading import with_series
from .writing import adjustment_tables, adjustment_xlsx

__all__ = ["adjustment_tables", "adjustment_xlsx", "with_series"]
