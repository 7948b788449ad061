"""CSV files and workbooks, in and out.

prices     the evening's closing prices
positions  positions in, and with their new series out
rates      a workbook of ECB rates as CSV
notices    results as rows, and label sheets
log        the log as tables
series/    series files
formats/   the file formats themselves
"""
