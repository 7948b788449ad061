"""What the evening run takes and records.

price          what the run is told about one share
position       a position, and what an adjustment makes of it
history        a row's earlier adjustments, as the text of its cell
log            log entries, and the outcome for each event
"""
