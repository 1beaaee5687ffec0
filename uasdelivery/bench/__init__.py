"""Every benchmark: our methods beside PyVRP, and measurements of speed and accuracy."""

# The modules of `measurements`.
MEASUREMENTS = ("scale", "savings", "reading", "report", "airspace", "study", "m100")
