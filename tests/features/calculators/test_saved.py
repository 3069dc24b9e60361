import pytest

from fleet.features.calculators.models import Calculation
from fleet.features.parts.models import Component
from fleet.platform.models.names import Depot
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle

FLOW = {"edges_km": "0 5000", "interval_failures": "4", "vehicles": "2", "save": "", "save-title": "<i>Flow"}


@pytest.fixture
def bus(db):
    return Vehicle.objects.create(code="B-1", depot=Depot.objects.create(name="North"))


def save(client, **changes):
    return client.post(
        "/methods/failure_flow/", FLOW | {f"save-{key}": text for key, text in changes.items()}
    )


def test_a_saved_calculation_reopens_and_shows_on_its_vehicle(person, bus):
    client, pump = person("mechanic"), Component.objects.create(name="Pump")
    address = save(client, vehicle="B-1", component=pump.pk).url
    saved = Calculation.objects.get(vehicle=bus, component=pump)
    page = client.get(address).text
    assert "once in 2,500 km" in page
    assert "&lt;i&gt;Flow" in page
    assert "has changed" not in page
    assert "0\n5000</textarea>" in client.get("/methods/failure_flow/", {"saved": saved.pk}).text
    assert address in client.get("/methods/saved/").text
    assert address in client.get(f"/vehicles/{bus.pk}/").text


def test_a_link_offers_its_vehicle_for_saving(person, bus):
    assert (
        'value="B-1"' in person().get("/methods/sample_size_plan/", {"inputs": "{}", "vehicle": bus.pk}).text
    )


def test_it_keeps_the_unit_in_which_it_was_typed(person):
    client = person()
    address = save(client).url
    FleetSettings.objects.update(distance_unit="miles")
    assert "once in 2,500 km" in client.get(address).text


@pytest.mark.parametrize(
    "change", [{"method": "withdrawn"}, {"inputs": {"edges_km": []}}, {"summary": "Other."}]
)
def test_it_says_when_the_method_no_longer_gives_the_saved_result(person, change):
    client = person()
    address = save(client).url
    Calculation.objects.update(**change)
    assert "has changed since" in client.get(address).text


def test_nothing_is_saved_by_a_viewer_without_a_title_or_on_another_depots_vehicle(person, bus):
    assert save(person("viewer")).status_code == 403
    assert save(person(), title="").status_code == 400
    assert save(person(), note="\0").status_code == 400
    assert "no such vehicle" in save(person("manager", "South"), vehicle="B-1").text
    assert not Calculation.objects.exists()


def test_a_depot_sees_only_its_vehicles_calculations_and_its_peoples_own(person, bus):
    north, south = person("manager", "North"), person("manager", "South")
    attached, loose, own = save(person(), vehicle="B-1").url, save(person()).url, save(south).url
    assert [north.get(address).status_code for address in (attached, loose, own)] == [200, 404, 404]
    assert [south.get(address).status_code for address in (attached, loose, own)] == [404, 404, 200]
    assert south.post(f"{attached}delete/").status_code == 404
    assert south.get("/methods/failure_flow/", {"saved": bus.calculation_set.get().pk}).status_code == 404
    assert attached not in south.get("/methods/saved/").text


def test_only_its_author_or_a_manager_deletes_it(person):
    author = person("mechanic")
    first, second = save(author).url, save(author).url
    assert person("mechanic").post(f"{first}delete/").status_code == 403
    author.post(f"{first}delete/")
    person("manager").post(f"{second}delete/")
    assert not Calculation.objects.exists()
