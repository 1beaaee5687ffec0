"""The compiled inner loop of the search."""
