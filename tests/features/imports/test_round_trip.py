"""Export, import and undo leave the records and the figures as they were."""

import io
import json

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from fleet.features.imports.models import ImportRun
from fleet.features.jobs.models import Failure, System
from fleet.features.meters.models import HeldReading, Source
from fleet.features.meters.sources import change_source
from fleet.features.parts.models import Component
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS
from fleet.records.services import delete_record
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.features.imports.helpers import counts, export_all, exported, figure, last_run, run_import, undo
from tests.features.signals.sampling import add_samples
from tests.shared import DATA

AWKWARD = DATA / "fleets" / "awkward"
PERIOD = {"from": "2024-01-01", "to": "2025-12-31"}


@pytest.fixture
def kyiv(db, settings):
    settings.FLEET_TIME_ZONE = json.loads((AWKWARD / "expected.json").read_text())["time_zone"]


def import_folder(folder):
    """What became of the rows, of all kinds together."""
    fates = set()
    for kind in KINDS:
        if (path := folder / f"{kind}.csv").exists():
            run_import(kind, path)
            fates |= set(counts())
    return fates


def figures(client):
    return [figure(client, route, **PERIOD) for route in ("readiness", "failure-flow")]


def add_what_is_hard_to_export():
    curve = {"endurance_limit_mpa": 100, "knee_cycles": 2e6, "exponent": 5.5}
    strain = add("signals", name="Strain")
    add_samples(Vehicle.objects.get(code="0002"), strain, [1.7e9, 1.7e9 + 0.25], [-1.234, 1e-7])
    add("damage_rules", name="Rail", component="Rail", signal="Strain", method="fatigue_damage", inputs=curve)
    add("vehicles", code="=1+1", model="@home", plate="-5", vin="'+7", commissioned_on="2023-01-01")
    add("vehicles", code="Total")
    edit(Vehicle.objects.create(code="t-1"), model="Van")  # a twin, as release 1.0.0 let in
    add("components", name="Mirror", model="Tipper", position="+left", assume_original="yes")
    text = 'Said "no";\r\n=twice, друг'
    twins = [{"component": "Mirror", "cost": 1.234}] * 2
    add("failures", vehicle="=1+1", occurred_at="2024-01-02", description=text, lines=twins, reference="007")
    add("job_stages", vehicle="=1+1", job="007", time="2024-01-02 08:00:01.5", stage="outside", note=text)
    add("expenses", vehicle="=1+1", date="2024-02-01", kind="fuel", amount=12.5)
    add("defects", vehicle="=1+1", reported_at="2024-02-01", description=text, status="deferred")
    add("units", serial="=007", component="Tyre", supplier="@shop", price=0.125, warranty_until="2025-02-01")
    add("fittings", serial="=007", vehicle="=1+1", position="+left", fitted_at="2024-01-03", rebuilt="yes")
    add("bookings", vehicle="=1+1", date="2024-02-01", kind="-A", work=text)
    for depot in (None, "@yard"):
        add("shifts", depot=depot, weekday=7, starts="22:00", ends="00:00")
        add("holidays", depot=depot, date="2024-01-01")
    add("failures", vehicle="t-1", occurred_at="1900-01-02 03:00", downtime_known="no", cause="-")
    for day, km in ((1, 0), (2, 1e-5), (9, 1234.5678901234567)):
        reading = add("readings", vehicle="=1+1", time=f"2024-01-0{day}", odometer_km=km, source="box")
    edit(reading, odometer_review="accepted")
    change_source(Source.objects.get(name="box"), SYSTEM, own_zero=True)
    for _twice in range(2):
        add("measurements", vehicle="T-1", time="2025-01-01", parameter="Blow-by", value=-1.5)
    change_settings(SYSTEM, records_from=Vehicle.objects.get(code="0002").records_from)


