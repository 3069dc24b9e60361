from datetime import date

import pytest
from django.core.management import call_command

from fleet.features.accounts.services.tokens import create_token
from fleet.features.alerts.services import set_target
from fleet.features.calculators.models import Calculation
from fleet.features.calculators.services import delete_calculation, save_calculation
from fleet.features.jobs.models import Failure
from fleet.features.planning.services import save_plan
from fleet.features.telematics.models.fault_codes import FaultCode
from fleet.features.telematics.services.fault_codes import make_failure, set_status
from fleet.platform.access import Actor
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.history import visible_changes
from fleet.records.kinds import KINDS
from fleet.records.models import Change, StaleMark
from fleet.records.rows import to_row
from fleet.records.services import delete_record
from tests.factories import SYSTEM, add, edit
from tests.records.samples import SAMPLES, add_samples

pytestmark = pytest.mark.django_db


def restore(client, change=None):
    change = change or Change.objects.latest("pk")
    return client.post(f"/history/changes/{change.pk}/restore/", follow=True)


def test_a_record_of_every_kind_comes_back_whole_under_its_id(person):
    client, records, zone = person(), add_samples(), FleetSettings.load().zone
    rows = {name: to_row(record, zone) for name, record in records.items()}
    for record in reversed(records.values()):
        delete_record(record, SYSTEM)
    StaleMark.objects.all().delete()
    for name, record in records.items():
        page = client.get(f"/history/{name}/{record.pk}/")
        assert "back as it was" in restore(client, page.context["restorable"]).text
        assert to_row(KINDS[name].model.objects.get(pk=record.pk), zone) == rows[name]
    assert StaleMark.objects.exists()
    assert client.get("/history/?action=restored").context["content"][0].rows.count() == len(records)


def test_a_restore_follows_a_renamed_vehicle_and_explains_a_taken_key(person):
    client, records = person(), add_samples()
    delete_record(job := records["failures"], SYSTEM)
    deletion = Change.objects.latest("pk")
    edit(records["vehicles"], code="renamed")
    twin = add("failures", vehicle="renamed", occurred_at="2025-01-01", reference=job.reference)
    assert "same vehicle, reference" in restore(client, deletion).text
    delete_record(twin, SYSTEM)
    restore(client, deletion)
    assert Failure.objects.get().pk == job.pk


def test_only_the_latest_edit_is_undone_and_only_by_a_manager(person):
    client, job = person(), add_samples()["failures"]
    assert "no earlier values" in restore(client).text
    edit(job, cause="first")
    first = Change.objects.latest("pk")
    edit(job, cause="second")
    assert "changed again" in restore(client, first).text
    assert restore(person("mechanic")).status_code == 403
    restore(client)
    assert Failure.objects.get().cause == "first"


def test_the_list_says_who_what_and_through_which_entry_point(person, api):
    client, job = person("viewer"), add_samples()["failures"]
    api("mechanic").patch(f"/api/v1/failures/{job.pk}/", {"cause": "<i>Іржа</i>", "odometer_km": 2000.25})
    text = client.get("/history/?door=api&vehicle=A&who=mech").text
    assert ("token mechanic" in text, "&lt;i&gt;Іржа" in text, "2,000.25" in text) == (True, True, True)
    assert client.get("/history/?export=changes").text.count("\n") == len(SAMPLES) + 2


def test_an_imported_record_names_its_file(person, tmp_path):
    (file := tmp_path / "buses.csv").write_text("code\nA\n")
    call_command("import_records", "vehicles", str(file))
    client = person("viewer")
    assert "buses.csv" in client.get("/history/").text
    assert "buses.csv" in client.get(f"/history/vehicles/{Vehicle.objects.get().pk}/").text
    assert "buses.csv" not in person("viewer", "South").get("/history/").text


