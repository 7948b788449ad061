"""From an issuer's circulars to its events, in this order.

issuers     the documents that may be about one issuer
circulars   a stored notice as events see it
same_event  whether two circulars are about one event
groups      the circulars of each event
standing    which of them still hold
agreement   what each states, in a form that can be compared
terms       the event's terms, and where its circulars disagree
"""
