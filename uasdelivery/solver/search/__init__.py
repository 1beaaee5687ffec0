"""The `optimize` method: ruin and recreate, compiled with numba. docs/optimize.md explains it."""
