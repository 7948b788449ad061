"""From a file's bytes to pages of text.

containers        tells PDFs, zips and mails apart, and gives a zip's members
pdf/              a PDF's text layer, geometry, pictures and character recognition
html/             the visible text of a saved web page
mail/             the formats that a mail comes in
locate            the way back from evidence to its place on a page
withdrawal_words  the words that call an action off, for every step of reading
"""
