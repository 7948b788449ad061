"""Takes a document through the steps of reading.

unpacking         a file's documents: itself, or the members of a zip or a mail
ahead             the first steps, taken for a batch of PDFs at once
documents         a document's result, or the parts that are to be read in its place
extraction        from bytes to text, by the kind of file
extracted         the text and its passages, as extraction hands them on
pdf_readers       a PDF's text, from the quickest reader that will do
joined_pdfs       the circulars that are joined or embedded in one PDF
matching          from text to passages and their statements
reading           from passages to a notice, with guesses for the unknown ones
published_result  Eurex's own adjustment result, for reconciling
"""
