"""Compares Eurex's published result with ours.

recompute      recomputes the published figures from the published R
rows           compares them with the rows of an adjustment that was made
figures        finds the published figures for one row
factor         checks the published R against the circular's terms
"""
