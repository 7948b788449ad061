"""Reads a file's bytes into a notice. Each room imports only from those below it.

inputs      from the paths that a user names to the documents in them
workers     reads many documents in processes, each within a time limit
processes   the pool that workers run in
pipeline/   takes a document through the steps below
letters/    what mails, letters and covering notes say about an action
assemble/   from statements to the notice, with its evidence and findings
guess/      a best reading of what the phrasebook does not know
phrasebook/ the known wordings, and the statements that they make
layout/     normalised text, and the values and headings in it
files/      from PDFs, web pages, mails and zips to pages of text
"""

from .files.containers import Item
from .phrasebook.additions import Additions, Taught, read_additions, write_taught
from .pipeline.documents import parse_text, read_documents, read_item
from .pipeline.extraction import extract
from .pipeline.unpacking import unpack

__all__ = [
    "Additions", "Item", "Taught", "extract", "parse_text", "read_additions", "read_documents", "read_item",
    "unpack", "write_taught",
]  # fmt: skip
