"""Rules out forms before they are tried. It changes no result, and spares much time for varied wordings.

heads  by the letters with which a form can begin
sieve  by the words that a form needs
"""
