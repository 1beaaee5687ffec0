import pytest

from tests.loopback import pauses, server  # noqa: F401


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
