import pytest

from tests.factories import add
from tests.features.telematics.helpers import TRACKER


@pytest.fixture
def device(api):
    return api("device")


@pytest.fixture
def truck(db):
    return add("vehicles", code="T17", depot="North", device_id=TRACKER, vin="ZZZTR4X20N0000321")
