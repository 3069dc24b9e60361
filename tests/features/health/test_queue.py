"""Each check finds its fault and nothing else, and each remedy changes the figure."""

import json
import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from fleet.features.health.models import Dismissal
from fleet.features.jobs.caveats import time_doubt
from fleet.features.jobs.models import Failure, JobLine
from fleet.features.meters.models import HeldReading, Reading
from fleet.features.telematics.models.devices import UnknownDevice
from fleet.features.wear.models import Measurement
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.records.models import Change
from fleet.results.rebuild.draining import recompute
from fleet.results.selection import select
from tests.factories import SYSTEM, add, edit
from tests.features.health.conftest import Queue
from tests.features.imports.helpers import exported, figure, import_text
from tests.shared import DATA

YEAR = {"from": "2024-01-01", "to": "2024-12-31"}


def drive(vehicle, *values, year=2024, column="odometer_km"):
    for month, value in enumerate(values, 1):
        add("readings", vehicle=vehicle, time=f"{year}-{month:02}-01", **{column: value})


def days_ago(days):
    return (timezone.now() - timedelta(days=days)).isoformat()


@pytest.fixture
def distance(api):
    client = api()
    return lambda: figure(client, "failure-flow", **YEAR)["distance_km"]


def test_sound_records_leave_the_queue_empty(queue):
    drive("A", 0, 1000, 2000)
    drive("B", 500, 900)
    recompute()
    assert "Nothing to review" in queue.client.get("/data-health/").text


@pytest.mark.parametrize(("remedy", "value", "km"), [("correct", "3000", 3000), ("void", None, 2000)])
def test_a_suspect_value_is_corrected_or_voided(queue, distance, remedy, value, km):
    drive("A", 0, 1000, 2000, 300_000)
    assert queue.rows("suspects", "Vehicle", "Recorded") == [("A", "300000.0")]
    assert queue.settle("suspects", remedy, value) == f"Done: {remedy}."
    assert queue.keys("suspects") == []  # even before the recompute
    assert distance() == km
    assert Change.objects.latest("pk").before["odometer_km"] == 300_000


def test_an_accepted_value_outvotes_the_others(queue, distance):
    drive("A", 0, 1000, 2000, 900)
    queue.settle("suspects", "accept")
    assert (distance(), queue.rows("suspects", "Recorded")) == (900, [("2000.0",), ("1000.0",)])


def test_a_correction_is_typed_in_the_fleets_unit_but_hours_stay_hours(queue):
    FleetSettings.objects.update(distance_unit="miles")
    drive("A", 0, 1000, 2000, 300_000)
    drive("B", 0, 100, 9000, 300, column="engine_hours")
    assert queue.rows("suspects", "Recorded: unit") == [("miles",), ("engine h",)]
    for value in ("2000", "200"):
        queue.settle("suspects", "correct", value)
    assert Reading.objects.get(time__month=4, vehicle__code="A").odometer_km == pytest.approx(3218.688)
    assert Reading.objects.get(time__month=3, vehicle__code="B").engine_hours == 200


def test_a_suspect_odometer_at_commissioning_can_only_be_corrected(queue, distance):
    edit(Vehicle.objects.get(code="A"), commissioned_on="2023-12-01", initial_odometer_km=900_000)
    drive("A", 1000, 2000, 3000)
    assert "no longer in the queue" in queue.settle("suspects", "void")
    queue.settle("suspects", "correct", "90")
    assert Vehicle.objects.get(code="A").initial_odometer_km == 90


@pytest.mark.parametrize("value", ["", "-1", "nan", "1e99", "ten"])
def test_a_bad_correction_changes_nothing(queue, value):
    drive("A", 0, 1000, 2000, 300_000)
    assert queue.settle("suspects", "correct", value).startswith("Nothing was changed. True value:")
    assert queue.rows("suspects", "Recorded") == [("300000.0",)]


def test_a_recorded_meter_change_wins_back_the_distance(queue, distance):
    drive("A", 90_000, 91_000, 92_000, 93_000, 100, 1100, 2100)
    assert distance() == 5000
    assert queue.rows("meter-changes", "Last before", "First after") == [("93000.0", "100.0")]
    queue.settle("meter-changes", "record", "93900")
    assert queue.keys("meter-changes") == []
    assert distance() == 5900
    assert queue.rows("suspects") == []


@pytest.mark.parametrize(("remedy", "km"), [("keep", 1000), ("prefer", 1100)])
def test_of_two_values_one_is_chosen_for_good(queue, distance, tmp_path, remedy, km):
    file = "vehicle,time,odometer_km\nA,2024-01-01,0\nA,2024-02-01 08:00,1000\nA,2024-02-01 08:00,1100\n"
    import_text(tmp_path, "readings", file)
    assert queue.rows("held", "In use", "Conflicting value") == [("1000.0", "1100.0")]
    queue.settle("held", remedy)
    import_text(tmp_path, "readings", file)
    assert (queue.rows("held"), distance()) == ([], km)


