"""From pages to one clean text, its family, its issuer and the values in it.

document   the normalised text, with the way back to page and position
furniture  letterhead, page numbers and classification marks
family     whether it is a notice at all, of which family, and about whom
names      what a company's name looks like
issuer     where a text names the issuer
values     amounts, dates, ISINs and codes, and the shape that remains without them
results    one line of a published adjustment result
"""
