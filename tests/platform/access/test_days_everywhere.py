"""Every page and route answers when figures are measured in days."""

import pytest

from fleet.features.meters.models import Reading, Review
from fleet.platform.models.vehicles import Vehicle
from tests.factories import edit
from tests.platform.access.routes import ask, crash, listed_addresses
from tests.world import bring_up_to_date

pytestmark = pytest.mark.slow


def crashes(person, api, query):
    clients, found = {False: person("administrator"), True: api("manager")}, {}
    for route, address in listed_addresses():
        if not route.name.startswith("admin:"):
            reply = ask(clients[route.is_api], "GET", address + ("&" if "?" in address else "?") + query)
            found[address] = crash(reply)
    return {address: fault for address, fault in found.items() if fault}


def test_with_days_chosen(world, person, api):
    assert crashes(person, api, "meter=days") == {}


def test_with_no_usable_meter_reading(world, person, api):
    Reading.objects.update(odometer_review=Review.VOID)
    for vehicle in Vehicle.objects.all():
        edit(vehicle, initial_odometer_km="")
    bring_up_to_date()
    assert crashes(person, api, "") == {}
