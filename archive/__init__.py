"""The archive: one SQLite file with every document, its result, and what people decided about it.

database         opening the file, and transactions (SQL)
migrations       its tables, format by format (SQL)
store            writing and reading a document, its results and its phrasebook (SQL)
query            finding documents (SQL)
audit            the trail of who changed what (SQL)
settings         settings that bind every desk and command (SQL)
ingest           files into the archive
inbox            which files of a watched folder are ready
reparse          reading stored documents again
mail_findings    what mails said about a stored document
decisions        approving and rejecting
approval_checks  what keeps a notice from being approved
reviewers        whether two names may be one person's
undo             taking a decision back
changes          the differences between two notices
teaching/        lessons and the firm's own phrasebook
filesystem/      what the operating system says about a file
"""
