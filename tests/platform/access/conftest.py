import pytest

from tests.world import build_world


@pytest.fixture
def world(db, settings, tmp_path):
    settings.FLEET_DATA_DIR = tmp_path
    build_world()
