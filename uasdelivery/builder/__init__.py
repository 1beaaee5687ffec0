"""From a place name or a file to a scenario. Holds the only network code."""
