"""What a clerk types and uploads, as values for the jobs. Nothing typed is lost when a page comes back.

notice         a notice as a form's texts, and back
merge          edits laid over a notice that changed meanwhile
earlier_terms  an update's empty fields, filled from its event
evening        the files and prices of a run; price_fields has the prices
drafts, files  what is kept between two visits; uploads and downloads
"""
