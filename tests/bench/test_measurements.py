import pytest

from uasdelivery.bench.measurements import reading, scale


@pytest.mark.parametrize(("name", "words"), [("airspace", "11,175 pairs"), ("m100", "586 m")])
def test_a_measurement_reads_the_data_or_asks_for_it(cli, data, monkeypatch, name, words):
    monkeypatch.delenv("UASDELIVERY_DATA", raising=False)
    assert words in cli("bench", name, "--data", data).output
    refused = cli("bench", name)
    assert (refused.exit_code, "Point --data at" in refused.output) == (2, True)


def test_reading_needs_no_data(cli, monkeypatch):
    monkeypatch.setattr(reading, "ORDERS", 20)
    assert "20 orders from .xlsx" in cli("bench", "reading").output


def test_scale_gives_the_fleet_beside_its_bound():
    assert scale._solved("anytime", 5, far=False).startswith(
        "anytime, 5 orders: 1 drones, quick bound 1;"
    )
