import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.report.figures import PLOTS, save_figures


def draw(name, plan):
    return PLOTS[name](plan, Figure().add_subplot())


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def single_stops(*miles, **drone):
    return uas.solve(plane(*(order(f"o{x}", x) for x in miles), max_stops=1, **drone), "parallel")


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_saving_writes_twelve_files_and_leaves_pyplot_alone(awkward, tmp_path, kind, start):
    paths = save_figures(awkward, tmp_path, kind)
    assert sorted(paths) == sorted(tmp_path.iterdir())
    assert [path.read_bytes().startswith(start) for path in paths] == [True] * 12
    assert pyplot.get_fignums() == []


def test_an_unknown_format_is_refused(awkward, tmp_path):
    with pytest.raises(uas.InputError, match="no figure format 'doc'"):
        save_figures(awkward, tmp_path, "doc")


@pytest.mark.parametrize("name", PLOTS)
def test_every_figure_carries_the_provenance(awkward, name):
    note = draw(name, awkward).texts[0].get_text().replace("\n", " ")
    assert note.startswith("Generated sites, not real places. Generated orders.")
    assert note.endswith(awkward.scenario.source.attribution)


def test_a_kde_has_unit_area_above_zero_and_marks_the_mean():
    ax = draw("flight_time", single_stops(1, 2, 9))
    minutes, density = ax.lines[0].get_data()
    assert minutes.min() == 0
    assert np.trapezoid(density, minutes) == pytest.approx(1, abs=0.005)
    assert "Mean 11.0 min" in key(ax)


def test_equal_values_are_counted():
    assert key(draw("site_distance", single_stops(4, -4))) == ["2 sites at 4.0 mi"]


def test_an_infinite_limit_has_no_line():
    ax = draw("trip_duration", single_stops(4, endurance_min=math.inf))
    assert key(ax) == ["Trip, at launch"]
    assert ax.collections[0].get_offsets().tolist() == [[0, 11]]


def test_a_waived_limit_shows_what_passes_it():
    ax = draw("trip_duration", uas.solve(plane(order("far", 40)), "conventional"))
    assert key(ax)[1:] == ["1 over the limit", "Limit 60 min (ignored)"]
