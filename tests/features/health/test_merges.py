from urllib.parse import urlencode

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection, models

from fleet.features.health.services.merges import merge
from fleet.features.jobs.models import Failure, MaintenanceKind, System
from fleet.features.meters.models import HeldReading
from fleet.features.parts.models import Component
from fleet.features.planning.models import ServicePlan
from fleet.platform.models.vehicles import Vehicle
from fleet.results.rebuild.draining import recompute
from tests.factories import SYSTEM, add
from tests.features.imports.helpers import exported, figure, import_text

pytestmark = pytest.mark.postgres


def merge_on_page(queue, kind, duplicate, kept):
    url = f"/data-health/merge/?{urlencode({'kind': kind, 'first': duplicate, 'second': kept})}"
    assert f"Keep {kept}" in queue.client.get(url).text
    return queue.client.post(url, {"keep": "second"}, follow=True).text


def test_vehicles_are_alike_by_writing_vin_or_plate_but_not_by_a_digit(queue):
    for code in ("Bus-007", "BUS 7", "Bus-008", "1-23", "12-3", "АА 1234 ВВ"):
        add("vehicles", code=code, vin="unknown")
    add("vehicles", code="X", plate="AA1234BB", vin="WDB9634031L123456")
    add("vehicles", code="Y", vin="wdb9634031l123456")
    assert queue.rows("vehicles", "One", "The other", "Why") == [
        ("Bus-007", "BUS 7", "written alike"),
        ("X", "Y", "the same VIN"),
        ("АА 1234 ВВ", "X", "the same plate"),
    ]
    queue.settle("vehicles", "dismiss")
    assert len(queue.rows("vehicles")) == 2


def test_names_are_alike_by_a_typo_but_not_by_a_side_or_number(queue):
    for name in ("Brakes", "brake", "Transmission", "Transmision", "Cooling", "Coolnig", "Axle 1", "Axle 2"):
        System.objects.create(name=name)
    for name in ("Pad FL", "Pad FR", "Oil filter", "Air filter", "Filter, oil"):
        add("components", name=name)
    assert {frozenset(pair) for pair in queue.rows("names", "One", "The other")} == {
        frozenset(pair.split("/"))
        for pair in ("Brakes/brake", "Transmission/Transmision", "Cooling/Coolnig", "Oil filter/Filter, oil")
    }


def test_a_merged_vehicle_brings_its_records_and_its_code_still_imports(queue, api, tmp_path):
    files = {
        "vehicles": "code,vin,retired_on\nA.,VIN1,2024-06-01\n",
        "readings": "vehicle,time,odometer_km\nA,2024-01-01,0\nA,2024-02-01 08:00,1000\n"
        "A.,2024-01-01,0\nA.,2024-02-01 08:00,1001\nA.,2024-03-01,2000\n",
        "maintenance": "vehicle,started_at,reference\nA,2024-01-01,M1\nA.,2024-01-01,M1\n",
        "failures": "vehicle,occurred_at,component\nA.,2024-02-10,Pump\n",
    }
    for kind, text in files.items():
        import_text(tmp_path, kind, text)
    recompute()
    gone = Vehicle.objects.get(code="A.").pk
    assert "A. is now part of A." in merge_on_page(queue, "vehicles", "A.", "A")

    for kind, text in files.items():
        assert "added" not in import_text(tmp_path, kind, text, "--create-vehicles")
    assert exported("vehicles", "code", "vin", "retired_on") == [("A", "VIN1", ""), ("B", "", "")]
    assert exported("maintenance", "vehicle", "reference") == [("A", "M1")]
    assert HeldReading.objects.get().value == 1001
    flow = figure(api(), "failure-flow", **{"from": "2024-01-01", "to": "2024-12-31"})
    assert (flow["failures"], flow["distance_km"]) == (1, 2000)
    for model in apps.get_app_config("fleet").get_models():
        for field in model._meta.fields:
            if field.related_model is Vehicle and model.__name__ != "Change":
                assert not model.objects.filter(**{field.name: gone}).exists()


def test_two_different_jobs_under_one_reference_stop_the_merge(queue):
    add("readings", vehicle="B", time="2024-01-01", odometer_km=5)
    for code, cause in (("A", "leak"), ("B", "crack")):
        add("failures", vehicle=code, occurred_at="2024-01-01", reference="W1", cause=cause)
    assert "(W1) would be one failure, but differ" in merge_on_page(queue, "vehicles", "B", "A")
    assert exported("readings", "vehicle") == [("B",)]
    assert Failure.objects.count() == 2


