"""Colours that the map and the figures share. Each has one meaning.

Blue is flight, amber is hover, bright green is a station, and red is whatever stops a delivery.
No drone has one of those.
"""

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e3e7eb"
BLUE = "#0072b2"
AMBER = "#e69f00"
ALERT = "#c1272d"

# Zones, by whom they stop.
CLOSED = ALERT
CLOSED_TO_SOME = ("#7d1519", "#d9534a", "#a8555a")
NO_LANDING = "#e0756d"

STATION = "#00a651"
ACTIVITIES = {
    "flying": "#6db3dc",
    "hover": AMBER,
    "service": INK,
    "station": STATION,
    "turnaround": "#c5ccd3",
}

# The backdrop is pale, so that it stays behind the plan. `beyond` is where it has no data.
GROUND = {"beyond": "#e9e9e7", "land": "#f7f6f1", "water": "#c4dbe9", "park": "#e3ebd6"}
ROADS = {"minor": ("#d8d3c6", 0.9), "main": ("#c6bfae", 1.4), "major": ("#b3ab97", 2.0)}  # and px

# From Paul Tol's scheme for colour-blind readers, without its blue, amber and red.
_SERIES = ("#332288", "#117733", "#aa4499", "#44aa99", "#999933", "#6b4423", "#9c86d9", "#555555")


def series_colour(number: int) -> str:
    """Return the colour of one of several things, numbered from 1. The colours come round again."""
    return _SERIES[(number - 1) % len(_SERIES)]


def drones_have_colours(fleet: int) -> bool:
    """Tell whether each drone of a fleet can have a colour of its own."""
    return fleet <= len(_SERIES)


def drone_colour(drone: int, fleet: int) -> str:
    """Return the colour of a drone, numbered from 1. A large fleet is all blue."""
    return series_colour(drone) if drones_have_colours(fleet) else BLUE
