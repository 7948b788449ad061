"""Passages to typed statements. A passage is matched whole against forms that are kept as data, or it is unknown.

common/ de/ en/  the wordings, as text files
notation         reads those files into entries and forms
statements       what a passage can state
slots            what may stand in a form's braces
book             one language's rules and vocabulary
additions        a firm's own forms, and passages that a reviewer taught
check            holds entries to the statements' fields and to their examples
passages         the way in: a document as passages with their statements
segments         cuts one stretch of text where the forms match
recipes          fills a match with the text's own values
tables, results  passages that are read line by line: tables of codes, and published results
nearest          the known wording that is most like an unknown passage
forms            the parts that a form is built of, each with its `match`
words            a text as the forms see it, and the typos that are mended
prefilter/       rules out forms before they are tried
cache            the compiled phrasebook on disk
"""