def test_history_keeps_to_depots_and_administration_to_administrators(person):
    records, stranger = add_samples(), person("manager", "South")
    create_token(SYSTEM, name="secret project", role="viewer")
    delete_record(add("vehicles", code="gone", depot="South"), SYSTEM)
    delete_record(records["failures"], SYSTEM)
    seen = visible_changes(Actor.for_user(stranger.user))
    assert sorted(seen.values_list("kind", flat=True)) == [
        "components",
        "damage_rules",
        "parameters",
        "signals",
        "vehicles",
        "vehicles",
    ]
    assert stranger.get(f"/history/failures/{records['failures'].pk}/").status_code == 404
    assert restore(stranger).status_code == 404
    assert "back as it was" in restore(stranger, seen.get(kind="vehicles", action="deleted")).text
    assert "secret project" not in person("manager").get("/history/").text
    assert "secret project" in person("administrator").get("/history/").text


def test_a_former_depot_keeps_the_history_of_its_own_time(person):
    north = Actor.for_user(person("viewer", "North").user)
    add("vehicles", code="A", depot="North")
    early = add("failures", vehicle="A", occurred_at="2025-01-01")
    add("transfers", vehicle="A", date="2025-02-01", depot="South")
    add("failures", vehicle="A", occurred_at="2025-03-01")
    assert list(visible_changes(north).values_list("kind", "record_id")) == [("failures", early.pk)]


def test_each_decision_about_a_fault_code_is_kept(person, api):
    add("vehicles", code="A", depot="North")
    api().post("/api/v1/telemetry/", [{"vehicle": "A", "time": "2025-01-01", "fault_codes": ["P0301"]}])
    mechanic, line = person("mechanic", "North"), FaultCode.objects.get()
    for status in ("watched", "watched", "ignored"):
        set_status(line, Actor.for_user(mechanic.user), status)
    make_failure(line, SYSTEM, {"reference": "WO-7"})
    changes = Change.objects.filter(kind="fault_codes").order_by("pk")
    assert [(each.origin.user_id, each.before["status"], each.after["status"]) for each in changes] == [
        (mechanic.user.pk, "new", "watched"),
        (mechanic.user.pk, "watched", "ignored"),
        (None, "ignored", "failure"),
    ]
    page = f"/history/fault_codes/{line.pk}/"
    assert "WO-7" in mechanic.get(page).text
    assert person("manager", "South").get(page).status_code == 404


def test_calculations_plans_and_targets_have_a_history_for_those_who_see_them(person):
    own, other = add("vehicles", code="A", depot="North"), add("vehicles", code="B", depot="South")
    north = Actor.for_user(person("manager", "North").user)
    saved = [("on A", own, SYSTEM), ("on B", other, SYSTEM), ("own", None, north), ("fleet's", None, SYSTEM)]
    for title, vehicle, actor in saved:
        calculation = Calculation(title=title, method="m", inputs={}, summary="5 km", vehicle=vehicle)
        delete_calculation(save_calculation(calculation, actor), actor)
    for kind, vehicle in [("all", None), ("for A", "A"), ("for B", "B")]:
        save_plan({"kind": kind, "vehicle": vehicle, "every_days": 9}, SYSTEM)
    for depot in (own.depot, other.depot):
        set_target(depot, SYSTEM, alpha_t=0.9, alpha_b=None)
    seen = visible_changes(north).exclude(kind="vehicles").order_by("pk")
    names = [(each.after or each.before)["name"] for each in seen]
    assert names == ["on A", "on A", "own", "own", "all", "for A", "North"]
    assert person().get("/history/?kind=calculations&action=deleted").context["content"][0].rows.count() == 4


def test_a_plans_history_reads_in_the_fleets_units(person):
    client = person()
    FleetSettings.objects.update(distance_unit="miles")
    values = {"kind": "Oil", "every_km": 16093.44, "counted": "grid", "starts_on": date(2025, 3, 1)}
    page = client.get(f"/history/plans/{save_plan(values, SYSTEM).pk}/")
    assert {each.label: each.after for each in page.context["entries"][0]["differences"]} == {
        "Name": "Oil",
        "Distance": "10,000\N{NO-BREAK SPACE}miles",
        "Counted": "on a fixed grid",
        "Starts on": "1 Mar 2025",
    }


def test_the_vehicle_filter_follows_the_name_rule(person):
    add("vehicles", code="Bus-1")
    add("vehicles", code="Bus-2")
    client = person()
    page = client.get("/history/?vehicle=+bus-1").text
    assert "Vehicle: Bus-1" in page
    assert "Vehicle: Bus-2" not in page
    assert "No change matches" in client.get("/history/?vehicle=Bus-3").text
