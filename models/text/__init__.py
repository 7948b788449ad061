"""Values as people write them, in both directions.

spelling       numbers, amounts and dates in German or English
cells          a notice's values in a cell or form field
product_terms  the products' further terms in that shape
label          a label, which is any part of a result
wording        terms and field names for a sentence
inputs         how a message names a user's input
decoding       bytes to text
"""
