"""One rule for codes and names, at every entry point."""

import io

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command

from fleet.features.jobs.models import Failure, System
from fleet.features.meters.models import Reading
from fleet.features.parts.models import Component
from fleet.features.workshop.services.entries import find_vehicles
from fleet.platform.models.names import Depot
from fleet.platform.models.people import Token
from fleet.platform.models.vehicles import Transfer, Vehicle
from fleet.records.entries import edit_vehicle
from fleet.records.lookup import known_spelling
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import import_text, last_run
from tests.features.telematics.helpers import position, send
from tests.records.forms import form_on

CODE, DEPOT, NAME = "Büs 1", "Süd 2", "Türen vorn"


@pytest.fixture(params=[str.upper, lambda text: text.replace(" ", " \xa0").replace("ü", "u\u0308")])
def respell(request):
    return request.param


@pytest.fixture(autouse=True)
def bus(db):
    System.objects.create(name=NAME)
    return add("vehicles", code=CODE, depot=DEPOT)


def stored_twin(bus):
    return Vehicle.objects.create(code=CODE.upper(), origin=bus.origin)


def test_an_import_finds_the_vehicle_and_the_name(tmp_path, respell):
    import_text(
        tmp_path, "failures", f"vehicle,occurred_at,system\n{respell(CODE)},2025-01-02,{respell(NAME)}"
    )
    assert list(Failure.objects.values_list("vehicle__code", "system__name")) == [(CODE, NAME)]


def test_an_import_makes_no_twin_of_a_key(tmp_path, respell):
    import_text(tmp_path, "vehicles", f"code,plate\n{respell(CODE)},P1\nvan,P2\nVAN,P3\n")
    assert set(Vehicle.objects.values_list("code", "plate")) == {(CODE, "P1"), ("van", "P3")}
    assert "replaced its values. (row 4)" in " ".join(last_run().report["notes"])


def test_of_stored_twins_an_import_takes_the_exact_one_else_the_older(tmp_path, bus):
    twin = stored_twin(bus)
    import_text(tmp_path, "vehicles", f"code,plate\n{twin.code},exact\n{CODE.lower()},older\n")
    assert dict(Vehicle.objects.values_list("pk", "plate")) == {twin.pk: "exact", bus.pk: "older"}


def test_the_api_finds_the_vehicle_and_the_name(api, respell):
    row = {"vehicle": respell(CODE), "occurred_at": "2025-01-02", "system": respell(NAME)}
    reply = api("manager").post("/api/v1/failures/", row, format="json")
    assert (reply.status_code, reply.json()["vehicle"], reply.json()["system"]) == (201, CODE, NAME)


def test_the_api_refuses_a_twin_vehicle_and_continues_a_component(api, respell):
    client = api("manager")
    reply = client.post("/api/v1/vehicles/", {"code": respell(CODE)}, format="json")
    assert (reply.status_code, list(reply.json()["errors"])) == (400, ["code"])
    add("components", name=NAME)
    client.post("/api/v1/components/", {"name": respell(NAME), "assume_original": True}, format="json")
    assert list(Component.objects.values_list("name", "assume_original")) == [(NAME, True)]


def test_a_respelt_depot_is_no_transfer(bus, respell):
    edit_vehicle(bus, {}, SYSTEM, depot_today=respell(DEPOT))
    assert not Transfer.objects.exists()


def test_telemetry_finds_the_vehicle(api, bus, respell):
    client = api("device")
    send(client, "", [{"vehicle": respell(CODE), "time": "2025-01-02T10:00Z", "odometer_km": 5}])
    send(client, "traccar/", position(device=respell(CODE), odometer=9000))
    assert list(Reading.objects.values_list("vehicle", flat=True)) == [bus.pk, bus.pk]


def test_telemetry_takes_the_exact_one_of_stored_twins(api, bus):
    twin = stored_twin(bus)
    send(api("device"), "", [{"vehicle": twin.code, "time": "2025-01-02T10:00Z", "odometer_km": 5}])
    assert Reading.objects.get().vehicle == twin


def test_the_workshop_finds_the_vehicle_and_the_name(bus, respell):
    assert find_vehicles(SYSTEM, respell(CODE), 8) == ([bus], True)
    assert [known_spelling(System, text) for text in (respell(NAME), "New", "")] == [NAME, "New", ""]


@pytest.mark.parametrize(("model", "field", "taken"), [(Vehicle, "code", CODE), (Depot, "name", DEPOT)])
def test_the_admin_refuses_a_new_or_renamed_twin(person, respell, model, field, taken):
    client, start = person(), f"/admin/fleet/{model._meta.model_name}/"
    add("vehicles", code="Other", depot="Other")
    for url in (f"{start}add/", f"{start}{model.objects.get(**{field: 'Other'}).pk}/change/"):
        reply = client.post(url, form_on(client.get(url)) | {field: respell(taken)})
        assert f"“{taken}” exists already" in reply.text
    assert set(model.objects.values_list(field, flat=True)) == {taken, "Other"}


def test_a_code_may_be_respelt_and_stored_twins_stay_editable(bus):
    edit(bus, code=CODE.lower())
    twin = stored_twin(bus)
    edit(twin, plate="P1")
    with pytest.raises(ValidationError, match="exists already"):
        edit(twin, code=CODE)
    assert set(Vehicle.objects.values_list("code", "plate")) == {(CODE.lower(), ""), (CODE.upper(), "P1")}


def test_create_token_finds_the_depot(respell):
    command = ("create_token", "t", "--role", "viewer", "--depot")
    call_command(*command, respell(DEPOT), "--depot", DEPOT, stdout=io.StringIO())
    assert Token.objects.get().depots.get().name == DEPOT
    with pytest.raises(CommandError, match=f"no depot named 'West'. Depots: {DEPOT}"):
        call_command(*command, "West")
