"""The formats of tables, whatever they hold.

sheet          any table file as a header and rows of text
workbook       which kind of workbook a file is
xlsx           the worksheets of an xlsx file
xls            those of an Excel 97-2003 file
ods            those of an OpenDocument file
grid           what these readers give, and their limits
decimal_marks  which decimal mark a file shows
output         rows as CSV, JSON or xlsx
"""
