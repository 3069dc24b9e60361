import pytest

from tests.factories import add
from tests.features.telematics.helpers import TRACKER


@pytest.fixture
def truck(db):
    return add("vehicles", code="A", depot="North", device_id=TRACKER, vin="ZZZTR4X20N0000321")


@pytest.fixture
def heat(db):
    return add("signals", name="heat", unit="°C", upper_limit=100)
