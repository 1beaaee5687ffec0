"""Simulated days, and their report."""
