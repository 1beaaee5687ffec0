"""Colours that the map and the figures share."""

import colorsys

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e3e7eb"
BLUE = "#0072b2"
AMBER = "#e69f00"
ALERT = "#c1272d"

# From the colour-blind-safe schemes of Okabe and Ito, and of Paul Tol.
_FIRST = (
    *(BLUE, AMBER, "#009e73", "#cc79a7", "#332288"),
    *("#d55e00", "#56b4e9", "#882255", "#999933", "#555555"),
)
_GOLDEN_TURN = 0.381966


def drone_colour(drone: int) -> str:
    """Return the colour of a drone, numbered from 1. Past ten, hues spread around the wheel."""
    if drone <= len(_FIRST):
        return _FIRST[drone - 1]
    rgb = colorsys.hls_to_rgb(drone * _GOLDEN_TURN % 1, (0.32, 0.44, 0.56)[drone % 3], 0.62)
    return "#" + bytes(round(255 * part) for part in rgb).hex()
