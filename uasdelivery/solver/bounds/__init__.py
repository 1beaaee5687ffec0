"""Lower bounds on the fleet. docs/bounds.md says why they are valid."""
