import pytest
from django.core.management import CommandError

from fleet.features.coding.learning import examples
from fleet.features.coding.models import CodingStep, StoredCoder, Suggestion
from fleet.features.coding.services import suggesting
from fleet.features.coding.services.deciding import Correction, accept, correct, dismiss
from fleet.features.health.services.merges import merge
from fleet.features.imports.models import ImportRun
from fleet.features.imports.services.undo import check_undo
from fleet.features.jobs.models import BUILT_IN_SYSTEMS, Job, System
from fleet.features.parts.models import Component, Position
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change, StaleMark
from fleet.records.names import save_name
from fleet.records.rows import to_row
from fleet.records.services import delete_record, restore_record
from reliability_core.coding import SYSTEMS
from tests.factories import SYSTEM, add, edit
from tests.features.coding.logs import add_vehicles, codes, failure, job, run, service
from tests.features.imports.helpers import import_text, last_run

pytestmark = pytest.mark.postgres
ALTERNATOR = ("Electrical", ("Alternator", None, True, None))


@pytest.fixture(autouse=True)
def vehicles(db):
    add_vehicles()


def test_every_built_in_system_can_be_translated():
    assert tuple(BUILT_IN_SYSTEMS) == SYSTEMS


def test_a_suggestion_changes_no_record():
    failure("1", "C/O L/H BOOM CYL", cost=900)
    run("recompute")
    found = Suggestion.objects.get()
    assert (found.system, found.component, found.position) == ("Hydraulics", "Boom cylinder", "left")
    assert codes("1") == (None, (None, None, False, 900))
    assert not any(model.objects.exists() for model in (System, Component, Position, StaleMark))


def test_accepting_fills_in_only_what_is_missing_and_keeps_each_cost():
    failure("one part", "C/O L/H BOOM CYL", cost=900)
    failure("two parts", "replace alternator and starter motor", cost=700)
    failure("repaired", "repair radiator")
    failure("inspected", "inspect brakes")
    failure("system given", "replace turbo", system="Charging")
    failure("part given", "replace battery", component="Dynamo", cost=5)
    failure("position given", "replace L/H headlight", position="nearside", cost=20)
    failure("unreadable", "see Bob")
    service("service", "replace air filter", kind="A service", cost=300)
    service("check", "check water pump")
    run("code_jobs", "--accept")
    assert codes("one part") == ("Hydraulics", ("Boom cylinder", "left", True, 900))
    assert codes("two parts")[1:] == (
        (None, None, False, 700),
        ("Alternator", None, True, None),
        ("Starter motor", None, True, None),
    )
    assert codes("repaired") == ("Cooling", ("Radiator", None, False, None))
    assert codes("inspected") == ("Brakes",)
    assert codes("system given") == ("Charging", ("Turbocharger", None, True, None))
    assert codes("part given") == ("Electrical", ("Dynamo", None, False, 5))
    assert codes("position given") == ("Lights", ("Headlight", "nearside", True, 20))
    assert codes("service") == (None, (None, None, False, 300), ("Air filter", None, True, None))
    assert codes("unreadable") == codes("check") == (None,)


def test_accepting_twice_is_one_step_with_one_entry_in_each_history():
    failure("1", "replace alternator")
    assert "Jobs coded: 1." in run("code_jobs", "--accept")
    assert "Jobs coded: 0." in run("code_jobs", "--accept")
    change = Change.objects.get(kind="failures", action="edited")
    assert change.origin == CodingStep.objects.get().origin
    assert change.origin.actor == "command line, codes from the text"
    assert (change.before["system"], change.after["system"]) == (None, "Electrical")
    assert change.after == to_row(job("1"), FleetSettings.load().zone)


def test_accepted_replacements_give_part_lives(api):
    for day, km in (("2024-01-02", 10), ("2025-06-01", 90_000)):
        add("readings", vehicle="A", time=day, odometer_km=km)
    service("0", "delivery check", day="2024-01-01")
    failure("1", "ALTERNATOR U/S, C/O", day="2024-03-01")
    failure("2", "repl alternator", day="2024-07-01")
    failure("3", "check alternator", day="2024-09-01")
    service("4", "change out alternator", day="2025-01-01")
    run("code_jobs", "--accept")
    run("recompute")
    life = api().get("/api/v1/component-life/?component=alternator&vehicle=A").json()
    assert (life["failures"], life["suspensions"]) == (2, 2)


