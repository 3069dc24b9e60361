"""Files as three cities published them, imported by mapping alone."""

import pytest

from fleet.features.jobs.models import Failure, Maintenance
from fleet.features.meters.models import Reading, SuspectPoint
from tests.features.imports.helpers import counts, figure, run_import
from tests.shared import third_party

pytestmark = pytest.mark.django_db


def test_urbanas_typed_odometers_give_a_true_distance(api, settings):
    settings.FLEET_TIME_ZONE = "America/Chicago"
    path = third_party("data/real/urbana/fuel_card_2017.csv")
    run_import("readings", path, "--create-vehicles", "--map", "odometer_miles=Current Odometer")
    assert counts() == {"added": 6564, "repeated": 2, "held": 4}
    flow = figure(api(), "failure-flow", **{"from": "2016-01-01", "to": "2018-12-31"})
    assert 1.0e6 < flow["distance_km"] < 1.3e6
    assert Reading.objects.count() - SuspectPoint.objects.count() >= 5500


@pytest.mark.slow
def test_cincinnatis_work_orders_are_split_by_their_codes(api):
    folder = third_party("data/real/cincinnati")
    flags = ["--create-vehicles", "--lookup", folder / "job_types.csv", "--split-by", "job_type"]
    flags += ["--failures", "REPAIR", "--maintenance", "PM", "--map", "counts_as_failure=repair_reason_id"]
    flags += ["--translate", "counts_as_failure:A=no", "--translate", "counts_as_failure:*=yes"]
    for fate in ("added", "repeated"):
        run_import("jobs", folder / "work_orders.csv", *flags)
        assert counts() == {fate: 45_106}
    assert (Failure.objects.count(), Maintenance.objects.count()) == (38_822, 6_284)
    accidents = Failure.objects.filter(cause__startswith="ACCIDENT").count()
    assert accidents == Failure.objects.filter(counts_as_failure=False).count() > 0

    client, period = api(), {"from": "2008-01-01", "to": "2023-12-31"}
    readiness, flow = (figure(client, route, **period) for route in ("readiness", "failure-flow"))
    assert readiness["alpha_t"] is None
    assert readiness["reason"] == "No record says how long a vehicle was down."
    assert flow["per_1000_km"] is None
    spans = {row["vehicle"]: row for row in figure(client, "observation", limit=1000)["results"]}
    failed = Failure.objects.filter(counts_as_failure=True).values_list("vehicle__code", "started_at__date")
    observed = sum(
        (spans[code]["first_day"] or "9") <= str(day) <= spans[code]["last_day"] for code, day in failed
    )
    assert 0.999 * (38_822 - accidents) < observed == flow["failures_without_distance"]  # but for stray rows
    assert flow["per_vehicle_year"] == pytest.approx(observed / readiness["hours"]["listed"] * 8766)


def test_madisons_raw_tables_give_its_failure_flow(api, settings):
    settings.FLEET_TIME_ZONE = "America/Chicago"
    folder = third_party("data/real/madison_buses")
    run_import("vehicles", folder / "vehicles.csv", "--map", "records_from=first_month")
    run_import("readings", folder / "monthly_odometer.csv")
    engine = ["--set", "system=Engine", "--set", "component=Engine", "--set", "replaced=yes"]
    run_import("failures", folder / "engine_replacements.csv", *engine)
    flow = figure(api(), "failure-flow", **{"from": "1970-01-01", "to": "1985-12-31"})
    assert flow["failures"] == 124
    assert flow["distance_km"] == pytest.approx(66e6, rel=0.01)
