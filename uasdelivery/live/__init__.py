"""A day as it really goes: delays, changes, and orders that are not known in advance."""
