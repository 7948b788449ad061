"""A PDF to the text that a person sees on its pages.

text_layer     the way in: each page's text, through PDFium
layer          what that gives, as plain data
visible        from the text that a page holds to the text that it shows
survey         a cheap look at a page's objects, for signs of hidden or crossed-out text
glyphs         a page's characters one by one
sight          which of them are seen, found by rendering
paint          renders chosen objects of a page
artwork        whether a picture says something
annotations    comments, stamps and form fields
geometry       the text rebuilt with pdfplumber, for tables drawn out of order
ocr            scans, through Tesseract
misread_isins  the ISIN that a scan most likely meant
embedded       attached files, and some pages as a PDF of their own
picture        a page as a picture, with the places of its text
pdfium         PDFium's functions
"""
