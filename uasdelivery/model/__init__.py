"""Immutable, validated scenarios and plans. No input or output."""
