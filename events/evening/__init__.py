"""The evening: what is due, and the run of a whole book.

due       the events of an evening, and those left undone before it
prices    what each takes, and its request
inputs    what a run is given
run       the run, stored whole or not at all; adjuster applies one event
repeats   whether rows were adjusted for an event already
"""
