"""The backdrop and the names under and over a figure that is seen from above."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from uasdelivery.backdrop.layers import Geography
from uasdelivery.geo.frame import Floats
from uasdelivery.report.ground import shapes
from uasdelivery.report.labels import Label, most_shown
from uasdelivery.views.colours import GROUND, INK, ROADS

Project = Callable[[Any], Floats]  # from rows of longitude and latitude to the figure's own

_PLACE: dict[str, Any] = {"color": "#6b6659", "fontsize": 7.5}
_LOOKS: dict[str, dict[str, Any]] = {
    "depot": {"color": INK, "fontsize": 8.5, "fontweight": "bold"},
    "station": {"color": "#00753a", "fontsize": 8, "fontweight": "bold"},
    "site": {"color": INK, "fontsize": 7.5},
    "left": {"color": "#9c1f24", "fontsize": 7.5},
    "zone": {"color": "#9c1f24", "fontsize": 7.5},
    "city": {"color": "#464238", "fontsize": 10, "fontweight": "bold"},
    "town": {"color": "#565146", "fontsize": 8.5},
    "water": _PLACE | {"color": "#527690", "fontstyle": "italic"},
}
_BESIDE = ((1, 0), (-1, 0), (0, 1), (0, -1))
_SIDES = {"zone": ((0, 0),), "place": ((0, 0), (0, 1), (0, -1), (-1, 0), (0, -2))}
_GAP_PT, _MOST_PLACES = 6, 50
_SQUARE_INCHES_FOR_A_PLACE = 1.3


def draw_ground(ax: Axes, geography: Geography, project: Project) -> None:
    """Draw land, water, parks and roads, without widening the view."""
    ax.grid(False)
    ax.set_facecolor(GROUND["beyond" if geography.box else "land"])
    layers = shapes(geography)
    if geography.box:
        layers.insert(0, ("land", [shapely.box(*geography.box).segmentize(0.1)]))
    for name, parts in layers:
        if name in GROUND:
            rings = _lines(shapely.get_rings(shapely.orient_polygons(parts)), project)
            outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            drawn: Artist = PathPatch(outline, fc=GROUND[name], lw=0)
        else:
            colour, width = ROADS.get(name, (GROUND["water"], 1.6))
            drawn = LineCollection(_lines(parts, project), colors=colour, linewidths=0.6 * width)
        drawn.set(zorder=0.2, in_layout=False, gid=name)
        ax.add_artist(drawn)


def _lines(parts: Any, project: Project) -> list[Floats]:
    points, owners = shapely.get_coordinates(parts, return_index=True)
    return np.split(project(points), np.flatnonzero(np.diff(owners)) + 1)


def draw_labels(ax: Axes, labels: list[Label], project: Project) -> None:
    """Write the names that turn out to be in view, and to have room, when the figure is drawn."""
    most, places = most_shown(labels), 0
    texts: list[tuple[str, Annotation]] = []
    near = ax.dataLim.expanded(3, 3).padded(1)
    for label, at in zip(labels, project([label.xy for label in labels]), strict=True):
        group = label.kind if label.kind in (*most, "depot") else "place"
        places += (shown := near.contains(*at)) and group == "place"
        if shown and (group != "place" or places <= _MOST_PLACES):
            text = ax.annotate(label.text, at, (0, 0), textcoords="offset points")
            text.set(**_LOOKS.get(label.kind, _PLACE), ha="center", va="center", zorder=7)
            text.set(parse_math=False, in_layout=False)
            text.set_path_effects([withStroke(linewidth=2.4, foreground="white", alpha=0.9)])
            texts.append((group, text))
    ax.add_artist(_Arranger(ax, texts, most)).set(zorder=6, in_layout=False)


class _Arranger(Artist):
    """Draws nothing. It comes just before the names, and moves or hides each."""

    def __init__(self, ax: Axes, texts: list[tuple[str, Annotation]], most: dict[str, int]) -> None:
        super().__init__()
        self._ax, self._texts, self._most = ax, texts, most

    def draw(self, renderer: Any) -> None:
        view, point = self._ax.bbox, renderer.points_to_pixels(1)
        inches = view.width * view.height / (72 * point) ** 2
        most = self._most | {"place": int(inches / _SQUARE_INCHES_FOR_A_PLACE), "depot": 99}
        spots = [self._ax.transData.transform(text.xy) for _, text in self._texts]
        taken = [
            Bbox([spot, spot]).padded(4 * point)
            for spot, (group, _) in zip(spots, self._texts, strict=True)
            if group in ("depot", "station", "left")
        ]
        shown = Counter[str]()
        for spot, (group, text) in zip(spots, self._texts, strict=True):
            text.set_visible(shown[group] < most[group] and view.contains(*spot))
            if text.get_visible():
                box = self._place(text, _SIDES.get(group, _BESIDE), taken, renderer)
                text.set_visible(box is not None)
                if box is not None:
                    taken.append(box.padded(2 * point))
                    shown[group] += 1

    def _place(self, text: Annotation, sides: Any, taken: list[Bbox], renderer: Any) -> Bbox | None:
        text.set_position((0, 0))
        middle, point = text.get_window_extent(renderer), renderer.points_to_pixels(1)
        for side in sides:
            move = side * (np.array(middle.size) / 2 / point + _GAP_PT)
            box = middle.translated(*(move * point))
            inside = all(self._ax.bbox.contains(*corner) for corner in (box.min, box.max))
            if inside and not box.count_overlaps(taken):
                text.set_position(move)
                return box
        return None
