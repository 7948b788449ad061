"""The evening: what is due, and the run of a whole book.

due             the events of an evening, and those left undone before it
open_documents  the notices that an evening must look at (SQL)
prices          what each event takes, and its request
inputs          what a run is given
placement       the guard: where each product is on its chain, and the alarms
chain           a product's events in order
logged_rows     the log by product (SQL)
fit, row_side   on which side of one event a product is, and a single row
figures         recognising figures that another system has rounded
adjuster        applies tonight's events
run             the run, stored whole or not at all
reversal        taking an event back, in the log and in a book
repeats         the same guard for `adjust`
"""
