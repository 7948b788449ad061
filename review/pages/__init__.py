"""The desk's pages. Each reads its form, calls a job, and draws a template.

tonight, runs    what is due, its run, and a run's outcome
log              entries: reversing and reconciling
queue            what waits for review, search, uploads
notice           correcting and deciding; drawn by notice_view, with document_view and passage_cards
event            rulings; drawn with event_view
adjust           one notice applied to series
phrases          unknown and taught passages
quality          accuracy against approvals
"""
