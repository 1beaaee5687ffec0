"""Colours that the map and the figures share."""

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e3e7eb"
BLUE = "#0072b2"
AMBER = "#e69f00"
ALERT = "#c1272d"

# Zones, by whom they stop.
CLOSED = ALERT
CLOSED_TO_SOME = ("#6a3d9a", "#00796b", "#7f4f24")
NO_LANDING = "#b07800"

# From the colour-blind-safe schemes of Okabe and Ito, and of Paul Tol.
_DRONES = (
    *(BLUE, AMBER, "#009e73", "#cc79a7", "#332288"),
    *("#d55e00", "#56b4e9", "#882255", "#999933", "#555555"),
)
ACTIVITIES = {"flying": "#6db3dc", "hover": AMBER, "service": INK, "turnaround": "#c5ccd3"}


def drone_colour(drone: int) -> str:
    """Return the colour of a drone, numbered from 1. No more than ten can be told apart safely."""
    return _DRONES[(drone - 1) % len(_DRONES)]
