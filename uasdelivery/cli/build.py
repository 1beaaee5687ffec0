def build() -> None:
    """Build a scenario."""
