"""How many random days the tests try. A usual run is quick, and a thorough one asks for more."""

import os

EFFORT = int(os.environ.get("UASDELIVERY_TEST_EFFORT", 1))