@pytest.mark.slow
def test_an_export_gives_the_same_files_and_figures_in_an_empty_installation(kyiv, api, tmp_path):
    client = api()
    with transaction.atomic():
        assert import_folder(AWKWARD) == {"added"}
        assert import_folder(AWKWARD) == {"repeated"}
        add_what_is_hard_to_export()
        files, expected = export_all(), figures(client)
        for kind, text in files.items():
            assert text.count("\n") > 1
            (tmp_path / f"{kind}.csv").write_text(text, encoding="utf-8", newline="")
        assert import_folder(tmp_path) == {"repeated"}
        transaction.set_rollback(True)
    assert not Vehicle.objects.exists()
    assert import_folder(tmp_path) == {"added"}
    assert export_all() == files
    assert figures(client) == expected
    assert "\n'=1+1,'@home," in files["vehicles"]


def test_an_empty_export_imports(db, tmp_path):
    for kind, text in export_all().items():
        (tmp_path / f"{kind}.csv").write_text(text)
    assert import_folder(tmp_path) == set()


def test_undo_restores_records_and_figures_step_by_step(kyiv, api, tmp_path):
    client, empty = api(), export_all()
    import_folder(AWKWARD)
    first_runs = list(ImportRun.objects.order_by("-pk"))
    before = export_all(), figures(client)
    changes = {
        "vehicles": "code,retired_on,depot,device_id\nT-1,2025-06-01,East,d1\nNew,,East,d2",
        "maintenance": "vehicle,started_at,finished_at,reference,component\nT-1,2025-02,2025-02,WO-0,Fan",
        "failures": "vehicle,occurred_at,restored_at\nFresh,2020-01-01,2020-01-02",
        "readings": "vehicle,time,odometer_km,engine_hours\nT-3,2024-02-27 08:00,,5\nT-3,2024-07-30 09:00,1,",
        "parameters": "name,nominal,limit\nBlow-by,28,70",
    }
    runs = []
    for kind, text in changes.items():
        (path := tmp_path / "change.csv").write_text(text)
        run_import(kind, path, "--create-vehicles")
        runs.append(last_run())
    assert figures(client) != before[1]
    for run in runs:
        undo(run)
    assert (export_all(), figures(client)) == before
    assert not HeldReading.objects.exists()
    for run in first_runs:
        undo(run)
    assert export_all() == empty
    assert not any(model.objects.exists() for model in (Depot, System, Component))
    assert import_folder(AWKWARD) == {"added"}


def test_undo_does_not_silently_lose_what_came_later(load):
    vehicles = last_run()
    load("failures", "vehicle,occurred_at,reference,cause\nA,2025-01-02,W1,First")
    first = last_run()
    load("failures", "vehicle,occurred_at,reference,cause\nA,2025-01-02,W1,Second")
    second = last_run()
    with pytest.raises(CommandError, match="Other records refer to these"):
        undo(vehicles)
    with pytest.raises(CommandError, match=f"Import {second.pk} has updated these records"):
        undo(first)
    edit(Failure.objects.get(), cause="By hand")
    with pytest.raises(CommandError, match="--discard-edits"):
        undo(second)
    undo(second, "--discard-edits")
    assert exported("failures", "cause") == [("First",)]
    with pytest.raises(CommandError, match="only once"):
        undo(second)


def test_undo_keeps_a_name_that_someone_has_taken_up(db, person, tmp_path):
    (path := tmp_path / "vehicles.csv").write_text("code,depot\nA,North")
    run_import("vehicles", path)
    limited = person("viewer", "North").user
    undo(last_run())
    assert [depot.name for depot in limited.depots.all()] == ["North"]


def test_a_held_value_becomes_the_reading_when_its_rival_is_undone(load):
    load("readings", "vehicle,time,odometer_km\nA,2025-01-02 08:00,100")
    wrong = last_run()
    load("readings", "vehicle,time,odometer_km\nA,2025-01-02 08:00,161")
    undo(wrong)
    assert (exported("readings", "odometer_km"), HeldReading.objects.count()) == ([("161",)], 0)


def test_a_deleted_record_comes_back_only_if_asked(load):
    text = "vehicle,occurred_at\nA,2025-01-02"
    load("failures", text)
    delete_record(Failure.objects.get(), SYSTEM)
    assert load("failures", text) == {"repeated": 1}
    assert load("failures", text, "--edits", "overwrite") == {"added": 1}


def test_an_unknown_import_cannot_be_undone(db):
    with pytest.raises(CommandError, match="There is no import 5"):
        call_command("undo_import", 5, stdout=io.StringIO())
