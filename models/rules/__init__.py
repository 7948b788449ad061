"""The rules that the parser, the engine and the evening run share, each stated once.

formulas       the R-factor of each action, and the regular dividend that an R implies
rounding       the decimals of each figure, and exact half-up rounding
needs          which actions have an R-factor, and which prices it takes
currency       what a notice shows of the currency that its share is priced in
adjustable     whether a notice may be adjusted
"""
