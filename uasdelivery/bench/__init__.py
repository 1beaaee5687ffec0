"""Our methods beside PyVRP on public benchmark sets."""
