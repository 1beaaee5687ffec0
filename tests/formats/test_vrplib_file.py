import pytest

from uasdelivery import InputError, load_scenario

TEXT = """EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 10
SERVICE_TIME: 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 7
3 8
TIME_WINDOW_SECTION
1 10 110
2 20 50
3 10 90
RELEASE_TIME_SECTION
1 0
2 0
3 40
DEPOT_SECTION
1
EOF
"""


def load(tmp_path, text):
    (tmp_path / "day.vrp").write_text(text)
    return load_scenario(tmp_path / "day.vrp")


def test_times_count_from_opening(tmp_path):
    day = load(tmp_path, TEXT)
    orders = [(o.id, o.weight_lb, o.ready_min, o.due_min, o.release_min) for o in day.orders]
    assert orders == [("1", 7, 10, 40, None), ("2", 8, 0, 80, 30)]
    drone = day.drones[0]
    assert (drone.count, drone.payload_lb, drone.service_min, drone.turnaround_min) == (1, 10, 2, 0)
    assert (day.leg_decimals, day.hours.length_min) == (1, 100)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CAPACITY: 10\n", "", "lacks CAPACITY"),
        ("CAPACITY: 10", "words", "cannot be read as VRPLIB"),
        ("EUC_2D", "GEO", "Only EUC_2D"),
        ("DIMENSION: 3", "DIMENSION: 4", "has 3 rows"),
        ("2 3 4", "2 3 x", "node 2: '3 x'"),
        ("2 3 4", "2 3", "node 2: '3'"),
        ("2 20 50", "2 60 50", "due before"),
        ("1\nEOF", "2\nEOF", "only depot"),
        ("VEHICLES:", "DISTANCE:", "DISTANCE is not supported"),
    ],
)
def test_bad_files_are_explained(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, TEXT.replace(old, new))