def test_a_held_value_leaves_the_queue_once_it_is_a_second_reading_of_its_date(queue, tmp_path):
    first = add("readings", vehicle="A", time="2024-02-01", odometer_km=1000)
    key = {name: getattr(first, name) for name in ("vehicle", "time", "source", "origin")}
    HeldReading.objects.create(**key, meter="km", value=1100)
    assert queue.rows("held", "Conflicting value") == [("1100.0",)]
    assert import_text(tmp_path, "readings", "vehicle,time,odometer_km\nA,2024-02-01,1100") == {"added": 1}
    assert queue.rows("held") == []


def test_a_forgotten_repair_is_closed(queue, api):
    add("failures", vehicle="A", occurred_at="2024-03-01 08:00", reference="old")
    add("failures", vehicle="B", occurred_at=days_ago(29))
    add("failures", vehicle="B", occurred_at=days_ago(60), expected_back_at=days_ago(-5))
    add("failures", vehicle="B", occurred_at=days_ago(70), downtime_known="no")
    assert queue.rows("open", "Work order") == [("old",)]
    assert "before the start" in queue.settle("open", "close", "2024-02-01T08:00")
    assert "in the future" in queue.settle("open", "close", "2190-02-01T08:00")
    queue.settle("open", "close", "2024-03-02T18:00")
    queue.settle("records-from", "confirm", "2024-01-01")  # or so lone a record would lie before the log
    assert figure(api(), "readiness", **YEAR)["hours"]["repair"] == 34


def test_figures_of_time_say_what_is_in_doubt(queue):
    add("failures", vehicle="A", occurred_at="2024-03-01")
    recompute()
    rare = "Jobs are too rare to tell a quiet vehicle from one that has left, so rates may be well off."
    assert time_doubt(select(SYSTEM)) == (
        "1 job or downtime record has been open for over 30 days. The start of the shop log is not confirmed."
        f" {rare}"
    )
    queue.settle("records-from", "confirm", "2024-01-01")
    recompute()
    assert time_doubt(select(SYSTEM, vehicle="B")) == rare
    queue.settle("open", "dismiss")
    assert time_doubt(select(SYSTEM)) == rare


def test_still_open_holds_for_a_month_and_can_be_taken_back(queue):
    add("downtime", vehicle="A", started_at="2024-03-01", state="org_technical")
    keys = queue.keys("open")
    for end in (
        lambda: queue.settle("open", "reopen", keys=keys),
        lambda: Dismissal.objects.update(at=days_ago(31)),
    ):
        queue.settle("open", "dismiss")
        assert (queue.keys("open"), queue.keys("open", "&show=dismissed")) == ([], keys)
        end()
        assert queue.keys("open") == keys


def test_impossible_dates_are_named(queue):
    add("vehicles", code="C", commissioned_on="2024-02-01", retired_on="2024-02-15")
    for code in "ABC":
        drive(code, 0, 1000, 2000)
    add("failures", vehicle="A", occurred_at="1970-01-01", restored_at="1970-01-01")
    add("failures", vehicle="B", occurred_at="2024-02-02", restored_at="2124-02-02")
    add("readings", vehicle="B", time="2124-01-01", odometer_km=2500)
    add("maintenance", vehicle="A", started_at=days_ago(-20), finished_at=days_ago(-21))  # planned
    assert queue.rows("dates", "Vehicle", "Record", "Problem") == [
        ("A", "Failure", "years from all other records"),
        ("B", "Failure", "ends in the future"),
        ("C", "Meter reading", "before commissioning"),
        ("C", "Meter reading", "after retirement"),
        ("B", "Meter reading", "in the future"),
    ]
    queue.settle("dates", "correct", "2024-01-10")
    assert str(FleetSettings.load().first_record_on) == "2024-01-10"
    queue.settle("dates", "correct", "2024-02-03")
    queue.settle("dates", "commissioned_on")
    queue.settle("dates", "retired_on")
    queue.settle("dates", "delete")
    assert queue.rows("dates") == []
    assert [end[:10] for (end,) in exported("failures", "restored_at")] == ["2024-01-11", "2024-02-03"]
    assert exported("vehicles", "commissioned_on", "retired_on")[2] == ("2024-01-01", "2024-03-01")


