"""Where a trip lands on its way.

The search and the savings methods choose only a trip's orders. Its landings follow from those.
"""
