"""Every benchmark: our methods beside PyVRP, and measurements of speed and accuracy."""
