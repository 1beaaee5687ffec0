"""Arrays in, trips out. Knows no files and no maps."""
