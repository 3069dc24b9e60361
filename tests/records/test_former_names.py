"""A former name finds what was renamed, until it is given to something else."""

from importlib import import_module

import pytest
from django.apps import apps

from fleet.features.health.services.merges import merge
from fleet.features.meters.models import Reading
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import NAME_LISTS
from fleet.records.lookup import Lookup, NameIndex, find_named
from fleet.records.models import FormerName
from fleet.records.names import save_name
from fleet.records.services import delete_record
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import import_text
from tests.features.telematics.helpers import position, send

pytestmark = pytest.mark.django_db


def found(*codes):
    return [getattr(find_named(Vehicle.objects.all(), code), "code", None) for code in codes]


def test_a_former_code_works_at_every_entry_point(api, tmp_path):
    bus, client = add("vehicles", code="B-02"), api("manager")
    assert client.patch(f"/api/v1/vehicles/{bus.pk}/", {"code": "B-20"}, format="json").status_code == 200
    import_text(tmp_path, "readings", "vehicle,time,odometer_km\nb-02,2025-01-01,1", "--create-vehicles")
    client.post(
        "/api/v1/readings/", {"vehicle": "B-02", "time": "2025-01-02", "odometer_km": 2}, format="json"
    )
    send(client, "", [{"vehicle": "B-02", "time": "2025-01-03T10:00Z", "odometer_km": 5}])
    send(client, "traccar/", position(device="B-02", odometer=9000))
    assert list(Reading.objects.values_list("vehicle", flat=True)) == [bus.pk] * 4
    assert len(client.get("/api/v1/readings/?vehicle=B-02").json()["results"]) == 4


@pytest.mark.parametrize(
    "list_name", ["depots", "models", "systems", "maintenance_kinds", "positions", "sources"]
)
def test_a_listed_name_is_not_made_again(list_name):
    model = NAME_LISTS[list_name].model
    named = Lookup().find(model, "Old")
    named.name = "New"
    save_name(named, SYSTEM)
    assert Lookup().find(model, "OLD") == named


def test_components_and_parameters_keep_their_former_names():
    pad = edit(add("components", name="Pad"), name="Brake pad")
    depth = edit(add("parameters", name="Depth", component="Pad", nominal=12, limit=2), name="Lining")
    add("vehicles", code="A")
    measured = add("measurements", vehicle="A", time="2025-01-02", parameter="depth", value=9)
    assert (measured.parameter, depth.component) == (depth, pad)


def test_a_name_that_is_given_away_does_not_come_back():
    edit(edit(add("vehicles", code="A"), code="B"), code="C")
    assert found("A", "B") == ["C", "C"]
    other = add("vehicles", code="a")
    assert found("A") == ["a"]
    edit(other, code="D")
    delete_record(add("vehicles", code="B"), SYSTEM)
    assert found("A", "B") == ["D", None]


def renames_and_merges():
    kept = edit(add("vehicles", code="Old"), code="Kept")
    merge(duplicate=edit(add("vehicles", code="Typo"), code="Twin"), kept=kept, actor=SYSTEM)
    edit(add("vehicles", code="Reused"), code="Other")
    add("vehicles", code="REUSED")
    return kept


@pytest.mark.parametrize("from_history", [False, True])
def test_renamed_is_told_from_merged_away(from_history):
    kept = renames_and_merges()
    if from_history:  # as 1.0.0 left it
        FormerName.objects.exclude(name="Twin").delete()
        import_module("fleet.migrations.0003_former_names").remember_renames(apps, None)
    index = NameIndex(Vehicle.objects.all())
    assert (index.renamed, index.merged) == ({"Old": kept.pk}, {"Typo": kept.pk, "Twin": kept.pk})
    assert [index.is_merged_away(code) for code in ("old", "twin", "Kept", "?")] == [
        False,
        True,
        False,
        False,
    ]
    assert found("Reused") == ["REUSED"]
