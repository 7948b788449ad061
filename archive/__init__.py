"""The archive: one SQLite file with every document, its result, and what people decided about it.

database         opening the file, and transactions (SQL)
migrations       its tables, format by format (SQL)
store            writing and reading a document, its results and its phrasebook (SQL)
damage           naming a damaged record, and what stands in for a result (SQL)
query            finding documents (SQL)
audit            the trail of who changed what (SQL)
settings         settings that bind every desk and command (SQL)
ingest           files into the archive
reparse          reading stored documents again
mail_findings    what mails said about a stored document
decisions        approving and rejecting
approval_checks  what keeps a notice from being approved
reviewers        whether two names may be one person's
undo             taking a decision back
changes          the differences between two notices
teaching/        lessons and the firm's own phrasebook
filesystem/      what the operating system says about a file, and which files of an inbox are ready
"""
