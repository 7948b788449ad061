"""What a firm teaches kapma about wordings.

lessons          the record of marked passages, and the documents that hold them (SQL)
marking          marking a passage as changing nothing, and taking that back
phrasebooks      the firm's own phrasebook files
unknown_phrases  unknown passages, by how many documents each holds up
"""
