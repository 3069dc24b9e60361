"""Undo and restore find things by identity, whatever has become of their names."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError

from fleet.features.health.services.merges import merge
from fleet.features.jobs.models import Failure, MaintenanceKind, System
from fleet.features.parts.models import Component
from fleet.features.parts.services import set_replacement_costs
from fleet.features.planning.models import ServicePlan
from fleet.features.planning.services import plan_row, save_plan
from fleet.features.telematics.models.devices import TrackerAssignment
from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting
from fleet.features.telematics.services.fault_codes import make_failure, set_status
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.records.names import delete_name, save_name
from fleet.records.services import delete_record, undo_change
from tests.factories import SYSTEM, add, edit
from tests.features.telematics.helpers import position, send
from tests.pages import download

pytestmark = [pytest.mark.django_db, pytest.mark.postgres]


def rename(model, old, new):
    named = model.objects.get(name=old)
    named.name = new
    save_name(named, SYSTEM)
    return named


def deleted(record):
    delete_record(record, SYSTEM)
    return Change.objects.latest("pk")


def moved_to_south():
    edit(add("vehicles", code="A", depot="North"), depot="South")
    return Change.objects.latest("pk")


def test_an_undo_returns_to_the_same_depot_after_two_swapped_their_names():
    change = moved_to_south()
    north = rename(Depot, "North", "x")
    rename(Depot, "South", "North")
    rename(Depot, "x", "South")
    assert (undo_change(change, SYSTEM).depot, Depot.objects.count()) == (north, 2)


def test_a_deleted_depot_is_made_again_but_is_never_taken_for_another():
    change = moved_to_south()
    delete_name(Depot.objects.get(name="North"), SYSTEM)
    rename(Depot, "South", "North")
    with pytest.raises(ValidationError, match="another has its name"):
        undo_change(change, SYSTEM)
    south = rename(Depot, "North", "South")
    save_name(Depot(name="North"), SYSTEM)
    assert undo_change(change, SYSTEM).depot != south


def test_a_restored_job_follows_renames_and_merges_whose_names_were_used_again():
    first, kept = add("vehicles", code="A"), add("vehicles", code="K")
    job = add("failures", vehicle="A", occurred_at="2025-01-02", system="Brake", component="Pad")
    change, pad = deleted(job), edit(Component.objects.get(), name="Lining")
    brakes = System.objects.create(name="Brakes")
    merge(duplicate=System.objects.get(name="Brake"), kept=brakes, actor=SYSTEM)
    merge(duplicate=edit(first, code="B"), kept=kept, actor=SYSTEM)
    rename(System, "Brakes", "Braking")
    edit(kept, code="L")
    for code in "ABK":
        add("vehicles", code=code)
    add("components", name="Pad")
    for name in ("Brake", "Brakes"):
        save_name(System(name=name), SYSTEM)
    back = undo_change(change, SYSTEM)
    assert (back.vehicle, back.system, back.lines.get().component) == (kept, brakes, pad)


def test_undoing_a_move_between_vehicles_finds_the_first_one():
    first, _second = add("vehicles", code="A"), add("vehicles", code="B")
    edit(add("failures", vehicle="A", occurred_at="2025-01-02"), vehicle="B")
    change = Change.objects.latest("pk")
    edit(first, code="C")
    add("vehicles", code="A")
    assert undo_change(change, SYSTEM).vehicle == first


def test_a_deleted_vehicles_job_does_not_go_to_the_heir_of_its_code():
    first = add("vehicles", code="A")
    job, vehicle = deleted(add("failures", vehicle="A", occurred_at="2025-01-02")), deleted(first)
    heir = add("vehicles", code="A")
    with pytest.raises(ValidationError, match="“A” has been deleted"):
        undo_change(job, SYSTEM)
    edit(heir, code="B")
    undo_change(vehicle, SYSTEM)
    assert undo_change(job, SYSTEM).vehicle == first


@pytest.fixture
def code(api):
    add("vehicles", code="A", device_id="X1")
    send(api("device"), "traccar/", position("2026-03-10T07:00:00.123456Z", "X1", dtcs="P0301"))
    return FaultCode.objects.get()


@pytest.mark.parametrize("under_first_release", [False, True])
def test_a_restored_failure_gets_its_fault_code_back(code, under_first_release):
    make_failure(code, SYSTEM, {})
    change = deleted(Failure.objects.get())
    assert FaultCode.objects.values_list("status", "failure").get() == ("new", None)
    if under_first_release:
        Change.objects.update(remains=None)
        import_module("fleet.migrations.0006_identities").link_deleted_failures(apps, None)
        change.refresh_from_db()
    back = undo_change(change, SYSTEM)
    assert FaultCode.objects.values_list("status", "failure").get() == ("failure", back.pk)


def test_a_later_decision_about_the_code_stands(code):
    make_failure(code, SYSTEM, {})
    change = deleted(Failure.objects.get())
    set_status(code, SYSTEM, "ignored")
    undo_change(change, SYSTEM)
    assert FaultCode.objects.values_list("status", "failure").get() == ("ignored", None)


def test_a_restored_vehicle_has_its_plans_codes_and_tracker(code):
    plan = plan_row(save_plan({"kind": "B", "vehicle": "A", "every_km": 9, "includes": ["Oil"]}, SYSTEM))
    models = (FaultCode, FaultSighting, TrackerAssignment)
    before = [list(model.objects.values()) for model in models]
    undo_change(deleted(Vehicle.objects.get()), SYSTEM)
    assert [list(model.objects.values()) for model in models] == before
    assert (plan_row(ServicePlan.objects.get()), MaintenanceKind.objects.count()) == (plan, 2)


def test_a_restored_component_has_its_costs():
    set_replacement_costs(pad := add("components", name="Pad"), SYSTEM, planned_cost=5.5, failure_cost=None)
    undo_change(deleted(pad), SYSTEM)
    assert Component.objects.values_list("planned_cost", "failure_cost").get() == (5.5, None)


def test_the_history_finds_a_deleted_vehicle_for_its_own_depot(person):
    deleted(edit(add("vehicles", code="Old", depot="North"), code="Gone"))
    add("vehicles", code="Other", depot="South")
    rename(Depot, "North", "Nord")
    rename(Depot, "South", "North")
    for client, count in [(person(), 3), (person("viewer", "Nord"), 3), (person("viewer", "North"), 0)]:
        for code in ("gone", "Old"):
            assert len(download(client, f"/history/?vehicle={code}", "changes")) == count