def test_the_queue_is_ordered_by_the_vehicle_days_in_doubt(queue):
    def harms():
        recompute()
        page = queue.client.get("/data-health/").text
        found = re.findall(r'id="([\w-]+)-title".*?In doubt: \D*([\d,]+)', page, re.DOTALL)
        return [(check, int(days.replace(",", ""))) for check, days in found]

    FleetSettings.objects.update(records_from="2024-01-01")
    drive("A", 0, 1000, 2000, 3000, 4000, 900_000)  # May's 31 days have no distance
    drive("B", 0, 900_000, 2000, 3000, 4000, 5000)  # the line passes over it: one day
    for day, system in ((1, "Brakes"), (2, "Brakes"), (3, "Brakes"), (4, "Brake")):  # 152 days, 4 jobs
        add("failures", vehicle="A", occurred_at=f"2024-03-0{day}", downtime_known="no", system=system)
    add("readings", vehicle="B", time=days_ago(-9), engine_hours=5)
    assert harms() == [("names", 38), ("suspects", 32), ("dates", 1)]
    Reading.objects.filter(engine_hours=5).delete()
    edit(Failure.objects.get(system__name="Brake"), downtime_known=True)
    assert harms()[0] == ("open", pytest.approx((timezone.localdate() - date(2024, 3, 4)).days, abs=1))


def test_the_start_of_the_log_is_confirmed(queue, api):
    drive("A", *range(0, 12_000, 1000))
    for day in ("2024-01-05", "2024-08-01"):
        add("failures", vehicle="A", occurred_at=day, restored_at=day)
    assert queue.rows("records-from", "Assumed complete from", "Vehicles") == [("2024-01-05", "2")]
    queue.settle("records-from", "confirm", "2024-07-01")
    flow = figure(api(), "failure-flow", **YEAR)
    assert (flow["failures"], flow["distance_km"], queue.rows("records-from")) == (1, 5000, [])


def test_blank_and_rare_positions_are_set(queue, tmp_path):
    rows = [
        f"A,2023-{month:02}-{day},Pad,{side},yes"
        for month in range(1, 11)
        for day, side in ((10, "L"), (11, "R"))
    ]
    rows += [
        "B,2024-01-01,Pad,,yes",
        "B,2024-02-01,Pad,Lft,yes",
        "B,2024-03-01,Pad,,no",
        "B,2024-04-01,Pump,,yes",
    ]
    import_text(tmp_path, "failures", "\n".join(["vehicle,occurred_at,component,position,replaced", *rows]))
    add("components", name="Tyre", position="Front")
    add("parameters", name="Tread", component="Tyre", nominal=16, limit=2)
    add("measurements", vehicle="A", time="2023-01-01", parameter="Tread", value=9, odometer_km=5)
    assert queue.rows("positions", "Part", "Position") == [("Pad", "Lft"), ("Pad", ""), ("Tread", "")]
    left = JobLine.objects.filter(position__name="L")[0].position_id
    queue.settle("positions", "place", left)
    assert len(queue.keys("positions")) == 2
    queue.settle("positions", "place", left)
    assert "valid choice" in queue.settle("positions", "place", left)
    queue.settle("positions", "place", Measurement.objects.get().parameter.component.lines.get().position_id)
    assert queue.rows("positions") == []
    assert JobLine.objects.filter(position=left).count() == 12


def test_an_unknown_device_waits_in_the_queue(queue, api):
    message = json.loads((DATA / "telematics/traccar-position.json").read_text())
    assert api().post("/api/v1/telemetry/traccar/", message).status_code < 300
    assert queue.rows("devices", "Device", "Messages kept") == [(message["device"]["uniqueId"], "1")]
    queue.settle("devices", "forget")
    assert not UnknownDevice.objects.exists()


def test_people_see_and_settle_only_their_own(queue, person):
    for code in "AB":
        drive(code, 0, 1000, 2000, 300_000)
        add("failures", vehicle=code, occurred_at="2024-02-01", system=f"Brakes{'.' * (code == 'B')}")
    north, viewer = Queue(person("manager", "North")), person("viewer")
    for check in ("suspects", "open"):
        assert north.rows(check, "Vehicle") == queue.rows(check, "Vehicle", query="&vehicle=A") == [("A",)]
        others = queue.keys(check, "&depot=South")
        assert "no longer" in north.settle(check, "void" if check == "suspects" else "dismiss", keys=others)
    assert north.rows("names") == []
    assert "Assumed complete from" in north.client.get("/data-health/").text
    assert "no longer" in north.settle("records-from", "confirm", "2024-01-01", keys=["fleet"])
    assert north.client.get("/data-health/merge/").status_code == 403
    page = viewer.get("/data-health/").text
    assert "300,000" in page
    assert 'name="remedy"' not in page
    assert viewer.post("/data-health/settle/open/", {"remedy": "unknown", "key": others}).status_code == 403
    assert Failure.objects.filter(downtime_known=True).count() == 2


def test_the_queries_do_not_grow_with_the_findings(queue):
    def queries(*codes):
        for code in codes:
            add("vehicles", code=code, commissioned_on="2024-02-01")
            drive(code, 0, 1000, 2000, 300_000)
            add("failures", vehicle=code, occurred_at="2024-03-01")
        recompute()
        with CaptureQueriesContext(connection) as made:
            queue.client.get("/data-health/")
        return len(made)

    assert queries("C") == queries("D", "E", "F")
