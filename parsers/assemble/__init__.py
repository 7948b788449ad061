"""Statements to a notice with its evidence and findings. They must agree with each other and with the shared rules.

notice         `assemble`, which calls the steps below
statements     what each step takes and gives
actions        which actions there are, with their terms
cash           the amounts of a dividend or repayment
instalments    a dividend's instalments
ratios         so many new shares for so many held
transfers      the terms that concern another company
classes        share classes
references     the share's ISIN and the dates
products       product codes, exemptions and successors
published      the printed close and R-factor
formula        the circular's formula against kapma's
procedure      the circular's procedure against kapma's
complete       whether the text is all there
findings       words and orders the findings
"""