def test_merged_systems_and_components_pool_their_figures(queue, api, tmp_path):
    import_text(tmp_path, "components", "name,position,assume_original\nPad,L,no\nPads,L,yes\nPads,R,yes\n")
    add("parameters", name="Lining", component="Pads", nominal=12, limit=2)
    file = "vehicle,occurred_at,odometer_km,system,component\nA,2024-01-01,0,Engine,\n"
    file += "A,2024-02-01,900,Brakes,Pad\nA,2024-03-01,2000,Brkes,Pads\n"
    import_text(tmp_path, "failures", file)
    recompute()
    merge_on_page(queue, "systems", "Brkes", "Brakes")
    merge_on_page(queue, "components", "Pads", "Pad")
    assert figure(api(), "failure-flow", system="Brakes", **{"from": "2024-01-01"})["failures"] == 2
    assert exported("components", "name", "position", "assume_original") == [
        ("Pad", "L", "yes"),
        ("Pad", "R", "yes"),
    ]
    assert exported("parameters", "component") == [("Pad",)]
    import_text(tmp_path, "failures", "vehicle,occurred_at,system,component\nB,2024-04-01,BRKES,Pads\n")
    assert exported("failures", "system", "component")[1:] == [("Brakes", "Pad")] * 3


def test_of_two_plans_for_one_job_the_kept_vehicles_stands(queue):
    kept, duplicate = Vehicle.objects.all()
    oil, wash = (MaintenanceKind.objects.create(name=name) for name in ("Oil", "Wash"))
    for vehicle, kind, km in ((kept, oil, 1000), (duplicate, oil, 2000), (duplicate, wash, 3000)):
        ServicePlan.objects.create(vehicle=vehicle, kind=kind, every_km=km)
    merge(duplicate=duplicate, kept=kept, actor=SYSTEM)
    assert set(ServicePlan.objects.values_list("vehicle", "every_km")) == {(kept.pk, 1000), (kept.pk, 3000)}
    merge(duplicate=wash, kept=oil, actor=SYSTEM)
    assert ServicePlan.objects.get().every_km == 1000


def test_a_thing_cannot_be_merged_with_itself_or_with_what_has_gone(queue):
    first, second = Vehicle.objects.all()
    with pytest.raises(ValidationError, match="two different"):
        merge(duplicate=first, kept=first, actor=SYSTEM)
    merge(duplicate=second, kept=first, actor=SYSTEM)
    with pytest.raises(ValidationError, match="Someone else"):
        merge(duplicate=first, kept=second, actor=SYSTEM)
    page = queue.client.get("/data-health/merge/", {"kind": "vehicles", "first": "A", "second": "B"})
    assert "Choose two different ones" in page.text  # the former code finds the kept vehicle
    page = queue.client.get("/data-health/merge/?kind=vehicles&first=A&second=C")
    assert "There is no such vehicle" in page.text


def test_a_model_that_is_added_later_moves_too(transactional_db):
    class Shelf(models.Model):
        component = models.ForeignKey(Component, models.CASCADE, related_name="+")
        name = models.TextField()
        fits = models.ManyToManyField(Component, related_name="+")

        class Meta:
            app_label = "fleet"
            unique_together = [("component", "name")]

        def __str__(self):
            return self.name

    with connection.schema_editor() as editor:
        editor.create_model(Shelf)
    try:
        kept, duplicate, other = (add("components", name=name) for name in ("Pad", "Pads", "Disc"))
        Shelf.objects.create(component=kept, name="top").fits.set([kept, duplicate])
        Shelf.objects.create(component=duplicate, name="top").fits.set([other])
        Shelf.objects.create(component=duplicate, name="low")
        merge(duplicate=duplicate, kept=kept, actor=SYSTEM)
        shelves = {(each.component, each.name): set(each.fits.all()) for each in Shelf.objects.all()}
        assert shelves == {(kept, "top"): {kept, other}, (kept, "low"): set()}
    finally:
        with connection.schema_editor() as editor:
            editor.delete_model(Shelf)
        for name in ("shelf", "shelf_fits"):
            del apps.all_models["fleet"][name]
        apps.clear_cache()


def test_the_api_and_telemetry_follow_merged_codes_and_names(queue, api):
    kept, duplicate = Vehicle.objects.all()
    merge(duplicate=duplicate, kept=kept, actor=SYSTEM)
    brakes, slip = (System.objects.create(name=name) for name in ("Brakes", "Brkes"))
    merge(duplicate=slip, kept=brakes, actor=SYSTEM)

    def send(route, body):
        return api_client.post(f"/api/v1/{route}/", body, content_type="application/json").json()

    def reading(day):
        return {"vehicle": "B", "time": f"2024-01-0{day}T00:00Z", "odometer_km": day}

    api_client = api()
    assert send("readings", reading(1))["vehicle"] == "A"
    assert send("telemetry", [reading(2)])["stored"] == 1
    position = {"deviceTime": "2024-01-03T00:00:00Z", "attributes": {"odometer": 3000}}
    assert send("telemetry/traccar", {"device": {"uniqueId": "B"}, "position": position})["stored"] == 1
    failure = send("failures", {"vehicle": "B", "occurred_at": "2024-01-02", "system": "Brkes"})
    assert (failure["vehicle"], failure["system"]) == ("A", "Brakes")

    add("vehicles", code="B")
    send("telemetry", [reading(4)])
    assert sorted(exported("readings", "vehicle")) == [("A",), ("A",), ("A",), ("B",)]


def test_the_two_are_found_whatever_their_case_and_spaces(queue):
    page = queue.client.get("/data-health/merge/?kind=vehicles&first=+a&second=b").text
    assert "Keep A" in page
    assert "Keep B" in page
