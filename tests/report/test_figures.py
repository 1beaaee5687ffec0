import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy.stats import gaussian_kde

import uasdelivery as uas
from tests.factories import order, plane
from uasdelivery.report.figures import PLOTS, images, save_figures
from uasdelivery.report.figures.density import reflected_kde, round_kde


def draw(name, plan):
    return PLOTS[name](plan, Figure().add_subplot())


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def single_stops(*miles, **drone):
    return uas.solve(plane(*(order(f"o{x}", x) for x in miles), max_stops=1, **drone), "parallel")


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_saving_writes_every_figure_and_leaves_pyplot_alone(awkward, tmp_path, kind, start):
    paths = save_figures(awkward, tmp_path, kind)
    assert sorted(paths) == sorted(tmp_path.iterdir())
    assert [path.read_bytes().startswith(start) for path in paths] == [True] * 13
    assert pyplot.get_fignums() == []


def test_an_unknown_format_is_refused(awkward, tmp_path):
    with pytest.raises(uas.InputError, match="no figure format 'doc'"):
        save_figures(awkward, tmp_path, "doc")


@pytest.mark.parametrize("name", PLOTS)
def test_every_figure_carries_the_provenance(awkward, name):
    note = draw(name, awkward).texts[0].get_text().replace("\n", " ")
    assert note.startswith("Generated sites, not real places. Generated orders.")
    assert awkward.scenario.source.attribution in note


def test_a_kde_has_unit_area_above_zero_and_marks_the_mean():
    ax = draw("flight_time", single_stops(1, 2, 9))
    minutes, density = ax.lines[0].get_data()
    assert minutes.min() == 0
    assert np.trapezoid(density, minutes) == pytest.approx(1, abs=0.005)
    assert "Mean 11.0 min" in key(ax)


def test_equal_values_are_counted():
    assert key(draw("flight_time", single_stops(4, -4))) == ["2 trips at 11.0 min"]


def test_an_infinite_limit_has_no_line():
    ax = draw("trip_duration", single_stops(4, endurance_min=math.inf))
    assert key(ax) == ["Trip, at launch"]
    assert ax.collections[0].get_offsets().tolist() == [[0, 11]]


def test_a_waived_limit_shows_what_passes_it():
    ax = draw("trip_duration", uas.solve(plane(order("far", 40)), "conventional"))
    assert key(ax)[1:] == ["1 over the limit", "Limit 60 min (ignored)"]


def height_at(band, minute):
    """The number of drones that a band of the stack holds at one moment."""
    return sum(band.get_paths()[0].contains_point((minute, level + 0.5)) for level in range(5))


def test_drones_in_use_counts_flights_and_turnarounds():
    day = plane(
        order("a", 5, ready=5, due=5), order("b", -9, ready=9, due=9), order("c", 5, ready=99)
    )
    ax = draw("drones_in_use", uas.solve(day.with_drone(max_stops=1), "parallel"))
    airborne, turning = ax.collections
    minutes = (5, 15, 25, 50, 100)
    assert [height_at(airborne, minute) for minute in minutes] == [2, 1, 0, 0, 1]
    assert [height_at(turning, minute) for minute in minutes] == [0, 1, 1, 0, 0]
    assert key(ax)[-1] == "Fleet of 2"


def texts(ax):
    return [text.get_text() for text in ax.texts]


def test_margins_give_the_share_used_of_each_limit():
    plan = uas.solve(plane(order("a", 6, due=24, weight=9), max_hover_min=math.inf), "parallel")
    ax = draw("margins", plan)
    assert texts(ax) == [
        *("Payload, 10 lb", "1 trip, mean 90%", "Endurance, 60 min", "1 trip, mean 25%"),
        *("Hover, no limit", "Window, at arrival", "1 stop, mean 25%"),
    ]
    centres = [bar.get_center()[0] for bar in ax.patches if bar.get_height()]
    assert centres == pytest.approx([0.875, 0.225, 0.225])


def test_margins_count_what_passes_a_waived_limit():
    ax = draw("margins", uas.solve(plane(order("far", 40), max_hover_min=0), "conventional"))
    assert {"1 of 1 trip over", "1 stop, mean 100%"} <= set(texts(ax))


def test_the_density_of_sites_along_a_line_adds_up_to_their_number():
    east, north, density = round_kde(np.array([[1.0, 0], [2, 0], [9, 0]]))
    assert np.trapezoid(np.trapezoid(density, east), north) == pytest.approx(3, abs=0.02)
    assert 1 < east[density.max(axis=0).argmax()] < 2


@pytest.mark.parametrize(
    ("miles", "scales"), [((1, 2, 9), 0), (4 + 1e-11 * np.arange(13), 0), (range(1, 14), 1)]
)
def test_a_few_sites_or_sites_at_one_point_are_drawn_without_a_density(miles, scales):
    assert len(draw("site_density", single_stops(*miles)).child_axes) == scales


@pytest.mark.parametrize("orders", [(), (order("heavy", 3, weight=99),)])
@pytest.mark.pixels
def test_a_plan_with_no_trips_draws_every_figure(orders):
    plan = uas.solve(plane(*orders), "parallel")
    assert plan.utilisation == 0
    assert all(image.startswith(b"\x89PNG") for image in images(plan, "png").values())


def test_figures_follow_the_units():
    plan = uas.solve(plane(order("a", 10)).replace(units="metric"), "parallel")
    assert draw("site_distance", plan).collections[1].get_offsets()[0, 0] == pytest.approx(16.09344)
    assert draw("routes", plan).collections[0].get_segments()[0][1, 0] == pytest.approx(16.09344)
    assert draw("demand", plan).get_xticklabels()[0].get_text() == "0.45"
    assert "Payload, 4.54 kg" in texts(draw("margins", plan))


def test_a_figure_is_drawn_once():
    plan = single_stops(3)
    some = images(plan, "png", ["margins"])
    assert list(some) == ["margins"]
    assert images(plan, "png", ["demand", "margins"])["margins"] is some["margins"]


def test_every_figure_is_public_and_keeps_the_size_of_the_callers_figure():
    figure, plan = Figure(figsize=(3, 2)), single_stops(3)
    for name in PLOTS:
        ax = figure.add_subplot()
        assert getattr(uas.figures, f"plot_{name}")(plan, ax) is ax
    assert figure.get_size_inches().tolist() == [3, 2]


def test_the_command_writes_figures_in_a_format(cli, tmp_path):
    solve = "solve", "annapolis", "--first", 3, "--method", "parallel", "--out", tmp_path
    refused = cli(*solve, "--figure-format", "doc")
    assert "no figure format 'doc'" in refused.output
    assert list(tmp_path.iterdir()) == []
    assert cli(*solve, "--figure-format", "SVG").exit_code == 0
    assert cli("export", tmp_path, "--to", "csv", "--figure-format", "pdf").exit_code == 0
    written = {path.name for path in (tmp_path / "figures").iterdir()}
    assert written == {f"{name}.{ending}" for name in PLOTS for ending in ("svg", "pdf")}


def test_the_density_of_many_values_is_scipys_folded_at_zero():
    values = np.random.default_rng(0).exponential(3, 2500)
    grid, density = reflected_kde(values)
    kde = gaussian_kde(values)
    assert density == pytest.approx(kde(grid) + kde(-grid))
