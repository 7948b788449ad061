"""A seeded firm that uses kapma evening after evening, slips included, and checks it with arithmetic of its own.

market      shares, their closes, their events and the circulars about them
system      the firm's position system, which holds one book
terminal    kapma's command line, in this process, and killing it
invariants  what must hold after each step
clerk       the careful routine, and following kapma's advice
firm        the evenings, and the slips that are made in them

`python -m tests.simulation 10000` runs that many evenings. A failure is told by its seed and the clerk's steps.
Only the command line is used, so `cd tests; PYTHONPATH=OTHER_CHECKOUT python -m simulation 1000` tries another kapma.

A book is right if it follows the circulars that have arrived. These slips cannot be seen, and so are left out:

- A book that is cut off or old, and so has some rows of a product but lacks a standard one, on the very evening of its
  event. Afterwards that row looks like a new standard series.
- A close that is wrong by a few percent, or by less than a factor of 10 where the book has no future on the share.
- New standard series in a book that is run for an earlier evening. The clerk takes them out, as advised.
- Vouching for rows that are wrong, or a book from before an adjustment that was made outside kapma.
- Events whose factors cancel, which leave a future as it was.

A product that is new to a book looks like one that was cut off on its event's evening. So it may raise an alarm, once.
"""
