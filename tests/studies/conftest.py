import pytest

import uasdelivery as uas
from tests.factories import order, plane


@pytest.fixture
def six():
    """However they are resampled, six orders of 5 lb are due at once, 10 mi away."""
    return plane(*(order(str(n), 10, ready=20, due=20, weight=5) for n in range(6)), service_min=0)


@pytest.fixture(scope="module")
def town():
    return uas.load_scenario("annapolis")
