"""Water, roads, parks and place names to draw a scenario on."""