def test_undo_restores_the_jobs_and_removes_only_its_own_unused_names():
    add("components", name="Radiator")
    texts = {"1": "C/O L/H BOOM CYL", "2": "replace radiator", "3": "replace alternator and starter motor"}
    for reference, text in texts.items():
        failure(reference, text, cost=10)
    before = [codes(each) for each in texts]
    run("code_jobs", "--accept")
    failure("later", "", system="cooling")
    run("code_jobs", "--undo")
    assert [codes(each) for each in texts] == before
    names = [str(each) for model in (System, Component, Position) for each in model.objects.all()]
    assert names == ["Cooling", "Radiator"]
    assert "Jobs coded: 3." in run("code_jobs", "--accept")
    with pytest.raises(CommandError, match="undone already"):
        run("code_jobs", "--undo", str(CodingStep.objects.earliest("pk").pk))


def test_undo_leaves_what_people_changed_since():
    for reference in "123":
        failure(reference, "replace alternator")
    run("code_jobs", "--accept")
    edit(job("1"), system="Charging")
    edit(job("2"), lines=[{"component": "Alternator", "replaced": True, "cost": 480}])
    edit(job("3"), odometer_km=1234)
    assert "keep a later change: 2." in run("code_jobs", "--undo")
    assert codes("1") == ("Charging",)
    assert codes("2") == (None, ("Alternator", None, True, 480))
    assert (codes("3"), job("3").odometer_km) == ((None,), 1234)


def test_a_code_that_someone_took_off_is_not_put_back():
    failure("1", "replace alternator")
    run("code_jobs", "--accept")
    edit(job("1"), system=None, lines=[])
    run("code_jobs", "--accept")
    assert codes("1") == (None,)


@pytest.mark.parametrize("order", [(1, 0), (0, 1)])
def test_a_changed_text_gets_new_codes_and_the_steps_undo_in_any_order(order):
    failure("1", "replace alternator")
    run("code_jobs", "--accept")
    edit(job("1"), description="replace radiator")
    run("code_jobs")
    assert (Suggestion.objects.get(state="open").system, codes("1")) == ("Cooling", ALTERNATOR)
    run("code_jobs", "--accept")
    radiator = ("Cooling", ("Radiator", None, True, None))
    assert codes("1") == radiator
    steps = list(CodingStep.objects.order_by("pk"))
    run("code_jobs", "--undo", str(steps[order[0]].pk))
    assert codes("1") == (ALTERNATOR if order[0] else radiator)
    run("code_jobs", "--undo", str(steps[order[1]].pk))
    assert codes("1") == (None,)
    assert not any(model.objects.exists() for model in (System, Component))


def test_a_suggestion_of_an_earlier_text_is_not_accepted():
    failure("1", "replace alternator")
    failure("2", "replace radiator")
    run("code_jobs")
    edit(job("1"), description="flat tyre")
    edit(job("2"), system="Water", lines=[{"component": "Core"}])
    assert accept(Suggestion.objects.all(), SYSTEM) is None
    assert not CodingStep.objects.exists()


def test_a_dismissal_holds_until_the_text_changes():
    failure("1", "replace alternator")
    run("code_jobs")
    dismiss(Suggestion.objects.all(), SYSTEM)
    run("recompute", "--all")
    assert "Jobs coded: 0." in run("code_jobs", "--accept")
    edit(job("1"), cause="no charge")
    assert "Jobs coded: 1." in run("code_jobs", "--accept")


def test_it_learns_from_corrections_and_given_codes_but_not_from_its_own():
    failure("given", "zorbel kaputt", system="ZB")
    failure("accepted", "replace radiator")
    run("code_jobs", "--accept")
    failure("corrected", "flimflam stuck")
    run("code_jobs")
    correct(Suggestion.objects.all(), Correction("FF", "Flimflam", "replace"), SYSTEM)
    assert codes("corrected") == ("FF", ("Flimflam", None, True, None))
    assert examples() == [("zorbel kaputt", "ZB", None), ("flimflam stuck", "FF", "Flimflam")]
    failure("next", "FLIMFLAM STUCK")
    failure("next too", "Zorbel kaputt")
    run("code_jobs", "--accept")
    assert (codes("next"), codes("next too")) == (("FF", ("Flimflam", None, False, None)), ("ZB",))
    edit(job("accepted"), system="Water")
    assert ("replace radiator", "Water", None) in examples()


