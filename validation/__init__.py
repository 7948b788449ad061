"""Labels, and scoring the parser against them.

labels    label files and their mistakes
scoring   a result against its label, field by field
validate  a folder against label files or a label sheet
"""
