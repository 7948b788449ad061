"""Trading days and exchange rates.

calendar       the last cum day, from the holidays in closures.txt
rates          reads the ECB's reference rates
currency       converts amounts to the close's currency
rate_check     compares a given rate with the nearest known one
"""
