"""Scenario and plan files, tables, benchmark files and exports."""
