"""Corporate actions as events: worked out from the circulars, the rulings and the log, and never stored.

state         an event's state and obstacles
lookup        documents with their events
rulings       what a person may say about an event
ruling_table  the rulings that were made (SQL)
log           adjustments, runs and their files (SQL)
alarms        what the last runs found wrong, and the answers (SQL)
outbox        ok notices as files for downstream systems
deliveries    what each outbox has been given (SQL)
grouping/     which circulars are about one event, and its terms
evening/      what is due, and the run
"""
