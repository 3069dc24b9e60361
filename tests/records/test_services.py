from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime
from threading import Barrier

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, connection, transaction

from fleet.features.jobs.models import Failure
from fleet.platform.access import Actor, Permission, known_vehicles, owns, present_vehicles
from fleet.platform.models.names import Depot
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import Role
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.entries import enter_row
from fleet.records.kinds import KINDS
from fleet.records.models import Change, StaleMark
from fleet.records.rows import version_of
from fleet.records.services import EditConflict, add_records, delete_record, save_row
from fleet.records.settings import change_settings
from tests.factories import SYSTEM, add, edit
from tests.records.samples import SAMPLES, add_samples

pytestmark = pytest.mark.postgres


def manager_of(depot):
    return Actor(
        "max", Role.MANAGER, EntryPoint.FORM, frozenset([Depot.objects.get_or_create(name=depot)[0].pk])
    )


def stale():
    codes = set(
        Vehicle.objects.filter(pk__in=StaleMark.objects.values("vehicle")).values_list("code", flat=True)
    )
    StaleMark.objects.all().delete()
    return codes


def test_the_database_refuses_what_the_services_would(db):
    records = add_samples()
    for name, values in [
        ("vehicles", {"initial_odometer_km": -1}),
        ("vehicles", {"commissioned_on": date(2025, 1, 2), "retired_on": date(2025, 1, 1)}),
        ("parameters", {"limit": 18}),
        ("meter_changes", {"new_km": float("inf")}),
        ("readings", {"odometer_km": None}),
        ("failures", {"finished_at": datetime(2000, 1, 1, tzinfo=UTC)}),
        ("downtime", {"state": "repair"}),
        ("measurements", {"engine_hours": -1}),
    ]:
        with pytest.raises(IntegrityError), transaction.atomic():
            KINDS[name].model.objects.filter(pk=records[name].pk).update(**values)


def test_a_key_is_taken_once(db):
    add_samples()
    for name, field in [
        ("vehicles", "code"),
        ("transfers", "date"),
        ("meter_changes", "time"),
        ("readings", "source"),
    ]:
        with pytest.raises(ValidationError) as refusal:
            add(name, **SAMPLES[name])
        assert list(refusal.value.error_dict) == [field]


def test_every_write_says_who_and_an_edit_keeps_what_stood_before(db):
    job = add_samples()["failures"]
    made_by = job.origin_id
    edit(job, manager_of("North"), cause="Rust", lines=[])
    change = Change.objects.latest("pk")
    assert (change.origin.actor, change.origin.door, Failure.objects.get().origin_id) == (
        "max",
        "form",
        made_by,
    )
    assert (change.before["lines"][0]["cost"], change.after["lines"]) == (12.5, [])
    edit(job, cause="Rust")
    assert Change.objects.latest("pk") == change


def test_a_write_marks_exactly_the_vehicles_that_it_outdates(db):
    records = add_samples("A")
    add_samples("B")
    stale()
    edit(records["parameters"], limit=3)
    assert stale() == {"A"}
    edit(records["readings"], vehicle="B", time="2025-02-02")
    assert stale() == {"A", "B"}
    delete_record(records["measurements"], SYSTEM)
    assert stale() == {"A"}
    add("failures", vehicle="A", occurred_at="2020-01-01")  # a stray, years before the rest
    assert stale() == {"A"}
    add("failures", vehicle="A", occurred_at="2024-12-20")  # moves the fleet's first day
    assert stale() == {"A", "B"}
    change_settings(SYSTEM, time_zone="Asia/Tokyo")
    assert stale() == {"A", "B"}


def test_a_bad_record_stops_its_whole_batch(db):
    with pytest.raises(ValidationError):
        add_records([Vehicle(code="A"), Vehicle(code="B", initial_odometer_km=-1)], SYSTEM)
    assert not Vehicle.objects.exists()


def test_a_record_belongs_to_the_depot_of_its_day_in_the_fleets_zone(db):
    change_settings(SYSTEM, time_zone="Europe/Kyiv")
    north, south, east = map(manager_of, ["North", "South", "East"])
    bus = add("vehicles", code="A", depot="North")
    add("transfers", vehicle="A", date="2025-02-01", depot="South")
    add("transfers", vehicle="A", date="2199-01-01", depot="East")
    before = add("failures", vehicle="A", occurred_at="2025-01-31 23:30")
    after = add("failures", vehicle="A", occurred_at="2025-02-01 00:30")  # still January in UTC

    seen = [set(KINDS["failures"].visible_to(actor)) for actor in (north, south, east)]
    assert seen == [{before}, {before, after}, set()]
    assert [known_vehicles(actor).count() for actor in (north, south, east)] == [1, 1, 0]
    assert [present_vehicles(actor).count() for actor in (north, south, east)] == [0, 1, 0]
    assert [owns(north, bus, date(2025, 1, 31)), owns(north, bus, date(2025, 2, 1))] == [True, False]

    edit(before, north, cause="ours")
    for refused in (
        lambda: edit(before, north, occurred_at="2025-03-01"),
        lambda: edit(after, north, occurred_at="2025-01-01"),
        lambda: delete_record(after, north),
        lambda: add("transfers", north, vehicle="A", date="2025-01-15", depot="North"),
        lambda: enter_row(
            KINDS["failures"],
            SAMPLES["failures"] | {"occurred_at": "2025-01-01", "reference": after.reference},
            north,
        ),
    ):
        with pytest.raises(ValidationError):
            refused()


def test_what_concerns_every_depot_is_closed_to_one(db):
    limited = replace(manager_of("North"), role=Role.ADMINISTRATOR)
    assert not limited.may(Permission.ADMINISTER)
    with pytest.raises(PermissionDenied):
        add("components", limited, name="Pad")
    with pytest.raises(PermissionDenied):
        change_settings(limited, records_from=date(2025, 1, 1))


def at_once(*calls):
    barrier = Barrier(len(calls))

    def run(call):
        try:
            barrier.wait()
            return call()
        except ValidationError as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def test_of_simultaneous_writers_one_wins_an_edit_and_all_add_their_lines(transactional_db):
    FleetSettings.load()
    add("vehicles", code="A")
    job = {"vehicle": "A", "occurred_at": "2025-01-01", "reference": "WO"}
    at_once(
        *[
            lambda cost=cost: enter_row(KINDS["failures"], job | {"lines": [{"cost": cost}]}, SYSTEM)
            for cost in range(4)
        ]
    )
    assert sorted(Failure.objects.get().lines.values_list("cost", flat=True)) == [0, 1, 2, 3]

    seen = version_of(Failure.objects.get())
    results = at_once(
        *[
            lambda cause=cause: save_row(Failure.objects.get(), {"cause": cause}, SYSTEM, version=seen)
            for cause in "abc"
        ]
    )
    assert sum(isinstance(result, EditConflict) for result in results) == 2
