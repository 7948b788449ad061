"""Each job of a user as one function, from typed inputs to a typed report. The commands and the desk both call these.

parse      documents to results, with nothing stored
validate   results against labels
labels     approved notices as labelled samples
ingest     files, uploads and an inbox into the archive
notices    the notice that a user names, and approving or rejecting it
adjust     one notice applied to series
reconcile  Eurex's published result against ours; own_figures says how far that clears the user's
evening    what is due, and the run of the whole book
log        reversing an entry, and what has put a run in doubt
rulings    what a person says about an event

Their inputs: `files` (a user's file, the archive), `figures` (prices and days), `json_files`. `wording` puts a report
into a front end's words.
"""
