import pytest
from matplotlib.figure import Figure

import uasdelivery as uas
from tests.factories import order, plane

DAY = plane(order("near", 6), order("far", -40, weight=10))
PLAN, BASELINE = (uas.solve(DAY, method) for method in ("parallel", "conventional"))


def test_each_plan_is_a_row():
    table = uas.compare([PLAN, BASELINE])
    assert table.loc["parallel"].tolist() == [1, 1, 1, 12, 1, 1, 15 / 480, ""]
    baseline = table.loc["conventional"]
    assert (baseline.drones, baseline.distance_mi, baseline.served) == (2, 92, 2)
    assert baseline.utilisation == pytest.approx((15 + 83) / (2 * 480))
    assert baseline.waived == "hover, endurance"


def test_labels_tell_plans_apart():
    other = uas.solve(DAY.replace(name="other"), "parallel")
    assert list(uas.compare(iter([PLAN, PLAN])).index) == ["1. parallel", "2. parallel"]
    assert list(uas.compare([PLAN, other]).index) == ["scenario, parallel", "other, parallel"]
    assert list(uas.compare({45: PLAN, 60: other}).index) == [45, 60]


@pytest.mark.parametrize("plans", [[], {}, PLAN, "plan.json", [PLAN, DAY]])
def test_anything_but_plans_is_refused(plans):
    with pytest.raises(uas.InputError, match="one or more plans"):
        uas.compare(plans)


def test_the_figure_gives_values_and_caveats():
    figure = Figure()
    ax = uas.figures.plot_comparison({r"$\nope$": PLAN, ("b", 2): BASELINE}, figure.add_subplot())
    figure.draw_without_rendering()
    assert [text.get_text() for text in ax.texts] == ["1", "2", "1", "2", "12", "92", "3%", "10%"]
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "$\\nope$\n(1 unserved)",
        "('b', 2)\n(ignores hover, endurance)",
    ]