def test_a_renamed_system_is_suggested_under_its_new_name():
    failure("1", "replace alternator")
    run("code_jobs", "--accept")
    system = System.objects.get()
    system.name = "E-100"
    save_name(system, SYSTEM)
    failure("2", "starter motor u/s")
    run("code_jobs", "--accept")
    assert codes("2")[0] == "E-100"


def test_undo_follows_merges_and_a_restored_job():
    for vehicle in "AB":
        failure("same", "replace alternator", vehicle)
    failure("deleted", "replace alternator")
    run("code_jobs", "--accept")
    delete_record(job("deleted"), SYSTEM)
    restore_record(Change.objects.get(action="deleted"), SYSTEM)
    merge(duplicate=Vehicle.objects.get(code="B"), kept=Vehicle.objects.get(code="A"), actor=SYSTEM)
    merge(duplicate=Component.objects.get(), kept=add("components", name="Generator"), actor=SYSTEM)
    merge(duplicate=System.objects.get(), kept=System.objects.create(name="Sparks"), actor=SYSTEM)
    assert codes("same") == ("Sparks", ("Generator", None, True, None))
    run("code_jobs", "--undo")
    assert codes("same") == codes("deleted") == (None,)


def test_the_background_follows_the_records_and_a_fleet_without_text_trains_nothing():
    failure("1", "")
    suggesting.update_in_background()
    assert (suggesting.is_lagging(), bytes(StoredCoder.objects.get().data)) == (False, b"")
    edit(job("1"), description="flat tyre")
    assert suggesting.is_lagging()
    suggesting.update_in_background()
    assert (suggesting.is_lagging(), Suggestion.objects.get().system) == (False, "Tyres and wheels")
    edit(job("1"), description="")
    suggesting.update_suggestions()
    assert not Suggestion.objects.exists()


def _import(tmp_path, header, *rows):
    path = tmp_path / "jobs.csv"
    path.write_text("\n".join([header, *rows]))
    run("import_records", "failures", str(path))


def test_a_file_without_references_is_not_doubled_after_coding_and_can_be_undone(tmp_path):
    header, row = "vehicle,occurred_at,description,cost", "A,2025-03-01,replace alternator,400"
    _import(tmp_path, header, row)
    run("code_jobs", "--accept")
    _import(tmp_path, header, row, "A,2025-04-01,flat tyre,50")
    assert [each.system_id is None for each in Job.objects.order_by("pk")] == [False, True]
    for each in ImportRun.objects.order_by("-pk"):
        run("undo_import", str(each.pk), "--discard-edits")
    run("code_jobs", "--undo")
    assert not any(model.objects.exists() for model in (Job, Suggestion, System, Component))


@pytest.mark.parametrize("empty_columns", ["", ",system,component"])
def test_next_months_file_keeps_the_accepted_codes(tmp_path, empty_columns):
    header = "vehicle,reference,occurred_at,description,cost" + empty_columns
    blanks = "," * empty_columns.count(",")
    rows = [
        f"A,1,2025-03-01,replace alternator,400{blanks}",
        f"A,2,2025-03-02,replace radiator and fan belt,90{blanks}",
    ]
    _import(tmp_path, header, *rows)
    run("code_jobs", "--accept")
    before = codes("1"), codes("2")
    _import(tmp_path, header, *rows, f"A,3,2025-04-01,flat tyre,50{blanks}")
    assert (codes("1"), codes("2")) == before
    _import(tmp_path, header, rows[0].replace("400", "450"), rows[1].replace("90", "95"))
    assert codes("1") == ("Electrical", ("Alternator", None, True, 450))
    assert sorted(line[3] or 0 for line in codes("2")[1:]) == [0, 0, 95]
    run("code_jobs", "--undo")
    assert (codes("1"), codes("2")) == ((None, (None, None, False, 450)), (None, (None, None, False, 95)))


def test_an_undone_step_is_no_edit_that_undoing_the_import_would_lose(tmp_path):
    code = Vehicle.objects.first().code
    rows = "".join(f"{code},{reference},2025-03-01,replace alternator\n" for reference in "12")
    import_text(tmp_path, "failures", "vehicle,reference,occurred_at,description\n" + rows)
    run("code_jobs", "--accept")
    assert check_undo(last_run(), SYSTEM) == 2
    edit(job("1"), cause="Worn")
    run("code_jobs", "--undo")
    assert check_undo(last_run(), SYSTEM) == 1
