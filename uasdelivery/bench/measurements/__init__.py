"""Benchmarks that measure one thing and compare no solvers.

Each is a module whose `measure` takes the folder of test data and yields lines of text.
"""
